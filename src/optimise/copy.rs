//! Copying terms, with a new variable for each binder.

use super::unwinding::{abandon, abandoned};
use crate::core::{Constructor, Declarations, Pattern, Provenance, Variable, Variables};
use crate::ir::{Case, Clause, ForLoop, Function, Handler, OnExit, Operator, Term, fresh_variable};
use crate::sabotage::Condition;
use rustc_hash::{FxHashMap, FxHashSet};

/// Where a part stands in its term.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Position {
    /// Its value is the term's.
    Tail,
    Inner,
    /// A function's body or a guard: none of its operations are the term's.
    Apart,
}

pub struct Copier<'v> {
    pub variables: &'v mut Variables,
    /// A variable that is not here stands for itself.
    pub renaming: FxHashMap<Variable, Variable>,
    /// The same for the operand of an `Abandon`, where that differs.
    pub abandoned: FxHashMap<Variable, Variable>,
    /// The variables that the copies mention.
    pub used: FxHashSet<Variable>,
}

impl<'v> Copier<'v> {
    pub fn new(variables: &'v mut Variables) -> Self {
        let (renaming, abandoned, used) = Default::default();
        Copier { variables, renaming, abandoned, used }
    }

    pub fn fresh(&mut self, name: &str) -> Variable {
        fresh_variable(self.variables, name)
    }

    pub fn namesake(&mut self, variable: Variable) -> Variable {
        let name = self.variables[variable].name.clone();
        let copy = self.fresh(&name);
        if self.variables[variable].provenance == Provenance::FunctionParameter {
            self.variables[copy].provenance = Provenance::FunctionParameter;
        }
        copy
    }

    pub fn bind(&mut self, variable: Variable) -> Variable {
        let copy = self.namesake(variable);
        self.renaming.insert(variable, copy);
        self.abandoned.remove(&variable);
        copy
    }

    pub fn pattern(&mut self, pattern: &Pattern) -> Pattern {
        for variable in pattern.variables() {
            self.bind(variable);
        }
        let mut copy = pattern.clone();
        copy.rename(|variable| self.renaming[&variable]);
        copy
    }
}

/// Gives each exception that a finished copy declares a constructor of its own.
pub fn renew_exceptions(copy: &mut Term, declarations: &mut Declarations) {
    if !Condition::CopiedException.is_waived() {
        renew(copy, &mut Vec::new(), declarations);
    }
}

/// `renewed` has the old and the new constructor of each declaration around the term.
fn renew(
    term: &mut Term,
    renewed: &mut Vec<(Constructor, Constructor)>,
    declarations: &mut Declarations,
) {
    let rename = |constructor: &mut Constructor| {
        *constructor =
            renewed.iter().rfind(|it| it.0 == *constructor).map_or(*constructor, |it| it.1);
    };
    match term {
        Term::LetException(constructor, body) => {
            let new =
                declarations.constructors.push(declarations.constructors[*constructor].clone());
            declarations.exceptions.insert(new, declarations.exceptions[constructor].clone());
            renewed.push((std::mem::replace(constructor, new), new));
            renew(body, renewed, declarations);
            renewed.pop();
            return;
        }
        _ if renewed.is_empty() => {}
        Term::Strict(Operator::Construct(constructor), _) => rename(constructor),
        _ => term.for_each_pattern_mut(|pattern| {
            pattern.walk_mut(&mut |part| {
                if let Pattern::Construct(constructor, _) = part {
                    rename(constructor);
                }
            });
        }),
    }
    term.for_each_part_mut(|part| renew(part, renewed, declarations));
}

impl<'v> Rebuild<'v> for Copier<'v> {
    fn copier(&mut self) -> &mut Copier<'v> {
        self
    }
}

