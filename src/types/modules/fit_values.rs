//! The values, exceptions and operations that a signature lists.

use super::signatures::Fitting;
use crate::core::{
    self, Binding, Constructor, Kind, Operation, OperationInfo, Pattern, Template, Type, Variable,
};
use crate::sabotage::Sabotage;
use crate::source::{Origin, Span};
use crate::syntax::ast::{self, EffectDeclaration, Identifier, Item, TypeKind};
use crate::types::report::signatures::{self as errors, Side};
use crate::types::solver::store::{Head, Node};
use crate::types::structure::scope::{Entry, Seen, Sort};
use crate::types::structure::templates::Expansion;
use crate::types::{Fallible, Inference};
use rustc_hash::{FxHashMap, FxHashSet};
use std::mem::take;

impl Inference {
    /// `val name : ty` is `let name = (name : ty)`, where the type's variables have to stay variables.
    pub(super) fn fit_value(
        &mut self,
        name: &Identifier,
        mut ty: &ast::Type,
        fitting: &Fitting,
    ) -> Fallible<()> {
        if let TypeKind::Polymorphic(_, inner) = &ty.kind {
            ty = inner;
        }
        let as_value = |entry| if let Entry::Value(own) = entry { Some(own) } else { None };
        let own = fitting.member(name, Sort::Value)?.and_then(as_value);
        let outer_variables = std::mem::take(&mut self.annotation_variables);
        let outer_level = std::mem::replace(&mut self.annotation_level, self.level + 1);
        let variable = match own {
            Some(own) => self.annotated_copy(name, ty, own, fitting),
            None => self.listed_type(ty).map(|listed| {
                let variable = self.declare(name.name.clone(), listed);
                self.generalise(listed, &[variable], true);
                variable
            }),
        };
        (self.annotation_variables, self.annotation_level) = (outer_variables, outer_level);
        let variable = variable.inspect_err(|_| self.probe_annotation(ty))?;
        self.note_binding(variable, name.span);
        self.note_listed_value(variable, name.span);
        self.probe_listed_value((variable, own), name.span, ty);
        self.export(variable);
        Ok(())
    }

    fn listed_type(&mut self, ty: &ast::Type) -> Fallible<Type> {
        self.annotation_variables.clear();
        self.level += 1;
        let listed = self.annotation(ty);
        self.level -= 1;
        listed
    }

    fn annotated_copy(
        &mut self,
        name: &Identifier,
        written: &ast::Type,
        own: Variable,
        fitting: &Fitting,
    ) -> Fallible<Variable> {
        self.refuse_restricted(own, name.span)?;
        let listed = self.listed_type(written)?;
        self.level += 1;
        let ty = self.seen_through(listed, fitting, written.span, &mut FxHashMap::default())?;
        let mut found = self.use_variable(own, name.span);
        if self.modules.is_expanding() {
            found.1 =
                self.seen_through(found.1, fitting, written.span, &mut FxHashMap::default())?;
        }
        let (value, found) = self.widen(found);
        let fits = self.store.unify(found, ty).is_ok() & self.store.settle().is_ok();
        self.level -= 1;
        let variable = self.declare(name.name.clone(), listed);
        let generics = self.generalise(ty, &[variable], true);
        if !fits || !self.are_still_variables(&generics) {
            self.store.violations.clear();
            let listed = self.listed_type(written)?;
            let [listed] = self.show_types([listed]);
            let own =
                Side { place: self.usage.site(own), shown: self.show_scheme(self.schemes[own].ty) };
            return Err(errors::differs("value", name, listed, own, fitting.place).into());
        }
        self.report_refusals();
        if Sabotage::SignaturesHide.is_on() {
            self.schemes[variable].ty = self.listed_type(written)?;
            self.generalise(self.schemes[variable].ty, &[variable], true);
        }
        // Like the stdlib's definitions, it is dropped if nothing uses it.
        let binding = Binding { pattern: Pattern::Variable(variable), generics, ty, value };
        self.items.push((Origin::Stdlib, core::Item::Let(binding)));
        Ok(variable)
    }

    /// Whether the annotation's type variables are distinct, and among `generics` unless written weak.
    fn are_still_variables(&self, generics: &[Type]) -> bool {
        let mut seen = FxHashSet::default();
        self.annotation_variables.iter().filter(|it| it.1 == Kind::Type).all(|(name, _, ty)| {
            let ty = self.store.resolve(*ty);
            matches!(self.store.nodes[ty], Node::Variable { .. })
                && (name.starts_with('_') || generics.contains(&ty))
                && seen.insert(ty)
        })
    }

