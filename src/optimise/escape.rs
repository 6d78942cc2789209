//! Which resumptions can outlive their clause, or be called by code that the clause does not show.

use crate::core::{Operation, OperationSet, Pattern, Variable};
use crate::ir::{Operator, Term};
use rustc_hash::FxHashSet;

/// The operations whose continuation can become a value, by their own clause or one further out.
pub fn escaping_operations(program: &Term) -> OperationSet {
    let mut escaping = OperationSet::default();
    let mut contained = Vec::new();
    program.walk(&mut |term| {
        let Term::Handle(_, handler) = term else { return };
        for clause in handler.clauses.iter().filter(|it| it.operation != Operation::RAISE) {
            if escapes(&clause.body, &mut FxHashSet::from_iter([clause.resumption])) {
                escaping.insert(clause.operation);
            } else {
                contained.push((clause.operation, clause.body.performs()));
            }
        }
    });
    while contained
        .iter()
        .any(|(operation, performs)| performs.meets(&escaping) && escaping.insert(*operation))
    {}
    escaping
}

/// Whether any of `holders`, or a local function that holds one, is used other than by a call.
/// In A-normal form no call of a known function lacks arguments.
fn escapes(term: &Term, holders: &mut FxHashSet<Variable>) -> bool {
    let holds =
        |term: &Term, holders: &FxHashSet<Variable>| holders.iter().any(|&h| term.mentions(h));
    match term {
        Term::Handle(_, handler) if handler.is_try() => {}
        Term::Variable(_) | Term::Function(_) | Term::Handle(..) => return holds(term, holders),
        Term::Strict(
            Operator::Call(..) | Operator::ResumeRaising(_) | Operator::Abandon,
            operands,
        ) if operands[0].is_atom() => {
            return operands[1..].iter().any(|argument| escapes(argument, holders));
        }
        Term::Let(Pattern::Variable(name), value, body) => {
            if let Term::Function(function) = &**value {
                holders.extend(holds(value, holders).then_some(*name));
                return escapes(&function.body, holders) || escapes(body, holders);
            }
        }
        Term::LetRec(group, _) if group.iter().any(|(_, f)| holds(&f.body, holders)) => {
            holders.extend(group.iter().map(|(name, _)| *name));
        }
        _ => {}
    }
    let mut found = false;
    term.for_each_part(|part| found = found || escapes(part, holders));
    found
}
