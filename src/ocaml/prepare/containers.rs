//! The containers that can be walked in place, and what each primitive does to them.
//!
//! The matches of `Container` have no catch-all case, so a new container or primitive does not compile until it
//! has been given its place.

use crate::core::Primitive;
use crate::ir::PrimitiveUse;
use crate::stdlib::Module;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Container {
    Table,
    Queue,
}

/// What code can do to a container during a walk over it, from least to most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Contact {
    /// At most it reads the items.
    None,
    /// It copies, compares or hashes the whole container, and so sees a mark that a walk leaves there.
    Inspects,
    Changes,
}

impl Container {
    /// One that is missing here is always walked through a snapshot.
    pub const WALKED_IN_PLACE: [Container; 2] = [Container::Table, Container::Queue];

    pub fn module(self) -> Module {
        match self {
            Container::Table => Module::Hashtbl,
            Container::Queue => Module::Queue,
        }
    }

    /// How many arguments `iter` gives to its function. `fold` gives one more.
    pub fn item_parts(self) -> usize {
        match self {
            Container::Table => 2,
            Container::Queue => 1,
        }
    }

    /// The OCaml module whose `iter` and `fold` walk in place unseen by code that has this contact.
    pub fn walker(self, contact: Contact) -> Option<&'static str> {
        match (self, contact) {
            (Container::Table, Contact::None) => Some("Hashtbl"),
            // OCaml's own walk marks the table while it runs. The runtime's is slower, and does not.
            (Container::Table, Contact::Inspects) => Some("Unmarked"),
            (Container::Queue, Contact::None | Contact::Inspects) => Some("Queue"),
            (_, Contact::Changes) => None,
        }
    }

    /// What a primitive can do to any container of this kind.
    pub fn contact(self, used: &PrimitiveUse) -> Contact {
        use Primitive::*;
        let only = |container, contact| if self == container { contact } else { Contact::None };
        match used.primitive {
            HashtblAdd | HashtblReplace | HashtblRemove | HashtblClear | HashtblReset
                if self == Container::Table =>
            {
                Contact::Changes
            }
            QueueAdd | QueueTake | QueueTakeOpt | QueueClear | QueueTransfer => {
                only(Container::Queue, Contact::Changes)
            }
            HashtblCopy => only(Container::Table, Contact::Inspects),
            HashWithLimits => Contact::Inspects,
            QueueCopy => only(Container::Queue, Contact::Inspects),

            // These compare or hash an operand or a key, which may hold a container.
            Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual | Compare | Min
            | Max | Hash | HashtblFind | HashtblFindOpt | HashtblFindAll | HashtblMem
            | HashtblAdd | HashtblReplace | HashtblRemove => match used.scalar {
                Some(_) => Contact::None,
                None => Contact::Inspects,
            },

            Add
            | Sized(_)
            | Text(_)
            | OnFloats(_)
            | OnGenerators(_)
            | System(_)
            | KnotHole
            | KnotShell
            | KnotFill
            | Subtract
            | Multiply
            | Divide
            | Modulo
            | Negate
            | Abs
            | BitAnd
            | BitOr
            | BitXor
            | BitNot
            | ShiftLeft
            | ShiftRight
            | ShiftRightSigned
            | MaxInt
            | MinInt
            | FloatAdd
            | FloatSubtract
            | FloatMultiply
            | FloatDivide
            | FloatNegate
            | Power
            | FloatAbs
            | FloatModulo
            | Sqrt
            | Exp
            | Log
            | Log10
            | Log2
            | Sin
            | Cos
            | Tan
            | Asin
            | Acos
            | Atan
            | Atan2
            | Sinh
            | Cosh
            | Tanh
            | Expm1
            | Log1p
            | CopySign
            | Hypot
            | Floor
            | Ceil
            | Round
            | Trunc
            | FloatMin
            | FloatMax
            | Infinity
            | NegInfinity
            | Nan
            | MaxFloat
            | MinFloat
            | EpsilonFloat
            | Rand
            | Same
            | NotSame
            | Not
            | First
            | Second
            | Ignore
            | Ref
            | Dereference
            | Assign
            | Increment
            | Decrement
            | FloatOfInt
            | IntOfFloat
            | StringOfInt
            | StringOfFloat
            | IntOfStringOpt
            | FloatOfStringOpt
            | CharCode
            | CharChr
            | CharOfInt
            | CharEscaped
            | Concatenate
            | StringLength
            | StringGet
            | StringSub
            | StringMake
            | StringConcat
            | StringEscaped
            | ArrayLength
            | ArrayGet
            | ArraySet
            | ArrayMake
            | ArraySub
            | ArrayFill
            | ArrayBlit
            | ArrayOfList
            | ArrayToList
            | ArrayCopy
            | ArrayAppend
            | ArrayConcat
            | Format
            | FormatStar
            | FormatStars
            | BufferCreate
            | BufferLength
            | BufferContents
            | BufferSub
            | BufferNth
            | BufferTruncate
            | BufferClear
            | BufferReset
            | BufferAddChar
            | BufferAddString
            | BufferAddSubstring
            | QueueCreate
            | QueueLength
            | QueuePeek
            | QueuePeekOpt
            | QueueSnapshot
            | HashtblCreate
            | HashtblLength
            | HashtblClear
            | HashtblReset
            | HashtblSnapshot
            | SnapshotNext
            | HashtblHistogram
            | RandomInit
            | RandomFullInit
            | RandomSelfInit
            | RandomBits
            | RandomInt
            | RandomFullInt
            | RandomFloat
            | RandomBool
            | PrintString
            | PrerrString
            | PrintChar
            | PrerrChar
            | PrintNewline
            | PrerrNewline
            | ReadLine
            | Stdin
            | Stdout
            | Stderr
            | OpenIn
            | OpenOut
            | CloseIn
            | CloseOut
            | CloseInWhenUnreachable
            | CloseOutWhenUnreachable
            | Flush
            | OutputString
            | OutputChar
            | InputLine
            | InputChar
            | InputString
            | InputAll
            | FileExists
            | IsDirectory
            | RemoveFile
            | RenameFile
            | ReadDirectory
            | CurrentDirectory
            | Getenv
            | ProcessorTime
            | Argv
            | Exit
            | Failwith
            | InvalidArg
            | Raise
            | ExceptionText
            | Deeper => Contact::None,
        }
    }
}

/// The runtime's function for a primitive, in a program whose tables have snapshots that copy nothing.
pub fn on_watched_tables(primitive: Primitive) -> Option<&'static str> {
    match primitive {
        Primitive::HashtblSnapshot => Some("Walked.snapshot"),
        Primitive::HashtblAdd => Some("Walked.add"),
        Primitive::HashtblReplace => Some("Walked.replace"),
        Primitive::HashtblRemove => Some("Walked.remove"),
        Primitive::HashtblClear => Some("Walked.clear"),
        Primitive::HashtblReset => Some("Walked.reset"),
        _ => None,
    }
}
