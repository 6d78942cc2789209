//! A program's `external` values, and the operations that may cross them.

use crate::core::{
    self, External, Kind, Label, OcamlName, Operation, OperationSet, Type, Variable,
};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Origin;
use crate::stdlib::ocaml_primitives;
use crate::syntax::ast::{self, Identifier};
use crate::types::solver::effects::{Cause, Limit};
use crate::types::solver::store::{Head, Node};
use crate::types::structure::templates::{ANONYMOUS, Expansion, Unwritten};
use crate::types::{Fallible, Inference};
use rustc_hash::{FxHashMap, FxHashSet};

impl Inference {
    pub fn declare_external(
        &mut self,
        name: &Identifier,
        ty: &ast::Type,
        target: &Identifier,
    ) -> Fallible<Variable> {
        let ocaml_name = OcamlName::value(&target.name, name.span.to(target.span))
            .ok_or_else(|| not_a_name(target, "value", "\"Sys.getenv_opt\" or \"( + )\""))?;
        let claimed = self.claimed_type(ty)?;
        self.settle(ty.span)?;
        // OCaml's value may store what it is given, so its type variables are weak.
        self.weaken(claimed, ty.span)?;
        let variable = self.declare(name.name.clone(), claimed);
        let generics = self.generalise(claimed, &[variable], true);
        self.bring_into_scope(&[variable]);
        self.require_small(claimed, ty.span)?;
        let labels = self.labels_in(claimed);
        let external = External { variable, generics, ty: claimed, labels, name: ocaml_name };
        self.items.push((Origin::Program, core::Item::External(external)));
        Ok(variable)
    }

    /// `external name : ty = "%primitive"` is `let name : ty = f`, for the stdlib's same function.
    pub fn declare_ocaml_primitive(
        &mut self,
        name: &Identifier,
        ty: &ast::Type,
        primitive: &Identifier,
    ) -> Fallible<Vec<Variable>> {
        let refusal = || {
            let message =
                format!("Reprise does not have the primitive `{}` at this type", primitive.name);
            Diagnostic::new(Code::Unsupported, message)
                .label(primitive.span, "this is a C function, or a part of OCaml's compiler")
                .note("define the function with `let`, or name an OCaml function such as \"Sys.getenv\"")
        };
        let function = ocaml_primitives::function(primitive, ty).ok_or_else(refusal)?;
        let value = ast::Expr { kind: ast::ExprKind::Variable(function), span: primitive.span };
        let pattern = |kind| ast::Pattern { kind, span: name.span };
        let variable = pattern(ast::PatternKind::Variable(name.name.clone()));
        let pattern = pattern(ast::PatternKind::Annotated(variable.into(), ty.clone().into()));
        let bindings = vec![ast::Binding { pattern, value }];
        let item = ast::Item::Let(ast::Bindings { recursive: false, bindings });
        let first_error = self.errors.len();
        let variables = self.check_item(&item, Origin::Program);
        for error in &mut self.errors[first_error..] {
            if error.code == Code::TypeMismatch {
                *error = refusal();
            }
        }
        variables
    }

    /// The type that an `external` declares. As in an annotation, its variables need no binder; but
    /// an arrow with no `!` is pure, and so is a hidden parameter.
    fn claimed_type(&mut self, ty: &ast::Type) -> Fallible<Type> {
        let mut reader = self.reader(Vec::new(), Unwritten::Inferred);
        reader.is_annotation = true;
        let template = reader.read(ty, Kind::Type)?;
        let (mut arguments, level) = (Vec::new(), self.level + 1);
        for (name, kind) in reader.parameters {
            arguments.push(if name == ANONYMOUS && kind == Kind::Effect {
                self.store.constant_effect(&OperationSet::default(), Limit::Declared(ty.span))
            } else {
                self.fresh_of(kind, level)
            });
            if kind == Kind::Effect {
                self.store.effect_mut(arguments[arguments.len() - 1]).does_work = true;
            }
        }
        Expansion::new(&mut self.store, &self.declarations, level, ty.span)
            .expand(&template, &arguments)
    }

    /// The label of each arrow in `ty`, outermost first and from left to right, unless none has one.
    /// Those that come from the stdlib are left out, since a program need not use them.
    pub(super) fn labels_in(&self, ty: Type) -> Vec<Option<Label>> {
        let (mut pending, mut labels) = (vec![ty], Vec::new());
        while let Some(ty) = pending.pop() {
            let Some((head, parts)) = self.store.compound(ty) else { continue };
            pending.extend(parts.iter().rev());
            if head == Head::Arrow {
                labels.push(self.store.label(ty).filter(|label| label.is_strict()).cloned());
            }
        }
        if labels.iter().all(Option::is_none) { Vec::new() } else { labels }
    }

