//! Which values patterns match, after Maranget ("Warnings for pattern matching", 2007): the values
//! that a match misses, and the cases that no value reaches. It serves the patterns of core and of
//! the IR alike.

mod missing;
mod reachable;

pub use missing::{Witness, missing_values};
pub use reachable::{Candidate, unreachable};

use super::{Constructor, Declarations, Literal, Pattern, TypeName};
use std::hash::{Hash, Hasher};

/// The problem is NP-hard, so the search gives up after looking at this many patterns.
const WORK_LIMIT: usize = 100_000_000;

/// It also gives up if it has to decide this many parts of one value, for the sake of the stack.
const DEPTH_LIMIT: usize = 100_000;

/// The patterns still to match in one case, next last. `None` matches anything.
type Row<'p> = Vec<Option<&'p Pattern>>;

/// The outermost layer of a value.
#[derive(Clone, PartialEq)]
pub enum Shape {
    Literal(Literal),
    /// With its number of parts, which in the IR can be more than one.
    Construct(Constructor, usize),
    Tuple(usize),
    Array(usize),
    Record(TypeName),
}

/// The search has given up.
pub struct OutOfFuel;

struct Search<'d> {
    declarations: &'d Declarations,
    fuel: usize,
}

/// The pattern without its aliases, or `None` if it is a variable or `_`.
fn simplify(pattern: &Pattern) -> Option<&Pattern> {
    match pattern {
        Pattern::Wildcard | Pattern::Variable(_) => None,
        Pattern::Alias(inner, _) => simplify(inner),
        _ => Some(pattern),
    }
}

impl Search<'_> {
    fn spend(&mut self, work: usize) -> Result<(), OutOfFuel> {
        self.fuel = self.fuel.saturating_sub(work + 1);
        if self.fuel == 0 { Err(OutOfFuel) } else { Ok(()) }
    }

    fn arity(&self, shape: &Shape) -> usize {
        match shape {
            Shape::Literal(_) => 0,
            Shape::Construct(_, width) | Shape::Tuple(width) | Shape::Array(width) => *width,
            Shape::Record(record) => self.declarations.fields(*record).len(),
        }
    }
}

/// Whether `head` matches some values of this shape.
fn admits(head: &Pattern, shape: &Shape) -> bool {
    match (head, shape) {
        (Pattern::Literal(literal), Shape::Literal(value)) => literal == value,
        (Pattern::Range(low, high), Shape::Literal(Literal::Char(c))) => (low..=high).contains(&c),
        (Pattern::Construct(constructor, _), Shape::Construct(value, _)) => constructor == value,
        (Pattern::Array(items), Shape::Array(length)) => items.len() == *length,
        _ => matches!(shape, Shape::Tuple(_) | Shape::Record(_)),
    }
}

/// What is left of `row` to match, once its next value is known to have this shape.
fn specialise<'p>(row: &Row<'p>, shape: &Shape, arity: usize) -> Option<Row<'p>> {
    let (head, rest) = row.split_last()?;
    if head.is_some_and(|head| !admits(head, shape)) {
        return None;
    }
    let mut parts = vec![None; arity];
    match head {
        Some(Pattern::Construct(_, inner) | Pattern::Tuple(inner) | Pattern::Array(inner)) => {
            parts = inner.iter().map(simplify).collect();
        }
        Some(Pattern::Record(fields)) => {
            fields.iter().for_each(|(field, part)| parts[field.index] = simplify(part));
        }
        _ => {}
    }
    Some(rest.iter().copied().chain(parts.into_iter().rev()).collect())
}

/// The shapes of the values that `head` matches. It must be simplified, and no or-pattern.
fn shapes(head: &Pattern) -> Vec<Shape> {
    match head {
        Pattern::Literal(literal) => vec![Shape::Literal(literal.clone())],
        Pattern::Range(low, high) => {
            (*low..=*high).map(Literal::Char).map(Shape::Literal).collect()
        }
        Pattern::Construct(constructor, parts) => vec![Shape::Construct(*constructor, parts.len())],
        Pattern::Tuple(parts) => vec![Shape::Tuple(parts.len())],
        Pattern::Array(items) => vec![Shape::Array(items.len())],
        Pattern::Record(fields) => vec![Shape::Record(fields[0].0.record)],
        Pattern::Wildcard | Pattern::Variable(_) | Pattern::Alias(..) | Pattern::Or(_) => {
            Vec::new()
        }
    }
}

/// No literal is NaN.
impl Eq for Shape {}

impl Hash for Shape {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Shape::Construct(constructor, _) => constructor.hash(state),
            Shape::Array(length) => length.hash(state),
            Shape::Literal(Literal::Int(value) | Literal::Sized(_, value)) => value.hash(state),
            Shape::Literal(Literal::Char(value)) => value.hash(state),
            Shape::Literal(Literal::String(bytes)) => bytes.hash(state),
            // The sum makes the two zeros one.
            Shape::Literal(Literal::Float(value)) => (value + 0.0).to_bits().hash(state),
            Shape::Literal(_) | Shape::Tuple(_) | Shape::Record(_) => {}
        }
    }
}
