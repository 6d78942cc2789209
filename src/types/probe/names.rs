//! What the name at the watched place means, and what else could stand there.

use super::{Defined, Focus, Probe, Sort};
use crate::core::{Constructor, Field, Type};
use crate::source::Name;
use crate::syntax::ast::{
    self, AddedConstructor, Constraint, Identifier, Item, Path, TypeDeclaration, TypeDefinition,
    TypeKind,
};
use crate::syntax::visit::Node;
use crate::types::Inference;
use crate::types::structure::scope::{Entry, Member, Namespace};
use std::rc::Rc;

fn unqualified(name: &Identifier) -> Path {
    Path { modules: Vec::new(), name: name.name.clone(), span: name.span }
}

/// The left side of a `with` constraint, which names a member of the signature that gave `fitted`.
pub(super) fn look_at_constrained(probe: &mut Probe, written: &Constraint, fitted: &Namespace) {
    let (modules, name, sort) = match written {
        Constraint::Type { modules, declaration, .. } => {
            (modules, declaration.name.clone(), Sort::Type)
        }
        Constraint::Module { path, .. } => {
            (&path.modules, Identifier { name: path.name.clone(), span: path.span }, Sort::Module)
        }
    };
    let mut holder = Some(fitted.clone()).filter(|_| !probe.is_paused).map(Rc::new);
    for (step, sort) in modules.iter().map(|step| (step, Sort::Module)).chain([(&name, sort)]) {
        let Some(module) = holder.take() else { return };
        let meaning = match module.meaning(&step.name, sort) {
            Some(Entry::Type(ty)) => Some(Defined::Type(ty)),
            Some(Entry::Module(inner)) => probe.module(holder.insert(inner)),
            _ => None,
        };
        let fitting = module.entries().filter(|it| [sort, Sort::Module].contains(&it.1.sort()));
        let candidates = fitting.map(|(name, entry)| (name.clone(), entry)).collect();
        probe.offer(Focus { candidates, ..Focus::on(step.span, meaning, None) });
    }
}

impl Inference {
    /// `ty` is that of the expression or pattern that the name heads, or of a field's record.
    pub(super) fn look_at_path(
        &self,
        probe: &mut Probe,
        path: &Path,
        sort: Sort,
        ty: Option<Type>,
    ) {
        if probe.wants(path.span) {
            let meaning = self.meaning(path, sort, ty);
            let mut candidates = self.candidates(&path.modules, sort);
            let record = ty.and_then(|ty| self.known_name(ty)).filter(|_| sort == Sort::Field);
            candidates.retain(|(_, entry)| match entry {
                Entry::Field(field) => record.is_none_or(|record| record == field.record),
                _ => record.is_none(),
            });
            let shown = ty.filter(|_| sort != Sort::Field);
            probe.offer(Focus { candidates, ..Focus::on(path.span, meaning, shown) });
            self.look_at_modules(probe, &path.modules);
        }
    }

    pub(super) fn look_at_fields(&self, probe: &mut Probe, paths: &[&Path], record: Option<Type>) {
        for (index, path) in paths.iter().enumerate() {
            if probe.wants(path.span) {
                self.look_at_path(probe, path, Sort::Field, record);
                // The fields choose their record together.
                if let Ok(fields) = self.resolve_fields(paths, record.as_slice(), false)
                    && let Some(focus) = probe.focus.as_mut().filter(|f| f.span == path.span)
                {
                    focus.meaning = Some(Defined::Field(fields[index]));
                }
            }
        }
    }

    pub(super) fn look_at_modules(&self, probe: &mut Probe, path: &[Identifier]) {
        for (index, step) in path.iter().enumerate() {
            if probe.wants(step.span) {
                let module = self.scope.visible.module(&path[..=index]).ok();
                let meaning = module.and_then(|module| probe.module(&module));
                let candidates = self.candidates(&path[..index], Sort::Module);
                probe.offer(Focus { candidates, ..Focus::on(step.span, meaning, None) });
            }
        }
    }

    pub(super) fn look_at_type(&self, probe: &mut Probe, ty: &ast::Type) {
        for node in Node::Type(ty).descendants() {
            let Node::Type(ty) = node else { continue };
            match &ty.kind {
                TypeKind::Named(path, _) => self.look_at_path(probe, path, Sort::Type, None),
                TypeKind::Open(module, _) => self.look_at_modules(probe, module),
                TypeKind::Effects { operations, .. } => {
                    for (path, _) in operations {
                        self.look_at_path(probe, path, Sort::Operation, None);
                    }
                }
                _ => {}
            }
        }
    }