/// For passes that copy a term and change it on the way.
pub trait Rebuild<'v>: Sized {
    fn copier(&mut self) -> &mut Copier<'v>;

    fn copy(&mut self, term: &Term) -> Term {
        self.rebuild(term, |this, part, _| this.copy(part))
    }

    fn copy_function(&mut self, function: &Function) -> Function {
        let parameters = function.parameters.iter().map(|p| self.copier().pattern(p)).collect();
        Function { parameters, body: self.copy(&function.body) }
    }

    /// `pattern -> body`, where `rewrite` makes the body.
    fn rebuild_arm(
        &mut self,
        pattern: &Pattern,
        rewrite: impl FnOnce(&mut Self) -> Term,
    ) -> (Pattern, Term) {
        (self.copier().pattern(pattern), rewrite(self))
    }

    fn rebuild_clause(&mut self, clause: &Clause, body: impl FnOnce(&mut Self) -> Term) -> Clause {
        let resumption = self.copier().bind(clause.resumption);
        let (parameter, body) = self.rebuild_arm(&clause.parameter, body);
        Clause { operation: clause.operation, parameter, resumption, body, place: clause.place }
    }

    /// Copies the outermost layer of `term`, and has `part` make what is inside.
    fn rebuild(
        &mut self,
        term: &Term,
        mut part: impl FnMut(&mut Self, &Term, Position) -> Term,
    ) -> Term {
        use Position::{Apart, Inner, Tail};
        match term {
            Term::Variable(variable) => {
                let copier = self.copier();
                let copy = *copier.renaming.get(variable).unwrap_or(variable);
                copier.used.insert(copy);
                Term::Variable(copy)
            }
            Term::Literal(_) => term.clone(),
            Term::Function(function) => Term::Function(Box::new(self.copy_function(function))),
            Term::Strict(operator, operands) => {
                if let Some(held) = abandoned(term)
                    && let Some(&copy) = self.copier().abandoned.get(&held)
                {
                    return abandon(copy);
                }
                let operands = operands.iter().map(|operand| part(self, operand, Inner));
                Term::Strict(operator.clone(), operands.collect())
            }
            Term::Let(pattern, value, body) => {
                let value = part(self, value, Inner);
                let (pattern, body) = self.rebuild_arm(pattern, |this| part(this, body, Tail));
                Term::Let(pattern, Box::new(value), Box::new(body))
            }
            Term::LetRec(group, body) => {
                let names: Vec<_> =
                    group.iter().map(|(name, _)| self.copier().bind(*name)).collect();
                let functions = group.iter().map(|(_, function)| self.copy_function(function));
                let group = names.into_iter().zip(functions).collect();
                Term::LetRec(group, Box::new(part(self, body, Tail)))
            }
            Term::If(condition, then, otherwise) => Term::If(
                Box::new(part(self, condition, Inner)),
                Box::new(part(self, then, Tail)),
                Box::new(part(self, otherwise, Tail)),
            ),
            Term::Match(scrutinee, cases) => {
                let scrutinee = part(self, scrutinee, Inner);
                let cases = cases.iter().map(|case| Case {
                    pattern: self.copier().pattern(&case.pattern),
                    guard: case.guard.as_ref().map(|guard| part(self, guard, Apart)),
                    body: part(self, &case.body, Tail),
                });
                Term::Match(Box::new(scrutinee), cases.collect())
            }
            Term::While(condition, body) => Term::While(
                Box::new(part(self, condition, Inner)),
                Box::new(part(self, body, Inner)),
            ),
            Term::For(for_loop) => Term::For(Box::new(ForLoop {
                first: part(self, &for_loop.first, Inner),
                last: part(self, &for_loop.last, Inner),
                counter: self.copier().bind(for_loop.counter),
                upward: for_loop.upward,
                body: part(self, &for_loop.body, Inner),
            })),
            Term::LetException(constructor, body) => {
                Term::LetException(*constructor, Box::new(part(self, body, Tail)))
            }
            Term::OnExit(on_exit) => Term::OnExit(Box::new(OnExit {
                body: part(self, &on_exit.body, Inner),
                action: part(self, &on_exit.action, Apart),
                ..**on_exit
            })),
            Term::Handle(body, handler) => {
                let body = part(self, body, Inner);
                let return_clause = handler.return_clause.as_ref().map(|(pattern, body)| {
                    self.rebuild_arm(pattern, |this| part(this, body, Tail))
                });
                let clauses = handler.clauses.iter().map(|clause| {
                    self.rebuild_clause(clause, |this| part(this, &clause.body, Tail))
                });
                let handler = Handler { return_clause, clauses: clauses.collect() };
                Term::Handle(Box::new(body), Box::new(handler))
            }
        }
    }
}
