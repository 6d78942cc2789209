//! Labelled and optional parameters.
//!
//! `fun ?(x = d) y -> e` is `fun o y -> let x = match o with Some v -> v | None -> d in e`. So, as
//! in OCaml, defaults are evaluated in order once the function has all its written parameters.

use super::patterns::Bound;
use crate::core::{
    Binding, Case, Constructor, Expr, Label, LabelKind, OperationSet, Pattern, Type, TypeName,
};
use crate::source::{Origin, Span};
use crate::syntax::ast::{self, ExprKind};
use crate::types::solver::store::Head;
use crate::types::{Fallible, Inference};

/// What gives an optional parameter its value, and the effect of that.
pub(super) struct Defaulted {
    binding: Binding,
    effect: Type,
}

impl Inference {
    /// As `expect_arrow`, for a function whose first parameter is `parameter`. Also gives the type
    /// of that parameter's pattern.
    pub(super) fn expect_parameter(
        &mut self,
        parameter: &ast::Parameter,
        expected: Type,
        span: Span,
    ) -> Fallible<([Type; 3], Type)> {
        let mut label = parameter.label.as_deref().cloned();
        if let Some(Label { kind: kind @ LabelKind::Required, .. }) = &mut label
            && self.structure.origin == Origin::Stdlib
        {
            *kind = LabelKind::Lenient;
        }
        let parts = self
            .as_arrow(label, expected)
            .map_err(|arrow| self.mismatch_error(span, arrow, expected))?;
        self.probe_parameter(parameter, expected);
        Ok((parts, if parameter.default.is_some() { self.contents(parts[0]) } else { parts[0] }))
    }

    /// The `t` of an optional parameter, whose type is always `t option`.
    pub fn contents(&self, option: Type) -> Type {
        match self.store.compound(option) {
            Some((Head::Named(TypeName::OPTION), parts)) => parts[0],
            _ => option,
        }
    }

    /// The parameter's pattern has type `ty`. Its variables are not yet in scope.
    pub(super) fn check_parameter(
        &mut self,
        parameter: &ast::Parameter,
        ty: Type,
        defaults: &mut Vec<Defaulted>,
    ) -> Fallible<(Pattern, Bound)> {
        let (pattern, bound) = self.check_irrefutable(&parameter.pattern, ty)?;
        let span = parameter.pattern.span;
        let (Some(label), Some(default)) = (&parameter.label, &parameter.default) else {
            if !self.needs_match(&pattern, span) {
                return Ok((pattern, bound));
            }
            // Such a pattern waits for the last parameter, as a default does.
            let given = self.declare("argument".into(), ty);
            let value = self.use_variable(given, span).0;
            let binding = Binding { pattern, generics: Vec::new(), ty, value };
            let binding = self.complete_binding(binding, &bound, span)?;
            defaults.push(Defaulted { binding, effect: self.store.effect_variable(self.level) });
            return Ok((Pattern::Variable(given), bound));
        };
        let effect = self.store.effect_variable(self.level);
        let default = self.check_under(effect, default, ty)?;
        let option = self.store.named(TypeName::OPTION, &[ty]);
        let [given, inside] = [option, ty].map(|ty| self.declare(label.name.clone(), ty));
        let [subject, value] = [given, inside].map(|it| self.use_variable(it, label.span).0);
        let case = |constructor, parts, body| Case {
            pattern: Pattern::Construct(constructor, parts),
            guard: None,
            body,
        };
        let cases = vec![
            case(Constructor::SOME, vec![Pattern::Variable(inside)], value),
            case(Constructor::NONE, Vec::new(), default),
        ];
        let value = Expr::Match(Box::new(subject), cases);
        let binding = Binding { pattern, generics: Vec::new(), ty, value };
        let binding = self.complete_binding(binding, &bound, span)?;
        defaults.push(Defaulted { binding, effect });
        Ok((Pattern::Variable(given), bound))
    }

    /// Starts `term`, which is the `body` of a function and has `effect`, with the defaults. A body
    /// that is a `function` counts as one more parameter.
    pub(super) fn start_with_defaults(
        &mut self,
        defaults: Vec<Defaulted>,
        mut body: &ast::Expr,
        term: &mut Expr,
        effect: Type,
    ) {
        while let ExprKind::Annotated(inner, _) | ExprKind::Performing(inner, _) = &body.kind {
            body = inner;
        }
        let (term, effect) = match (term, &body.kind) {
            (Expr::Lambda(inner), ExprKind::Function(_)) => {
                (&mut inner.body, self.store.compound(inner.ty).map_or(effect, |it| it.1[1]))
            }
            (term, _) => (term, effect),
        };
        for default in defaults.into_iter().rev() {
            self.store.include(default.effect, &OperationSet::default(), effect, None);
            let rest = std::mem::replace(term, super::expressions::UNIT);
            *term = Expr::Let(Box::new(default.binding), Box::new(rest));
        }
    }
}
