//! Removes the flag that elaboration gives each clause of a `[@@once]` operation, where the clause
//! is sure to resume at most once. The flag is what makes a second `resume` fail.

use super::{Clause, Operator, Program, Resumptions, Term, roots_mut};
use crate::core::{Pattern, Variable};
use crate::sabotage::Condition;

pub fn remove_needless_flags(program: &mut Program) {
    let once = program.declarations.once.without(&program.declarations.ocaml_effects.all());
    if once.is_empty() {
        return;
    }
    let resumptions = Resumptions::of(program);
    for root in roots_mut(&mut program.items) {
        root.walk_mut(&mut |term| {
            let Term::Handle(_, handler) = term else { return };
            for clause in &mut handler.clauses {
                if once.contains(clause.operation)
                    && Condition::DroppedOnceFlag.allows(resumptions.is_at_most_once(clause))
                {
                    remove_flag(clause);
                }
            }
        });
    }
}

fn remove_flag(clause: &mut Clause) {
    let Term::Let(Pattern::Variable(flag), _, body) = &mut clause.body else { return };
    body.walk_mut(&mut |term| remove_test(term, *flag));
    if !body.mentions(*flag) {
        clause.body = body.take();
    }
}

/// `let reply = e in (if !flag then … else …); reply` becomes `e`.
fn remove_test(term: &mut Term, flag: Variable) {
    while let Term::Let(_, argument, rest) = term
        && let Term::Let(_, test, _) = &**rest
        && let Term::If(read, if_resumed, _) = &**test
        && let Term::Strict(Operator::AssertionFailure(..), _) = &**if_resumed
        && let Term::Strict(Operator::Field(_), record) = &**read
        && record[0].as_variable() == Some(flag)
    {
        *term = argument.take();
    }
}
