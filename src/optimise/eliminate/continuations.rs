//! Continuation-passing style for the active terms under a handler: a resumption is then a closure.
//!
//! Every continuation gets a name here. The simplifier inlines those that are called once.

use super::twins::Twinning;
use super::{Elimination, Method};
use crate::core::{Literal, Operation, OperationSet, Pattern, Primitive, Variable};
use crate::ir::decisions::{Obstacle, Rewrite};
use crate::ir::{ForLoop, Function, Handler, Term};
use crate::optimise::copy::{Position, Rebuild};
use crate::optimise::unwinding::{abandoned, remove_abandonment, without_raising};
use crate::sabotage::Condition;

const UNIT: Pattern = Pattern::Literal(Literal::Unit);

impl Elimination<'_, '_> {
    /// `performs` is what the whole `handle` can perform, and so what any continuation can.
    pub(super) fn pass_continuations(
        &mut self,
        body: &Term,
        handler: &Handler,
        performs: OperationSet,
    ) -> Option<Term> {
        // Exception cases would have to be around each piece of the body, and around no clause.
        let handled = without_raising(&handler.operations());
        if !Condition::ContinuationsUnderExceptionCase.allows(handled == handler.operations()) {
            return self.give_up(Obstacle::ExceptionCases);
        }
        let plan = self.plan(body, handled, &OperationSet::default())?;
        // An exception beats closures, unless its handler keeps one further out from being removed.
        if plan.handled.is_subset(&self.never_resumed)
            && plan.needs_stack
            && !body.performs().without(&plan.handled).meets(&self.capturing)
        {
            return self.give_up(Obstacle::NeverResumed);
        }
        let mut twinning = Twinning::new(
            &plan,
            &self.definitions,
            Method::Continuations,
            performs,
            self.variables,
        );
        let finish = twinning.copier.fresh("finish");
        let (result, returned) = twinning.return_arm(handler, None);
        let mut functions = vec![(finish, Term::function(vec![result], returned))];
        for clause in handler.clauses.iter().filter(|it| it.operation != Operation::RAISE) {
            let name = twinning.copier.fresh(&self.declarations.operations[clause.operation].name);
            twinning.clauses.insert(clause.operation, name);
            let mut copy = twinning.rebuild_clause(clause, |this| this.copy(&clause.body));
            // The plan has met no clean-up between an operation and this handler.
            remove_abandonment(&mut copy.body, copy.resumption);
            let parameters = vec![Pattern::Variable(copy.resumption), copy.parameter];
            functions.push((name, Term::function(parameters, copy.body)));
        }
        let body = twinning.convert_body(body, Some(finish))?;
        self.room = self.room.saturating_sub(plan.size);
        handler.clauses.iter().for_each(|it| self.decisions.rewrite(it, Rewrite::Continuations));
        Some(functions.into_iter().rfold(body, |body, (name, value)| Term::bind(name, value, body)))
    }
}

impl Twinning<'_, '_> {
    pub(super) fn convert_with_continuation(&mut self, term: &Term, k: Variable) -> Term {
        match term {
            Term::Let(pattern, value, body) if self.is_active(value) => {
                let rest = self.rebuild_arm(pattern, |this| this.convert(body, Some(k)));
                self.convert_before(value, rest)
            }
            Term::If(..)
            | Term::Match(..)
            | Term::While(..)
            | Term::For(_)
            | Term::Handle(..)
            | Term::LetException(..)
                if !self.is_active(term) =>
            {
                let value = self.copy(term);
                self.jump(k, value)
            }
            Term::Let(..)
            | Term::LetRec(..)
            | Term::If(..)
            | Term::Match(..)
            | Term::LetException(..) => self.rebuild(term, |this, part, position| match position {
                Position::Tail => this.convert(part, Some(k)),
                Position::Inner | Position::Apart => this.copy(part),
            }),
            Term::Handle(body, handler) => self.convert_try(body, handler, k),
            Term::While(condition, body) => self.convert_while(condition, body, k),
            Term::For(for_loop) => self.convert_for(for_loop, k),
            // A clause that starts by abandoning must still be seen to.
            _ if abandoned(term).is_some() => {
                Term::sequence(self.copy(term), self.jump(k, Term::UNIT))
            }
            _ => {
                let value = self.copy(term);
                self.jump(k, value)
            }
        }
    }

