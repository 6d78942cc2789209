//! What each primitive does, as OCaml's function of the same name does it.

use super::channels::{Channel, end_line};
use super::compare::{Order, compare, is_same};
use super::containers::{self, Buffer, HashTable, Queue};
use super::memory::{self, array_length, string_length};
use super::number::{self, wrap};
use super::random::Generator;
use super::stop::{Outcome, Stop};
use super::system::{self, with_path};
use super::value::Value;
use super::world::World;
use super::{exception, format, text};
use crate::core::{Constructor, Primitive, TypeName};
use std::cmp::Ordering;
use std::fs;
use std::io::Write;
use std::iter::repeat;
use std::ops::Range;

/// There are as many `operands` as the primitive's arity.
///
/// No case stands for "any other", so that Rust refuses a primitive that is missing here.
#[deny(clippy::wildcard_enum_match_arm)]
#[expect(clippy::unit_arg, reason = "`unit` gives the result of an action in one line")]
pub fn apply(primitive: Primitive, operands: &[Value], world: &mut World) -> Outcome<Value> {
    use Primitive::*;
    use Value::{Bool, Char, Float, Int, Unit};
    let int = |index: usize| operands[index].int();
    let float = |index: usize| operands[index].float();
    let bytes = |index: usize| operands[index].bytes();
    let block = |index: usize| operands[index].block();
    let channel = || Channel::of(&operands[0]);
    let buffer = || Buffer(block(0));
    let queue = |index: usize| Queue(block(index));
    let World { arguments, channels, random, layout, watches, .. } = world;
    let table = || HashTable { block: block(0), layout };
    let empty_queue = || Stop::constant(Constructor::QUEUE_EMPTY);
    let unit = |(): ()| Unit;
    let ordering = |order| compare(&operands[0], &operands[1], order, layout);
    let holds =
        |test: fn(Ordering) -> bool| ordering(Order::Partial).map(|found| found.is_some_and(test));
    Ok(match primitive {
        Sized(primitive) => super::sized::apply(primitive, operands)?,
        Text(primitive) => super::bytes::apply(primitive, operands)?,
        OnFloats(primitive) => super::float::apply(primitive, operands),
        OnGenerators(primitive) => super::random::apply(primitive, operands, random)?,
        System(primitive) => system::apply(primitive, operands, world)?,

        Add => Int(wrap(int(0) + int(1))),
        Subtract => Int(wrap(int(0) - int(1))),
        Multiply => Int(wrap(int(0).wrapping_mul(int(1)))),
        Divide => Int(wrap(int(0) / require_divisor(int(1))?)),
        Modulo => Int(int(0) % require_divisor(int(1))?),
        Negate => Int(wrap(-int(0))),
        Abs => Int(wrap(int(0).abs())),
        BitAnd => Int(int(0) & int(1)),
        BitOr => Int(int(0) | int(1)),
        BitXor => Int(int(0) ^ int(1)),
        BitNot => Int(!int(0)),
        ShiftLeft => Int(number::shift_left(int(0), int(1))),
        ShiftRight => Int(number::shift_right(int(0), int(1))),
        ShiftRightSigned => Int(number::shift_right_signed(int(0), int(1))),
        MaxInt => Int(number::MAX_INT),
        MinInt => Int(number::MIN_INT),

        FloatAdd => Float(float(0) + float(1)),
        FloatSubtract => Float(float(0) - float(1)),
        FloatMultiply => Float(float(0) * float(1)),
        FloatDivide => Float(float(0) / float(1)),
        FloatNegate => Float(-float(0)),
        Power => Float(float(0).powf(float(1))),
        FloatAbs => Float(float(0).abs()),
        FloatModulo => Float(float(0) % float(1)),
        Sqrt => Float(float(0).sqrt()),
        Exp => Float(float(0).exp()),
        Log => Float(float(0).ln()),
        Log10 => Float(float(0).log10()),
        Log2 => Float(float(0).log2()),
        Sin => Float(float(0).sin()),
        Cos => Float(float(0).cos()),
        Tan => Float(float(0).tan()),
        Asin => Float(float(0).asin()),
        Acos => Float(float(0).acos()),
        Atan => Float(float(0).atan()),
        Atan2 => Float(float(0).atan2(float(1))),
        Sinh => Float(float(0).sinh()),
        Cosh => Float(float(0).cosh()),
        Tanh => Float(float(0).tanh()),
        Expm1 => Float(float(0).exp_m1()),
        Log1p => Float(float(0).ln_1p()),
        CopySign => Float(float(0).copysign(float(1))),
        Hypot => Float(float(0).hypot(float(1))),
        Floor => Float(float(0).floor()),
        Ceil => Float(float(0).ceil()),
        Round => Float(float(0).round()),
        Trunc => Float(float(0).trunc()),
        FloatMin => Float(number::float_extreme(float(0), float(1), Ordering::Less)),
        FloatMax => Float(number::float_extreme(float(0), float(1), Ordering::Greater)),
        Infinity => Float(f64::INFINITY),
        NegInfinity => Float(f64::NEG_INFINITY),
        Nan => Float(f64::NAN),
        MaxFloat => Float(f64::MAX),
        MinFloat => Float(f64::MIN_POSITIVE),
        EpsilonFloat => Float(f64::EPSILON),
        Rand => Float(fastrand::f64() * 2.0 - 1.0),

        Equal => Bool(holds(Ordering::is_eq)?),
        NotEqual => Bool(!holds(Ordering::is_eq)?),
        Less => Bool(holds(Ordering::is_lt)?),
        LessOrEqual => Bool(holds(Ordering::is_le)?),
        Greater => Bool(holds(Ordering::is_gt)?),
        GreaterOrEqual => Bool(holds(Ordering::is_ge)?),
        Compare => Int(ordering(Order::Total)?.map_or(0, |ordering| ordering as i64)),
        Min => operands[if holds(Ordering::is_le)? { 0 } else { 1 }].clone(),
        Max => operands[if holds(Ordering::is_ge)? { 0 } else { 1 }].clone(),
        Same => Bool(is_same(&operands[0], &operands[1], layout)),
        NotSame => Bool(!is_same(&operands[0], &operands[1], layout)),

        Not => Bool(!operands[0].bool()),
        First | Dereference => block(0).get(0),
        Second => block(0).get(1),
        Ignore => Unit,

        Ref => Value::Record(TypeName::REF, operands.iter().cloned().collect()),
        Assign => unit(block(0).set(0, operands[1].clone())),
        Increment => unit(block(0).set(0, Int(wrap(block(0).get(0).int() + 1)))),
        Decrement => unit(block(0).set(0, Int(wrap(block(0).get(0).int() - 1)))),

        FloatOfInt => Float(int(0) as f64),
        IntOfFloat => Int(number::int_of_float(float(0))),
        StringOfInt => int(0).to_string().into_bytes().into(),
        StringOfFloat => number::string_of_float(float(0)).into_bytes().into(),
        IntOfStringOpt => Value::option(number::int_of_string(bytes(0)).map(Int)),
        FloatOfStringOpt => Value::option(number::float_of_string(bytes(0)).map(Float)),
        CharCode => Int(operands[0].char().into()),
        CharChr | CharOfInt => {
            Char(u8::try_from(int(0)).map_err(|_| Stop::invalid_argument(primitive.name()))?)
        }
        CharEscaped => text::escaped_char(operands[0].char()).into(),

        Concatenate => memory::join(&[bytes(0), bytes(1)], &[])?.into(),
        StringLength => Int(bytes(0).len() as i64),
        StringGet => Char(bytes(0)[index(int(1), bytes(0).len())?]),
        StringSub => {
            let range = range(int(1), int(2), bytes(0).len(), "String.sub / Bytes.sub")?;
            bytes(0)[range].to_vec().into()
        }
        StringMake => memory::repeat(operands[1].char(), string_length(int(0))?)?.into(),
        StringConcat => {
            let parts: Vec<Value> = operands[1].items().collect();
            memory::join(&parts.iter().map(Value::bytes).collect::<Vec<_>>(), bytes(0))?.into()
        }
        StringEscaped => text::escaped_string(bytes(0)).into(),

        ArrayLength => Int(block(0).len() as i64),
        ArrayGet => block(0).get(index(int(1), block(0).len())?),
        ArraySet => unit(block(0).set(index(int(1), block(0).len())?, operands[2].clone())),
        ArrayMake => {
            Value::Array(memory::block(array_length(int(0))?, repeat(&operands[1]).cloned())?)
        }
        ArraySub => {
            let range = range(int(1), int(2), block(0).len(), "Array.sub")?;
            Value::Array(block(0).fields()[range].iter().cloned().collect())
        }
        ArrayFill => {
            let range = range(int(1), int(2), block(0).len(), "Array.fill")?;
            block(0).fields_mut()[range].fill(operands[3].clone());
            Unit
        }
        ArrayBlit => {
            let source = range(int(1), int(4), block(0).len(), "Array.blit")?;
            let target = range(int(3), int(4), block(2).len(), "Array.blit")?;
            // By way of a copy, since the two may be one array.
            let mut items = block(0).fields()[source].to_vec();
            block(2).fields_mut()[target].swap_with_slice(&mut items);
            Unit
        }
        ArrayOfList => Value::Array(operands[0].items().collect()),
        ArrayToList => Value::list(block(0).fields().iter().cloned()),
        ArrayCopy | ArrayAppend => join_arrays(operands)?,
        ArrayConcat => join_arrays(&operands[0].items().collect::<Vec<_>>())?,

        Format | FormatStar | FormatStars => format::convert(operands)?.into(),

        BufferCreate => Buffer::create(int(0))?,
        BufferLength => Int(buffer().with_bytes(|held| held.len() as i64)),
        BufferContents => buffer().with_bytes(|held| held.clone()).into(),
        BufferSub => buffer().with_bytes(|held| {
            range(int(1), int(2), held.len(), "Buffer.sub").map(|it| held[it].to_vec().into())
        })?,
        BufferNth => buffer().with_bytes(|held| {
            range(int(1), 1, held.len(), "Buffer.nth").map(|it| Char(held[it.start]))
        })?,
        BufferTruncate => buffer().with_bytes(|held| {
            range(0, int(1), held.len(), "Buffer.truncate").map(|it| unit(held.truncate(it.end)))
        })?,
        BufferClear => unit(buffer().with_bytes(Vec::clear)),
        BufferReset => unit(buffer().with_bytes(|held| *held = Vec::new())),
        BufferAddChar => unit(buffer().add(&[operands[1].char()])?),
        BufferAddString => unit(buffer().add(bytes(1))?),
        BufferAddSubstring => {
            let part = range(int(2), int(3), bytes(1).len(), "Buffer.add_substring")?;
            unit(buffer().add(&bytes(1)[part])?)
        }

        QueueLength | HashtblLength => Int(containers::length(block(0))),
        QueueCreate => Queue::of([]),
        QueueCopy => Queue::of(queue(0).items()),
        QueueAdd => unit(queue(1).add(operands[0].clone())),
        QueueTake => queue(0).take().ok_or_else(empty_queue)?,
        QueueTakeOpt => Value::option(queue(0).take()),
        QueuePeek => queue(0).items().next().ok_or_else(empty_queue)?,
        QueuePeekOpt => Value::option(queue(0).items().next()),
        QueueClear => unit(queue(0).clear()),
        QueueTransfer => unit(queue(0).transfer_to(&queue(1))),
        QueueSnapshot => super::snapshots::of_queue(&queue(0)),
        SnapshotNext => watches.next(&operands[0], layout),

        Hash => Int(layout.hash(&operands[0])),
        HashWithLimits => Int(layout.hash_within(int(0), int(1), int(2), &operands[3])),
        HashtblHistogram => Value::Array(table().histogram().into_iter().map(Int).collect()),
        HashtblCreate => HashTable::create(int(0))?,
        HashtblCopy => table().copy(),
        HashtblClear => {
            watches.before_emptying(&table());
            unit(table().clear())
        }
        HashtblReset => {
            watches.before_emptying(&table());
            unit(table().reset()?)
        }
        HashtblAdd => {
            watches.before_change(&table(), &operands[1], || Ok(true))?;
            unit(table().add(&operands[1], &operands[2])?)
        }
        HashtblReplace => {
            let is_new = || Ok(table().find(&operands[1])?.is_none());
            watches.before_change(&table(), &operands[1], is_new)?;
            unit(table().replace(&operands[1], &operands[2])?)
        }
        HashtblRemove => {
            watches.before_change(&table(), &operands[1], || Ok(false))?;
            unit(table().remove(&operands[1])?)
        }
        HashtblFind => {
            table().find(&operands[1])?.ok_or_else(|| Stop::constant(Constructor::NOT_FOUND))?
        }
        HashtblFindOpt => Value::option(table().find(&operands[1])?),
        HashtblFindAll => Value::list(table().find_all(&operands[1])?.into_iter()),
        HashtblMem => Bool(table().find(&operands[1])?.is_some()),
        HashtblSnapshot => watches.snapshot(&table())?,

        RandomInit => unit(*random = Generator::seeded([int(0)])),
        RandomFullInit => unit(*random = Generator::from_array(&operands[0])),
        RandomSelfInit => unit(*random = Generator::unpredictable()),
        RandomBits => Int(random.bits()),
        RandomInt => random.int(int(0))?,
        RandomFullInt => random.full_int(int(0))?,
        RandomFloat => Float(random.fraction() * float(0)),
        RandomBool => Bool(random.bool()),

        PrintString => unit(channels.output.write_all(bytes(0))?),
        PrerrString => unit(channels.errors.write_all(bytes(0))?),
        PrintChar => unit(channels.output.write_all(&[operands[0].char()])?),
        PrerrChar => unit(channels.errors.write_all(&[operands[0].char()])?),
        PrintNewline => unit(end_line(&mut channels.output)?),
        PrerrNewline => unit(end_line(&mut channels.errors)?),
        ReadLine => {
            channels.output.flush()?;
            channels
                .read_line(Channel::STDIN)?
                .ok_or_else(|| Stop::constant(Constructor::END_OF_FILE))?
                .into()
        }
        Stdin => channels.standard(Channel::STDIN),
        Stdout => channels.standard(Channel::STDOUT),
        Stderr => channels.standard(Channel::STDERR),
        OpenIn => channels.open_in(bytes(0), libc::O_RDONLY, 0)?,
        OpenOut => {
            channels.open_out(bytes(0), libc::O_WRONLY | libc::O_CREAT | libc::O_TRUNC, 0o666)?
        }
        CloseIn | CloseOut => unit(channels.close(channel())?),
        // The interpreter does so with every channel.
        CloseInWhenUnreachable | CloseOutWhenUnreachable => Unit,
        Flush => unit(channels.flush(channel())?),
        OutputString => unit(channels.write(channel(), bytes(1))?),
        OutputChar => unit(channels.write(channel(), &[operands[1].char()])?),
        InputLine => Value::option(channels.read_line(channel())?.map(Value::from)),
        InputChar => Value::option(channels.read(channel(), 1)?.pop().map(Char)),
        InputAll => channels.read(channel(), usize::MAX)?.into(),
        InputString => {
            let wanted = string_length(int(1))?;
            memory::require_room::<u8>(wanted)?;
            let read = channels.read(channel(), wanted)?;
            Value::option((read.len() == wanted).then(|| read.into()))
        }

        FileExists => Bool(with_path(bytes(0), fs::metadata).is_ok()),
        IsDirectory => Bool(with_path(bytes(0), fs::metadata)?.is_dir()),
        RemoveFile => unit(with_path(bytes(0), fs::remove_file)?),
        RenameFile => unit(system::rename(bytes(0), bytes(1))?),
        ReadDirectory => channels.open(bytes(0), system::read_directory)?,
        CurrentDirectory => system::current_directory()?,
        Getenv => system::environment_variable(bytes(0)),
        ProcessorTime => Float(system::processor_seconds()),
        Argv => arguments.clone(),
        Exit => return Err(Box::new(Stop::Exit(int(0) as u8))),
        Raise => return Err(Stop::raise(operands[0].clone())),
        ExceptionText => exception::to_string(&operands[0], layout).into(),
        Failwith => return Err(Stop::failure(bytes(0))),
        InvalidArg => return Err(Stop::invalid_argument(bytes(0))),
        KnotHole => Unit,
        // The model is new, and nothing else holds it.
        KnotShell => operands[0].clone(),
        KnotFill => {
            let [shell, contents] = [0, 1].map(block);
            let contents = contents.fields().to_vec();
            shell.fields_mut().clone_from_slice(&contents);
            operands[0].clone()
        }
        Deeper => unreachable!("only optimised code counts its depth, and core has none"),
    })
}

#[inline(always)]
pub fn require_divisor(number: i64) -> Outcome<i64> {
    if number == 0 { Err(Stop::constant(Constructor::DIVISION_BY_ZERO)) } else { Ok(number) }
}

#[inline(always)]
pub fn index(index: i64, length: usize) -> Outcome<usize> {
    let index = usize::try_from(index).ok().filter(|&index| index < length);
    index.ok_or_else(|| Stop::invalid_argument("index out of bounds"))
}

pub fn range(start: i64, count: i64, length: usize, complaint: &str) -> Outcome<Range<usize>> {
    if start < 0 || count < 0 || start + count > length as i64 {
        return Err(Stop::invalid_argument(complaint));
    }
    Ok(start as usize..(start + count) as usize)
}

fn join_arrays(arrays: &[Value]) -> Outcome<Value> {
    let parts: Vec<_> = arrays.iter().map(|array| array.block().fields()).collect();
    let length = parts.iter().fold(0, |sum: usize, part| sum.saturating_add(part.len()));
    Ok(Value::Array(memory::block(length, parts.iter().flat_map(|part| part.iter().cloned()))?))
}
