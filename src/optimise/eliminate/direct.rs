//! Clauses that resume as their last act become plain functions, and aborts become jumps.
//!
//! Where a clause both resumes and aborts, the aborting path leaves its rest in a cell and then jumps.

use super::twins::Twinning;
use super::{Elimination, Method};
use crate::core::{Operation, OperationSet, Pattern, Primitive, Variable};
use crate::ir::{Clause, Handler, Term};
use crate::optimise::clauses::{Endings, Operations, declare_jump, perform_jump, remove_resume};
use crate::optimise::copy::{Position, Rebuild};
use crate::sabotage::Condition;

/// How an aborting path leaves the handler's body.
#[derive(Clone, Copy)]
struct Exit {
    jump: Operation,
    /// Holds what the path has left to do, as a function.
    cell: Variable,
}

impl Elimination<'_, '_> {
    pub(super) fn eliminate_directly(&mut self, body: &Term, handler: &Handler) -> Option<Term> {
        let known =
            Operations { declarations: self.declarations, never_resumed: &self.never_resumed };
        let shapes = handler.clauses.iter().map(|c| Some((c, Endings::of(c, known)?)));
        let (mut kept, mut removed): (Vec<_>, Vec<_>) = shapes
            .collect::<Option<Vec<_>>>()?
            .into_iter()
            .partition(|(clause, _)| self.never_resumed.contains(clause.operation));
        let performed = |clauses: &[(&Clause, Endings)]| -> OperationSet {
            clauses.iter().flat_map(|(_, endings)| endings.performs.iter()).collect()
        };
        // A clause runs outside its handler, so what stays of the handler must not catch its operations.
        let catches = kept.iter().any(|(clause, _)| performed(&removed).contains(clause.operation));
        if !Condition::ClauseUnderOwnHandler.allows(!catches) {
            removed.append(&mut kept);
        }
        if removed.is_empty() {
            return None;
        }
        let mut added = performed(&removed);
        let plan = self.plan(body, removed.iter().map(|(c, _)| c.operation).collect(), &added)?;
        let aborts = removed.iter().any(|(_, endings)| endings.aborts);
        let performs_last = removed.iter().flat_map(|(_, one)| one.performs_last.iter()).collect();
        let jump = aborts.then(|| declare_jump(self.declarations));
        added.insert_all(&jump.into_iter().collect());

        let mut twinning =
            Twinning::new(&plan, &self.definitions, Method::Direct, added, self.variables);
        let exit = jump.map(|jump| Exit { jump, cell: twinning.copier.fresh("rest") });
        let known =
            Operations { declarations: self.declarations, never_resumed: &self.never_resumed };
        let mut functions = Vec::new();
        for (clause, _) in removed {
            let name = twinning.copier.fresh(&self.declarations.operations[clause.operation].name);
            twinning.clauses.insert(clause.operation, name);
            let Clause { parameter, resumption, mut body, .. } =
                twinning.rebuild_clause(clause, |this| this.copy(&clause.body));
            remove_resume(&mut body, resumption, known, twinning.copier.variables, &|rest| {
                match exit {
                    Some(Exit { jump, cell }) => {
                        Term::write(cell, Term::delay(rest), perform_jump(jump))
                    }
                    None => rest,
                }
            });
            functions.push((name, Term::function(vec![parameter], body)));
        }
        let body = twinning.convert_body(body, None)?;
        self.room = self.room.saturating_sub(plan.size);

        let returned = handler.return_clause.as_ref();
        let return_clause =
            returned.map(|(p, body)| twinning.rebuild_arm(p, |this| this.copy(body)));
        let kept = kept.iter().map(|(c, _)| twinning.rebuild_clause(c, |this| this.copy(&c.body)));
        let mut clauses: Vec<Clause> = kept.collect();
        if let Some(Exit { jump, cell }) = exit {
            let rest = Term::read(cell);
            clauses.push(Clause {
                operation: jump,
                parameter: Pattern::Wildcard,
                resumption: twinning.copier.fresh("k"),
                body: Term::call(rest, [Term::UNIT], performs_last),
            });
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
            Clause { operation: clause.operation, parameter, resumption, body }
        };
        let clauses = handler.clauses.iter().map(clause).collect();
        Term::Handle(Box::new(body), Box::new(Handler { return_clause, clauses }))
    }
}
