//! Matches whose guards OCaml cannot be trusted with: those that can capture a continuation, and
//! those that could write to a field between two reads of it.

use super::{Case, Operator, Term, fresh_variable};
use crate::core::{Constructor, Declarations, Pattern, Variable, Variables};
use crate::sabotage::Condition;

/// A match that keeps the promises of `Term::Match`. `resumption` is the enclosing clause's.
pub fn guarded_match(
    mut scrutinee: Term,
    mut cases: Vec<Case>,
    resumption: Option<Variable>,
    declarations: &Declarations,
    variables: &mut Variables,
) -> Term {
    // A guard stays a guard if it neither performs nor resumes. Any other is *active*.
    let is_active = |case: &Case| {
        case.guard.as_ref().is_some_and(|guard| {
            let resumes = resumption.is_some_and(|k| guard.mentions(k));
            !Condition::PlainGuard.allows(guard.performs().is_empty() && !resumes)
        })
    };
    // OCaml reads a field when it comes to need it, which a guard that writes the field could tell.
    let can_read_late = cases.iter().all(|case| case.guard.is_none())
        || !cases.iter().any(|case| case.pattern.reads_mutable_state(declarations));
    if !Condition::LazyPatterns.allows(can_read_late) {
        scrutinee = snapshot(scrutinee, &mut cases, declarations, variables);
    }
    if !cases.iter().any(is_active) {
        return Term::Match(Box::new(scrutinee), cases);
    }
    // The cases are cut after each active guard, and a run that fails calls the next.
    let subject = fresh_variable(variables, "subject");
    let mut later_runs = Vec::new();
    let mut fallthrough = Term::UNREACHABLE;
    loop {
        let last = cases.len() - 1;
        let mut run =
            cases.split_off(cases[..last].iter().rposition(is_active).map_or(0, |i| i + 1));
        for case in run.iter_mut().filter(|case| is_active(case)) {
            if let Some(guard) = case.guard.take() {
                let (body, otherwise) = (case.body.take(), fallthrough.clone());
                case.body = Term::If(Box::new(guard), Box::new(body), Box::new(otherwise));
            }
        }
        run.push(Case { pattern: Pattern::Wildcard, guard: None, body: fallthrough });
        let attempt = Term::Match(Box::new(Term::Variable(subject)), run);
        if cases.is_empty() {
            let define = |body, (name, function)| Term::bind(name, function, body);
            return Term::bind(
                subject,
                scrutinee,
                later_runs.into_iter().rev().fold(attempt, define),
            );
        }
        let name = fresh_variable(variables, "other_cases");
        fallthrough = Term::call(Term::Variable(name), [Term::UNIT], attempt.performs());
        later_runs.push((name, Term::delay(attempt)));
    }
}

/// Tries every pattern that reads mutable state at once, and makes the cases look at the outcomes.
/// Gives the new scrutinee: a tuple of the old one and an option for each such pattern.
fn snapshot(
    scrutinee: Term,
    cases: &mut Vec<Case>,
    declarations: &Declarations,
    variables: &mut Variables,
) -> Term {
    let subject = fresh_variable(variables, "subject");
    let reads = |case: &Case| case.pattern.reads_mutable_state(declarations);
    let width = 1 + cases.iter().filter(|case| reads(case)).count();
    let mut columns = vec![Term::Variable(subject)];
    for case in cases.iter_mut() {
        let mut row = vec![Pattern::Wildcard; width];
        let is_early = reads(case);
        let pattern = std::mem::replace(&mut case.pattern, Pattern::Wildcard);
        if is_early {
            let (outcome, success) = attempt(subject, pattern, variables);
            row[columns.len()] = success;
            columns.push(outcome);
        } else {
            row[0] = pattern;
        }
        case.pattern = Pattern::Tuple(row);
    }
    cases.push(Case { pattern: Pattern::Wildcard, guard: None, body: Term::UNREACHABLE });
    Term::bind(subject, scrutinee, Term::Strict(Operator::Tuple, columns))
}

/// A term that gives `Some` of the variables of `pattern` if it matches, and a pattern for that.
fn attempt(subject: Variable, mut pattern: Pattern, variables: &mut Variables) -> (Term, Pattern) {
    let originals = pattern.variables();
    let copies: Vec<_> =
        originals.iter().map(|&one| variables.push(variables[one].clone())).collect();
    pattern.rename(|variable| originals.binary_search(&variable).map_or(variable, |i| copies[i]));
    let found = Term::tuple(copies.into_iter().map(Term::Variable).collect());
    let some = Term::Strict(Operator::Construct(Constructor::SOME), vec![found]);
    let none = Term::Strict(Operator::Construct(Constructor::NONE), Vec::new());
    let cases = [(pattern, some), (Pattern::Wildcard, none)].map(|(pattern, body)| Case {
        pattern,
        guard: None,
        body,
    });
    let bound = Pattern::tuple(originals.into_iter().map(Pattern::Variable).collect());
    let outcome = Term::Match(Box::new(Term::Variable(subject)), cases.into());
    (outcome, Pattern::Construct(Constructor::SOME, vec![bound]))
}
