//! Taking an operation's argument apart in the clause's pattern, and not in its body.

use super::clause::Clause;
use crate::diagnostic::{Edit, Fix};
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Pattern, PatternKind};

/// Which part of a variable is matched.
#[derive(Clone, Copy, PartialEq)]
enum Part<'a> {
    Whole,
    First,
    Second,
    Field(&'a str),
}

/// `let pattern = part of variable in`, or a `match` of one case.
struct Projection<'a> {
    head: Span,
    pattern: &'a Pattern,
    part: Part<'a>,
    /// Where the clause's pattern binds the variable.
    variable: Span,
}

pub fn destructure(clause: &Clause) -> Option<Fix> {
    let all = clause.expressions();
    let projections: Vec<_> = all.filter_map(|expr| projection(clause, expr)).collect();
    let mut edits: Vec<_> = projections.iter().map(|it| Edit::replace(it.head, "")).collect();
    for &(variable, _) in &clause.facts.bindings {
        let own: Vec<_> = projections.iter().filter(|it| it.variable == variable).collect();
        if own.is_empty() {
            continue;
        }
        let mut pattern = combine(clause, &own)?;
        if clause.uses_of(variable).any(|at| !own.iter().any(|it| it.head.contains(at))) {
            pattern = format!("({pattern} as {})", clause.text(variable));
        }
        edits.push(Edit::replace(variable, pattern));
    }
    let is_safe = !edits.is_empty() && !projections.iter().any(|it| has_namesake(clause, it));
    let title = "take the argument apart in the clause's pattern".to_owned();
    is_safe.then_some(Fix { title, edits })
}

fn projection<'a>(clause: &Clause<'a>, expr: &'a Expr) -> Option<Projection<'a>> {
    let (head, pattern, value) = match &expr.kind {
        ExprKind::Let(group, _) if group.bindings.len() == 1 => {
            let binding = &group.bindings[0];
            (clause.let_head(expr, group)?, &binding.pattern, &binding.value)
        }
        ExprKind::Match(subject, cases) if cases.len() == 1 && cases[0].guard.is_none() => (
            clause.head(expr.span, cases[0].pattern.span, &["->", "→"])?,
            &cases[0].pattern,
            &**subject,
        ),
        _ => return None,
    };
    let site = |name: &Expr| clause.facts.uses.iter().find(|it| it.0 == name.span).map(|it| it.1);
    let (part, subject) = match &value.kind {
        ExprKind::Field(record, path) => (Part::Field(clause.text(path.span)), &**record),
        ExprKind::Apply(function, pair) if pair.len() == 1 && site(function) == Some(None) => {
            match clause.text(function.span) {
                "fst" => (Part::First, &pair[0].value),
                "snd" => (Part::Second, &pair[0].value),
                _ => return None,
            }
        }
        _ => (Part::Whole, value),
    };
    let variable = site(subject)?.filter(|&at| clause.syntax.case.pattern.span.contains(at))?;
    clause.binds_rigid(pattern.span).then_some(Projection { head, pattern, part, variable })
}

/// One atomic pattern that does the work of all `projections`, which are of one variable.
fn combine<'a>(clause: &Clause, projections: &[&Projection<'a>]) -> Option<String> {
    let atom = |Projection { pattern, .. }: &Projection| match pattern.kind {
        PatternKind::Variable(_) | PatternKind::Record(_) => clause.text(pattern.span).to_owned(),
        _ => format!("({})", clause.text(pattern.span)),
    };
    let of = |part: Part<'a>| projections.iter().filter(move |it| it.part == part);
    if projections.iter().any(|it| of(it.part).count() > 1) {
        return None;
    }
    let side = |part| of(part).next().map_or("_".to_owned(), |it| atom(it));
    let field = |projection: &&Projection| match projection.part {
        Part::Field(name) => Some(format!("{name} = {}; ", atom(projection))),
        _ => None,
    };
    match projections[0].part {
        Part::Whole => (projections.len() == 1).then(|| atom(projections[0])),
        Part::First | Part::Second => {
            Some(format!("({}, {})", side(Part::First), side(Part::Second)))
        }
        Part::Field(_) => {
            Some(format!("{{ {}_ }}", projections.iter().map(field).collect::<Option<String>>()?))
        }
    }
}

/// Whether the clause has another variable with the name of one that would get a wider scope.
fn has_namesake(clause: &Clause, projection: &Projection) -> bool {
    let pattern = projection.pattern.span;
    let bindings = || clause.facts.bindings.iter().map(|it| (it.0, Some(it.0)));
    let others = bindings().chain(clause.facts.uses.iter().copied());
    let mut others = others.filter(|(_, site)| !site.is_some_and(|it| pattern.contains(it)));
    others.any(|(other, _)| {
        bindings().any(|(own, _)| pattern.contains(own) && clause.text(own) == clause.text(other))
    })
}
