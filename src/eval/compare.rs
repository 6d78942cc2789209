//! OCaml's polymorphic comparison and physical equality.

use super::exception::Exception;
use super::layout::Layout;
use super::stop::{Outcome, Stop};
use super::value::{Block, Value};
use crate::core::TypeName;
use smallvec::SmallVec;
use std::cmp::Ordering;
use std::rc::Rc;

/// Where OCaml too gives up, on data that is cyclic or nested so deep in fields other than the last.
const MOST_PENDING: usize = 1 << 19;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// `=`, `<` and their kin: a NaN is unordered.
    Partial,
    /// `compare`: a NaN is the least float, and a value equals itself without being looked at.
    Total,
}

/// `==`. OCaml specifies it only on immediate and mutable values.
pub fn is_same(left: &Value, right: &Value, layout: &Layout) -> bool {
    use Value::*;
    let is_same = |left: &Value, right: &Value| is_same(left, right, layout);
    match (left, right) {
        (Unit, Unit) => true,
        (Bool(left), Bool(right)) => left == right,
        (Int(left), Int(right)) | (Sized(_, left), Sized(_, right)) => left == right,
        (Float(left), Float(right)) => left.to_bits() == right.to_bits(),
        (Char(left), Char(right)) => left == right,
        (String(left), String(right)) => Rc::ptr_eq(left, right),
        (Constant(left), Constant(right)) => left == right,
        // A local exception is its stamp together with the exception inside.
        (Record(TypeName::EXN, left), Record(TypeName::EXN, right)) => {
            (0..2).all(|index| is_same(&left.get(index), &right.get(index)))
        }
        (Record(TypeName::UCHAR | TypeName::UTF_DECODE, left), Record(_, right)) => {
            is_same(&left.get(0), &right.get(0))
        }
        // OCaml never allocates an empty array.
        (Array(left), Array(right)) if left.len() == 0 => right.len() == 0,
        (Variant(own, left), Variant(other, right)) if layout.constructors[*own].holds_fields => {
            own == other && is_same(&left.get(0), &right.get(0))
        }
        (Variant(_, left), Variant(_, right))
        | (Tuple(left), Tuple(right))
        | (Record(_, left), Record(_, right))
        | (Array(left), Array(right))
        | (Partial(left), Partial(right)) => left.address() == right.address(),
        (Closure(left, left_captured), Closure(right, right_captured)) => {
            let address = |captured: &Option<Block>| captured.as_ref().map(Block::address);
            left == right && address(left_captured) == address(right_captured)
        }
        _ => false,
    }
}

/// Pairs of blocks of one length, each with the index of the first field still to compare.
type Pending = SmallVec<[(Block, Block, usize); 4]>;

/// `None` where a NaN leaves the values unordered.
pub fn compare(
    left: &Value,
    right: &Value,
    order: Order,
    layout: &Layout,
) -> Outcome<Option<Ordering>> {
    let plainly = match (left, right) {
        (Value::Tuple(left), Value::Tuple(right)) if left.len() == right.len() => {
            let (left, right) = (left.fields(), right.fields());
            let mut parts = left.iter().zip(&*right).map(|(a, b)| compare_plain(a, b));
            parts.find(|&it| it != Some(Ordering::Equal)).unwrap_or(Some(Ordering::Equal))
        }
        _ => compare_plain(left, right),
    };
    if plainly.is_some() { Ok(plainly) } else { compare_in_depth(left, right, order, layout) }
}

/// A shortcut for the commonest values that have no parts. `None` says nothing.
#[inline(always)]
fn compare_plain(left: &Value, right: &Value) -> Option<Ordering> {
    use Value::*;
    match (left, right) {
        (Int(left), Int(right)) => Some(left.cmp(right)),
        (Float(left), Float(right)) => left.partial_cmp(right),
        (Char(left), Char(right)) => Some(left.cmp(right)),
        (Bool(left), Bool(right)) => Some(left.cmp(right)),
        (String(left), String(right)) => Some(left.cmp(right)),
        (Constant(left), Constant(right)) if left == right => Some(Ordering::Equal),
        _ => None,
    }
}

#[inline(never)]
fn compare_in_depth(
    left: &Value,
    right: &Value,
    order: Order,
    layout: &Layout,
) -> Outcome<Option<Ordering>> {
    let mut pending = Pending::new();
    let mut ordering = compare_heads(left, right, order, layout, &mut pending)?;
    while ordering == Some(Ordering::Equal)
        && let Some((left, right, index)) = pending.pop()
    {
        let fields = (left.get(index), right.get(index));
        if index + 1 < left.len() {
            pending.push((left, right, index + 1));
        }
        if pending.len() >= MOST_PENDING {
            return Err(Stop::out_of_memory());
        }
        ordering = compare_heads(&fields.0, &fields.1, order, layout, &mut pending)?;
    }
    Ok(ordering)
}

/// Compares all but the fields, which it adds to `pending`.
fn compare_heads(
    left: &Value,
    right: &Value,
    order: Order,
    layout: &Layout,
    pending: &mut Pending,
) -> Outcome<Option<Ordering>> {
    use Value::*;
    if order == Order::Total && is_same(left, right, layout) {
        return Ok(Some(Ordering::Equal));
    }
    Ok(Some(match (left, right) {
        (Unit, Unit) => Ordering::Equal,
        (Bool(left), Bool(right)) => left.cmp(right),
        (Int(left), Int(right)) | (Sized(_, left), Sized(_, right)) => left.cmp(right),
        (Char(left), Char(right)) => left.cmp(right),
        (String(left), String(right)) => left.cmp(right),
        (Float(left), Float(right)) => match left.partial_cmp(right) {
            None if order == Order::Total => right.is_nan().cmp(&left.is_nan()),
            ordering => return Ok(ordering),
        },
        _ if layout.is_exception(left) && layout.is_exception(right) => {
            compare_exceptions([left, right].map(Exception::of), layout, pending)
        }
        // The constructors of a type are numbered in the order of their declaration.
        (Constant(left), Constant(right)) => left.cmp(right),
        (Variant(left, _), Variant(right, _)) if left != right => left.cmp(right),
        (Constant(_), Variant(..)) => Ordering::Less,
        (Variant(..), Constant(_)) => Ordering::Greater,
        (Variant(_, left), Variant(_, right))
        | (Tuple(left), Tuple(right))
        | (Record(_, left), Record(_, right))
        | (Array(left), Array(right)) => {
            if left.len() == right.len() && left.len() > 0 {
                pending.push((left.clone(), right.clone(), 0));
            }
            left.len().cmp(&right.len())
        }
        (Closure(..) | Partial(_), _) => {
            return Err(Stop::invalid_argument("compare: functional value"));
        }
        _ => return Err(Box::new(Stop::Stuck)),
    }))
}

/// In OCaml those with arguments come first, the shortest of them foremost.
fn compare_exceptions(both: [Exception; 2], layout: &Layout, pending: &mut Pending) -> Ordering {
    let [left, right] = both.each_ref().map(|exception| {
        let count = exception.arguments(layout).len();
        (count == 0, count, exception.identity())
    });
    if let [Value::Variant(_, first), Value::Variant(_, second)] = both.map(|it| it.plain)
        && left == right
    {
        pending.push((first, second, 0));
    }
    left.cmp(&right)
}
