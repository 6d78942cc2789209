//! Exception cases, clean-up and abandonment.
//!
//! In OCaml, much else is an exception too: an operation that is never resumed, the end of a
//! continuation, a fatal failure. The operations of a body say which of those can leave it, so a
//! case that takes every exception names them first, and a body that performs nothing needs no test.

use super::Translator;
use super::handlers::Cases;
use crate::core::{self, Operation, OperationSet, Variable};
use crate::ir::{self, Clause, OnExit, Operator, Term};
use crate::ocaml::Style;
use crate::ocaml::ast::{Case, Expr, Pattern};
use crate::ocaml::prepare::mechanism::Mechanism;
use crate::sabotage::Sabotage;

/// Patterns for what can leave a body as an exception, and is none of the program's own.
#[derive(Default)]
struct Departures {
    /// Those that run clean-ups.
    unwinding: Vec<Pattern>,
    silent: Vec<Pattern>,
}

impl Departures {
    fn all(mut self) -> Vec<Pattern> {
        self.silent.append(&mut self.unwinding);
        self.silent
    }
}

impl Translator<'_> {
    /// The cases for a clause for `RAISE`. Operations in `passing` may leave the body uncaught.
    pub(super) fn exception_cases(&mut self, clause: &Clause, passing: &OperationSet) -> Vec<Case> {
        let mut cases = match as_cases(clause) {
            Some((error, [named @ .., last])) => {
                let mut cases = Vec::from_iter(named.iter().map(|it| self.exception_case(it)));
                if !last.body.mentions(error) {
                    cases.push(self.exception_case(last));
                } else if named.is_empty() || passed_on(&last.body) != Some(error) {
                    cases.push(self.only_case(&clause.parameter, &last.body));
                } else {
                    // OCaml passes it on.
                    self.performs.insert(Operation::RAISE);
                }
                cases
            }
            _ => vec![self.only_case(&clause.parameter, &clause.body)],
        };
        if let Some(first) = cases.iter().position(|case| takes_any(&case.pattern))
            && !Sabotage::TrySeesOperations.is_on()
        {
            let departures = self.departures(passing).all();
            cases.splice(first..first, self.letting_pass(departures, None));
        }
        cases.into_iter().map(for_exception).collect()
    }

    /// Whether a clause for `RAISE` may act before it passes its exception on.
    pub(super) fn acts_in_passing(&self, clause: &Clause) -> bool {
        if let Some((_, cases @ [.., last])) = as_cases(clause)
            && passed_on(&last.body).is_some()
        {
            let mut guards = cases.iter().flat_map(|case| &case.guard);
            return guards.any(|guard| guard.purity(self.declared.source) == core::Purity::Acts);
        }
        let mut passes_on = false;
        clause.body.walk(&mut |part| passes_on |= passed_on(part).is_some());
        passes_on
    }

    fn exception_case(&mut self, case: &ir::Case) -> Case {
        let pattern = self.caught_pattern(&case.pattern);
        let guard = case.guard.as_ref().map(|guard| self.term(guard));
        Case { pattern, guard, body: self.term(&case.body) }
    }

    /// A case that may pass its exception on. If so it also binds that as it was raised, with its
    /// position.
    fn only_case(&mut self, parameter: &core::Pattern, body: &Term) -> Case {
        let mut pattern = self.caught_pattern(parameter);
        let mut passes_on = false;
        if let &core::Pattern::Variable(error) = parameter {
            body.walk(&mut |part| passes_on |= passed_on(part) == Some(error));
            if passes_on && !matches!(pattern, Pattern::Variable(_)) {
                let raised = self.fresh("raised");
                self.as_raised.insert(error, raised);
                pattern = Pattern::Alias(Box::new(pattern), raised);
            }
        }
        Case::new(pattern, self.term(body))
    }

    /// `Operator::PassOn`
    pub(super) fn pass_on_caught(&mut self, error: &Term) -> Expr {
        let raised = error.as_variable().and_then(|it| self.as_raised.get(&it).copied());
        let error = raised.map_or_else(|| self.term(error), Expr::Variable);
        self.pass_on(error)
    }

    /// Raises a caught exception again, as if it had not been caught.
    fn pass_on(&mut self, error: Expr) -> Expr {
        match self.context.target.style {
            Style::Direct => Expr::call("raise", [error]),
            Style::Optimised => Expr::call("raise_notrace", [error]),
        }
    }

    /// Runs `action` while the exception `error` is on its way.
    fn pass_on_after(&mut self, action: Expr, error: Variable) -> Expr {
        Expr::Sequence(Box::new(action), Box::new(self.pass_on(Expr::Variable(error))))
    }

    pub(super) fn on_exit(&mut self, on_exit: &OnExit) -> Expr {
        let (body, performs) = self.tracking(|this| this.term(&on_exit.body));
        let start = self.frames.size();
        let (action, of_action) = self.tracking(|this| this.term(&on_exit.action));
        self.performs.insert_all(&performs.union(&of_action));
        let can_raise = of_action.contains(Operation::RAISE);
        let departures = self.departures(&performs);
        let cases = match (on_exit.on_exception, on_exit.on_drop) {
            (true, true) => vec![self.on_any_exception(|_, _| action)],
            (true, false) => {
                let passing = self.letting_pass(departures.silent, None);
                let acting = self.on_any_exception(|this, error| match can_raise {
                    true => this.fatally_if(error, departures.unwinding, action),
                    false => action,
                });
                passing.into_iter().chain([acting]).collect()
            }
            (false, true) => Vec::from_iter(self.letting_pass(departures.all(), Some(action))),
            (false, false) => {
                let action =
                    if can_raise { fatally(Expr::fun(Pattern::UNIT, action)) } else { action };
                Vec::from_iter(self.letting_pass(departures.unwinding, Some(action)))
            }
        };
        let exceptions = cases.into_iter().map(for_exception).collect();
        let acts_in_passing = on_exit.on_exception;
        self.under_handler(
            body,
            &performs,
            Cases { exceptions, acts_in_passing, start, ..Cases::default() },
        )
    }

    pub(super) fn abandon(&mut self, resumption: &Term) -> Expr {
        let is_native =
            resumption.as_variable().is_some_and(|it| self.continuations.contains_key(&it));
        Expr::call(
            if is_native { "Once.abandon" } else { "Frames.abandon" },
            [self.term(resumption)],
        )
    }

    fn on_any_exception(&mut self, action: impl FnOnce(&mut Self, Variable) -> Expr) -> Case {
        let error = self.fresh("error");
        let action = action(self, error);
        Case::new(Pattern::Variable(error), self.pass_on_after(action, error))
    }

    /// Runs `action`. What that raises is fatal if `error` is one of `unwinding`.
    fn fatally_if(&mut self, error: Variable, unwinding: Vec<Pattern>, action: Expr) -> Expr {
        let Some(unwinding) = any_of(unwinding) else { return action };
        let name = self.fresh("clean_up");
        let cases = vec![
            Case::new(unwinding, fatally(Expr::Variable(name))),
            Case::new(Pattern::Wildcard, Expr::Variable(name).apply([Expr::UNIT])),
        ];
        let choice = Expr::Match(Box::new(Expr::Variable(error)), cases);
        Expr::bind(Pattern::Variable(name), Expr::fun(Pattern::UNIT, action), choice)
    }

    /// `| (A | B) as other -> action; raise other`, unless there are no patterns.
    fn letting_pass(&mut self, patterns: Vec<Pattern>, action: Option<Expr>) -> Option<Case> {
        let (pattern, other) = (any_of(patterns)?, self.fresh("other"));
        let body = match action {
            Some(action) => self.pass_on_after(action, other),
            None => self.pass_on(Expr::Variable(other)),
        };
        Some(Case::new(Pattern::Alias(Box::new(pattern), other), body))
    }

    /// `Frames.Capture` is not among them: `under_handler` takes that first.
    fn departures(&self, performs: &OperationSet) -> Departures {
        let mechanisms = self.context.mechanisms;
        let mut departures = Departures::default();
        let (mut is_dropped, mut is_abandoned) = (false, false);
        for operation in performs.iter().filter(|it| self.usage.operations.contains_key(it)) {
            let abandons = mechanisms.abandons(operation);
            match mechanisms.of(operation) {
                Mechanism::Exception => {
                    let arguments = vec![Pattern::Wildcard; self.declared.arity(operation).min(1)];
                    let pattern = Pattern::Construct(self.declared[operation].clone(), arguments);
                    let Departures { unwinding, silent } = &mut departures;
                    if abandons { unwinding } else { silent }.push(pattern);
                }
                resumable => {
                    is_dropped |= resumable == Mechanism::Native;
                    is_abandoned |= abandons;
                }
            }
        }
        let constant = |path: &str| Pattern::Construct(path.into(), Vec::new());
        let fatal = || Pattern::Construct("Fail.Fatal".into(), vec![Pattern::Wildcard]);
        departures.silent.extend(is_dropped.then(|| constant("Once.Dropped")));
        departures.unwinding.extend(is_abandoned.then(|| constant("Once.Abandoned")));
        departures.unwinding.extend(mechanisms.can_fail_fatally.then(fatal));
        departures
    }
}

