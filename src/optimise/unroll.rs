//! Inlines a small recursive function into itself, which saves calls and polls of the collector.

use super::copy::{Copier, Rebuild};
use crate::core::{Variable, Variables};
use crate::ir::spine::{self, Binding};
use crate::ir::{Function, Program, Resumptions, Term};

/// The size to which a function may grow, and the most rounds of its recursion in one body.
const LARGEST: usize = 64;
const MOST_ROUNDS: usize = 4;

pub fn unroll_recursion(program: &mut Program) {
    let many_shot = Resumptions::of(program).many;
    let mut term = spine::take(program);
    term.walk_mut(&mut |part| {
        if let Term::LetRec(group, _) = part
            && let [(name, function)] = &mut group[..]
            && function.body.size_up_to(LARGEST) <= LARGEST / 2
            && !function.body.can_perform(&many_shot)
            && is_straight(&function.body, *name)
        {
            unroll(*name, function, &mut program.variables);
        }
    });
    spine::put(program, term);
}

/// Whether it has no inner function, loop, handler, clean-up or exception, and calls nothing but itself. Beside any of
/// those, the call that would be saved is cheap.
fn is_straight(body: &Term, name: Variable) -> bool {
    let mut is_straight = true;
    body.walk(&mut |part| {
        is_straight &= match part {
            Term::Function(_) | Term::LetRec(..) | Term::Handle(..) => false,
            Term::While(..) | Term::For(_) | Term::OnExit(_) | Term::LetException(..) => false,
            _ => part.as_call().is_none_or(|(callee, ..)| callee == name),
        };
    });
    is_straight
}

fn unroll(name: Variable, function: &mut Function, variables: &mut Variables) {
    let original = function.clone();
    for _ in 1..MOST_ROUNDS {
        let mut larger = function.body.clone();
        expand_calls(&mut larger, name, &original, variables);
        if larger.size_up_to(LARGEST + 1) > LARGEST {
            return;
        }
        function.body = larger;
    }
}

fn expand_calls(term: &mut Term, name: Variable, function: &Function, variables: &mut Variables) {
    match term.as_call() {
        Some((callee, arguments, _))
            if callee == name && arguments.len() == function.parameters.len() =>
        {
            let Function { parameters, body } = Copier::new(variables).copy_function(function);
            let bindings = parameters.into_iter().zip(arguments.to_vec());
            *term = spine::enclose(bindings.map(|(p, argument)| Binding::Let(p, argument)), body);
        }
        _ => term.for_each_part_mut(|part| expand_calls(part, name, function, variables)),
    }
}