    /// After `item` has been checked, so that its names mean what it has defined.
    pub(super) fn look_at_declaration(&self, probe: &mut Probe, item: &Item) {
        match item {
            Item::Effect(declaration) => {
                self.note_site(probe, &declaration.name, Sort::Operation);
                self.look_at_type(probe, &declaration.parameter);
                self.look_at_type(probe, &declaration.result);
            }
            Item::NamedSet { name, set, .. } => {
                self.note_site(probe, name, Sort::Operation);
                self.look_at_type(probe, set);
            }
            Item::Types(group) => group.iter().for_each(|one| self.look_at_definition(probe, one)),
            Item::External { name, ty, .. } => {
                self.note_site(probe, name, Sort::Value);
                self.look_at_type(probe, ty);
            }
            Item::Exception(declaration) => self.look_at_exception(probe, declaration),
            Item::ExceptionAlias(name, other) => {
                for path in [&unqualified(name), other] {
                    self.look_at_path(probe, path, Sort::Constructor, None);
                }
            }
            Item::ExternalType { declaration, .. } => self.look_at_definition(probe, declaration),
            Item::ExternalException { declaration, .. } => {
                self.look_at_exception(probe, declaration)
            }
            Item::Extension { owner, constructors, .. } => {
                self.look_at_path(probe, owner, Sort::Type, None);
                for added in constructors {
                    match added {
                        AddedConstructor::New(new) => self.look_at_exception(probe, new),
                        AddedConstructor::Typed(new, ty) => {
                            self.note_site(probe, &new.name, Sort::Operation);
                            new.types().chain([ty]).for_each(|it| self.look_at_type(probe, it));
                        }
                        AddedConstructor::Alias(name, other) => {
                            for path in [&unqualified(name), other] {
                                self.look_at_path(probe, path, Sort::Constructor, None);
                            }
                        }
                    }
                }
            }
            Item::Module(..) | Item::ModuleType(..) | Item::Open(_) | Item::Include(_) => {}
            Item::Let(_) | Item::Expression(_) => {}
        }
    }

    pub(super) fn look_at_exception(
        &self,
        probe: &mut Probe,
        declared: &ast::ConstructorDeclaration,
    ) {
        self.note_site(probe, &declared.name, Sort::Constructor);
        if let Some(Defined::Constructor(one)) =
            self.meaning(&unqualified(&declared.name), Sort::Constructor, None)
        {
            self.note_inline_fields(probe, one, declared);
        }
        declared.types().for_each(|ty| self.look_at_type(probe, ty));
    }

    fn note_inline_fields(
        &self,
        probe: &mut Probe,
        one: Constructor,
        declared: &ast::ConstructorDeclaration,
    ) {
        if let Some((record, _)) = self.declarations.inline_record(one) {
            probe.define(Defined::Type(record), declared.name.span, None);
            for (index, field) in declared.fields.iter().enumerate() {
                probe.define(Defined::Field(Field { record, index }), field.name.span, None);
            }
        }
    }

    fn look_at_definition(&self, probe: &mut Probe, declaration: &TypeDeclaration) {
        let Ok(owner) = self.scope.visible.type_name(&unqualified(&declaration.name)) else {
            return;
        };
        probe.define(Defined::Type(owner), declaration.name.span, None);
        declaration.equals.iter().for_each(|original| self.look_at_type(probe, original));
        match &declaration.definition {
            TypeDefinition::Abstract | TypeDefinition::Extensible => {}
            TypeDefinition::Alias(body) => self.look_at_type(probe, body),
            TypeDefinition::Variant(cases) => {
                for (case, &one) in cases.iter().zip(self.declarations.constructors_of(owner)) {
                    probe.define(Defined::Constructor(one), case.name.span, None);
                    self.note_inline_fields(probe, one, case);
                }
                cases.iter().flat_map(|it| it.types()).for_each(|ty| self.look_at_type(probe, ty));
            }
            TypeDefinition::Record(fields) => {
                for (index, field) in fields.iter().enumerate() {
                    let defined = Defined::Field(Field { record: owner, index });
                    probe.define(defined, field.name.span, None);
                    self.look_at_type(probe, &field.ty);
                }
            }
        }
    }

    fn note_site(&self, probe: &mut Probe, name: &Identifier, sort: Sort) {
        if let Some(defined) = self.meaning(&unqualified(name), sort, None) {
            probe.sites.entry(defined).or_insert(name.span);
            probe.offer(Focus::on(name.span, Some(defined), None));
        }
    }

    fn meaning(&self, path: &Path, sort: Sort, ty: Option<Type>) -> Option<Defined> {
        let names = &self.scope.visible;
        match sort {
            Sort::Value => names.value(path).ok().map(Defined::Value),
            Sort::Type => names.type_name(path).ok().map(Defined::Type),
            Sort::Operation => Some(match names.member(path).ok()? {
                Member::Operation(seen) => Defined::Operation(seen.operation),
                Member::Set(set) => Defined::NamedSet(set.site),
            }),
            Sort::Constructor => {
                let (namesakes, known) =
                    (names.constructors(path).ok()?, ty.and_then(|ty| self.known_name(ty)));
                let owner = |one| Some(self.declarations.constructors[one].owner);
                let selected = namesakes.iter().rfind(|&&one| owner(one) == known);
                selected.or(namesakes.last()).copied().map(Defined::Constructor)
            }
            Sort::ModuleType => names.module_type(path).ok().map(|it| Defined::ModuleType(it.site)),
            Sort::Field | Sort::Module => None,
        }
    }

    fn candidates(&self, modules: &[Identifier], sort: Sort) -> Vec<(Name, Entry)> {
        let Ok(module) = self.scope.visible.module(modules) else { return Vec::new() };
        let names = if modules.is_empty() { &self.scope.visible } else { &*module };
        let fits = |found| {
            found == sort
                || found == Sort::Module
                || (found, sort) == (Sort::Constructor, Sort::Value)
        };
        let fitting = names
            .entries()
            .filter(|(name, entry)| fits(entry.sort()) && *name != crate::core::format::HOME);
        fitting.map(|(name, entry)| (name.clone(), entry)).collect()
    }
}
