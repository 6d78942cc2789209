//! Binding operators and indexing operators, as the applications that they stand for.

use super::expression::variable;
use super::{Converted, Converter, misshapen};
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::ast::{
    Binding, Expr, ExprKind, Parameter, Path, Pattern, PatternKind, TypeKind,
};
use crate::syntax::tree::{Kind, Node};

impl Converter<'_> {
    /// `let* p = a and* q = b in body` is `( let* ) (( and* ) a b) (fun (p, q) -> body)`.
    pub(super) fn let_operators(&mut self, node: &Node) -> Converted<ExprKind> {
        let [operator, first, others @ .., body] = self.children(node) else { misshapen(node) };
        self.nested(others.len() + 1, node, |this| {
            let Binding { mut pattern, mut value } = this.operand(first)?;
            for pair in others.chunks(2) {
                let next = this.operand(&pair[1])?;
                let span = value.span.to(next.value.span);
                let operands = vec![value.into(), next.value.into()];
                let kind = ExprKind::Apply(variable(this.path(&pair[0])).into(), operands);
                value = Expr { kind, span };
                let span = pattern.span.to(next.pattern.span);
                pattern = Pattern { kind: PatternKind::Tuple(vec![pattern, next.pattern]), span };
            }
            let span = pattern.span.to(this.span(body));
            let parameter = Parameter { label: None, pattern, default: None };
            let rest = Expr { kind: ExprKind::Lambda(vec![parameter], this.boxed(body)?), span };
            Ok(ExprKind::Apply(
                variable(this.path(operator)).into(),
                vec![value.into(), rest.into()],
            ))
        })
    }

    /// `x` alone is `x = x`.
    fn operand(&mut self, node: &Node) -> Converted<Binding> {
        match node.kind {
            Kind::Identifier => {
                Ok(Binding { pattern: self.pattern(node)?, value: self.expression(node)? })
            }
            _ => self.binding(node).and_then(require_plain_type),
        }
    }

    /// `a.%(i)` applies `( .%() )`, and `a.%(i) <- v` applies `( .%()<- )`.
    pub(super) fn custom_index(
        &mut self,
        node: &Node,
        value: Option<&Node>,
    ) -> Converted<ExprKind> {
        let [holder, operator, index] = self.children(node) else { misshapen(node) };
        let brackets = match self.source(node).as_bytes().last() {
            Some(b')') => "()",
            Some(b']') => "[]",
            _ => "{}",
        };
        let arrow = if value.is_some() { "<-" } else { "" };
        let name = format!("{}{brackets}{arrow}", self.source(operator)).into();
        let function = variable(Path { modules: Vec::new(), name, span: self.span(operator) });
        match value {
            Some(value) => self.apply(function, [holder, index, value]),
            None => self.apply(function, [holder, index]),
        }
    }
}

fn require_plain_type(binding: Binding) -> Converted<Binding> {
    match &binding.pattern.kind {
        PatternKind::Annotated(_, ty) if matches!(ty.kind, TypeKind::Polymorphic(..)) => {
            let message = "a binding operator cannot bind a polymorphic name";
            let error = Diagnostic::new(Code::Syntax, message);
            Err(error.label(ty.span, "this is the type of a function's parameter").into())
        }
        _ => Ok(binding),
    }
}
