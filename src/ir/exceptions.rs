//! Exceptions as the operation `RAISE`: which programs need it, and which terms perform it.

use super::{Case, Item, Operator, Program, Term, roots, roots_mut};
use crate::core::{Literal, Operation, Pattern, Primitive, Purity, Variable};

/// Whether anything in the items can tell that an exception is raised.
pub fn catches(items: &[Item]) -> bool {
    let mut found = false;
    for root in roots(items) {
        root.walk(&mut |term| {
            found |= match term {
                Term::Handle(_, handler) => handler.operations().contains(Operation::RAISE),
                _ => matches!(term, Term::OnExit(_)),
            }
        });
    }
    found
}

pub fn mark_what_raises(program: &mut Program) {
    let once = &program.declarations.once;
    for root in roots_mut(&mut program.items) {
        root.walk_mut(&mut |term| match term {
            // With no `OnExit` there is nothing to tell.
            Term::Strict(Operator::Abandon, _) if !program.catches => *term = Term::UNIT,
            Term::Strict(operator, operands) if program.catches => match operator {
                Operator::Call(performs, _) | Operator::ResumeRaising(performs) => {
                    performs.insert(Operation::RAISE);
                }
                Operator::Primitive(used) => {
                    used.raises = used.purity(operands) == Purity::Acts && can_fail(used.primitive);
                }
                Operator::AssertionFailure(assertion, raises) => *raises = assertion.is_written(),
                Operator::Perform(operation, raises) => *raises = once.contains(*operation),
                _ => {}
            },
            _ => {}
        });
    }
}

/// For a primitive that acts.
fn can_fail(primitive: Primitive) -> bool {
    !matches!(primitive, Primitive::Assign | Primitive::Increment | Primitive::Decrement)
}

/// Exception cases as those of a match on `error`, which passes on what they do not take.
pub fn exhaustive_cases(mut cases: Vec<Case>, error: Variable) -> Vec<Case> {
    let takes_all = |case: &Case| {
        case.guard.is_none() && matches!(case.pattern, Pattern::Wildcard | Pattern::Variable(_))
    };
    if let Some(last) = cases.iter().position(takes_all) {
        cases.truncate(last + 1);
        return cases;
    }
    let mut body = Term::Strict(Operator::PassOn, vec![Term::Variable(error)]);
    // `_ when (action; false)` is how core acts before an exception goes on.
    if let Some(Case { pattern: Pattern::Wildcard, guard: Some(guard), .. }) = cases.last_mut()
        && let Term::Let(Pattern::Literal(Literal::Unit), action, verdict) = guard
        && matches!(**verdict, Term::Literal(Literal::Bool(false)))
    {
        body = Term::sequence(action.take(), body);
        cases.pop();
    }
    cases.push(Case { pattern: Pattern::Wildcard, guard: None, body });
    cases
}
