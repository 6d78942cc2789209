//! The machine's instructions.
//!
//! A call's frame is a row of slots: its closure, its arguments, then local variables and operands
//! as they come. An expression's code adds one value to the frame or, in tail position, ends it.

use super::matching::Matcher;
use super::value::Value;
use crate::core::{
    Assertion, Constructor, Operation, Primitive, Table, Type, TypeName, index_type,
};
use crate::source::Span;

index_type!(Function);
index_type!(Handler);

/// An index into `Code::instructions`.
pub type Address = u32;

/// An index into the current frame.
pub type Slot = u32;

pub struct Code {
    pub instructions: Vec<Instruction>,
    pub functions: Table<Function, FunctionInfo>,
    pub handlers: Table<Handler, HandlerInfo>,
    /// The constants, and room for the top-level variables.
    pub globals: Vec<Value>,
}

impl Code {
    /// What every program's instructions start with, at the addresses below.
    pub const PRELUDE: [Instruction; Code::START as usize] = [
        Instruction::Return,
        Instruction::ApplyResult,
        // CLEAN_UP_EXCEPTION
        Instruction::Call(0, Position::Inner),
        Instruction::Truncate(1),
        Instruction::RaiseAgain,
        // CLEAN_UP_FATAL
        Instruction::CallGuarded(Guard::MakeFatal),
        Instruction::Truncate(1),
        Instruction::RaiseAgain,
        // CLEAN_UP_ABANDONED
        Instruction::Truncate(1),
        Instruction::CallGuarded(Guard::MakeFatal),
        Instruction::Return,
        // CALL_HOOK
        Instruction::Call(1, Position::Inner),
        Instruction::Halt,
    ];
    pub const RETURN: Address = 0;
    pub const APPLY_RESULT: Address = 1;
    /// For these two the frame is a failure, then the action to run before it goes on.
    pub const CLEAN_UP_EXCEPTION: Address = 2;
    pub const CLEAN_UP_FATAL: Address = 5;
    /// The frame is an action, then the `()` of the one before.
    pub const CLEAN_UP_ABANDONED: Address = 8;
    /// The frame is a function and its argument.
    pub const CALL_HOOK: Address = 11;
    pub const START: Address = 13;
}

#[derive(Clone, Copy, Default)]
pub struct FunctionInfo {
    pub entry: Address,
    pub arity: u32,
}

/// The functions of one `handle`, which share what they capture.
pub struct HandlerInfo {
    /// Takes no argument.
    pub body: Function,
    /// Holds the exception cases too: if there are any, the body may give it a `Value::Failure`.
    pub return_clause: Option<Function>,
    /// Each takes the operation's argument, then the resumption.
    pub clauses: Vec<(Operation, Function)>,
}

#[derive(Clone, Copy)]
pub enum Place {
    Local(Slot),
    Captured(u32),
    /// A function that is defined together with the running one, or that one itself.
    Sibling(Function),
    Global(u32),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Position {
    Tail,
    Inner,
}

/// What a waiting frame does if its call is unwound.
#[derive(Clone, Copy)]
pub enum Guard {
    /// It goes on, with the exception as a `Value::Failure` in place of the call's value.
    Catch,
    /// The closure in its last slot runs, as the action of an `OnExit` does.
    Cleanup { on_exception: bool },
    /// It turns an exception into a fatal failure.
    MakeFatal,
}

pub enum Instruction {
    Push(Place),
    /// Drops every slot from this one on.
    Truncate(Slot),
    /// Moves the top value to this slot, and drops those after it.
    Slide(Slot),
    /// Drops the value in this slot.
    Forget(Slot),
    /// Pops into a global.
    Define(u32),
    /// Pops the value of an expression item.
    /// Takes the value of an expression item of this type.
    Print(Type),
    Halt,

    Jump(Address),
    /// Pops a condition.
    JumpUnless(Address),
    /// Makes the frame `height` slots long, and matches `subject` into the last of them.
    Match {
        subject: Slot,
        matcher: Box<Matcher>,
        height: Slot,
        otherwise: Address,
    },
    /// With a loop's counter and last value on top: leaves if the counter is past it.
    EnterLoop {
        step: i8,
        exit: Address,
    },
    /// Unless the counter is at the last value, steps it and goes round again.
    RepeatLoop {
        step: i8,
        body: Address,
    },
    FailAssertion(Box<Assertion>),

    /// The span is where a failure is reported.
    Primitive {
        primitive: Primitive,
        arity: u8,
        span: Option<Span>,
    },
    Tuple(u32),
    Variant(Constructor, u32),
    /// Makes a variant of the parts of a tuple.
    Spread(Constructor),
    List(u32),
    Array(u32),
    /// Holds the index of each operand's field, as `Update` does.
    Record(TypeName, Box<[usize]>),
    Update(Box<[usize]>),
    Field(usize),
    SetField(usize),

    /// Pushes a closure for each of `count` functions that are numbered in a row.
    Closures {
        first: Function,
        count: u32,
        captures: Box<[Place]>,
    },
    /// Calls the function that is under so many arguments, which need not be as many as it takes.
    Call(u32, Position),
    /// Applies the top value to the rest of the frame: the arguments that a call had left over.
    ApplyResult,
    Return,

    /// Pops the closure of the handler's body.
    Handle(Handler, Position),
    Perform(Operation, Position),
    /// Pops the argument, and the resumption under it.
    Resume(Position),
    /// The same, and the operation raises the argument.
    ResumeRaising(Position),
    /// Pops a resumption, and runs its clean-ups.
    Abandon(Position),

    /// Calls the closure on top, which takes no argument.
    CallGuarded(Guard),
    /// Pushes the exception of the `Value::Failure` on top, or jumps if another value is there.
    Catch {
        otherwise: Address,
    },
    /// Pops a `Value::Failure`, which goes on as it was.
    RaiseAgain,
    NewStamp,
    /// Makes the exception on top a local one, with the stamp that is at this place.
    Stamp(Place),
}