    /// `ty` as the implementation sees it. The two share their variables and sets.
    fn seen_through(
        &mut self,
        ty: Type,
        fitting: &Fitting,
        span: Span,
        done: &mut FxHashMap<Type, Type>,
    ) -> Fallible<Type> {
        let ty = self.store.find(ty);
        let (None, Some((head, parts))) = (done.get(&ty), self.store.compound(ty)) else {
            return Ok(*done.get(&ty).unwrap_or(&ty));
        };
        let mut parts = parts.clone();
        for part in &mut parts {
            *part = self.seen_through(*part, fitting, span, done)?;
        }
        let seen = match head {
            Head::Named(name)
                if fitting.own_types.borrow().contains(&name)
                    || self.modules.revealed.contains(&name) =>
            {
                let inner = self.expand(|all| &all.representations[&name], &parts, span)?;
                self.seen_through(inner, fitting, span, done)?
            }
            Head::Arrow => {
                let label = self.store.label(ty).cloned();
                self.store.labelled_arrow(label, [parts[0], parts[1], parts[2]])
            }
            _ => self.store.add(Node::Compound(head, parts)),
        };
        done.extend([(ty, seen), (seen, seen)]);
        Ok(seen)
    }

    /// `item` adds the constructors `names` to `exn` or to another extensible type.
    pub(super) fn fit_added_constructors(
        &mut self,
        item: &Item,
        names: &[&Identifier],
        fitting: &Fitting,
    ) -> Fallible<()> {
        let first_item = self.items.len();
        match item {
            Item::Extension { owner, parameters, constructors, is_private } => {
                self.list_extension(owner, parameters, constructors, *is_private)?;
            }
            _ => _ = self.check_item(item, self.structure.origin)?,
        }
        for &name in names {
            let listed = self.scope.visible.meaning(&name.name, Sort::Constructor);
            let own = fitting.member(name, Sort::Constructor)?;
            let (Some(Entry::Constructor(listed)), Some(Entry::Constructor(own))) = (listed, own)
            else {
                continue;
            };
            self.items.truncate(first_item);
            if listed == own {
                continue;
            }
            let is_new = !matches!(item, Item::ExceptionAlias(..));
            if !(is_new && self.constructors_agree(listed, own, fitting, name.span)?) {
                let place = self.modules.constructor_sites.get(&own).copied();
                let own = Side { place, shown: self.show_added_constructor(own, name.span)? };
                let listed = self.show_added_constructor(listed, name.span)?;
                return Err(errors::differs("constructor", name, listed, own, fitting.place).into());
            }
        }
        Ok(())
    }

    fn constructors_agree(
        &mut self,
        listed: Constructor,
        own: Constructor,
        fitting: &Fitting,
        span: Span,
    ) -> Fallible<bool> {
        let all = &self.declarations;
        let (Some(first), Some(second)) = (all.exceptions.get(&listed), all.exceptions.get(&own))
        else {
            return Ok(false);
        };
        let outer_types = [first.outer_types.clone(), second.outer_types.clone()];
        let [owner, own_owner] = [listed, own].map(|it| {
            let owner = all.constructors[it].owner;
            Template::Named(
                owner,
                (0..all.types[owner].parameters.len()).map(Template::Parameter).collect(),
            )
        });
        let bound = owner.parts().count();
        let arguments: Vec<_> =
            (0..bound + outer_types[1].len()).map(Template::Parameter).collect();
        let compared = self.comparing(fitting, |comparison| {
            let is_open = all.is_private_constructor(listed) || !all.is_private_constructor(own);
            let has_same_owner =
                comparison.are_same(&owner, &own_owner) && own_owner.parts().count() == bound;
            comparison.first_open = bound;
            let agree = is_open
                && has_same_owner
                && comparison.pair_constructors(listed, own, &arguments).is_ok()
                && comparison.require_same_parts().is_ok();
            agree.then(|| (take(&mut comparison.found), take(&mut comparison.pairs)))
        });
        let Some((found, mut pairs)) = compared else { return Ok(false) };
        // An inline record's parameters are the sets too, which each declaration numbers for itself.
        for part in pairs.unnamed_types.iter_mut().flat_map(|it| it.1.parts_mut()) {
            if matches!(part, Template::Parameter(index) if *index >= bound) {
                let listed =
                    found.iter().find(|it| it.1 == *part).map(|it| Template::Parameter(it.0));
                *part = listed.unwrap_or(Template::effects(Default::default()));
            }
        }
        let copies = self.copies_from(pairs);
        self.copies.extend(copies);
        self.share_sets(found, bound, outer_types, span)
    }

