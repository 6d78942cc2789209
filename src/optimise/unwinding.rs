//! What can notice that code is left early, and the removal of abandonment that nothing notices.

use crate::core::{Operation, OperationSet, Variable};
use crate::ir::calls::performed_by;
use crate::ir::{Clause, Operator, Program, Term, roots, roots_mut};
use crate::sabotage::Condition;

/// What can stand between an operation and its handler, anywhere in the program.
#[derive(Default)]
pub struct Surroundings {
    /// The operations that can be performed under exception cases, their own handler's included.
    pub under_try: OperationSet,
    /// Those that can be performed under an `OnExit`.
    pub under_clean_up: OperationSet,
}

/// The operations that are handled inside the nearest `try` or `OnExit` of this function, if it has one.
type HandledInside<'s> = Option<&'s OperationSet>;

impl Surroundings {
    pub fn of(program: &Program) -> Surroundings {
        let mut found = Surroundings::default();
        if program.catches {
            roots(&program.items).into_iter().for_each(|root| found.add(root, None, None));
        }
        found
    }

    fn add(&mut self, term: &Term, in_try: HandledInside, in_clean_up: HandledInside) {
        let nothing = OperationSet::default();
        match term {
            Term::Function(function) => self.add(&function.body, None, None),
            Term::LetRec(group, body) => {
                group.iter().for_each(|(_, function)| self.add(&function.body, None, None));
                self.add(body, in_try, in_clean_up);
            }
            Term::OnExit(on_exit) => {
                self.add(&on_exit.body, in_try, Some(&nothing));
                self.add(&on_exit.action, in_try, in_clean_up);
            }
            Term::Handle(body, handler) => {
                let own = handler.operations();
                let [inner_try, inner_clean_up] =
                    [in_try, in_clean_up].map(|handled| handled.map(|it| it.union(&own)));
                let inner_try = own.contains(Operation::RAISE).then_some(nothing).or(inner_try);
                self.add(body, inner_try.as_ref(), inner_clean_up.as_ref());
                handler.bodies().for_each(|body| self.add(body, in_try, in_clean_up));
            }
            _ => {
                if let Term::Strict(operator, _) = term {
                    let performs = without_raising(&performed_by(operator));
                    let passing = |handled: HandledInside| {
                        handled.map(|it| performs.without(it)).unwrap_or_default()
                    };
                    self.under_try.insert_all(&passing(in_try));
                    self.under_clean_up.insert_all(&passing(in_clean_up));
                }
                term.for_each_part(|part| self.add(part, in_try, in_clean_up));
            }
        }
    }
}

/// Abandoning only runs clean-ups, so it goes where there can be none. Says whether anything changed.
pub fn remove_needless_abandonment(program: &mut Program) -> bool {
    if !program.catches {
        return false;
    }
    // OCaml code can have clean-ups of its own around a `[@@once]` operation.
    let noticed = Surroundings::of(program).under_clean_up.union(&program.declarations.once);
    let mut changed = false;
    for root in roots_mut(&mut program.items) {
        root.walk_mut(&mut |term| {
            let Term::Handle(_, handler) = term else { return };
            for Clause { operation, resumption, body, .. } in &mut handler.clauses {
                if *operation != Operation::RAISE
                    && Condition::DroppedAbandonment.allows(!noticed.contains(*operation))
                {
                    changed |= remove_abandonment(body, *resumption);
                }
            }
        });
    }
    changed
}

/// Says whether there was any.
pub fn remove_abandonment(term: &mut Term, resumption: Variable) -> bool {
    let mut found = false;
    term.walk_mut(&mut |part| {
        if abandoned(part) == Some(resumption) {
            (*part, found) = (Term::UNIT, true);
        }
    });
    found
}

pub fn abandon(resumption: Variable) -> Term {
    Term::Strict(Operator::Abandon, vec![Term::Variable(resumption)])
}

/// The resumption, if the term is an `Abandon`.
pub fn abandoned(term: &Term) -> Option<Variable> {
    match term {
        Term::Strict(Operator::Abandon, operands) => operands[0].as_variable(),
        _ => None,
    }
}

/// Rewrites the clause's body, but leaves a first `Abandon` first: the back end can then run the
/// clean-ups on the way to the handler, and needs no continuation.
pub fn rewrite_after_abandonment(clause: &mut Clause, rewrite: impl FnOnce(Term) -> Term) {
    clause.body = match (clause.abandons_at_once(), clause.body.take()) {
        (true, Term::Let(pattern, first, rest)) => {
            Term::Let(pattern, first, Box::new(rewrite(*rest)))
        }
        (true, alone) => Term::sequence(alone, rewrite(Term::UNIT)),
        (false, body) => rewrite(body),
    };
}

/// Whether nothing can unwind the term: no exception, no handler, and no fatal failure. No set
/// shows that last, so any call may end in one.
pub fn is_never_unwound(term: &Term) -> bool {
    let mut is_safe = match term {
        Term::Function(_) => return true,
        Term::LetRec(_, body) => return is_never_unwound(body),
        Term::Strict(Operator::Call(..) | Operator::ResumeRaising(_), _)
        | Term::Strict(Operator::Abandon | Operator::AssertionFailure(..), _) => false,
        Term::Strict(operator, _) => performed_by(operator).is_empty(),
        _ => true,
    };
    term.for_each_part(|part| is_safe = is_safe && is_never_unwound(part));
    is_safe
}

pub fn only_raising() -> OperationSet {
    OperationSet::from_iter([Operation::RAISE])
}

pub fn without_raising(operations: &OperationSet) -> OperationSet {
    operations.without(&only_raising())
}

/// Whether there is one that needs a handler.
pub fn has_operation(operations: &OperationSet) -> bool {
    operations.iter().any(|operation| operation != Operation::RAISE)
}
