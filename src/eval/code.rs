//! The machine's instructions.
//!
//! A call's frame is a row of slots: its closure, its arguments, then local variables and operands
//! as they come. At each instruction the compiler knows the frame's *height*. The slots from there on
//! are *vacant*: they hold no reference, so a result is written to one without a look at it.
//!
//! The machine does not check that a slot, a global, a captured variable or an address exists. It
//! does check the kind of each value and the index of each field.

use super::bits::Head;
use super::block::Block;
use super::value::Value;
use crate::core::{Assertion, Constructor, Operation, Primitive, Table, Type, index_type};
use crate::source::Span;
use std::cmp::Ordering;

index_type!(Function);
index_type!(Handler);

/// An index into `Code::instructions`.
pub type Address = u32;

/// How far a jump goes, from the instruction after it.
pub type Distance = i32;

/// An index into the current frame.
pub type Slot = u32;

pub struct Code {
    pub instructions: Vec<Instruction>,
    /// One for each instruction.
    pub sites: Vec<Site>,
    pub functions: Table<Function, FunctionInfo>,
    pub handlers: Table<Handler, HandlerInfo>,
    /// The constants, and room for the top-level variables.
    pub globals: Vec<Value>,
    /// No instruction names a slot from this one on.
    pub widest_frame: Slot,
}

/// What an instruction needs to know only if it fails or is a `Control`.
#[derive(Clone, Copy)]
pub struct Site {
    pub height: Slot,
    /// Where a primitive's failure is reported.
    pub span: Option<Span>,
}

impl Code {
    /// The frame is a number, so many arguments that a call had left over, and that call's result.
    pub const APPLY_RESULT: Address = 0;
    /// For these two the frame is a failure, then the action to run before it goes on.
    pub const CLEAN_UP_EXCEPTION: Address = 1;
    pub const CLEAN_UP_FATAL: Address = 3;
    /// The frame is an action, then the `()` of the one before.
    pub const CLEAN_UP_ABANDONED: Address = 5;
    /// The frame is a function and its argument.
    pub const CALL_HOOK: Address = 7;

    /// What every program's code starts with: the routines at the addresses above.
    pub fn prelude() -> Code {
        let call = |at, count| Instruction::Call { at, count, moves: Box::default() };
        let routines = [
            (Instruction::Control(Control::ApplyResult), 1),
            // CLEAN_UP_EXCEPTION
            (call(1, 0), 2),
            (Instruction::Control(Control::RaiseAgain), 1),
            // CLEAN_UP_FATAL
            (Instruction::CallGuarded { at: 1, guard: Guard::MakeFatal }, 2),
            (Instruction::Control(Control::RaiseAgain), 1),
            // CLEAN_UP_ABANDONED
            (Instruction::CallGuarded { at: 0, guard: Guard::MakeFatal }, 1),
            (Instruction::Return { value: Operand::temporary(0), height: 0 }, 1),
            // CALL_HOOK
            (call(0, 1), 2),
            (Instruction::Halt, 1),
        ];
        let routines = routines.into_iter().map(|(it, height)| (it, Site { height, span: None }));
        let (instructions, sites) = routines.unzip();
        Code {
            instructions,
            sites,
            functions: Table::default(),
            handlers: Table::default(),
            globals: vec![Value::Unit],
            widest_frame: 2,
        }
    }

    /// How many slots a frame may need, even with a partial application's added to its arguments.
    pub fn room_for_a_frame(&self) -> usize {
        2 * self.widest_frame as usize + 4
    }
}

#[derive(Clone, Copy)]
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

/// What an `Operand` lies in.
#[derive(Clone, Copy)]
pub enum Area {
    Frame,
    Globals,
    /// The block of the running closure.
    Captured,
}

/// Where an instruction finds a value: an `Area`, a number of bytes into it, and whether this is the
/// value's *last use*, after which the instruction leaves its slot vacant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Operand(u32);

impl Operand {
    const AREA: u32 = 0b011;
    const IS_LAST_USE: u32 = 0b100;

    /// The first global.
    pub const UNIT: Operand = Operand(Area::Globals as u32);

    fn new(area: Area, start: usize, index: usize) -> Operand {
        let offset = u32::try_from(start + index * size_of::<Value>());
        Operand(offset.expect("the limit on a file's size keeps this small") | area as u32)
    }

    pub fn local(slot: Slot) -> Operand {
        Operand::new(Area::Frame, 0, slot as usize)
    }

