//! What stands directly inside a piece of the AST, in the order of the text.

use super::ast::{Case, Expr, ExprKind, Pattern, PatternKind};

impl Expr {
    pub fn parts(&self) -> Vec<&Expr> {
        fn of_cases(cases: &[Case]) -> impl Iterator<Item = &Expr> {
            cases.iter().flat_map(|case| case.guard.iter().chain([&case.body]))
        }
        use ExprKind::*;
        match &self.kind {
            Variable(_) | Literal(_) | Construct(_, None) => Vec::new(),
            Construct(_, Some(one)) | Field(one, _) | Lambda(_, one) | Open(_, one) => vec![one],
            Assert(one) | Annotated(one, _) | Perform(_, one) | Resume(one) => vec![one],
            SetField(first, _, second) | While(first, second) => vec![first, second],
            Tuple(all) | List(all) | Array(all) | Sequence(all) => all.iter().collect(),
            Record { base, fields } => {
                base.as_deref().into_iter().chain(fields.iter().map(|it| &it.1)).collect()
            }
            Apply(function, arguments) => [&**function].into_iter().chain(arguments).collect(),
            Function(cases) => of_cases(cases).collect(),
            Let(group, body) => {
                group.bindings.iter().map(|it| &it.value).chain([&**body]).collect()
            }
            If(test, yes, no) => [&**test, yes].into_iter().chain(no.as_deref()).collect(),
            Match(subject, cases) => [&**subject].into_iter().chain(of_cases(cases)).collect(),
            For { first, last, body, .. } => vec![first, last, body],
            Handle(body, clauses) => {
                [&**body].into_iter().chain(clauses.iter().map(|it| &it.body)).collect()
            }
        }
    }

    /// This expression and all inside it, outermost first.
    pub fn descendants(&self) -> impl Iterator<Item = &Expr> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.parts().into_iter().rev());
            Some(next)
        })
    }
}

impl Pattern {
    pub fn parts(&self) -> Vec<&Pattern> {
        use PatternKind::*;
        match &self.kind {
            Wildcard | Variable(_) | Literal(_) | Range(..) | Construct(_, None) => Vec::new(),
            Construct(_, Some(one)) | Alias(one, _) | Annotated(one, _) => vec![one],
            Tuple(all) | List(all) | Array(all) | Or(all) => all.iter().collect(),
            Record(fields) => fields.iter().map(|it| &it.1).collect(),
        }
    }
}
