//! Clauses that resume as their last act become plain functions, and aborts become jumps.
//!
//! Where a clause both resumes and aborts, the aborting path leaves its rest in a cell and then jumps.

use super::twins::Twinning;
use super::{Elimination, Method};
use crate::core::{Operation, OperationSet, Pattern, Primitive, Variable, Variables};
use crate::ir::decisions::Rewrite;
use crate::ir::{Clause, Handler, Term, fresh_variable};
use crate::optimise::clauses::{Endings, Operations, declare_jump, perform_jump, without_resume};
use crate::optimise::copy::{Position, Rebuild};
use crate::optimise::unwinding::{abandon, has_operation, without_raising};
use crate::sabotage::Condition;

/// How an aborting path leaves the handler's body.
#[derive(Clone, Copy)]
struct Exit {
    jump: Operation,
    /// Holds what the path has left to do, as a function.
    cell: Variable,
    runs_clean_ups: bool,
    /// Whether one of those can resume a stored copy of the body, which may abort through the same cell.
    is_reentrant: bool,
}

impl Exit {
    fn leave(self, rest: Term, variables: &mut Variables) -> Term {
        let Exit { jump, cell, .. } = self;
        if Condition::ReenteredAbort.allows(!self.is_reentrant) {
            return Term::write(cell, Term::delay(rest), perform_jump(jump));
        }
        let earlier = fresh_variable(variables, "earlier");
        let rest = Term::delay(Term::write(cell, Term::Variable(earlier), rest));
        Term::bind(earlier, Term::read(cell), Term::write(cell, rest, perform_jump(jump)))
    }

    fn landing(self, resumption: Variable, performs: OperationSet) -> Clause {
        let mut body = Term::call(Term::read(self.cell), [Term::UNIT], performs);
        if self.runs_clean_ups {
            body = Term::sequence(abandon(resumption), body);
        }
        Clause { operation: self.jump, parameter: Pattern::Wildcard, resumption, body, place: None }
    }
}

impl Elimination<'_, '_> {
    pub(super) fn eliminate_directly(&mut self, body: &Term, handler: &Handler) -> Option<Term> {
        let (never_resumed, surroundings) = (&self.never_resumed, &self.surroundings);
        let known = Operations { declarations: self.declarations, never_resumed, surroundings };
        let (exception_cases, clauses): (Vec<&Clause>, Vec<&Clause>) =
            handler.clauses.iter().partition(|clause| clause.operation == Operation::RAISE);
        let (mut kept, mut removed): (Vec<&Clause>, Vec<&Clause>) =
            clauses.iter().partition(|clause| never_resumed.contains(clause.operation));
        let shapes = |clauses: &[&Clause]| -> Option<Vec<Endings>> {
            clauses.iter().map(|clause| Endings::of(clause, known)).collect()
        };
        let performed = |endings: &[Endings]| -> OperationSet {
            endings.iter().flat_map(|one| one.performs.iter()).collect()
        };
        let mut endings = shapes(&removed)?;
        // A clause runs outside its handler, so what stays of the handler must not catch its operations.
        let catches = kept.iter().any(|clause| performed(&endings).contains(clause.operation));
        if !Condition::ClauseUnderOwnHandler.allows(!catches) {
            endings.extend(shapes(&kept)?);
            removed.append(&mut kept);
        }
        if removed.is_empty() {
            return None;
        }
        let mut added = performed(&endings);
        let handled = removed.iter().map(|clause| clause.operation).collect();
        let plan = self.plan(body, handled, &without_raising(&added))?;
        let can_be_captured =
            has_operation(&body.performs().without(&handler.operations()).union(&added));
        let aborts = endings.iter().any(|one| one.aborts);
        let performs_last = endings.iter().flat_map(|one| one.performs_last.iter()).collect();
        let jump = aborts.then(|| declare_jump(self.declarations));
        added.insert_all(&jump.into_iter().collect());

        let mut twinning =
            Twinning::new(&plan, &self.definitions, Method::Direct, added, self.variables);
        let (never_resumed, surroundings) = (&self.never_resumed, &self.surroundings);
        let known = Operations { declarations: self.declarations, never_resumed, surroundings };
        let runs_clean_ups = plan.handled.meets(&surroundings.under_clean_up);
        let is_reentrant = runs_clean_ups && can_be_captured;
        let exit = jump.map(|jump| Exit {
            jump,
            cell: twinning.copier.fresh("rest"),
            runs_clean_ups,
            is_reentrant,
        });
        let leave = |rest, variables: &mut Variables| match exit {
            Some(exit) => exit.leave(rest, variables),
            None => rest,
        };
        let mut functions = Vec::new();
        for &clause in &removed {
            let name = twinning.copier.fresh(&self.declarations.operations[clause.operation].name);
            twinning.clauses.insert(clause.operation, name);
            let copy = twinning.rebuild_clause(clause, |this| this.copy(&clause.body));
            let (parameter, body) = without_resume(copy, known, twinning.copier.variables, &leave);
            functions.push((name, Term::function(vec![parameter], body)));
        }
        let body = twinning.convert_body(body, None)?;
        self.room = self.room.saturating_sub(plan.size);
        removed.iter().for_each(|clause| self.decisions.rewrite(clause, Rewrite::Direct));

        let returned = handler.return_clause.as_ref();
        let return_clause =
            returned.map(|(p, body)| twinning.rebuild_arm(p, |this| this.copy(body)));
        let kept = kept.iter().chain(&exception_cases);
        let kept = kept.map(|c| twinning.rebuild_clause(c, |this| this.copy(&c.body)));
        let mut clauses: Vec<Clause> = kept.collect();
        if let Some(exit @ Exit { cell, .. }) = exit {
            let landing = exit.landing(twinning.copier.fresh("k"), performs_last);
            clauses.insert(clauses.len() - exception_cases.len(), landing);
            let unset = Term::delay(Term::UNREACHABLE);
            functions.insert(0, (cell, Term::primitive(Primitive::Ref, vec![unset])));
        }
        let residue = Term::Handle(Box::new(body), Box::new(Handler { return_clause, clauses }));
        Some(
            functions
                .into_iter()
                .rfold(residue, |body, (name, value)| Term::bind(name, value, body)),
        )
    }
}

impl Twinning<'_, '_> {
    pub(super) fn convert_directly(&mut self, term: &Term) -> Term {
        match term {
            Term::Handle(..) if !term.can_perform(&self.plan.handled) => self.copy(term),
            Term::Handle(body, handler) => self.convert_inner_handler(body, handler),
            _ => self.rebuild(term, |this, part, position| match position {
                Position::Tail | Position::Inner => this.convert(part, None),
                Position::Apart => this.copy(part),
            }),
        }
    }

    /// Its resumptions now hold twins, so they must not run anywhere but in live code.
    fn convert_inner_handler(&mut self, body: &Term, handler: &Handler) -> Term {
        let body = self.convert(body, None);
        let returned = handler.return_clause.as_ref();
        let return_clause =
            returned.map(|(p, body)| self.rebuild_arm(p, |this| this.convert(body, None)));
        let clause = |clause: &Clause| {
            let resumption = self.bind_twin_only(clause.resumption);
            let (parameter, body) =
                self.rebuild_arm(&clause.parameter, |this| this.convert(&clause.body, None));
            Clause { operation: clause.operation, parameter, resumption, body, place: clause.place }
        };
        let clauses = handler.clauses.iter().map(clause).collect();
        Term::Handle(Box::new(body), Box::new(Handler { return_clause, clauses }))
    }
}
