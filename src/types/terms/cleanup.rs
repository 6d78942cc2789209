//! The forms from which the stdlib builds clean-up. They look like operations, and programs have
//! none of them.
//!
//! | form | core |
//! | --- | --- |
//! | `#on_exit (body, action)` | `OnExit`, for exceptions too |
//! | `#on_unwinding (body, action)` | `OnExit` |
//! | `#abandon ()` | `Abandon` |
//! | `#if_under_cleanup (op, a, b)` | `a` if the program can perform `op` under a clean-up, or else `b` |

use super::once::name;
use crate::core::{Expr, OnExit, OperationSet, Type, TypeName};
use crate::sabotage::Sabotage;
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
            ("if_under_cleanup", ExprKind::Tuple(parts)) => match &parts[..] {
                [ast::Expr { kind: ExprKind::Variable(operation), .. }, yes, no] => {
                    self.check_if_under_cleanup(operation, [yes, no], expected)
                }
                _ => return None,
            },
            _ => return None,
        })
    }

    fn check_abandon(&mut self, expected: Type, span: Span) -> Fallible<Expr> {
        self.clause_to_resume(span)?;
        self.expect_unit(span, expected).map(|()| Expr::Abandon)
    }

    /// The condition is a variable that nothing binds. `abandonment` knows it, and picks the branch.
    fn check_if_under_cleanup(
        &mut self,
        operation: &Path,
        [yes, no]: [&ast::Expr; 2],
        expected: Type,
    ) -> Fallible<Expr> {
        let operation = self.scope.visible.operation(operation)?;
        let condition = self.declare("is_under_cleanup".into(), self.base_types[TypeName::BOOL]);
        self.cleanup_conditions.insert(condition, operation);
        let first = self.cleanups.len();
        let yes = self.check(yes, expected)?;
        self.cleanups[first..].iter_mut().for_each(|cleanup| cleanup.abandons = Some(operation));
        let no = self.check(no, expected)?;
        Ok(Expr::If(Box::new(name(condition)), Box::new(yes), Box::new(no)))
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
        let allowed = if Sabotage::CleanUpsPerform.is_on() { self.ambient } else { pure };
        let action = self.check_under(allowed, action, self.base_types[TypeName::UNIT])?;
        let abandons = self.clauses.last().filter(|_| matches!(action, Expr::Abandon));
        self.cleanups.push(Cleanup { effect, abandons: abandons.map(|clause| clause.operation) });
        Ok(Expr::OnExit(Box::new(OnExit { body, action, on_exception })))
    }
}
