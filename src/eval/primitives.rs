//! What each primitive does, as OCaml's function of the same name does it.

use super::compare::{Order, compare, is_same};
use super::number::{self, wrap};
use super::stop::{Outcome, Stop};
use super::text;
use super::value::{Block, Fields, Value};
use super::world::World;
use crate::core::{Primitive, TypeName};
use std::cmp::Ordering;
use std::ops::Range;

/// `Sys.max_array_length` and `Sys.max_string_length`
const LONGEST_ARRAY: i64 = (1 << 54) - 1;
const LONGEST_STRING: i64 = (1 << 57) - 9;

/// A shortcut past `apply` for the commonest primitives, where both operands are integers.
#[inline(always)]
pub fn apply_to_ints(primitive: Primitive, left: i64, right: i64) -> Option<Value> {
    Some(match primitive {
        Primitive::Add => Value::Int(wrap(left + right)),
        Primitive::Subtract => Value::Int(wrap(left - right)),
        Primitive::Equal => Value::Bool(left == right),
        Primitive::NotEqual => Value::Bool(left != right),
        Primitive::Less => Value::Bool(left < right),
        Primitive::LessOrEqual => Value::Bool(left <= right),
        Primitive::Greater => Value::Bool(left > right),
        Primitive::GreaterOrEqual => Value::Bool(left >= right),
        _ => return None,
    })
}

/// There are as many `operands` as the primitive's arity.
pub fn apply(primitive: Primitive, operands: &[Value], world: &mut World) -> Outcome<Value> {
    use Primitive::*;
    use Value::{Bool, Char, Float, Int, Unit};
    let int = |index: usize| operands[index].int();
    let float = |index: usize| operands[index].float();
    let bytes = |index: usize| operands[index].bytes();
    let block = |index: usize| operands[index].block();
    let ordering = |order| compare(&operands[0], &operands[1], order);
    let holds =
        |test: fn(Ordering) -> bool| ordering(Order::Partial).map(|found| found.is_some_and(test));
    Ok(match primitive {
        Add => Int(wrap(int(0) + int(1))),
        Subtract => Int(wrap(int(0) - int(1))),
        Multiply => Int(wrap(int(0).wrapping_mul(int(1)))),
        Divide | Modulo if int(1) == 0 => return Err(Stop::failure("division by zero")),
        Divide => Int(wrap(int(0) / int(1))),
        Modulo => Int(int(0) % int(1)),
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
        Same => Bool(is_same(&operands[0], &operands[1])),
        NotSame => Bool(!is_same(&operands[0], &operands[1])),

        Not => Bool(!operands[0].bool()),
        First | Dereference => block(0).get(0),
        Second => block(0).get(1),
        Ignore => Unit,

        Ref => Value::Record(TypeName::REF, operands.iter().cloned().collect()),
        Assign => {
            block(0).set(0, operands[1].clone());
            Unit
        }
        Increment => {
            block(0).set(0, Int(wrap(block(0).get(0).int() + 1)));
            Unit
        }
        Decrement => {
            block(0).set(0, Int(wrap(block(0).get(0).int() - 1)));
            Unit
        }

        FloatOfInt => Float(int(0) as f64),
        IntOfFloat => Int(number::int_of_float(float(0))),
        StringOfInt => int(0).to_string().into_bytes().into(),
        StringOfFloat => number::string_of_float(float(0)).into_bytes().into(),
        IntOfStringOpt => Value::option(number::int_of_string(bytes(0)).map(Int)),
        FloatOfStringOpt => Value::option(number::float_of_string(bytes(0)).map(Float)),
        CharCode => Int(operands[0].char().into()),
        CharChr | CharOfInt => {
            Char(u8::try_from(int(0)).map_err(|_| Stop::failure(primitive.name()))?)
        }
        CharEscaped => text::escaped_char(operands[0].char()).into(),

        Concatenate => [bytes(0), bytes(1)].concat().into(),
        StringLength => Int(bytes(0).len() as i64),
        StringGet => Char(bytes(0)[index(int(1), bytes(0).len())?]),
        StringSub => {
            let range = range(int(1), int(2), bytes(0).len(), "String.sub / Bytes.sub")?;
            bytes(0)[range].to_vec().into()
        }
        StringMake => repeat(operands[1].char(), int(0), LONGEST_STRING, "Bytes.create")?.into(),
        StringConcat => {
            let parts: Vec<Value> = operands[1].items().collect();
            parts.iter().map(Value::bytes).collect::<Vec<_>>().join(bytes(0)).into()
        }
        StringEscaped => text::escaped_string(bytes(0)).into(),

        ArrayLength => Int(block(0).len() as i64),
        ArrayGet => block(0).get(index(int(1), block(0).len())?),
        ArraySet => {
            block(0).set(index(int(1), block(0).len())?, operands[2].clone());
            Unit
        }
        ArrayMake => {
            let items = repeat(operands[1].clone(), int(0), LONGEST_ARRAY, "Array.make")?;
            Value::Array(Block::new(Fields::from_vec(items)))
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
        ArrayCopy | ArrayAppend => join_arrays(operands.iter().cloned()),
        ArrayConcat => join_arrays(operands[0].items()),

        Argv => world.arguments.clone(),
        Exit => return Err(Box::new(Stop::Exit(int(0) as u8))),
        Failwith | InvalidArg => return Err(Stop::failure(bytes(0))),
        _ => return super::library::apply(primitive, operands, world),
    })
}

fn index(index: i64, length: usize) -> Outcome<usize> {
    let index = usize::try_from(index).ok().filter(|&index| index < length);
    index.ok_or_else(|| Stop::failure("index out of bounds"))
}

pub fn range(start: i64, count: i64, length: usize, complaint: &str) -> Outcome<Range<usize>> {
    if start < 0 || count < 0 || start + count > length as i64 {
        return Err(Stop::failure(complaint));
    }
    Ok(start as usize..(start + count) as usize)
}

fn repeat<T: Clone>(item: T, count: i64, most: i64, complaint: &str) -> Outcome<Vec<T>> {
    if !(0..=most).contains(&count) {
        return Err(Stop::failure(complaint));
    }
    let mut items = Vec::new();
    items.try_reserve_exact(count as usize).map_err(|_| Stop::out_of_memory())?;
    items.resize(count as usize, item);
    Ok(items)
}

fn join_arrays(arrays: impl Iterator<Item = Value>) -> Value {
    let mut items = Fields::new();
    arrays.for_each(|array| items.extend(array.block().fields().iter().cloned()));
    Value::Array(Block::new(items))
}
