//! Top-level items.

use super::scope::Entry;
use crate::core::{self, Primitive, Variable};
use crate::source::Origin;
use crate::stdlib::ocaml_primitives;
use crate::syntax::ast::{self, Identifier, Item, Module};
use crate::syntax::visit::Node;
use crate::types::report::unbound;
use crate::types::solver::store::Head;
use crate::types::terms::bindings::Group;
use crate::types::{Fallible, Inference};
use std::ops::Deref;

impl Inference {
    /// Reports the items' errors, and fails only if the budget runs out.
    pub fn check_items(
        &mut self,
        items: impl IntoIterator<Item: Deref<Target = Item>>,
    ) -> Fallible<()> {
        for item in items {
            let first_error = self.errors.len();
            self.start_item(&item);
            match &*item {
                _ if self.has_enough_errors() || self.has_failed_again() => break,
                Item::Module(name, module) => self.define_module(name, module)?,
                Item::ModuleType(name, ty) => self.define_module_type(name, ty)?,
                Item::Open(module) => self.open_module(module)?,
                Item::Include(module) => self.include_module(module)?,
                item => self.check_and_recover(item),
            }
            self.warn_of_names_left_out();
            self.stop_if_spent(first_error)?;
        }
        Ok(())
    }

    /// Notes that the store's nodes from now on are those of `item`, so that an error about the size
    /// of a type can point at it.
    fn start_item(&mut self, item: &Item) {
        let span = match item {
            Item::Effect(declaration) => declaration.name.span,
            Item::Exception(declaration) => declaration.name.span,
            Item::ExceptionAlias(name, _) | Item::NamedSet { name, .. } => name.span,
            Item::Types(group) => group[0].name.span,
            Item::External { name, .. } => name.span,
            Item::ExternalType { declaration, .. } => declaration.name.span,
            Item::ExternalException { declaration, .. } => declaration.name.span,
            Item::Extension { owner, .. } => owner.span,
            Item::Module(name, _) | Item::ModuleType(name, _) => name.span,
            Item::Open(Module::Path(path)) | Item::Include(Module::Path(path)) => path[0].span,
            Item::Open(_) | Item::Include(_) => return,
            Item::Let(group) => group.bindings[0].pattern.span,
            Item::Expression(expr) => expr.span,
        };
        self.item_starts.push((self.store.nodes.len(), span));
    }

    fn check_and_recover(&mut self, item: &Item) {
        let (context, faults, since) = (self.context(), self.faults, self.usage.now());
        let mut defined = Vec::new();
        self.annotation_variables.clear();
        // What is unused or unhandled in a local item shows at the end of the item around it.
        let is_local = self.structure.is_local;
        match self.check_item(item, self.structure.origin) {
            Ok(variables) if is_local => variables.into_iter().for_each(|it| self.export(it)),
            Ok(variables) => {
                self.note_definitions(item, &variables);
                self.warn_of_idle_code(since, &variables);
                variables.iter().for_each(|&variable| self.export(variable));
                defined = variables;
                if self.faults.misleading == faults.misleading {
                    self.report_refusals();
                }
            }
            Err(error) => self.excuse_item(item, context, *error),
        }
        if !is_local {
            self.store.violations.clear();
        }
        self.probe_item(item, if self.faults.all == faults.all { &defined } else { &[] });
    }