/// The clause's parameter and cases, if it only matches on that, and no case mentions it but a
/// last one that takes everything.
fn as_cases(clause: &Clause) -> Option<(Variable, &[ir::Case])> {
    let (&core::Pattern::Variable(error), Term::Match(scrutinee, cases)) =
        (&clause.parameter, &clause.body)
    else {
        return None;
    };
    let is_last_resort =
        |it: &ir::Case| matches!(it.pattern, core::Pattern::Wildcard) && it.guard.is_none();
    let others = &cases[..cases.len() - usize::from(cases.last().is_some_and(is_last_resort))];
    let mut parts = others.iter().flat_map(|case| case.guard.iter().chain([&case.body]));
    (scrutinee.as_variable() == Some(error) && !parts.any(|part| part.mentions(error)))
        .then_some((error, cases))
}

fn passed_on(term: &Term) -> Option<Variable> {
    let Term::Strict(Operator::PassOn, operands) = term else { return None };
    operands[0].as_variable()
}

/// Whether it matches an exception that it does not name.
pub(super) fn takes_any(pattern: &Pattern) -> bool {
    match pattern {
        Pattern::Wildcard | Pattern::Variable(_) => true,
        Pattern::Alias(inner, _) | Pattern::Exception(inner) => takes_any(inner),
        Pattern::Or(alternatives) => alternatives.iter().any(takes_any),
        _ => false,
    }
}

fn any_of(mut patterns: Vec<Pattern>) -> Option<Pattern> {
    if patterns.len() > 1 { Some(Pattern::Or(patterns)) } else { patterns.pop() }
}

fn for_exception(case: Case) -> Case {
    Case { pattern: Pattern::Exception(Box::new(case.pattern)), ..case }
}

fn fatally(action: Expr) -> Expr {
    Expr::call("Fail.fatally", [action])
}
