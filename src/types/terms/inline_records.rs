//! The record of `C of { … }` is no value of its own. It stands only after its constructor, before a
//! `.`, or before `with` in a record that stands after the constructor.

use crate::core::{Expr, Type, TypeName};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{self, ExprKind, Path};
use crate::types::{Fallible, Inference};

impl Inference {
    /// Fails if `name`, the type of what stands at `span`, is an inline record.
    pub(super) fn refuse_inline_record(&self, name: Option<TypeName>, span: Span) -> Fallible<()> {
        let Some(&constructor) = name.and_then(|it| self.declarations.inline_records.get(&it))
        else {
            return Ok(());
        };
        let name = &self.declarations.constructors[constructor].name;
        let message = format!("the record of `{name}` cannot leave its constructor");
        Err(Diagnostic::new(Code::TypeMismatch, message)
            .label(span, "this is an inline record")
            .note(format!("use its fields, or put `{name}` before it"))
            .into())
    }

    /// As `infer`, at a place where an inline record may stand.
    pub(super) fn infer_record(&mut self, expr: &ast::Expr) -> Fallible<(Expr, Type)> {
        self.name_of_inline_record(expr).map_or_else(|| self.infer(expr), Ok)
    }

    fn name_of_inline_record(&mut self, expr: &ast::Expr) -> Option<(Expr, Type)> {
        let ExprKind::Variable(path) = &expr.kind else { return None };
        let variable =
            *self.scope.visible.values.get(&path.name).filter(|_| path.modules.is_empty())?;
        self.declarations.inline_records.get(&self.known_name(self.schemes[variable].ty)?)?;
        self.note_use(variable, expr.span);
        let (term, ty) = self.use_variable(variable, expr.span);
        self.probe_variable(path, expr.span, ty);
        Some((term, ty))
    }

    /// The `argument` of the `constructor`, which takes the inline record `ty`.
    pub(super) fn check_inline_record(
        &mut self,
        argument: &ast::Expr,
        ty: Type,
        constructor: &Path,
    ) -> Fallible<Expr> {
        if let ExprKind::Record { .. } = argument.kind {
            return self.check(argument, ty);
        }
        let (term, found) = self.name_of_inline_record(argument).ok_or_else(|| {
            let name = &constructor.name;
            Diagnostic::new(Code::TypeMismatch, format!("`{name}` takes an inline record"))
                .label(argument.span, "this is not one")
                .note(format!("write `{name} {{ … }}`, or a name that a pattern `{name} r` binds"))
        })?;
        self.expect(argument.span, found, ty).map(|()| term)
    }
}