    fn is_active(&self, term: &Term) -> bool {
        term.can_perform(&self.plan.handled)
    }

    pub(super) fn jump(&self, function: Variable, argument: Term) -> Term {
        Term::call(Term::Variable(function), [argument], self.added.clone())
    }

    /// `None` for `k` leaves the clause in direct style.
    pub(super) fn return_arm(&mut self, handler: &Handler, k: Option<Variable>) -> (Pattern, Term) {
        match &handler.return_clause {
            Some((pattern, rest)) => self.rebuild_arm(pattern, |this| this.arm(rest, k)),
            None => {
                let result = self.copier.fresh("result");
                let value = Term::Variable(result);
                (
                    Pattern::Variable(result),
                    k.into_iter().fold(value, |value, k| self.jump(k, value)),
                )
            }
        }
    }

    pub(super) fn arm(&mut self, term: &Term, k: Option<Variable>) -> Term {
        if k.is_some() { self.convert(term, k) } else { self.copy(term) }
    }

    /// Runs `term`, and then `rest` with its value.
    fn convert_before(&mut self, term: &Term, (pattern, rest): (Pattern, Term)) -> Term {
        let k = self.copier.fresh("k");
        let outer = std::mem::replace(&mut self.has_work_left, true);
        let first = self.convert(term, Some(k));
        self.has_work_left = outer;
        Term::bind(k, Term::function(vec![pattern], rest), first)
    }

    /// The body is not active, and what follows it is outside the `try`.
    fn convert_try(&mut self, body: &Term, handler: &Handler, k: Variable) -> Term {
        let body = self.copy(body);
        let return_clause = Some(self.return_arm(handler, Some(k)));
        let clause = |it| self.rebuild_clause(it, |this| this.convert(&it.body, Some(k)));
        let clauses = handler.clauses.iter().map(clause).collect();
        Term::Handle(Box::new(body), Box::new(Handler { return_clause, clauses }))
    }

    fn convert_while(&mut self, condition: &Term, body: &Term, k: Variable) -> Term {
        let (again, holds) = (self.copier.fresh("again"), self.copier.fresh("holds"));
        let round = self.convert_before(body, (UNIT, self.jump(again, Term::UNIT)));
        let test = Term::choice(Term::Variable(holds), round, self.jump(k, Term::UNIT));
        let body = self.convert_before(condition, (Pattern::Variable(holds), test));
        let function = Function { parameters: vec![UNIT], body };
        Term::LetRec(vec![(again, function)], Box::new(self.jump(again, Term::UNIT)))
    }

    /// Tests for the last round before it steps, since the step could wrap around.
    fn convert_for(&mut self, for_loop: &ForLoop, k: Variable) -> Term {
        let (first, last) = (self.copy(&for_loop.first), self.copy(&for_loop.last));
        let (again, counter) = (self.copier.fresh("again"), self.copier.bind(for_loop.counter));
        let (step, is_empty) = match for_loop.upward {
            true => (Primitive::Add, Primitive::Greater),
            false => (Primitive::Subtract, Primitive::Less),
        };
        let next = Term::on_ints(step, Term::Variable(counter), Term::Literal(Literal::Int(1)));
        let is_last = Term::on_ints(Primitive::Equal, Term::Variable(counter), last.clone());
        let rest = Term::choice(is_last, self.jump(k, Term::UNIT), self.jump(again, next));
        let body = self.convert_before(&for_loop.body, (UNIT, rest));
        let function = Function { parameters: vec![Pattern::Variable(counter)], body };
        let is_empty = Term::on_ints(is_empty, first.clone(), last);
        let start = Term::choice(is_empty, self.jump(k, Term::UNIT), self.jump(again, first));
        Term::LetRec(vec![(again, function)], Box::new(start))
    }
}
