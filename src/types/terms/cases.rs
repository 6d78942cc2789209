//! The cases of a `match`, a `function` or a `try`, and the clauses that a handler has for one thing.

use super::patterns::Bound;
use crate::core::{Case, Expr, Type, TypeName};
use crate::source::Span;
use crate::syntax::ast;
use crate::types::report::mismatch::{INNER_MATCH, open_match};
use crate::types::{Fallible, Inference};

/// What a row of cases is checked against.
pub struct Row<'a> {
    pub cases: &'a [&'a ast::Case],
    pub subject: Type,
    pub result: Type,
    /// Where to say that some value is not matched. `None` if that is allowed.
    pub must_cover: Option<Span>,
    /// The whole construct.
    pub span: Span,
}

impl Inference {
    pub(super) fn check_match_cases(
        &mut self,
        cases: &[ast::Case],
        subject: Type,
        mut expected: Type,
        [head, span]: [Span; 2],
    ) -> Fallible<Vec<Case>> {
        let row = Row {
            cases: &Vec::from_iter(cases),
            subject,
            result: expected,
            must_cover: Some(head),
            span,
        };
        self.check_plain_cases(row, &mut expected, &mut None)
    }

    /// `first` is the first of the bodies that have the type `shared`, once there is one.
    pub(super) fn check_plain_cases(
        &mut self,
        row: Row,
        shared: &mut Type,
        first: &mut Option<Span>,
    ) -> Fallible<Vec<Case>> {
        self.check_cases(row, |this, case, _| {
            Ok((this.check_guard(case)?, this.check_sibling(&case.body, shared, first, "case")?))
        })
    }

    pub(super) fn check_guard(&mut self, case: &ast::Case) -> Fallible<Option<Expr>> {
        case.guard.as_ref().map(|guard| self.check_base(guard, TypeName::BOOL)).transpose()
    }

    /// `check_branch` gives the guard and the body of a case whose variables are in scope.
    pub(super) fn check_cases(
        &mut self,
        row: Row,
        mut check_branch: impl FnMut(&mut Self, &ast::Case, &Bound) -> Fallible<(Option<Expr>, Expr)>,
    ) -> Fallible<Vec<Case>> {
        let Row { cases, mut subject, must_cover, span, .. } = row;
        // As in OCaml, every pattern informs the subject's type before any body is checked.
        let faults = self.faults.all;
        let patterns = cases.iter().map(|case| {
            self.one_of_several(&mut subject, |this, ty| this.check_pattern(&case.pattern, ty))
        });
        let patterns: Vec<_> = patterns.collect::<Fallible<_>>()?;
        let are_well_typed = self.faults.all == faults;
        let mut checked = Vec::with_capacity(cases.len());
        for (case, (pattern, bound)) in cases.iter().zip(patterns) {
            let start = self.scope.mark();
            self.bring_into_scope(&bound.variables);
            let (guard, body) = check_branch(self, case, &bound)?;
            checked.push(Case { pattern, guard, body });
            self.scope.unwind(start);
        }
        let inner = cases.last().and_then(|last| open_match(&last.body, span));
        if are_well_typed && !inner.is_some_and(|inner| self.blame_inner_match(inner)) {
            if let Some(head) = must_cover {
                let certain = checked.iter().filter(|case| case.guard.is_none());
                let is_guarded = checked.iter().any(|case| case.guard.is_some());
                let guard_advice =
                    is_guarded.then_some("a case with `when` does not count, since it may fail");
                let advice = inner.map(|_| INNER_MATCH).or(guard_advice);
                let certain = Vec::from_iter(certain.map(|case| &case.pattern));
                self.require_coverage(&certain, [head, span], advice)?;
            }
            self.warn_of_unreachable_cases(cases, &checked);
        }
        if are_well_typed { self.complete_cases(checked, &row) } else { Ok(checked) }
    }
}
