//! The one table of primitives. `stdlib/` gives each its name and type with `external`.
//!
//! Primitives are first-order: none calls a function or performs an operation. A few keep a function
//! that is called once the program has ended.

/// What evaluating a primitive can do, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Purity {
    /// Total, and a function of its operands alone.
    Pure,
    /// Total, and makes fresh mutable storage.
    Allocates,
    /// Total, and reads mutable state.
    Reads,
    /// Can write, fail, or do input or output.
    Acts,
}

/// Declares a table: first its families, each a type with the methods below, and then its own rows.
macro_rules! primitives {
    (
        enum $table:ident { $($family:ident($member:ident),)* }
        $($variant:ident = $name:literal, $arity:literal, $purity:ident $(, $located:ident)?;)*
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $table {
            $($family($member),)*
            $($variant,)*
        }

        impl $table {
            pub fn named(name: &str) -> Option<$table> {
                match name {
                    $($name => Some(Self::$variant),)*
                    _ => None $(.or_else(|| $member::named(name).map(Self::$family)))*,
                }
            }

            /// The name of the same function in OCaml's `Stdlib` or in the runtime, operators
            /// without parentheses. In the table, what follows a space tells namesakes apart.
            pub fn name(self) -> &'static str {
                let key = match self {
                    $(Self::$family(member) => member.name(),)*
                    $(Self::$variant => $name,)*
                };
                key.split_once(' ').map_or(key, |(name, _)| name)
            }

            /// Zero for a constant.
            pub fn arity(self) -> usize {
                match self {
                    $(Self::$family(member) => member.arity(),)*
                    $(Self::$variant => $arity,)*
                }
            }

            pub fn purity(self) -> Purity {
                match self {
                    $(Self::$family(member) => member.purity(),)*
                    $(Self::$variant => Purity::$purity,)*
                }
            }

            /// Whether a failure reports the position of the use.
            pub fn is_located(self) -> bool {
                match self {
                    $(Self::$family(member) => member.is_located(),)*
                    $(Self::$variant => primitives!(@flag $($located)?),)*
                }
            }
        }
    };
    (@flag) => { false };
    (@flag located) => { true };
}

mod float;
mod random;
mod sized;
mod system;
mod text;

pub use float::FloatPrimitive;
pub use random::GeneratorPrimitive;
pub use sized::{Arithmetic, SizedPrimitive};
pub use system::SystemPrimitive;
pub use text::TextPrimitive;

