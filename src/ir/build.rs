//! Shorthands for making terms.

use super::{Function, Operator, PrimitiveUse, Scalar, Term};
use crate::core::{Literal, OperationSet, Pattern, Primitive, Variable};
use crate::source::Span;

impl Term {
    pub const UNIT: Term = Term::Literal(Literal::Unit);
    pub const UNREACHABLE: Term = Term::Strict(Operator::Unreachable, Vec::new());

    /// `fun () -> term`
    pub fn delay(term: Term) -> Term {
        Term::function(vec![Pattern::Literal(Literal::Unit)], term)
    }

    /// `!cell`
    pub fn read(cell: Variable) -> Term {
        Term::primitive(Primitive::Dereference, vec![Term::Variable(cell)])
    }

    /// `cell := value; rest`
    pub fn write(cell: Variable, value: Term, rest: Term) -> Term {
        Term::sequence(Term::primitive(Primitive::Assign, vec![Term::Variable(cell), value]), rest)
    }

    pub fn function(parameters: Vec<Pattern>, body: Term) -> Term {
        Term::Function(Box::new(Function { parameters, body }))
    }

    pub fn call(
        function: Term,
        arguments: impl IntoIterator<Item = Term>,
        performs: OperationSet,
    ) -> Term {
        let operands = std::iter::once(function).chain(arguments).collect();
        Term::Strict(Operator::Call(performs, Span::default()), operands)
    }

    /// Gives a call its place in the source.
    pub fn at(mut self, place: Span) -> Term {
        if let Term::Strict(Operator::Call(_, own), _) = &mut self {
            *own = place;
        }
        self
    }

    pub fn bind(variable: Variable, value: Term, body: Term) -> Term {
        Term::Let(Pattern::Variable(variable), Box::new(value), Box::new(body))
    }

    /// `()`, the one part, or a tuple.
    pub fn tuple(mut parts: Vec<Term>) -> Term {
        if parts.len() > 1 {
            Term::Strict(Operator::Tuple, parts)
        } else {
            parts.pop().unwrap_or(Term::UNIT)
        }
    }

    /// `first; rest`
    pub fn sequence(first: Term, rest: Term) -> Term {
        Term::Let(Pattern::Literal(Literal::Unit), Box::new(first), Box::new(rest))
    }

    pub fn choice(condition: Term, then: Term, otherwise: Term) -> Term {
        Term::If(Box::new(condition), Box::new(then), Box::new(otherwise))
    }

    /// For a primitive that reports no position.
    pub fn primitive(primitive: Primitive, operands: Vec<Term>) -> Term {
        let used = PrimitiveUse { primitive, span: Span::default(), scalar: None, raises: false };
        Term::Strict(Operator::Primitive(used), operands)
    }

    pub fn on_ints(primitive: Primitive, left: Term, right: Term) -> Term {
        let used = PrimitiveUse {
            primitive,
            span: Span::default(),
            scalar: Some(Scalar::Int),
            raises: false,
        };
        Term::Strict(Operator::Primitive(used), vec![left, right])
    }
}
