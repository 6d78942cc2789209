//! The terms over which a `let` generalises weak variables.

use crate::core::{DataForm, Expr};
use crate::types::Inference;

impl Inference {
    /// OCaml's test: no mutable storage that evaluating `expr` makes can be reached from its value.
    pub(super) fn is_nonexpansive(&self, expr: &Expr) -> bool {
        let parts_are = || {
            let mut all = true;
            expr.for_each_part(|part| all = all && self.is_nonexpansive(part));
            all
        };
        if let Some(suspended) = expr.suspended(&self.declarations) {
            return self.is_nonexpansive(suspended);
        }
        match expr {
            Expr::Variable { .. }
            | Expr::Literal(_)
            | Expr::Lambda(_)
            | Expr::AssertionFailure(..) => true,
            Expr::LetRec(_, last) | Expr::Sequence(_, last) => self.is_nonexpansive(last),
            Expr::If(_, then, otherwise) => {
                self.is_nonexpansive(then) && self.is_nonexpansive(otherwise)
            }
            Expr::Let(..) | Expr::Match(..) => parts_are(),
            Expr::Apply { .. } => {
                let mut head = expr;
                while let Expr::Apply { function, .. } = head {
                    head = function;
                }
                matches!(head, Expr::Variable { variable, .. } if self.variables[*variable].stores_nothing())
                    && parts_are()
            }
            Expr::Data { form, operands, .. } => {
                let is_immutable = match form {
                    DataForm::Array => operands.is_empty(),
                    DataForm::Record(fields) | DataForm::Update(fields) => {
                        !self.declarations.has_mutable_field(fields[0].record)
                    }
                    DataForm::SetField(_) => false,
                    _ => true,
                };
                is_immutable && parts_are()
            }
            _ => false,
        }
    }
}
