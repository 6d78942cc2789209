//! OCaml's own handlers: `perform`, effect cases, `match_with` and `try_with`.
//!
//! They become operations and handlers like any other. An effect is never a value, so the checker
//! always knows which operation is meant. This file finds the calls, and checks `perform`.

mod clauses;
mod records;

use crate::core::{Expr, Literal, Type, Variable};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::stdlib::Module;
use crate::syntax::ast::{self, ExprKind, Path};
use crate::types::report::ocaml_effects::{self as errors, Restricted};
use crate::types::structure::scope::{Entry, Namespace, Seen, Sort};
use crate::types::{Fallible, Inference};
use rustc_hash::FxHashMap;

/// The names that are not values, and may stand only where this module looks for them.
#[derive(Default)]
pub struct EffectNames {
    restricted: FxHashMap<Variable, Restricted>,
    /// The `e` of a case `Op p as e`, which holds the argument of this operation.
    aliases: FxHashMap<Variable, Seen>,
}

impl Inference {
    /// Notes what the stdlib's `Effect` has declared, and brings OCaml's predefined types into scope.
    pub fn note_effect_module(&mut self, module: &Namespace) {
        let deep = module.submodules().next().map(|(_, deep)| deep);
        let effect = module.type_named(&"t".into());
        let continuation = deep.and_then(|it| it.type_named(&"continuation".into()));
        let declared = &mut self.declarations.ocaml_effects;
        (declared.effect, declared.continuation) = (effect, continuation);
        for (name, ty) in [("eff", effect), ("continuation", continuation)] {
            if let (Some(ty), None) = (ty, self.scope.visible.meaning(&name.into(), Sort::Type)) {
                self.scope.add(name.into(), Entry::Type(ty));
            }
        }
        for (name, &variable) in [module].into_iter().chain(deep).flat_map(|it| &it.values) {
            let form = match name.as_str() {
                "perform" => Restricted::Perform,
                "match_with" => Restricted::MatchWith,
                "try_with" => Restricted::TryWith,
                _ => continue,
            };
            self.effect_names.restricted.insert(variable, form);
        }
    }

    pub fn refuse_restricted(&self, variable: Variable, span: Span) -> Fallible<()> {
        match self.effect_names.restricted.get(&variable) {
            Some(&what) => {
                Err(errors::not_a_value(what, &self.variables[variable].name, span).into())
            }
            None => Ok(()),
        }
    }

    /// `None` unless this is a call of `perform`, `match_with` or `try_with` with enough arguments.
    pub(super) fn check_effect_call(
        &mut self,
        function: &ast::Expr,
        arguments: &[ast::Argument],
        expected: Type,
        span: Span,
    ) -> Option<Fallible<Expr>> {
        if self.effect_names.restricted.is_empty() {
            return None;
        }
        let (path, given) = self.called_name(function, arguments)?;
        let variable = self.scope.visible.value(path).ok()?;
        let form = *self.effect_names.restricted.get(&variable)?;
        let wanted = match form {
            Restricted::Perform => 1,
            Restricted::MatchWith | Restricted::TryWith => 3,
            Restricted::Effect => return None,
        };
        if given.len() > wanted && given.len() == arguments.len() {
            let (own, rest) = arguments.split_at(wanted);
            let kind = ExprKind::Apply(function.clone().into(), own.to_vec());
            let call = ast::Expr { kind, span: function.span.to(own[wanted - 1].value.span) };
            self.charge_for_copy(&call, 1);
            return matches!(function.kind, ExprKind::Variable(_))
                .then(|| self.check_application(&call, rest, expected, span));
        }
        self.probe_variable(path, path.span, self.schemes[variable].ty);
        match given[..] {
            [effect] if wanted == 1 => {
                Some(self.check_performed(effect, [expected, self.ambient], span))
            }
            [work, argument, handler] if wanted == 3 => {
                Some(self.check_match_with(form, [work, argument, handler], expected, span))
            }
            _ => None,
        }
    }

    /// Whether `variable` is `match_with` or `try_with`.
    pub(in crate::types) fn makes_handler(&self, variable: crate::core::Variable) -> bool {
        let form = self.effect_names.restricted.get(&variable);
        matches!(form, Some(Restricted::MatchWith | Restricted::TryWith))
    }