primitives! {
    enum Primitive {
        Sized(SizedPrimitive),
        Text(TextPrimitive),
        OnFloats(FloatPrimitive),
        OnGenerators(GeneratorPrimitive),
        System(SystemPrimitive),
    }

    Add = "+", 2, Pure;
    Subtract = "-", 2, Pure;
    Multiply = "*", 2, Pure;
    Divide = "/", 2, Acts, located;
    Modulo = "mod", 2, Acts, located;
    Negate = "~-", 1, Pure;
    Abs = "abs", 1, Pure;
    BitAnd = "land", 2, Pure;
    BitOr = "lor", 2, Pure;
    BitXor = "lxor", 2, Pure;
    BitNot = "lnot", 1, Pure;
    ShiftLeft = "lsl", 2, Pure;
    ShiftRight = "lsr", 2, Pure;
    ShiftRightSigned = "asr", 2, Pure;
    MaxInt = "max_int", 0, Pure;
    MinInt = "min_int", 0, Pure;

    FloatAdd = "+.", 2, Pure;
    FloatSubtract = "-.", 2, Pure;
    FloatMultiply = "*.", 2, Pure;
    FloatDivide = "/.", 2, Pure;
    FloatNegate = "~-.", 1, Pure;
    Power = "**", 2, Pure;
    FloatAbs = "abs_float", 1, Pure;
    FloatModulo = "mod_float", 2, Pure;
    Sqrt = "sqrt", 1, Pure;
    Exp = "exp", 1, Pure;
    Log = "log", 1, Pure;
    Log10 = "log10", 1, Pure;
    Log2 = "Float.log2", 1, Pure;
    Sin = "sin", 1, Pure;
    Cos = "cos", 1, Pure;
    Tan = "tan", 1, Pure;
    Asin = "asin", 1, Pure;
    Acos = "acos", 1, Pure;
    Atan = "atan", 1, Pure;
    Atan2 = "atan2", 2, Pure;
    Sinh = "sinh", 1, Pure;
    Cosh = "cosh", 1, Pure;
    Tanh = "tanh", 1, Pure;
    Expm1 = "expm1", 1, Pure;
    Log1p = "log1p", 1, Pure;
    CopySign = "copysign", 2, Pure;
    Hypot = "hypot", 2, Pure;
    Floor = "floor", 1, Pure;
    Ceil = "ceil", 1, Pure;
    Round = "Float.round", 1, Pure;
    Trunc = "Float.trunc", 1, Pure;
    FloatMin = "Float.min", 2, Pure;
    FloatMax = "Float.max", 2, Pure;
    Infinity = "infinity", 0, Pure;
    NegInfinity = "neg_infinity", 0, Pure;
    Nan = "nan", 0, Pure;
    MaxFloat = "max_float", 0, Pure;
    MinFloat = "min_float", 0, Pure;
    EpsilonFloat = "epsilon_float", 0, Pure;
    // OCaml lacks this one.
    Rand = "rand", 1, Acts;

    // Structural comparison reads mutable state and fails on functions, unless the type is scalar.
    Equal = "=", 2, Acts;
    NotEqual = "<>", 2, Acts;
    Less = "<", 2, Acts;
    LessOrEqual = "<=", 2, Acts;
    Greater = ">", 2, Acts;
    GreaterOrEqual = ">=", 2, Acts;
    Compare = "compare", 2, Acts;
    Min = "min", 2, Acts;
    Max = "max", 2, Acts;
    Same = "==", 2, Pure;
    NotSame = "!=", 2, Pure;

    Not = "not", 1, Pure;
    First = "fst", 1, Pure;
    Second = "snd", 1, Pure;
    Ignore = "ignore", 1, Pure;

    Ref = "ref", 1, Allocates;
    Dereference = "!", 1, Reads;
    Assign = ":=", 2, Acts;
    Increment = "incr", 1, Acts;
    Decrement = "decr", 1, Acts;

    FloatOfInt = "float_of_int", 1, Pure;
    IntOfFloat = "int_of_float", 1, Pure;
    StringOfInt = "string_of_int", 1, Pure;
    StringOfFloat = "string_of_float", 1, Pure;
    IntOfStringOpt = "int_of_string_opt", 1, Pure;
    FloatOfStringOpt = "float_of_string_opt", 1, Pure;
    CharCode = "Char.code", 1, Pure;
    CharChr = "Char.chr", 1, Acts;
    CharOfInt = "char_of_int", 1, Acts;
    CharEscaped = "Char.escaped", 1, Pure;

    Concatenate = "^", 2, Pure;
    StringLength = "String.length", 1, Pure;
    StringGet = "String.get", 2, Acts, located;
    StringSub = "String.sub", 3, Acts, located;
    StringMake = "String.make", 2, Acts;
    StringConcat = "String.concat", 2, Pure;
    StringEscaped = "String.escaped", 1, Pure;

    ArrayLength = "Array.length", 1, Pure;
    ArrayGet = "Array.get", 2, Acts, located;
    ArraySet = "Array.set", 3, Acts, located;
    ArrayMake = "Array.make", 2, Acts;
    ArraySub = "Array.sub", 3, Acts, located;
    ArrayFill = "Array.fill", 4, Acts, located;
    ArrayBlit = "Array.blit", 5, Acts, located;
    ArrayOfList = "Array.of_list", 1, Allocates;
    ArrayToList = "Array.to_list", 1, Reads;
    // These both read and allocate, so they can be neither moved nor shared.
    ArrayCopy = "Array.copy", 1, Acts;
    ArrayAppend = "Array.append", 2, Acts;
    ArrayConcat = "Array.concat", 1, Acts;

    // The first operand is a literal with one conversion; an integer follows for each of its stars.
    Format = "Printf.sprintf", 2, Pure;
    FormatStar = "Printf.sprintf *", 3, Acts;
    FormatStars = "Printf.sprintf **", 4, Acts;

    BufferCreate = "Buffer.create", 1, Acts;
    BufferLength = "Buffer.length", 1, Reads;
    BufferContents = "Buffer.contents", 1, Reads;
    BufferSub = "Buffer.sub", 3, Acts;
    BufferNth = "Buffer.nth", 2, Acts;
    BufferTruncate = "Buffer.truncate", 2, Acts;
    BufferClear = "Buffer.clear", 1, Acts;
    BufferReset = "Buffer.reset", 1, Acts;
    BufferAddChar = "Buffer.add_char", 2, Acts;
    BufferAddString = "Buffer.add_string", 2, Acts;
    BufferAddSubstring = "Buffer.add_substring", 4, Acts;

    QueueCreate = "Queue.create", 1, Allocates;
    QueueCopy = "Queue.copy", 1, Acts;
    QueueLength = "Queue.length", 1, Reads;
    QueueAdd = "Queue.add", 2, Acts;
    QueueTake = "Queue.take", 1, Acts;
    QueueTakeOpt = "Queue.take_opt", 1, Acts;
    QueuePeek = "Queue.peek", 1, Acts;
    QueuePeekOpt = "Queue.peek_opt", 1, Reads;
    QueueClear = "Queue.clear", 1, Acts;
    QueueTransfer = "Queue.transfer", 2, Acts;
    QueueSnapshot = "Snapshot.queue", 1, Acts;

    Hash = "Hashtbl.hash", 1, Reads;
    HashWithLimits = "Hashtbl.seeded_hash_param", 4, Reads;
    HashtblCreate = "Hashtbl.create", 1, Acts;
    HashtblCopy = "Hashtbl.copy", 1, Acts;
    HashtblLength = "Hashtbl.length", 1, Reads;
    HashtblClear = "Hashtbl.clear", 1, Acts;
    HashtblReset = "Hashtbl.reset", 1, Acts;
    HashtblAdd = "Hashtbl.add", 3, Acts;
    HashtblReplace = "Hashtbl.replace", 3, Acts;
    HashtblRemove = "Hashtbl.remove", 2, Acts;
    HashtblFind = "Hashtbl.find", 2, Acts;
    HashtblFindOpt = "Hashtbl.find_opt", 2, Acts;
    HashtblFindAll = "Hashtbl.find_all", 2, Acts;
    HashtblMem = "Hashtbl.mem", 2, Acts;
    HashtblSnapshot = "Snapshot.table", 1, Acts;
    HashtblHistogram = "Snapshot.histogram", 1, Acts;
    SnapshotNext = "Snapshot.next", 1, Acts;

    RandomInit = "Random.init", 1, Acts;
    RandomFullInit = "Random.full_init", 1, Acts;
    RandomSelfInit = "Random.self_init", 1, Acts;
    RandomBits = "Random.bits", 1, Acts;
    RandomInt = "Random.int", 1, Acts;
    RandomFullInt = "Random.full_int", 1, Acts;
    RandomFloat = "Random.float", 1, Acts;
    RandomBool = "Random.bool", 1, Acts;

    PrintString = "print_string", 1, Acts;
    PrerrString = "prerr_string", 1, Acts;
    PrintChar = "print_char", 1, Acts;
    PrerrChar = "prerr_char", 1, Acts;
    PrintNewline = "print_newline", 1, Acts;
    PrerrNewline = "prerr_newline", 1, Acts;
    ReadLine = "read_line", 1, Acts;
    Stdin = "stdin", 0, Pure;
    Stdout = "stdout", 0, Pure;
    Stderr = "stderr", 0, Pure;
    OpenIn = "Files.open_in", 1, Acts, located;
    OpenOut = "Files.open_out", 1, Acts, located;
    CloseIn = "close_in", 1, Acts;
    CloseOut = "close_out", 1, Acts;
    CloseInWhenUnreachable = "Files.close_in_when_unreachable", 1, Acts;
    CloseOutWhenUnreachable = "Files.close_out_when_unreachable", 1, Acts;
    Flush = "flush", 1, Acts;
    OutputString = "output_string", 2, Acts;
    OutputChar = "output_char", 2, Acts;
    InputLine = "In_channel.input_line", 1, Acts;
    InputChar = "In_channel.input_char", 1, Acts;
    InputString = "In_channel.really_input_string", 2, Acts;
    InputAll = "In_channel.input_all", 1, Acts;

    FileExists = "Sys.file_exists", 1, Acts;
    IsDirectory = "Sys.is_directory", 1, Acts;
    RemoveFile = "Sys.remove", 1, Acts;
    RenameFile = "Sys.rename", 2, Acts;
    ReadDirectory = "Files.readdir", 1, Acts;
    CurrentDirectory = "Sys.getcwd", 1, Acts;
    Getenv = "Sys.getenv_opt", 1, Acts;
    ProcessorTime = "Sys.time", 1, Acts;
    Argv = "Sys.argv", 0, Pure;
    Exit = "exit", 1, Acts;
    Raise = "raise", 1, Acts;
    ExceptionText = "Printexc.to_string", 1, Reads;
    Failwith = "failwith", 1, Acts, located;
    InvalidArg = "invalid_arg", 1, Acts, located;

    // The steps that make cyclic data.
    KnotHole = "Knot.hole", 1, Pure;
    KnotShell = "Knot.shell", 1, Acts;
    KnotFill = "Knot.fill", 2, Acts;

    // Only the optimiser writes this: one more than a depth of calls, or a stack overflow.
    Deeper = "Depth.deeper", 1, Acts;
}

impl Primitive {
    /// Whether it fails just when its second operand is zero.
    pub fn is_division(self) -> bool {
        match self {
            Primitive::Sized(sized) => sized.is_division(),
            _ => matches!(self, Primitive::Divide | Primitive::Modulo),
        }
    }

    /// Whether it compares structurally, and so is total and pure at a scalar type.
    pub fn is_comparison(self) -> bool {
        use Primitive::*;
        matches!(
            self,
            Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual | Compare | Min | Max
        )
    }
}