    /// The last use of a slot.
    pub fn temporary(slot: Slot) -> Operand {
        Operand(Operand::local(slot).0 | Operand::IS_LAST_USE)
    }

    pub fn global(index: usize) -> Operand {
        Operand::new(Area::Globals, 0, index)
    }

    pub fn captured(index: usize) -> Operand {
        Operand::new(Area::Captured, Block::HEADER_BYTES, index)
    }

    /// The same place, for a use that is not the last.
    pub fn kept(self) -> Operand {
        Operand(self.0 & !Operand::IS_LAST_USE)
    }

    #[inline(always)]
    pub fn is_last_use(self) -> bool {
        self.0 & Operand::IS_LAST_USE != 0
    }

    #[inline(always)]
    pub fn area(self) -> usize {
        (self.0 & Operand::AREA) as usize
    }

    #[inline(always)]
    pub fn offset(self) -> usize {
        (self.0 & !(Operand::AREA | Operand::IS_LAST_USE)) as usize
    }

    /// Which slot or which global it is, if it lies in `area`.
    pub fn index_in(self, area: Area) -> Option<u32> {
        (self.area() == area as usize).then(|| (self.offset() / size_of::<Value>()) as u32)
    }
}

/// Some of the four results of a comparison.
#[derive(Clone, Copy)]
pub struct Orders(u8);

impl Orders {
    pub const LESS: Orders = Orders(0b0001);
    pub const EQUAL: Orders = Orders(0b0010);
    pub const GREATER: Orders = Orders(0b0100);
    const UNORDERED: Orders = Orders(0b1000);

    pub fn or_equal(self) -> Orders {
        Orders(self.0 | Orders::EQUAL.0)
    }

    pub fn others(self) -> Orders {
        Orders(!self.0)
    }

    #[inline(always)]
    pub fn contains(self, ordering: Option<Ordering>) -> bool {
        match ordering {
            Some(ordering) => self.0 >> (ordering as i8 + 1) & 1 != 0,
            None => self.0 & Orders::UNORDERED.0 != 0,
        }
    }
}

/// What becomes of an expression's value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Position {
    /// It ends the frame.
    Tail,
    /// It is added to the frame.
    Inner,
    /// Nothing: it is `()`.
    Statement,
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

#[derive(Clone, Copy)]
pub struct Unary {
    pub to: Slot,
    pub from: Operand,
}

#[derive(Clone, Copy)]
pub struct Binary {
    pub to: Slot,
    pub left: Operand,
    pub right: Operand,
}

/// Values to put into slots, in order.
pub type Moves = Box<[Unary]>;

/// Indices of fields, each with the slot for a copy.
pub type Bindings = Box<[(u32, Slot)]>;

/// A slot `to` is vacant, or holds an operand whose last use this is.
#[repr(u8)]
pub enum Instruction {
    Copy(Unary),
    /// Vacates the slots from `start` up to `height`.
    Clear {
        start: Slot,
        height: Slot,
    },
    /// The same, and puts the value into the first of them.
    Slide {
        value: Operand,
        start: Slot,
        height: Slot,
    },

    Jump(Distance),
    /// A jump backwards, at which an interrupt is noticed.
    Loop(Distance),
    JumpIf {
        truth: bool,
        condition: Operand,
        distance: Distance,
    },
    JumpIfOrdered {
        orders: Orders,
        left: Operand,
        right: Operand,
        distance: Distance,
    },
    JumpUnlessConstant {
        subject: Operand,
        constructor: Constructor,
        distance: Distance,
    },
    /// Jumps by a number, a character or a constructor. `first` takes the first distance, and so on;
    /// any other value takes the last.
    Switch {
        subject: Operand,
        first: i32,
        distances: Box<[Distance]>,
    },
    /// Jumps unless the subject is a variant of this constructor, and otherwise is `Unpack`.
    UnpackOrJump {
        subject: Operand,
        constructor: Constructor,
        distance: Distance,
        fields: Bindings,
    },
    Unpack {
        subject: Operand,
        fields: Bindings,
    },
    /// Unless the counter is at the last value, which is in the next slot, steps it and jumps back.
    RepeatLoop {
        step: i8,
        counter: Slot,
        distance: Distance,
    },