    pub fn check_item(&mut self, item: &Item, origin: Origin) -> Fallible<Vec<Variable>> {
        if !matches!(item, Item::Let(_)) {
            self.resolve_type_paths(Node::Item(item))?;
        }
        match item {
            Item::Effect(declaration) => {
                self.note_novelty();
                self.declare_operation(declaration)?;
            }
            Item::NamedSet { name, parameters, set } => self.name_set(name, parameters, set)?,
            Item::Exception(declaration) => self.declare_exception(declaration)?,
            Item::ExceptionAlias(name, other) => self.rename_exception(name, other)?,
            Item::Types(group) => self.check_types(group)?,
            Item::Extension { owner, parameters, constructors, is_private } => {
                self.extend_type(owner, parameters, constructors, *is_private)?;
            }
            Item::External { name, ty, primitive } if origin == Origin::Program => {
                let is_in_ocaml = self.ocaml_files.contains(&primitive.span.file);
                if ocaml_primitives::is_internal(&primitive.name)
                    || is_in_ocaml && ocaml_primitives::is_c_name(&primitive.name)
                {
                    return self.declare_ocaml_primitive(name, ty, primitive);
                }
                return Ok(vec![self.declare_external(name, ty, primitive)?]);
            }
            Item::External { name, ty, primitive } => {
                return Ok(vec![self.declare_primitive(name, ty, primitive, origin)?]);
            }
            Item::ExternalType { declaration, target } if origin == Origin::Stdlib => {
                self.name_built_in_type(&declaration.name, target)?;
            }
            Item::ExternalType { declaration, target } => {
                self.declare_external_type(declaration, target)?;
            }
            Item::ExternalException { declaration, target } => {
                self.declare_external_exception(declaration, target)?;
            }
            Item::Module(..) | Item::ModuleType(..) | Item::Open(_) | Item::Include(_) => {
                unreachable!("`check_items` takes these")
            }
            Item::Let(bindings) => {
                let (group, variables) = self.check_bindings(bindings)?;
                match group {
                    Group::Plain(bindings) => {
                        let items = bindings.into_iter().map(core::Item::Let);
                        self.items.extend(items.map(|item| (origin, item)));
                    }
                    Group::Recursive(group) => self.items.push((origin, core::Item::LetRec(group))),
                }
                return Ok(variables);
            }
            Item::Expression(expr) if self.ocaml_files.contains(&expr.span.file) => {
                let pattern = ast::Pattern { kind: ast::PatternKind::Wildcard, span: expr.span };
                let bindings = vec![ast::Binding { pattern, value: expr.clone() }];
                let discarded = Item::Let(ast::Bindings { recursive: false, bindings });
                return self.check_item(&discarded, origin);
            }
            Item::Expression(expr) => {
                self.level += 1;
                let (term, ty) = self.infer(expr)?;
                self.level -= 1;
                self.settle(expr.span)?;
                self.require_small(ty, expr.span)?;
                self.items.push((origin, core::Item::Expression(term, ty)));
            }
        }
        Ok(Vec::new())
    }

    /// In the library, an external type is another name for a built-in one, with its constructors.
    fn name_built_in_type(&mut self, name: &Identifier, target: &Identifier) -> Fallible<()> {
        let types = &self.declarations.types;
        let found = types.indices().find(|&ty| ty.is_built_in() && types[ty].name == target.name);
        let ty = found.ok_or_else(|| {
            unbound::unknown("type", &target.name).label(target.span, "not a built-in type")
        })?;
        self.scope.define(name.name.clone(), Entry::Type(ty));
        self.scope.define_members(ty, &self.declarations);
        Ok(())
    }

    fn declare_primitive(
        &mut self,
        name: &Identifier,
        ty: &ast::Type,
        primitive: &Identifier,
        origin: Origin,
    ) -> Fallible<Variable> {
        let primitive = Primitive::named(&primitive.name).ok_or_else(|| {
            unbound::unknown("primitive", &primitive.name)
                .label(primitive.span, "not in the table of primitives")
        })?;
        self.level += 1;
        let ty = self.annotation(ty)?;
        self.level -= 1;
        let mut rest = ty;
        for remaining in (0..primitive.arity()).rev() {
            if let Some((Head::Arrow, parts)) = self.store.compound(rest) {
                let effect = parts[1];
                rest = parts[2];
                self.store.effect_mut(effect).does_work = remaining == 0;
            }
        }
        let variable = self.declare(name.name.clone(), ty);
        let generics = self.generalise(ty, &[variable], true);
        self.bring_into_scope(&[variable]);
        self.items.push((origin, core::Item::Primitive { variable, primitive, generics, ty }));
        Ok(variable)
    }
}
