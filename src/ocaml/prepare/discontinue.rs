//! Frees native continuations on the paths that do not resume them.
//!
//! A continuation is dropped as soon as no `resume` lies ahead, and not when its clause ends, so
//! that tail calls stay tail calls. Until then, whatever could abandon the clause is guarded.

use super::imports::Imports;
use super::mechanism::Mechanisms;
use crate::core::{Literal, OperationSet, Pattern, Variable};
use crate::ir::calls::performed_by;
use crate::ir::roots_mut;
use crate::ir::{Operator, Program, Term};

pub fn free_dropped_continuations(
    program: &mut Program,
    mechanisms: &Mechanisms,
    imports: &mut Imports,
) {
    let drop = imports.variable("Once.drop", &mut program.variables);
    let guard = imports.variable("Once.guard", &mut program.variables);
    for root in roots_mut(&mut program.items) {
        visit_clauses(root, &Helpers { mechanisms, drop, guard });
    }
}

struct Helpers<'m> {
    mechanisms: &'m Mechanisms,
    drop: Variable,
    guard: Variable,
}

fn visit_clauses(term: &mut Term, helpers: &Helpers) {
    if let Term::Handle(_, handler) = term {
        for clause in &mut handler.clauses {
            if helpers.mechanisms.owns_continuation(clause) {
                let holder = Holder { helpers, continuation: clause.resumption };
                if !holder.term(&mut clause.body).resumes {
                    holder.drop_before(&mut clause.body);
                }
            }
        }
    }
    term.for_each_part_mut(|part| visit_clauses(part, helpers));
}

/// A clause that holds a native continuation.
struct Holder<'h> {
    helpers: &'h Helpers<'h>,
    continuation: Variable,
}

#[derive(Default)]
struct Facts {
    /// Whether the term has a `resume`. If so, each of its paths now resumes or drops.
    resumes: bool,
    performs: OperationSet,
}

impl Facts {
    fn add(&mut self, other: &Facts) {
        self.resumes |= other.resumes;
        self.performs.insert_all(&other.performs);
    }
}

impl Holder<'_> {
    fn term(&self, term: &mut Term) -> Facts {
        match term {
            Term::Variable(_) | Term::Literal(_) | Term::Function(_) => Facts::default(),
            Term::Strict(operator, operands) => {
                let resumes = matches!(
                    (&operator, operands.first()),
                    (Operator::Call(_), Some(Term::Variable(callee))) if *callee == self.continuation
                );
                self.steps(operands.iter_mut(), Facts { resumes, performs: performed_by(operator) })
            }
            Term::Let(_, value, body) | Term::While(value, body) => {
                self.steps([&mut **value], self.term(body))
            }
            Term::LetRec(_, body) | Term::LetException(_, body) => self.term(body),
            Term::OnExit(_) => todo!("exceptions"),
            Term::If(condition, then, otherwise) => {
                self.steps([&mut **condition], self.branches([&mut **then, &mut **otherwise]))
            }
            Term::Match(scrutinee, cases) => {
                let bodies = cases.iter_mut().map(|case| &mut case.body);
                self.steps([&mut **scrutinee], self.branches(bodies))
            }
            Term::For(for_loop) => {
                let body = self.term(&mut for_loop.body);
                self.steps([&mut for_loop.first, &mut for_loop.last], body)
            }
            Term::Handle(body, handler) => {
                let mut facts = self.term(body);
                facts.performs = facts.performs.without(&handler.operations());
                let returning = handler.return_clause.iter_mut().map(|(_, body)| body);
                for body in returning.chain(handler.clauses.iter_mut().map(|it| &mut it.body)) {
                    facts.add(&self.term(body));
                }
                facts
            }
        }
    }

    /// Terms that run in order, followed by something of which `later` is known.
    fn steps<'t>(
        &self,
        steps: impl IntoIterator<Item = &'t mut Term, IntoIter: DoubleEndedIterator>,
        mut later: Facts,
    ) -> Facts {
        for step in steps.into_iter().rev() {
            let facts = self.term(step);
            if later.resumes && self.helpers.mechanisms.can_abandon(&facts.performs) {
                let delayed = Term::function(vec![Pattern::Literal(Literal::Unit)], step.take());
                let arguments = [Term::Variable(self.continuation), delayed];
                let guard = Term::Variable(self.helpers.guard);
                *step = Term::call(guard, arguments, facts.performs.clone());
            }
            later.add(&facts);
        }
        later
    }

    fn branches<'t>(&self, branches: impl IntoIterator<Item = &'t mut Term>) -> Facts {
        let mut all = Facts::default();
        let mut dropping = Vec::new();
        for branch in branches {
            let facts = self.term(branch);
            all.add(&facts);
            if !facts.resumes {
                dropping.push(branch);
            }
        }
        if all.resumes {
            dropping.into_iter().for_each(|branch| self.drop_before(branch));
        }
        all
    }

    fn drop_before(&self, term: &mut Term) {
        let continuation = [Term::Variable(self.continuation)];
        let drop = Term::call(Term::Variable(self.helpers.drop), continuation, Default::default());
        *term = Term::Let(Pattern::Literal(Literal::Unit), Box::new(drop), Box::new(term.take()));
    }
}