    /// An error for each external that an operation other than a `[@@once]` one can cross.
    ///
    /// This waits for the end of the program, since the operation may arrive through any number of
    /// functions that are polymorphic in their effects.
    pub fn refused_crossings(&mut self) -> Vec<Diagnostic> {
        let all: OperationSet = self.declarations.operations.indices().collect();
        let mut crossings = self.crossings(&all.without(&self.declarations.once));
        crossings.dedup_by_key(|(external, ..)| external.variable);
        let refuse =
            |(external, operation, cause)| self.crossing_error(&external, operation, cause);
        crossings.into_iter().map(refuse).collect()
    }

    /// For a program that is no library.
    pub fn find_unseen_effects(&mut self) {
        let all = self.declarations.ocaml_effects.all();
        let crossing = self.crossings(&all).into_iter().map(|(_, operation, _)| operation);
        self.declarations.ocaml_effects.unseen = all.without(&crossing.collect());
    }

    /// Each external, with each of `operations` that can cross it, and why.
    pub fn crossings(&mut self, operations: &OperationSet) -> Vec<(External, Operation, Cause)> {
        let mut suspects = Vec::new();
        for (_, item) in &self.items {
            if let core::Item::External(external) = item {
                let mut effects = self.store.leaves(&[external.ty]);
                effects.retain(|leaf| matches!(self.store.nodes[*leaf], Node::Effect(_)));
                suspects.push((external, effects));
            }
        }
        if suspects.is_empty() {
            return Vec::new();
        }
        let mut instances: FxHashMap<Type, Vec<Type>> = FxHashMap::default();
        for &(instance, generic) in &self.store.instances {
            instances.entry(generic).or_default().push(instance);
        }
        let mut found = Vec::new();
        for (external, effects) in suspects {
            for operation in operations.iter() {
                let cause = self.arrival(operation, &effects, &instances);
                found.extend(cause.map(|cause| (external.clone(), operation, cause)));
            }
        }
        found
    }

    /// Why `operation` is in one of `effects`, in some instance of the code around them.
    fn arrival(
        &self,
        operation: Operation,
        effects: &[Type],
        instances: &FxHashMap<Type, Vec<Type>>,
    ) -> Option<Cause> {
        let (mut pending, mut seen) = (effects.to_vec(), FxHashSet::default());
        while let Some(effect) = pending.pop() {
            let effect = self.store.resolve(effect);
            if !seen.insert(effect) {
                continue;
            }
            let variable = self.store.effect(effect);
            if let Some(member) = variable.members.iter().find(|member| member.0 == operation) {
                return Some(member.1);
            }
            let open = variable.subsets.iter().filter(|edge| !edge.except.contains(operation));
            pending.extend(open.map(|edge| edge.other));
            pending.extend(instances.get(&effect).into_iter().flatten());
        }
        None
    }

    fn crossing_error(
        &self,
        external: &External,
        operation: Operation,
        cause: Cause,
    ) -> Diagnostic {
        let operation = &self.declarations.operations[operation].name;
        let name = &self.variables[external.variable].name;
        let message = format!("`{operation}` cannot cross the external `{name}`");
        let source = self.store.path(cause).last().unwrap_or(external.name.span);
        Diagnostic::new(Code::EffectNotAllowed, message)
            .label(source, format!("`{operation}` comes from here"))
            .label(external.name.span, "it would pass through this OCaml code")
            .note(format!("handle `{operation}` inside the callback, or declare it `[@@once]`"))
    }
}

pub fn beyond_the_interpreter(name: &OcamlName) -> Diagnostic {
    Diagnostic::new(Code::Unsupported, "the interpreter cannot run an `external`")
        .label(name.span, format!("`{}` is OCaml code", name.path()))
        .note("only native code can call it: use `reprise run --native` or `reprise build`")
}

pub(super) fn not_a_name(target: &Identifier, what: &str, examples: &str) -> Diagnostic {
    Diagnostic::new(Code::Syntax, format!("this string is not the name of an OCaml {what}"))
        .label(target.span, format!("expected a name such as {examples}"))
}
