//! Makes abandonment and fatal failures the exceptions that stand for them in OCaml.

use super::imports::Imports;
use super::mechanism::{Mechanism, Mechanisms};
use crate::core::OperationSet;
use crate::ir::{Operator, Program, Term, replies, roots_mut};

pub fn unwind_by_exceptions(program: &mut Program, mechanisms: &Mechanisms, imports: &mut Imports) {
    if !program.catches {
        return;
    }
    // Frames are unwound by resuming them with an exception.
    let is_replied_to = |&it: &_| mechanisms.of(it) == Mechanism::Frames && mechanisms.abandons(it);
    let operations = program.declarations.operations.indices().filter(is_replied_to).collect();
    replies::reply_with_results(program, &operations);

    let fatally = imports.variable("Fail.fatally", &mut program.variables);
    // A library with no cases of its own promises a plain `Failure`.
    let is_plain = program.exports.as_ref().is_some_and(|exports| !exports.uses_exceptions);
    let fatally = (!is_plain).then_some(Term::Variable(fatally));
    for root in roots_mut(&mut program.items) {
        visit(root, mechanisms, fatally.as_ref());
    }
}

fn visit(term: &mut Term, mechanisms: &Mechanisms, fatally: Option<&Term>) {
    term.for_each_part_mut(|part| visit(part, mechanisms, fatally));
    match term {
        Term::Strict(Operator::AssertionFailure(assertion, _), _) if !assertion.is_written() => {
            let Some(fatally) = fatally else { return };
            let failure = [Term::delay(term.take())];
            *term = Term::call(fatally.clone(), failure, OperationSet::default());
        }
        Term::Handle(_, handler) => {
            for clause in &mut handler.clauses {
                // The clean-ups have run already, as the operation passed them.
                if mechanisms.of(clause.operation) == Mechanism::Exception
                    && clause.abandons_at_once()
                {
                    clause.body = match clause.body.take() {
                        Term::Let(_, _, rest) => *rest,
                        _ => Term::UNIT,
                    };
                }
            }
        }
        _ => {}
    }
}
