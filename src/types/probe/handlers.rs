//! Whether the watched place stands for a handler, or for one of its clauses.

use super::{Defined, Probe};
use crate::core::{self, Expr};
use crate::syntax::ast::{self, ClauseHead, ExprKind};
use crate::types::Inference;

impl Inference {
    /// After `expr` has become `term`. Inner handlers come first, and the first that fits is taken.
    pub(super) fn look_at_handler(&self, probe: &mut Probe, expr: &ast::Expr, mut term: &Expr) {
        let is_wanted = probe.clauses.is_empty() && probe.is_at(expr.span);
        let Some(focus) = probe.focus.as_ref().filter(|_| is_wanted) else { return };
        // What `match_with` evaluates before its handler starts.
        while let Expr::Let(_, body) = term {
            term = body;
        }
        let Expr::Handle(_, handler) = term else { return };
        if !handler.clauses.iter().all(|clause| clause.place.handler.start == expr.span.start) {
            return;
        }
        let written = match &expr.kind {
            ExprKind::Handle(_, clauses) | ExprKind::Try(_, clauses) => &clauses[..],
            _ => &[],
        };
        let is_watched_case = |case: &ast::Clause, clause: &core::Clause| match &case.head {
            ClauseHead::Operation(path) => {
                let place = if focus.is_resume { case.case.body.span } else { path.span };
                probe.is_within(place)
                    && self.scope.visible.operation(path).ok() == Some(clause.operation)
            }
            ClauseHead::Effect(_) => {
                probe.is_within(case.case.pattern.span)
                    && focus.meaning == Some(Defined::Operation(clause.operation))
            }
            ClauseHead::Return(_) | ClauseHead::Exception(_) => false,
        };
        let clause = handler.clauses.iter().find(|clause| {
            probe.is_within(clause.place.head)
                || written.iter().any(|case| is_watched_case(case, clause))
        });
        let is_on_handler = focus.span == expr.span
            || matches!(focus.meaning, Some(Defined::Value(it)) if self.makes_handler(it));
        if let Some(clause) = clause {
            (probe.clauses, probe.is_on_clause) = (vec![clause.place], true);
        } else if is_on_handler {
            probe.clauses = handler.clauses.iter().map(|clause| clause.place).collect();
        }
    }
}
