//! `let` and `let rec` (TS_Let): every binding generalises.

use super::errors::{require_distinct, too_large};
use super::patterns::Bound;
use super::{Checked, Inference};
use crate::core::{Binding, Expr, Pattern, RecursiveBindings, Type, Variable};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast;
use std::rc::Rc;

pub enum Group {
    /// In the order in which they run. None sees another's variables.
    Plain(Vec<Binding>),
    Recursive(RecursiveBindings),
}

impl Group {
    pub fn around(self, body: Expr) -> Expr {
        match self {
            Group::Plain(bindings) => bindings
                .into_iter()
                .rev()
                .fold(body, |body, binding| Expr::Let(Box::new(binding), Box::new(body))),
            Group::Recursive(group) => Expr::LetRec(Box::new(group), Box::new(body)),
        }
    }
}

impl Inference {
    /// Leaves the variables, which it also gives, in scope.
    pub(super) fn check_bindings(
        &mut self,
        group: &ast::Bindings,
    ) -> Checked<(Group, Vec<Variable>)> {
        if group.recursive {
            return self.check_recursive_bindings(&group.bindings);
        }
        let mut all = Bound::default();
        let mut bindings = Vec::new();
        for binding in &group.bindings {
            self.level += 1;
            let ty = self.fresh();
            let (pattern, bound) = self.check_irrefutable(&binding.pattern, ty)?;
            let value = self.check(&binding.value, ty)?;
            self.level -= 1;
            self.require_small(ty, binding.pattern.span)?;
            let is_value = value.is_value(&self.declarations);
            let generics = self.generalise(ty, &bound.variables, is_value);
            bindings.push(Binding { pattern, generics, ty, value });
            all.append(bound);
        }
        self.require_distinct_variables(&all)?;
        self.bring_into_scope(&all.variables);
        Ok((Group::Plain(bindings), all.variables))
    }

    fn check_recursive_bindings(
        &mut self,
        bindings: &[ast::Binding],
    ) -> Checked<(Group, Vec<Variable>)> {
        self.level += 1;
        let mut all = Bound::default();
        for binding in bindings {
            let ty = self.fresh();
            let (Pattern::Variable(_), bound) = self.check_irrefutable(&binding.pattern, ty)?
            else {
                return Err(not_a_function(binding.pattern.span, "this is not a name"));
            };
            all.append(bound);
        }
        self.require_distinct_variables(&all)?;
        self.bring_into_scope(&all.variables);
        let mut functions = Vec::new();
        for (binding, &variable) in bindings.iter().zip(&all.variables) {
            let mut value = &binding.value;
            while let ast::ExprKind::Annotated(inner, _) = &value.kind {
                value = inner;
            }
            let refusal = || not_a_function(binding.value.span, "this is not a function");
            if !matches!(value.kind, ast::ExprKind::Lambda(..) | ast::ExprKind::Function(_)) {
                return Err(refusal());
            }
            let ty = self.schemes[variable].ty;
            let Expr::Lambda(lambda) = self.check(&binding.value, ty)? else {
                return Err(refusal());
            };
            self.require_small(ty, binding.pattern.span)?;
            functions.push((variable, *lambda));
        }
        self.level -= 1;
        let generics = self.generalise(self.schemes[all.variables[0]].ty, &all.variables, true);
        Ok((Group::Recursive(RecursiveBindings { generics, functions }), all.variables))
    }

    /// Makes `variables`, which a value of type `ty` binds, polymorphic. Gives their generics.
    pub(super) fn generalise(
        &mut self,
        ty: Type,
        variables: &[Variable],
        is_value: bool,
    ) -> Vec<Type> {
        let mut types = vec![ty];
        types.extend(variables.iter().map(|&variable| self.schemes[variable].ty));
        let quantifier = self.store.generalise(&types, self.level, is_value);
        let generics = quantifier.generics.clone();
        if !generics.is_empty() {
            let quantifier = Rc::new(quantifier);
            for &variable in variables {
                self.schemes[variable].quantifier = Some(quantifier.clone());
            }
        }
        generics
    }

    pub(super) fn require_small(&self, ty: Type, span: Span) -> Checked<()> {
        if self.store.is_too_large(ty) { Err(too_large(span)) } else { Ok(()) }
    }

    pub(super) fn require_distinct_variables(&self, bound: &Bound) -> Checked<()> {
        let names = bound.variables.iter().map(|&variable| &self.variables[variable].name);
        require_distinct("variable", names.zip(bound.spans.iter().copied()))
    }
}

fn not_a_function(span: Span, label: &str) -> Box<Diagnostic> {
    Diagnostic::new(Code::Syntax, "`let rec` defines only functions").label(span, label).into()
}
