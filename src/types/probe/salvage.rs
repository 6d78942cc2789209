//! Reaching the watched place inside an expression that inference has given up on.

use crate::source::Span;
use crate::syntax::ast::{Case, Expr, ExprKind, Pattern};
use crate::types::{Fallible, Inference};

/// An expression, with the patterns that its parent binds around it.
type Part<'a> = (Vec<&'a Pattern>, &'a Expr);

impl Inference {
    /// Checks by itself the part of `expr` that holds the watched place, unless it has been seen.
    pub(super) fn salvage(&mut self, expr: &Expr) -> Fallible<()> {
        let Some(probe) = self.probe.as_ref().filter(|probe| probe.focus.is_none()) else {
            return Ok(());
        };
        let is_at = |span: Span| probe.is_at(span);
        if !is_at(expr.span) {
            return Ok(());
        }
        let parts = parts(expr);
        let in_pattern = || parts.iter().find(|(bound, _)| bound.iter().any(|p| is_at(p.span)));
        let part = parts.iter().find(|(_, part)| is_at(part.span)).or_else(in_pattern);
        let Some((patterns, part)) = part else { return Ok(()) };
        let outside = self.scope.mark();
        for pattern in patterns {
            let anything = self.fresh();
            let checked = self.check_pattern(pattern, anything);
            let bound = checked.map_or_else(|_| self.excuse_pattern(pattern), |(_, bound)| bound);
            self.bring_into_scope(&bound.variables);
        }
        let anything = self.fresh();
        self.check_probed(part, anything)?;
        self.scope.unwind(outside);
        Ok(())
    }
}

fn parts(expr: &Expr) -> Vec<Part<'_>> {
    match &expr.kind {
        ExprKind::Variable(_) | ExprKind::Literal(_) => Vec::new(),
        ExprKind::Construct(_, argument) => plain(argument.as_deref()),
        ExprKind::Tuple(all)
        | ExprKind::List(all)
        | ExprKind::Array(all)
        | ExprKind::Sequence(all) => plain(all),
        ExprKind::Record { base, fields } => {
            plain(fields.iter().map(|(_, value)| value).chain(base.as_deref()))
        }
        ExprKind::Field(inner, _)
        | ExprKind::Open(_, inner)
        | ExprKind::Assert(inner)
        | ExprKind::Annotated(inner, _)
        | ExprKind::Perform(_, inner)
        | ExprKind::Resume(inner) => plain([&**inner]),
        ExprKind::SetField(first, _, second) | ExprKind::While(first, second) => {
            plain([&**first, second])
        }
        ExprKind::Apply(function, arguments) => plain(arguments.iter().chain([&**function])),
        ExprKind::If(test, yes, no) => plain([&**test, yes].into_iter().chain(no.as_deref())),
        ExprKind::Lambda(parameters, body) => vec![(parameters.iter().collect(), body)],
        ExprKind::Function(all) => cases(all),
        ExprKind::Match(subject, all) => [plain([&**subject]), cases(all)].concat(),
        ExprKind::For { counter, first, last, body, .. } => {
            [plain([&**first, last]), vec![(vec![counter], body)]].concat()
        }
        ExprKind::Let(group, body) => {
            let names: Vec<_> = group.bindings.iter().map(|binding| &binding.pattern).collect();
            let own = if group.recursive { names.clone() } else { Vec::new() };
            let values = group.bindings.iter().map(|binding| (own.clone(), &binding.value));
            values.chain([(names, &**body)]).collect()
        }
        ExprKind::Handle(body, clauses) => {
            let clauses = clauses.iter().map(|clause| (vec![&clause.pattern], &clause.body));
            clauses.chain(plain([&**body])).collect()
        }
    }
}

fn plain<'a>(parts: impl IntoIterator<Item = &'a Expr>) -> Vec<Part<'a>> {
    parts.into_iter().map(|part| (Vec::new(), part)).collect()
}

fn cases(cases: &[Case]) -> Vec<Part<'_>> {
    let parts = cases.iter().flat_map(|case| {
        case.guard.iter().chain([&case.body]).map(|part| (vec![&case.pattern], part))
    });
    parts.collect()
}
