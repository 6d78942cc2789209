//! The forms from which the stdlib builds clean-up. They look like operations, and programs have
//! none of them.
//!
//! | form | core |
//! | --- | --- |
//! | `#on_exit (body, action)` | `OnExit`, for exceptions too |
//! | `#on_unwinding (body, action)` | `OnExit` |
//! | `#abandon ()` | `Abandon` |

use crate::core::{Expr, OnExit, OperationSet, Type, TypeName};
use crate::source::{Origin, Span};
use crate::syntax::ast::{self, ExprKind, Path};
use crate::types::abandonment::Cleanup;
use crate::types::solver::effects::Limit;
use crate::types::{Fallible, Inference};

impl Inference {
    /// `None` unless `#path argument` is one of the forms.
    pub(super) fn check_cleanup_form(
        &mut self,
        path: &Path,
        argument: &ast::Expr,
        expected: Type,
        span: Span,
    ) -> Option<Fallible<Expr>> {
        if self.structure.origin != Origin::Stdlib {
            return None;
        }
        Some(match (path.name.as_str(), &argument.kind) {
            ("abandon", _) => self.check_abandon(expected, span),
            (name @ ("on_exit" | "on_unwinding"), ExprKind::Tuple(parts)) if parts.len() == 2 => {
                self.check_on_exit(&parts[0], &parts[1], name == "on_exit", expected)
            }
            _ => return None,
        })
    }

    fn check_abandon(&mut self, expected: Type, span: Span) -> Fallible<Expr> {
        self.clause_to_resume(span)?;
        self.expect_unit(span, expected).map(|()| Expr::Abandon)
    }

    fn check_on_exit(
        &mut self,
        body: &ast::Expr,
        action: &ast::Expr,
        on_exception: bool,
        expected: Type,
    ) -> Fallible<Expr> {
        let effect = self.store.effect_variable(self.level);
        self.store.include(effect, &OperationSet::default(), self.ambient, None);
        let body = self.check_under(effect, body, expected)?;
        let pure =
            self.store.constant_effect(&OperationSet::default(), Limit::Declared(action.span));
        let action = self.check_under(pure, action, self.base_types[TypeName::UNIT])?;
        let abandons = self.clauses.last().filter(|_| matches!(action, Expr::Abandon));
        self.cleanups.push(Cleanup { effect, abandons: abandons.map(|clause| clause.operation) });
        Ok(Expr::OnExit(Box::new(OnExit { body, action, on_exception })))
    }
}