    /// Makes each set that a listed declaration leaves out the one that was `found` in its place. The
    /// two declarations number their `sets` from `bound` on.
    fn share_sets(
        &mut self,
        found: Vec<(usize, Template)>,
        bound: usize,
        [listed, own]: [Vec<Type>; 2],
        span: Span,
    ) -> Fallible<bool> {
        // What was found mentions none of the first parameters.
        let (own, mut agree) = ([vec![self.ambient; bound], own].concat(), true);
        for (open, found) in found {
            let mut expansion = Expansion::new(&mut self.store, &self.declarations, 0, span);
            let found = expansion.expand(&found, &own)?;
            agree &= self.are_unified(listed[open - bound], found);
        }
        Ok(agree)
    }

    /// Sets that differ count as a failure too.
    fn are_unified(&mut self, first: Type, second: Type) -> bool {
        let violations = self.store.violations.len();
        let is_unified = self.store.unify(first, second).is_ok() & self.store.settle().is_ok();
        is_unified & self.store.violations.split_off(violations).is_empty()
    }

    /// The signature's declaration only says how the operation's types look from outside.
    pub(super) fn fit_operation(
        &mut self,
        declaration: &EffectDeclaration,
        fitting: &Fitting,
    ) -> Fallible<()> {
        let name = &declaration.name;
        let own = fitting.member(name, Sort::Operation)?;
        self.declare_operation(declaration)?;
        let (Some(own), Some(Entry::Operation(Seen { operation: listed, .. }))) =
            (own, self.scope.visible.meaning(&name.name, Sort::Operation))
        else {
            self.note_novelty();
            return Ok(());
        };
        let Entry::Operation(own) = own else {
            let own = Side { place: None, shown: "a named set".into() };
            let listed = self.show_operation_signature(listed, name.span)?;
            return Err(errors::differs("operation", name, listed, own, fitting.place).into());
        };
        let OperationInfo { parameter, result, .. } = &mut self.declarations.operations[listed];
        [parameter, result]
            .into_iter()
            .for_each(|part| replace_operation(part, listed, own.operation));
        if !self.operations_agree(listed, own.signature, fitting, name.span)? {
            let place = self.definitions.operations.get(&own.signature).copied();
            let own =
                Side { place, shown: self.show_operation_signature(own.signature, name.span)? };
            let listed = self.show_operation_signature(listed, name.span)?;
            return Err(errors::differs("operation", name, listed, own, fitting.place).into());
        }
        let seen = Seen { operation: own.operation, signature: listed };
        self.scope.define(name.name.clone(), Entry::Operation(seen));
        Ok(())
    }

    /// One constructor of a `type parameters Effect.t += …`.
    pub(super) fn fit_ocaml_effect(
        &mut self,
        parameters: &[Identifier],
        added: &ast::AddedConstructor,
        fitting: &Fitting,
    ) -> Fallible<()> {
        let Some(declared) = self.ocaml_effect(parameters, added)? else {
            fitting.member(added.name(), Sort::Operation)?;
            return self.rename_ocaml_effect(added);
        };
        if let Some(record) = declared.record {
            self.without_fields(|this| this.fit_types(&[record], fitting))?;
        }
        self.fit_operation(&declared.operation, fitting)
    }

    fn operations_agree(
        &mut self,
        listed: Operation,
        own: Operation,
        fitting: &Fitting,
        span: Span,
    ) -> Fallible<bool> {
        let declarations = &self.declarations;
        let head = |operation| {
            let info: &OperationInfo = &declarations.operations[operation];
            let kinds: Vec<_> = info.variables().map(|(_, kind)| kind).collect();
            let (is_once, arity) = (
                declarations.once.contains(operation),
                declarations.ocaml_effects.arities.get(&operation),
            );
            (kinds, info.quantified.len(), info.mark, is_once, arity)
        };
        let [first, second] = [listed, own].map(|operation| &declarations.operations[operation]);
        let bound = first.variables().count();
        let found = self.comparing(fitting, |comparison| {
            comparison.first_open = bound;
            let agree = head(listed) == head(own)
                && comparison.are_same(&first.parameter, &second.parameter)
                && comparison.are_same(&first.result, &second.result);
            agree.then(|| take(&mut comparison.found))
        });
        let sets = [first.inferred_sets.clone(), second.inferred_sets.clone()];
        found.map_or(Ok(false), |found| self.share_sets(found, bound, sets, span))
    }
}

fn replace_operation(template: &mut Template, from: Operation, to: Operation) {
    if let Template::Effects { operations, arguments, .. } = template {
        let replaced = |operation| if operation == from { to } else { operation };
        *operations = operations.iter().map(replaced).collect();
        arguments.iter_mut().for_each(|(operation, _)| *operation = replaced(*operation));
    }
    template.parts_mut().for_each(|part| replace_operation(part, from, to));
}
