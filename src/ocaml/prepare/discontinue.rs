//! Frees native continuations on the paths that neither resume nor abandon them.
//!
//! A continuation is dropped as soon as no use of it lies ahead, and not when its clause ends, so
//! that tail calls stay tail calls. Until then, whatever could leave the clause is guarded.

use super::imports::Imports;
use super::mechanism::Mechanisms;
use crate::core::{Operation, OperationSet, Pattern, Variable, Variables};
use crate::ir::{Handler, OnExit, Operator, Program, Term, fresh_variable, roots_mut};

pub fn free_dropped_continuations(
    program: &mut Program,
    mechanisms: &Mechanisms,
    imports: &mut Imports,
) {
    let Program { variables, items, catches, .. } = program;
    let drop = imports.variable("Once.drop", variables);
    let guard = imports.variable("Once.guard", variables);
    for root in roots_mut(items) {
        root.walk_mut(&mut |term| {
            let Term::Handle(_, handler) = term else { return };
            for clause in handler.clauses.iter_mut().filter(|it| mechanisms.owns_continuation(it)) {
                let (continuation, catches) = (clause.resumption, *catches);
                let mut holder =
                    Holder { mechanisms, variables, drop, guard, catches, continuation };
                if !holder.term(&mut clause.body) {
                    holder.drop_before(&mut clause.body);
                }
            }
        });
    }
}

/// A clause that holds a native continuation, and so uses it at most once on any path.
struct Holder<'h> {
    mechanisms: &'h Mechanisms,
    variables: &'h mut Variables,
    drop: Variable,
    guard: Variable,
    catches: bool,
    continuation: Variable,
}

impl Holder<'_> {
    /// For a term that no use of the continuation follows. Says whether the term has one. If so,
    /// each of its paths now uses or drops it.
    fn term(&mut self, term: &mut Term) -> bool {
        match term {
            Term::Variable(_) | Term::Literal(_) | Term::Function(_) => false,
            Term::Strict(_, operands) => {
                let is_use =
                    operands.first().and_then(Term::as_variable) == Some(self.continuation);
                self.steps(operands.iter_mut(), is_use)
            }
            Term::Let(_, value, body) | Term::While(value, body) => {
                let is_used = self.term(body);
                self.steps([&mut **value], is_used)
            }
            Term::LetRec(_, body) | Term::LetException(_, body) => self.term(body),
            Term::If(condition, then, otherwise) => {
                let is_used = self.branches([&mut **then, &mut **otherwise]);
                self.steps([&mut **condition], is_used)
            }
            Term::Match(scrutinee, cases) => {
                let is_used = self.branches(cases.iter_mut().map(|case| &mut case.body));
                let guards = cases.iter_mut().flat_map(|case| &mut case.guard);
                self.steps([&mut **scrutinee].into_iter().chain(guards), is_used)
            }
            Term::For(for_loop) => self.steps([&mut for_loop.first, &mut for_loop.last], false),
            Term::OnExit(it) => it.action.mentions(self.continuation) || self.term(&mut it.body),
            Term::Handle(body, handler) if handler.is_try() => self.attempt(body, handler),
            Term::Handle(body, _) => self.term(body),
        }
    }

    /// A `try`. If its cases use the continuation, an exception from its body must not drop that.
    fn attempt(&mut self, body: &mut Term, handler: &mut Handler) -> bool {
        if !handler.bodies().any(|case| case.mentions(self.continuation)) {
            return self.term(body);
        }
        let (_, returning) = handler.return_clause.get_or_insert_with(|| {
            let result = fresh_variable(self.variables, "result");
            (Pattern::Variable(result), Term::Variable(result))
        });
        self.branches([returning, &mut handler.clauses[0].body]);
        if self.mechanisms.can_abandon(&without_raising(&body.performs())) {
            self.drop_on_exit(body, false);
        }
        true
    }

    /// Terms that run in order. `is_used` says whether a use follows them.
    fn steps<'t>(
        &mut self,
        steps: impl IntoIterator<Item = &'t mut Term, IntoIter: DoubleEndedIterator>,
        mut is_used: bool,
    ) -> bool {
        for step in steps.into_iter().rev() {
            if is_used {
                self.guard(step);
            } else {
                is_used = self.term(step);
            }
        }
        is_used
    }

    fn guard(&self, step: &mut Term) {
        let performs = match &*step {
            Term::OnExit(it) if it.on_exception && self.is_abandonment(&it.action) => {
                without_raising(&step.performs())
            }
            _ => step.performs(),
        };
        if !self.mechanisms.can_abandon(&performs) {
            return;
        }
        if self.catches {
            // Most steps can then raise, so this avoids a closure for each.
            return self.drop_on_exit(step, true);
        }
        let arguments = [Term::Variable(self.continuation), Term::delay(step.take())];
        *step = Term::call(Term::Variable(self.guard), arguments, performs);
    }

    fn is_abandonment(&self, term: &Term) -> bool {
        matches!(term, Term::Strict(Operator::Abandon, _)) && term.mentions(self.continuation)
    }

    fn branches<'t>(&mut self, branches: impl IntoIterator<Item = &'t mut Term>) -> bool {
        let branches: Vec<_> = branches.into_iter().map(|it| (self.term(it), it)).collect();
        let is_used = branches.iter().any(|&(uses, _)| uses);
        for (uses, branch) in branches {
            if is_used && !uses {
                self.drop_before(branch);
            }
        }
        is_used
    }

    fn dropping(&self) -> Term {
        let continuation = [Term::Variable(self.continuation)];
        Term::call(Term::Variable(self.drop), continuation, OperationSet::default())
    }

    fn drop_before(&self, term: &mut Term) {
        *term = Term::sequence(self.dropping(), term.take());
    }

    fn drop_on_exit(&self, term: &mut Term, on_exception: bool) {
        let (body, action) = (term.take(), self.dropping());
        *term = Term::OnExit(Box::new(OnExit { body, action, on_exception, on_drop: true }));
    }
}

fn without_raising(performs: &OperationSet) -> OperationSet {
    performs.iter().filter(|&operation| operation != Operation::RAISE).collect()
}
