//! `let` and `let rec` (TS_Let): every binding generalises.

use super::patterns::Bound;
use super::recursive_data::is_function;
use crate::core::{Binding, Expr, Pattern, RecursiveBindings, Type, Variable};
use crate::diagnostic::{Code, Diagnostic, Topic};
use crate::source::Span;
use crate::syntax::ast::{self, PatternKind};
use crate::syntax::visit::Node;
use crate::types::report::errors::require_distinct;
use crate::types::report::mismatch::Cause;
use crate::types::report::unbound::suggest_rec;
use crate::types::{Fallible, Inference};
use std::rc::Rc;

pub enum Group {
    /// In the order in which they run. None sees another's variables.
    Plain(Vec<Binding>),
    Recursive(RecursiveBindings),
}

impl Group {
    pub(super) fn around(self, body: Expr) -> Expr {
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
    pub fn check_bindings(&mut self, group: &ast::Bindings) -> Fallible<(Group, Vec<Variable>)> {
        let misleading = self.faults.misleading;
        let (group, variables) = self.with_polytypes(|this| match group.recursive {
            true if !group.bindings.iter().all(|it| is_function(&it.value)) => {
                this.check_recursive_data(&group.bindings)
            }
            true => this.check_recursive_bindings(&group.bindings),
            false => this.check_plain_bindings(&group.bindings),
        })?;
        if self.faults.misleading > misleading {
            variables.iter().for_each(|&variable| self.excuse(variable));
        }
        Ok((group, variables))
    }

    fn check_plain_bindings(
        &mut self,
        bindings: &[ast::Binding],
    ) -> Fallible<(Group, Vec<Variable>)> {
        self.level += 1;
        let first_error = self.errors.len();
        let checked = bindings.iter().map(|binding| self.check_binding(binding));
        let mut checked: Vec<_> = checked.collect::<Fallible<_>>()?;
        self.errors[first_error..].iter_mut().for_each(|error| suggest_rec(error, bindings));
        self.level -= 1;
        // Annotations can share a variable between bindings, so none generalises until all are
        // checked, and a value cannot take a weak variable that another binding has to leave.
        for is_value in [false, true] {
            for (binding, bound) in &mut checked {
                if self.is_nonexpansive(&binding.value) == is_value {
                    binding.generics = self.generalise(binding.ty, &bound.variables, is_value);
                }
            }
        }
        let mut all = Bound::default();
        let mut bindings = Vec::new();
        for (binding, bound) in checked {
            bindings.push(binding);
            all.append(bound);
        }
        self.require_distinct_variables(&all)?;
        self.bring_into_scope(&all.variables);
        Ok((Group::Plain(bindings), all.variables))
    }

    fn check_binding(&mut self, binding: &ast::Binding) -> Fallible<(Binding, Bound)> {
        let ty = self.fresh();
        // As in OCaml, the value's type can choose between constructors of one name.
        let is_value_first = matches!(binding.pattern.kind, PatternKind::Construct(..))
            || (holds_constructor(&binding.pattern) && self.takes_ocamls_order());
        let ((pattern, bound), value) = if is_value_first {
            let value = self.check(&binding.value, ty)?;
            (self.check_irrefutable(&binding.pattern, ty)?, value)
        } else {
            let checked = self.check_irrefutable(&binding.pattern, ty)?;
            (checked, self.check_because(&binding.value, ty, Cause::Written(binding.pattern.span))?)
        };
        self.settle(binding.pattern.span)?;
        self.require_small(ty, binding.pattern.span)?;
        let checked = Binding { pattern, generics: Vec::new(), ty, value };
        Ok((self.complete_binding(checked, &bound, binding.pattern.span)?, bound))
    }

    /// The variables of a `let rec`, not yet in scope, with what their annotations say of them.
    pub(super) fn declare_recursive_names(&mut self, bindings: &[ast::Binding]) -> Fallible<Bound> {
        let mut all = Bound::default();
        for binding in bindings {
            let ty = self.fresh();
            let (Pattern::Variable(_), bound) = self.check_irrefutable(&binding.pattern, ty)?
            else {
                return Err(not_a_name(binding.pattern.span));
            };
            self.apply_annotations(&binding.value, ty)?;
            all.append(bound);
        }
        self.require_distinct_variables(&all)?;
        Ok(all)
    }

    fn check_recursive_bindings(
        &mut self,
        bindings: &[ast::Binding],
    ) -> Fallible<(Group, Vec<Variable>)> {
        self.level += 1;
        let all = self.declare_recursive_names(bindings)?;
        self.bring_into_scope(&all.variables);
        let mut functions = Vec::new();
        for (binding, &variable) in bindings.iter().zip(&all.variables) {
            let ty = self.schemes[variable].ty;
            let Expr::Lambda(lambda) = self.check(&binding.value, ty)? else {
                // It is written as a function, so its check has failed, and has said why.
                let error = Diagnostic::new(Code::Syntax, "this is not a function");
                return Err(error.label(binding.value.span, "").about(Topic::Consequence).into());
            };
            self.settle(binding.pattern.span)?;
            self.require_small(ty, binding.pattern.span)?;
            functions.push((variable, *lambda));
        }
        self.level -= 1;
        let generics = self.generalise(self.schemes[all.variables[0]].ty, &all.variables, true);
        Ok((
            Group::Recursive(RecursiveBindings { generics, functions, is_polymorphic: false }),
            all.variables,
        ))
    }

    /// Gives `ty` what the head of a function declares, so that a recursive call that comes before
    /// the end of its body can already choose between fields or constructors of one name.
    pub(super) fn apply_annotations(&mut self, value: &ast::Expr, mut ty: Type) -> Fallible<()> {
        match &value.kind {
            ast::ExprKind::Annotated(_, annotation) => {
                let annotated = self.lenient_annotation(annotation)?;
                self.expect(value.span, annotated, ty)
            }
            ast::ExprKind::Performing(body, _) => self.apply_annotations(body, ty),
            ast::ExprKind::Lambda(parameters, body) => {
                for parameter in parameters {
                    let ([_, _, result], parameter_type) =
                        self.expect_parameter(parameter, ty, value.span)?;
                    let parameter = &parameter.pattern;
                    if let PatternKind::Annotated(_, annotation) = &parameter.kind {
                        let annotated = self.lenient_annotation(annotation)?;
                        self.expect(parameter.span, annotated, parameter_type)?;
                    }
                    ty = result;
                }
                self.apply_annotations(body, ty)
            }
            _ => Ok(()),
        }
    }

    /// Makes `variables`, which a value of type `ty` binds, polymorphic. Gives their generics.
    pub fn generalise(&mut self, ty: Type, variables: &[Variable], is_value: bool) -> Vec<Type> {
        let mut types = vec![ty];
        types.extend(variables.iter().map(|&variable| self.schemes[variable].ty));
        self.allow_for_late_weakness(&types, variables, is_value);
        let mut quantifier = self.store.generalise(&types, self.level, is_value);
        if !quantifier.left_weak.is_empty() {
            let left: Rc<[_]> = quantifier.left_weak.as_slice().into();
            self.usage.left_weak.extend(variables.iter().map(|&variable| (variable, left.clone())));
        }
        let generics = quantifier.generics.clone();
        if !generics.is_empty() {
            if let &[only] = variables {
                quantifier.idle = self.store.idle_effects(self.schemes[only].ty, &quantifier);
            }
            let quantifier = Rc::new(quantifier);
            for &variable in variables {
                self.schemes[variable].quantifier = Some(quantifier.clone());
            }
        }
        generics
    }

    pub(super) fn require_distinct_variables(&self, bound: &Bound) -> Fallible<()> {
        let names = bound.variables.iter().map(|&variable| &self.variables[variable].name);
        require_distinct("variable", names.zip(bound.spans.iter().copied()))
    }
}

fn holds_constructor(pattern: &ast::Pattern) -> bool {
    let mut parts = Node::Pattern(pattern).descendants();
    parts.any(
        |part| matches!(part, Node::Pattern(it) if matches!(it.kind, PatternKind::Construct(..))),
    )
}

pub(super) fn not_a_name(span: Span) -> Box<Diagnostic> {
    Diagnostic::new(Code::Syntax, "`let rec` defines only names")
        .label(span, "this is not a name")
        .into()
}