    /// The name that is applied, and all of its arguments, through `@@`, `|>` and parentheses.
    fn called_name<'a>(
        &self,
        function: &'a ast::Expr,
        arguments: &'a [ast::Argument],
    ) -> Option<(&'a Path, Vec<&'a ast::Expr>)> {
        if arguments.iter().any(|it| it.label.is_some()) {
            return None;
        }
        let mut given = Vec::from_iter(arguments.iter().map(|it| &it.value));
        let mut function = function;
        if let (ExprKind::Variable(path), [_, _]) = (&function.kind, arguments)
            && let Some(place) = ["@@", "|>"].iter().position(|it| path.name == *it)
            && self.scope.visible.value(path).is_ok_and(|it| self.variables[it].is_predefined())
        {
            function = given.remove(place);
        }
        match &function.kind {
            ExprKind::Variable(path) => Some((path, given)),
            ExprKind::Apply(inner, earlier) if earlier.iter().all(|it| it.label.is_none()) => {
                let ExprKind::Variable(path) = &inner.kind else { return None };
                Some((path, earlier.iter().map(|it| &it.value).chain(given).collect()))
            }
            _ => None,
        }
    }

    /// `perform effect`, which stands at `span`. `types` are its own, and the set that gains the operation.
    fn check_performed(
        &mut self,
        effect: &ast::Expr,
        types @ [expected, _]: [Type; 2],
        span: Span,
    ) -> Fallible<Expr> {
        match &effect.kind {
            ExprKind::Construct(path, argument) => {
                let seen = self.ocaml_effect_named(path, argument.as_ref().map(|it| it.span))?;
                let unit = ast::Expr { kind: ExprKind::Literal(Literal::Unit), span: path.span };
                if argument.is_none() && self.ocaml_arity(seen) > 0 {
                    return Err(errors::needs_argument(path).into());
                }
                self.perform((seen, path), argument.as_deref().unwrap_or(&unit), types, span)
            }
            ExprKind::Open(modules, inner) => {
                let outside = self.open_locally(modules)?;
                let term = self.check_performed(inner, types, span)?;
                self.scope.unwind(outside);
                Ok(term)
            }
            ExprKind::Annotated(inner, annotation) => {
                let ty = self.effect_type(expected, span)?;
                self.expect_written(annotation, ty)?;
                self.check_performed(inner, types, span)
            }
            ExprKind::Variable(path) => {
                let variable = self.scope.visible.value(path)?;
                let Some(&seen) = self.effect_names.aliases.get(&variable) else {
                    return Err(errors::unknown_effect(effect.span).into());
                };
                self.effect_names.restricted.remove(&variable);
                let term = self.perform((seen, path), effect, types, span);
                self.effect_names.restricted.insert(variable, Restricted::Effect);
                term
            }
            _ => Err(errors::unknown_effect(effect.span).into()),
        }
    }

    /// The operation of the constructor at `path`. `argument` is where one is given to it.
    fn ocaml_effect_named(&mut self, path: &Path, argument: Option<Span>) -> Fallible<Seen> {
        self.probe_operation(path);
        let seen = self.scope.visible.seen_operation(path).map_err(|error| {
            match self.scope.visible.constructors(path) {
                Ok(_) => errors::not_an_effect(path).into(),
                Err(_) => error,
            }
        })?;
        match argument.filter(|_| self.ocaml_arity(seen) == 0) {
            Some(span) => Err(errors::takes_no_argument(path, span).into()),
            None => Ok(seen),
        }
    }

    fn ocaml_arity(&self, seen: Seen) -> usize {
        self.declarations.ocaml_effects.arities[&seen.signature]
    }

    /// `result Effect.t`
    fn effect_type(&mut self, result: Type, span: Span) -> Fallible<Type> {
        let name = self.declarations.ocaml_effects.effect.ok_or_else(|| not_loaded(span))?;
        Ok(self.store.named(name, &[result]))
    }

    fn expect_written(&mut self, annotation: &ast::Type, ty: Type) -> Fallible<()> {
        let written = self.lenient_annotation(annotation)?;
        self.expect(annotation.span, written, ty).or_else(|error| self.recover(error))
    }

    /// A use of one of the private functions of `Effect.Deep`.
    fn effect_helper(&mut self, name: &str, span: Span) -> Fallible<(Expr, Type)> {
        let is_wanted = |it: &Variable| self.variables[*it].name_in_effect_module() == Some(name);
        let helper = self.variables.indices().find(is_wanted).ok_or_else(|| not_loaded(span))?;
        Ok(self.use_variable(helper, span))
    }

    /// Checking `expr` again, or a copy of it, earns nothing: nested, that could take for ever.
    fn charge_for_copy(&self, expr: &ast::Expr, steps: usize) {
        self.store
            .budget
            .spend(steps * crate::syntax::visit::Node::Expr(expr).descendants().count());
    }
}

/// If only part of the stdlib is loaded, the program is then checked again with all of it.
fn not_loaded(span: Span) -> Diagnostic {
    let message = format!("this needs the library's `{}`", Module::Effect.name());
    Diagnostic::new(Code::Unbound, message).label(span, "")
}
