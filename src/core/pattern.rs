//! Constants and patterns, which core and the untyped IR share.

use super::{Constructor, Declarations, Field, TypeName, Variable, Width};
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Unit,
    Bool(bool),
    /// Always within OCaml's 63 bits.
    Int(i64),
    /// Always within the width.
    Sized(Width, i64),
    Float(f64),
    Char(u8),
    String(Rc<[u8]>),
}

impl Literal {
    /// Its value, if it is an integer of any type.
    pub fn integer(&self) -> Option<i64> {
        match self {
            Literal::Int(value) | Literal::Sized(_, value) => Some(*value),
            _ => None,
        }
    }

    pub fn type_name(&self) -> TypeName {
        match self {
            Literal::Unit => TypeName::UNIT,
            Literal::Bool(_) => TypeName::BOOL,
            Literal::Int(_) => TypeName::INT,
            Literal::Sized(width, _) => width.type_name(),
            Literal::Float(_) => TypeName::FLOAT,
            Literal::Char(_) => TypeName::CHAR,
            Literal::String(_) => TypeName::STRING,
        }
    }
}

/// Source syntax.
impl std::fmt::Display for Literal {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Literal::Unit => write!(out, "()"),
            Literal::Bool(value) => write!(out, "{value}"),
            Literal::Int(value) => write!(out, "{value}"),
            Literal::Sized(width, value) => write!(out, "{value}{}", width.suffix()),
            Literal::Float(value) => write!(out, "{value:?}"),
            Literal::Char(value) => write!(out, "'{}'", value.escape_ascii()),
            Literal::String(bytes) => write!(out, "\"{}\"", bytes.escape_ascii()),
        }
    }
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Wildcard,
    Variable(Variable),
    Literal(Literal),
    /// Characters, both ends included.
    Range(u8, u8),
    /// In core a constructor has at most one argument. In the IR a flat one has its tuple's parts.
    Construct(Constructor, Vec<Pattern>),
    Tuple(Vec<Pattern>),
    Array(Vec<Pattern>),
    /// Some of the fields, at least one.
    Record(Vec<(Field, Pattern)>),
    /// Every alternative binds the same `Variable`s.
    Or(Vec<Pattern>),
    Alias(Box<Pattern>, Variable),
}

impl Pattern {
    /// `()`, the one part, or a tuple.
    pub fn tuple(mut parts: Vec<Pattern>) -> Pattern {
        if parts.len() > 1 {
            return Pattern::Tuple(parts);
        }
        parts.pop().unwrap_or(Pattern::Literal(Literal::Unit))
    }

    pub fn rename(&mut self, mut renaming: impl FnMut(Variable) -> Variable) {
        self.walk_mut(&mut |pattern| {
            if let Pattern::Variable(variable) | Pattern::Alias(_, variable) = pattern {
                *variable = renaming(*variable);
            }
        });
    }

    /// Visits this pattern and every pattern inside it, outermost first.
    pub fn walk(&self, visit: &mut impl FnMut(&Pattern)) {
        visit(self);
        match self {
            Pattern::Construct(_, parts)
            | Pattern::Tuple(parts)
            | Pattern::Array(parts)
            | Pattern::Or(parts) => parts.iter().for_each(|part| part.walk(visit)),
            Pattern::Record(fields) => fields.iter().for_each(|(_, part)| part.walk(visit)),
            Pattern::Alias(inner, _) => inner.walk(visit),
            Pattern::Wildcard | Pattern::Variable(_) | Pattern::Literal(_) | Pattern::Range(..) => {
            }
        }
    }

    /// As `walk`, visiting the parts that `visit` leaves in place.
    pub fn walk_mut(&mut self, visit: &mut impl FnMut(&mut Pattern)) {
        visit(self);
        match self {
            Pattern::Construct(_, parts)
            | Pattern::Tuple(parts)
            | Pattern::Array(parts)
            | Pattern::Or(parts) => parts.iter_mut().for_each(|part| part.walk_mut(visit)),
            Pattern::Record(fields) => fields.iter_mut().for_each(|(_, part)| part.walk_mut(visit)),
            Pattern::Alias(inner, _) => inner.walk_mut(visit),
            Pattern::Wildcard | Pattern::Variable(_) | Pattern::Literal(_) | Pattern::Range(..) => {
            }
        }
    }

    /// The variables that it binds, each once.
    pub fn variables(&self) -> Vec<Variable> {
        let mut variables = Vec::new();
        self.walk(&mut |pattern| {
            if let Pattern::Variable(variable) | Pattern::Alias(_, variable) = pattern {
                variables.push(*variable);
            }
        });
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    /// Whether matching reads mutable state, so that it matters when it happens.
    pub fn reads_mutable_state(&self, declarations: &Declarations) -> bool {
        let mut reads = false;
        self.walk(&mut |pattern| match pattern {
            Pattern::Array(items) => reads |= !items.is_empty(),
            Pattern::Record(fields) => {
                reads |= fields.iter().any(|(field, _)| declarations.field(*field).mutable);
            }
            _ => {}
        });
        reads
    }
}
