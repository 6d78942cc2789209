//! Checks the indexes of a small `for` loop before it starts.
//!
//! Where the loop indexes by its counter, give or take a constant, the two ends of the range tell
//! whether any such access can fail. If none can, a copy of the loop runs without those checks.

use super::Translator;
use super::sites::is_access;
use crate::core::{Literal, Primitive, TextPrimitive, Variable};
use crate::ir::{self, Operator, Term};
use crate::ocaml::Style;
use crate::ocaml::ast::{Expr, ForLoop};
use crate::sabotage::Condition;

/// The largest body that is written twice.
const LARGEST: usize = 150;

/// No sum with so small an offset overflows.
const FARTHEST: i64 = 1 << 16;

/// The offsets from the counter at which a loop indexes one array or string.
pub struct Reach {
    counter: Variable,
    indexed: Variable,
    module: &'static str,
    least: i64,
    greatest: i64,
}

/// OCaml's module for an access, and the name there of the same without a check.
pub fn unchecked(access: Primitive) -> (&'static str, &'static str) {
    match access {
        Primitive::ArrayGet => ("Array", "unsafe_get"),
        Primitive::ArraySet => ("Array", "unsafe_set"),
        Primitive::StringGet => ("String", "unsafe_get"),
        Primitive::Text(TextPrimitive::Get) => ("Bytes", "unsafe_get"),
        _ => ("Bytes", "unsafe_set"),
    }
}

fn offset(index: &Term, counter: Variable) -> Option<i64> {
    let found = match index {
        Term::Variable(it) if *it == counter => 0,
        Term::Strict(Operator::Primitive(used), operands) => {
            match (used.primitive, &operands[..]) {
                (Primitive::Add, [Term::Variable(it), Term::Literal(Literal::Int(n))])
                    if *it == counter =>
                {
                    *n
                }
                (Primitive::Subtract, [Term::Variable(it), Term::Literal(Literal::Int(n))])
                    if *it == counter =>
                {
                    -*n
                }
                _ => return None,
            }
        }
        _ => return None,
    };
    (found.abs() < FARTHEST).then_some(found)
}

/// Empty unless the loop is small, and holds nothing but steps and branches.
fn reaches(for_loop: &ir::ForLoop) -> Vec<Reach> {
    let ir::ForLoop { counter, first, last, body, .. } = for_loop;
    if !first.is_atom() || !last.is_atom() || body.size_up_to(LARGEST) == LARGEST {
        return Vec::new();
    }
    let (mut all, mut local, mut is_plain) = (Vec::<Reach>::new(), Vec::new(), true);
    body.walk(&mut |term| match term {
        Term::Strict(Operator::Primitive(used), operands) if is_access(used.primitive) => {
            let indexed = operands[0].as_variable().filter(|it| !local.contains(it));
            let Some((indexed, at)) = indexed.zip(offset(&operands[1], *counter)) else { return };
            match all.iter_mut().find(|it| it.indexed == indexed) {
                Some(it) => (it.least, it.greatest) = (it.least.min(at), it.greatest.max(at)),
                None => {
                    let module = unchecked(used.primitive).0;
                    all.push(Reach { counter: *counter, indexed, module, least: at, greatest: at });
                }
            }
        }
        Term::Let(pattern, ..) => local.extend(pattern.variables()),
        Term::Match(_, cases) => local.extend(cases.iter().flat_map(|it| it.pattern.variables())),
        Term::Variable(_) | Term::Literal(_) | Term::Strict(..) | Term::If(..) => {}
        _ => is_plain = false,
    });
    if is_plain { all } else { Vec::new() }
}

impl Translator<'_> {
    pub(super) fn for_loop(&mut self, for_loop: &ir::ForLoop) -> Expr {
        let checked = self.plain_for_loop(for_loop);
        if self.context.target.style == Style::Direct {
            return checked;
        }
        let reaches = reaches(for_loop);
        let ir::ForLoop { first, last, upward, .. } = for_loop;
        let (low, high) = if *upward { (first, last) } else { (last, first) };
        let number = |n: i64| Expr::Literal(Literal::Int(n));
        let Some(least) = reaches.iter().map(|it| it.least).min() else { return checked };
        let mut is_safe = Expr::call(">=", [self.term(low), number(-least)]);
        for reach in reaches.iter().filter(|_| !Condition::UncheckedLoop.is_waived()) {
            let indexed = self.term(&Term::Variable(reach.indexed));
            let length = Expr::call(&format!("{}.length", reach.module), [indexed]);
            let end = Expr::call("-", [length, number(reach.greatest)]);
            is_safe = Expr::call("&&", [is_safe, Expr::call("<", [self.term(high), end])]);
        }
        self.in_bounds = reaches;
        let quick = self.plain_for_loop(for_loop);
        self.in_bounds.clear();
        Expr::choice(is_safe, quick, checked)
    }

    fn plain_for_loop(&mut self, for_loop: &ir::ForLoop) -> Expr {
        Expr::For(Box::new(ForLoop {
            counter: for_loop.counter,
            first: self.term(&for_loop.first),
            last: self.term(&for_loop.last),
            upward: for_loop.upward,
            body: self.term(&for_loop.body),
        }))
    }

    /// Whether the loop around an access with these operands has checked it.
    pub(super) fn is_in_bounds(&self, operands: &[Term]) -> bool {
        self.in_bounds.iter().any(|it| {
            operands[0].as_variable() == Some(it.indexed)
                && offset(&operands[1], it.counter).is_some()
        })
    }
}
