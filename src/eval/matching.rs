//! Patterns with their variables resolved to slots, and matching values against them.

use super::code::{Place, Slot};
use super::value::{Block, Value, ill_typed};
use crate::core::{Constructor, Declarations, Literal, Pattern, Template, TypeName, Variable};

pub enum Matcher {
    Anything,
    Bind(Slot),
    Literal(Literal),
    Range(u8, u8),
    Constant(Constructor),
    /// The constructor, and then the matcher on the variant as a whole.
    Variant(Constructor, Box<Matcher>),
    /// A local exception with the stamp that is at this place, and then the matcher without it.
    Stamped(Place, Box<Matcher>),
    /// An array of this length, and then the matcher on it.
    Array(usize, Box<Matcher>),
    /// Those fields of a block that matter.
    Fields(Vec<(usize, Matcher)>),
    /// Matches the tuple of a variant's parts.
    Gathered(Box<Matcher>),
    Either(Vec<Matcher>),
    Alias(Box<Matcher>, Slot),
}

/// Whether the constructor's values hold the parts of its tuple, rather than the tuple.
pub fn is_flat(constructor: Constructor, declarations: &Declarations) -> bool {
    matches!(declarations.constructors[constructor].argument, Some(Template::Tuple(_)))
}

impl Matcher {
    pub fn new(
        pattern: &Pattern,
        slot_of: &impl Fn(Variable) -> Slot,
        place_of_stamp: &impl Fn(Constructor) -> Option<Place>,
        declarations: &Declarations,
    ) -> Matcher {
        let inner = |pattern| Matcher::new(pattern, slot_of, place_of_stamp, declarations);
        let fields = |parts: &mut dyn Iterator<Item = (usize, _)>| {
            let parts = parts.map(|(index, part)| (index, inner(part)));
            Matcher::Fields(parts.filter(|(_, part)| !matches!(part, Matcher::Anything)).collect())
        };
        match pattern {
            Pattern::Wildcard | Pattern::Literal(Literal::Unit) => Matcher::Anything,
            Pattern::Variable(variable) => Matcher::Bind(slot_of(*variable)),
            Pattern::Literal(literal) => Matcher::Literal(literal.clone()),
            Pattern::Range(low, high) => Matcher::Range(*low, *high),
            Pattern::Construct(constructor, arguments) => {
                let stamped = |plain| match place_of_stamp(*constructor) {
                    Some(place) => Matcher::Stamped(place, Box::new(plain)),
                    None => plain,
                };
                let contents = match &arguments[..] {
                    [] => return stamped(Matcher::Constant(*constructor)),
                    _ if !is_flat(*constructor, declarations) => {
                        fields(&mut arguments.iter().enumerate())
                    }
                    [parts @ (Pattern::Tuple(_) | Pattern::Wildcard), ..] => inner(parts),
                    [whole, ..] => Matcher::Gathered(Box::new(inner(whole))),
                };
                stamped(Matcher::Variant(*constructor, Box::new(contents)))
            }
            Pattern::Tuple(parts) => fields(&mut parts.iter().enumerate()),
            Pattern::Array(items) => {
                Matcher::Array(items.len(), Box::new(fields(&mut items.iter().enumerate())))
            }
            Pattern::Record(parts) => {
                fields(&mut parts.iter().map(|(field, part)| (field.index, part)))
            }
            Pattern::Or(alternatives) => Matcher::Either(alternatives.iter().map(inner).collect()),
            Pattern::Alias(pattern, variable) => {
                Matcher::Alias(Box::new(inner(pattern)), slot_of(*variable))
            }
        }
    }

    /// A match that fails may have written some of its slots.
    pub fn matches(&self, value: &Value, frame: &mut [Value]) -> bool {
        match self {
            Matcher::Anything => true,
            Matcher::Bind(slot) => {
                frame[*slot as usize] = value.clone();
                true
            }
            Matcher::Literal(literal) => is_literal(value, literal),
            Matcher::Range(low, high) => (*low..=*high).contains(&value.char()),
            Matcher::Constant(wanted) => matches!(value, Value::Constant(found) if found == wanted),
            Matcher::Variant(wanted, contents) => {
                matches!(value, Value::Variant(found, _) if found == wanted)
                    && contents.matches(value, frame)
            }
            Matcher::Stamped(place, plain) => {
                let Value::Record(TypeName::EXN, block) = value else { return false };
                block.get(0).int() == stamp_at(*place, frame) && plain.matches(&block.get(1), frame)
            }
            Matcher::Array(length, items) => {
                value.block().len() == *length && items.matches(value, frame)
            }
            Matcher::Fields(parts) => {
                let fields = value.block().fields();
                parts.iter().all(|(index, part)| part.matches(&fields[*index], frame))
            }
            Matcher::Gathered(whole) => {
                whole.matches(&Value::Tuple(Block::clone(value.block())), frame)
            }
            Matcher::Either(alternatives) => {
                alternatives.iter().any(|alternative| alternative.matches(value, frame))
            }
            Matcher::Alias(matcher, slot) => {
                frame[*slot as usize] = value.clone();
                matcher.matches(value, frame)
            }
        }
    }
}

fn stamp_at(place: Place, frame: &[Value]) -> i64 {
    match (place, &frame[0]) {
        (Place::Local(slot), _) => frame[slot as usize].int(),
        (Place::Captured(index), Value::Closure(_, Some(captured))) => {
            captured.get(index as usize).int()
        }
        _ => ill_typed(),
    }
}

fn is_literal(value: &Value, literal: &Literal) -> bool {
    match literal {
        Literal::Unit => true,
        Literal::Bool(truth) => value.bool() == *truth,
        Literal::Int(number) => value.int() == *number,
        Literal::Sized(_, number) => value.sized() == *number,
        Literal::Float(number) => value.float() == *number,
        Literal::Char(byte) => value.char() == *byte,
        Literal::String(bytes) => value.bytes() == &**bytes,
    }
}
