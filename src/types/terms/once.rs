//! Elaborates the limit on the resumptions of a `[@@once]` operation, so that whatever runs core
//! fails in the same place.
//!
//! The clause becomes `let resumed = ref false in body`, and each `resume e` in it becomes
//! `resume (let reply = e in (if !resumed then fail else resumed := true); reply)`.

use crate::core::{
    Assertion, Binding, DataForm, Expr, Field, Literal, Operation, Pattern, Type, TypeName,
    Variable,
};
use crate::source::Span;
use crate::types::Inference;

const CONTENTS: Field = Field { record: TypeName::REF, index: 0 };

impl Inference {
    /// The variable for `resumed`, if a clause for `operation` needs one.
    pub(super) fn resumption_flag(&mut self, operation: Operation) -> Option<Variable> {
        self.declarations.once.contains(operation).then(|| self.new_flag("resumed"))
    }

    /// A variable for a `bool ref`, which `with_flag` binds to `ref false`.
    pub fn new_flag(&mut self, name: &str) -> Variable {
        let ty = self.store.named(TypeName::REF, &[self.base_types[TypeName::BOOL]]);
        self.declare(name.into(), ty)
    }

    pub fn read_flag(&self, flag: Variable) -> Expr {
        let (operands, ty) = (vec![name(flag)], self.base_types[TypeName::BOOL]);
        Expr::Data { form: DataForm::Field(CONTENTS), operands, ty }
    }

    pub fn write_flag(&self, flag: Variable, value: Expr) -> Expr {
        let (operands, ty) = (vec![name(flag), value], self.base_types[TypeName::UNIT]);
        Expr::Data { form: DataForm::SetField(CONTENTS), operands, ty }
    }

    pub fn with_flag(&self, flag: Option<Variable>, body: Expr) -> Expr {
        let Some(flag) = flag else { return body };
        Expr::Let(Box::new(self.flag_binding(flag)), Box::new(body))
    }

    pub fn flag_binding(&self, flag: Variable) -> Binding {
        let (form, ty) = (DataForm::Record(vec![CONTENTS]), self.schemes[flag].ty);
        let operands = vec![Expr::Literal(Literal::Bool(false))];
        self.plain_binding(flag, Expr::Data { form, operands, ty })
    }

    /// `argument` has type `ty`, and its `resume` stands at `span`.
    pub(super) fn testing_flag(
        &mut self,
        flag: Option<Variable>,
        argument: Expr,
        ty: Type,
        span: Span,
    ) -> Expr {
        let Some(flag) = flag else { return argument };
        let (read, unit) = (self.read_flag(flag), self.base_types[TypeName::UNIT]);
        let write = self.write_flag(flag, Expr::Literal(Literal::Bool(true)));
        let failure = Expr::AssertionFailure(Assertion::resumed_once(span), unit);
        let test = Expr::If(Box::new(read), Box::new(failure), Box::new(write));
        let reply = self.declare("reply".into(), ty);
        let body = Expr::Sequence(Box::new(test), Box::new(name(reply)));
        Expr::Let(Box::new(self.plain_binding(reply, argument)), Box::new(body))
    }

    pub(super) fn plain_binding(&self, variable: Variable, value: Expr) -> Binding {
        let (pattern, ty) = (Pattern::Variable(variable), self.schemes[variable].ty);
        Binding { pattern, generics: Vec::new(), ty, value }
    }
}

/// A use of a variable that elaboration has made, and that is not polymorphic.
pub fn name(variable: Variable) -> Expr {
    Expr::Variable { variable, instance: Vec::new(), span: Span::default(), widened: None }
}