    // The commonest primitives.
    Add(Binary),
    Subtract(Binary),
    Multiply(Binary),
    Divide(Binary),
    Modulo(Binary),
    BitAnd(Binary),
    BitOr(Binary),
    BitXor(Binary),
    ShiftLeft(Binary),
    ShiftRight(Binary),
    ShiftRightSigned(Binary),
    FloatAdd(Binary),
    FloatSubtract(Binary),
    FloatMultiply(Binary),
    FloatDivide(Binary),
    FloatOfInt(Unary),
    CharCode(Unary),
    Not(Unary),
    /// `=`, `<` and their kin.
    IsOrdered(Orders, Binary),
    /// `min` and `max`: the left operand if they are so ordered, and otherwise the right.
    Choose(Orders, Binary),
    Compare(Binary),
    /// `==` if the flag is set, and otherwise `!=`.
    IsSame(bool, Binary),
    StringLength(Unary),
    StringGet(Binary),
    BytesGet(Binary),
    BytesSet {
        bytes: Operand,
        index: Operand,
        byte: Operand,
    },
    ArrayLength(Unary),
    ArrayGet(Binary),
    ArraySet {
        array: Operand,
        index: Operand,
        value: Operand,
    },
    /// `incr` and `decr`.
    Step {
        step: i8,
        cell: Operand,
    },
    /// Any other.
    Primitive {
        primitive: Primitive,
        to: Slot,
        operands: Box<[Operand]>,
    },

    /// Makes a value with a new block: data, a closure or a partial application.
    Make {
        to: Slot,
        head: Head,
        fields: Box<[Operand]>,
    },
    /// Copies a record, and sets the fields that have these indices.
    Update {
        to: Slot,
        record: Operand,
        changes: Box<[(u32, Operand)]>,
    },
    Field(u32, Unary),
    SetField {
        index: u32,
        record: Operand,
        value: Operand,
    },
    /// Makes a closure that shares what the operand has captured.
    Sibling(Function, Unary),

    /// After the moves, calls the function in slot `at`, where its frame starts and its result will
    /// be. The `count` arguments that follow it need not be as many as it takes.
    Call {
        at: Slot,
        count: u32,
        moves: Moves,
    },
    /// The same for a call that has more arguments to come. If the function takes more anyway, it is
    /// not called yet, and the next instruction is skipped, which is a `Control::CalledEarly`.
    CallEarly {
        at: Slot,
        count: u32,
        moves: Moves,
    },
    /// A `Call` of this function, with all its arguments. A top-level one needs no closure.
    CallKnown {
        at: Slot,
        function: Function,
        moves: Moves,
    },
    /// A `Call` without arguments or moves.
    CallGuarded {
        guard: Guard,
        at: Slot,
    },
    /// Uses the frame again: the moves replace what is in the slots of the `count` arguments, and the
    /// slots from there up to `height` are vacated.
    TailCall {
        callee: Operand,
        count: u32,
        height: Slot,
        moves: Moves,
    },
    /// The same for a function to which the running closure does as well as its own.
    TailCallKnown {
        function: Function,
        height: Slot,
        moves: Moves,
    },
    Return {
        value: Operand,
        height: Slot,
    },
    /// If the slot holds a `Value::Failure`, puts its exception into the next. Otherwise jumps.
    Catch {
        outcome: Slot,
        distance: Distance,
    },
    Control(Control),
    Halt,
}

/// The rarer instructions. They pop their operands from the top of the frame, and push any result.
pub enum Control {
    Define(u32),
    /// Takes the value of an expression item of this type.
    Print(Type),
    FailAssertion(Box<Assertion>),
    /// Follows the cases of an exhaustive `match`.
    Unreachable,

    /// Makes a variant of the parts of a tuple.
    Spread(Constructor),
    /// The opposite.
    Gather,

    /// Moves the result of a `CallEarly` to the slot of the last of its so many arguments. It leaves
    /// that number as the function, from which the next call knows where the real one is.
    CalledEarly(u32),
    /// See `Code::APPLY_RESULT`.
    ApplyResult,

    /// Pops the closure of the handler's body.
    Handle(Handler, Position),
    Perform(Operation, Position),
    /// Pops the argument, and the resumption under it.
    Resume(Position),
    /// The same, and the operation raises the argument.
    ResumeRaising(Position),
    /// Pops a resumption, and runs its clean-ups.
    Abandon(Position),

    /// Pops a `Value::Failure`, which goes on as it was.
    RaiseAgain,
    NewStamp,
    /// Pops a stamp, and makes the exception under it a local one.
    Stamp,
    /// The opposite. An exception that is not local gives 0, which is no stamp.
    Unstamp,
}
