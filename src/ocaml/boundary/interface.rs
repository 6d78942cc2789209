//! A library's signature, in which each type, operation and value stands in its own module.
//!
//! The code has every type at the top under a *flat* name, which must not show. So each is spelt here
//! by the path at which the signature first declares it. Types with no such place come first.

use super::exports::{exception_names, operation_names, scheme, type_names, value_names};
use super::labels::with_labels;
use crate::core::{self, Exports, TypeName, Types};
use crate::ocaml::ast::{ConstructorDeclaration, Definition, Item, Type, TypeDeclaration};
use crate::ocaml::names::lexical::{Namespace, capitalised_name};
use crate::ocaml::names::modules::external_path;
use crate::ocaml::translate::declarations::Declared;
use crate::source::Name;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet, VecDeque};

pub fn interface(top: &Exports, declared: &Declared, types: &Types) -> Vec<Item> {
    let mut writer = Writer {
        declared,
        types,
        by_flat_name: declared.type_names().map(|(name, flat)| (flat.clone(), name)).collect(),
        listed: BTreeSet::new(),
        places: FxHashMap::default(),
        homeless: BTreeSet::new(),
        taken: Namespace::default(),
        open: Vec::new(),
    };
    declared.type_names().for_each(|(_, flat)| _ = writer.taken.reserve(flat));
    top.walk(&mut |module| {
        writer.listed.extend(module.types.iter().map(|&(_, name)| name));
        type_names(module).iter().for_each(|name| _ = writer.taken.reserve(name));
    });
    let items = writer.module(Name::default(), top);
    let mut all = writer.homeless_types(top);
    all.extend(items);
    all
}

struct Writer<'w> {
    declared: &'w Declared<'w>,
    types: &'w Types,
    by_flat_name: FxHashMap<Name, TypeName>,
    /// The types to which some module gives a name.
    listed: BTreeSet<TypeName>,
    /// The path of each that has been declared so far.
    places: FxHashMap<TypeName, Vec<Name>>,
    /// The types that keep their flat names.
    homeless: BTreeSet<TypeName>,
    taken: Namespace,
    /// The modules that are being written, from the top inwards.
    open: Vec<Module>,
}

#[derive(Default)]
struct Module {
    name: Name,
    /// Its types and modules, which hide any of the same name further out.
    members: BTreeSet<Name>,
    items: Vec<Item>,
    /// Names that the signature does not keep, for the types that a module inside this one hides.
    stand_ins: BTreeMap<TypeName, Name>,
}

impl Module {
    /// Whether one of the items so far is a type or a module of this name.
    fn has_declared(&self, wanted: &Name) -> bool {
        self.items.iter().any(|item| match item {
            Item::Types(all) | Item::Aliases(all) => all.iter().any(|it| it.name == *wanted),
            Item::Module { name, .. } => name == wanted,
            _ => false,
        })
    }
}

impl Writer<'_> {
    fn module(&mut self, name: Name, exports: &Exports) -> Vec<Item> {
        let originals = exports.types.iter().map(|&(_, original)| original);
        let types: Vec<_> = type_names(exports).into_iter().zip(originals).collect();
        let members = types.iter().map(|it| &it.0).chain(exports.modules.iter().map(|it| &it.0));
        self.open.push(Module { name, members: members.cloned().collect(), ..Module::default() });

        let group_of = |name: TypeName| self.declared.source.types[name].group;
        let groups: Vec<_> = types.chunk_by(|a, b| group_of(a.1) == group_of(b.1)).collect();
        let mut modules: VecDeque<_> = exports.modules.iter().collect();
        let mut waiting = Vec::new();
        for group in groups {
            let mut needs = self.needs_of_types(group.iter().map(|it| it.1));
            needs.retain(|need| group.iter().all(|it| it.1 != *need));
            while !self.missing(&needs).is_empty() && self.next_module(&mut modules) {}
            // An external type can get its members after an alias that they mention is declared.
            if self.declared.source.shares_members(group[0].1) && !self.missing(&needs).is_empty() {
                waiting.push((group, needs));
                continue;
            }
            self.give_up_on(&needs);
            self.group(group);
        }
        for (group, needs) in waiting {
            self.give_up_on(&needs);
            self.group(group);
        }
        while let Some((_, first)) = modules.front() {
            if !self.next_module(&mut modules) {
                self.give_up_on(&self.needs_of_module(first));
            }
        }
        for mut item in self.members(exports) {
            item.for_each_type_mut(|ty| self.respell(ty));
            self.push(item);
        }
        self.open.pop().map(|module| module.items).unwrap_or_default()
    }

    /// Writes the first of `modules` whose needs are met, if there is one.
    fn next_module(&mut self, modules: &mut VecDeque<&(Name, Exports)>) -> bool {
        let is_ready =
            |(_, it): &&(Name, Exports)| self.missing(&self.needs_of_module(it)).is_empty();
        let ready = modules.iter().position(is_ready).and_then(|index| modules.remove(index));
        let Some((name, exports)) = ready else { return false };
        let items = self.module(name.clone(), exports);
        self.push(Item::Module { name: name.clone(), items, is_signature: true });
        true
    }

    fn group(&mut self, group: &[(Name, TypeName)]) {
        let mut repeats = Vec::new();
        let mut declarations = Vec::new();
        for (name, original) in group {
            let reexport = self.reexport(name, *original);
            if self.is_unplaced(*original) {
                let path = self.open[1..].iter().map(|module| &module.name).chain([name]);
                self.places.insert(*original, path.cloned().collect());
                declarations.push(reexport.unwrap_or_else(|| TypeDeclaration {
                    name: name.clone(),
                    is_private: self.is_private(*original),
                    ..self.declared.type_declaration(*original)
                }));
            } else if self.places.contains_key(original) {
                let shown = reexport.as_ref().and(self.declared.reexported_by(*original));
                let repeat = reexport.unwrap_or_else(|| self.repeat(name, *original));
                repeats.push((shown.unwrap_or(*original), repeat));
            } else if self.can_repeat_external(*original) {
                repeats.push((*original, self.declared.alias(name.clone(), *original)));
            } else if self.open.len() > 1 || *name != self.declared[*original] {
                let flat = self.declared[*original].clone();
                let alias = self.declared.repeating(*original, flat);
                let (name, definition) = (name.clone(), Definition::Abstract);
                repeats.push((*original, TypeDeclaration { name, definition, ..alias }));
            } else {
                self.homeless.insert(*original);
            }
        }
        let mut item = Item::Types(declarations);
        item.for_each_type_mut(|ty| self.respell(ty));
        self.push(item);
        let repeats =
            repeats.into_iter().map(|(original, it)| self.respelt(original, it)).collect();
        self.push(Item::Aliases(repeats));
    }

    /// Whether it has constructors or fields, and no module of the signature hides OCaml's path to them.
    fn can_repeat_external(&self, name: TypeName) -> bool {
        let source = self.declared.source;
        let is_hidden = |root: &str| self.open.iter().any(|it| it.has_declared(&root.into()));
        source.shares_members(name) && !source.external_types[&name].root().is_some_and(is_hidden)
    }

    /// OCaml repeats constructors and fields only for a type that is given by its own path, and not
    /// by a stand-in. Where that path is hidden already, the type is just an alias.
    fn respelt(&mut self, original: TypeName, mut repeat: TypeDeclaration) -> TypeDeclaration {
        let mut by_path = None;
        if !matches!(repeat.definition, Definition::Abstract)
            && let Some(path) = self.places.get(&original)
        {
            let shared = self.shared_steps(path);
            if self.open[shared + 1..].iter().any(|module| module.has_declared(&path[shared])) {
                (repeat.definition, repeat.is_private) = (Definition::Abstract, false);
            } else if let Some(Type::Named(_, parameters)) = repeat.original.take() {
                by_path = Some(Type::Named(path[shared..].join(".").into(), parameters));
            }
        }
        repeat.for_each_type_mut(&mut |ty| self.respell(ty));
        repeat.original = by_path.or(repeat.original);
        repeat
    }

    /// How many of the modules in `path` are open.
    fn shared_steps(&self, path: &[Name]) -> usize {
        let around = self.open[1..].iter().zip(path);
        around.take_while(|(module, step)| module.name == **step).count()
    }

    fn is_private(&self, name: TypeName) -> bool {
        self.declared.source.types[name].is_private
    }

    fn repeat(&self, name: &Name, original: TypeName) -> TypeDeclaration {
        let alias = self.declared.alias(name.clone(), original);
        TypeDeclaration { is_private: self.is_private(original), ..alias }
    }

    /// `type name = M.t = A | B`, if `alias` is declared so and the signature shows that `M.t`.
    fn reexport(&self, name: &Name, alias: TypeName) -> Option<TypeDeclaration> {
        let is_shown = |it: &TypeName| {
            self.declared.source.is_supplied_by_ocaml(*it) || self.places.contains_key(it)
        };
        self.declared.reexported_by(alias).filter(is_shown).map(|it| self.repeat(name, it))
    }

    /// The module's own operations, exceptions and values.
    fn members(&self, exports: &Exports) -> Vec<Item> {
        let operations = operation_names(exports).into_iter().zip(&exports.operations);
        let operations = operations.map(|(name, &(_, operation))| {
            let listed = exports.listed_operations.get(&operation);
            let (mut constructor, result) =
                self.declared.effect_as(operation, *listed.unwrap_or(&operation));
            constructor.name = name;
            Item::Effect { constructor, result, extended: "Stdlib.Effect.t" }
        });
        let exceptions = exception_names(exports).into_iter().zip(&exports.exceptions);
        let exceptions = exceptions.map(|(name, &(_, exception))| {
            let listed = *exports.listed_exceptions.get(&exception).unwrap_or(&exception);
            let constructor = ConstructorDeclaration { name, ..self.declared.exception(listed) };
            Item::Exception { constructor, existential: false }
        });
        let values = value_names(exports).into_iter().zip(&exports.values);
        let values = values.map(|(name, it)| {
            let (_, ty) = scheme(it.ty, &it.generics, self.types, self.declared);
            Item::Value(name, with_labels(ty, &it.labels))
        });
        operations.chain(exceptions).chain(values).collect()
    }

    fn push(&mut self, item: Item) {
        self.open.last_mut().expect("the top stays open").items.push(item);
    }

    fn is_unplaced(&self, name: TypeName) -> bool {
        self.listed.contains(&name)
            && !self.declared.source.is_supplied_by_ocaml(name)
            && !self.places.contains_key(&name)
            && !self.homeless.contains(&name)
            && !self.declared.source.external_types.contains_key(&name)
    }

    fn missing(&self, needs: &BTreeSet<TypeName>) -> Vec<TypeName> {
        needs.iter().copied().filter(|&need| self.is_unplaced(need)).collect()
    }

    /// Breaks a cycle, which only weak variables or renamed modules can make, by abstracting types.
    fn give_up_on(&mut self, needs: &BTreeSet<TypeName>) {
        self.homeless.extend(self.missing(needs));
    }

    fn needs_of_types(&self, types: impl Iterator<Item = TypeName>) -> BTreeSet<TypeName> {
        self.needs(vec![Item::Types(types.map(|it| self.declared.type_declaration(it)).collect())])
    }

    /// The types that the module mentions and does not name itself.
    fn needs_of_module(&self, exports: &Exports) -> BTreeSet<TypeName> {
        let (mut needs, mut own) = (BTreeSet::new(), BTreeSet::new());
        exports.walk(&mut |module| {
            own.extend(module.types.iter().map(|it| it.1));
            needs.extend(self.needs(self.members(module)));
        });
        needs.extend(self.needs_of_types(own.iter().copied()));
        &needs - &own
    }

    fn needs(&self, mut items: Vec<Item>) -> BTreeSet<TypeName> {
        let mut needs = BTreeSet::new();
        let mut note = |ty: &mut Type| needs.extend(self.see_through_aliases(ty));
        items.iter_mut().for_each(|item| item.for_each_type_mut(|ty| ty.walk_mut(&mut note)));
        needs
    }

    /// Expands a private alias at the head of the type, and gives the name that is then there.
    fn see_through_aliases(&self, ty: &mut Type) -> Option<TypeName> {
        loop {
            let Type::Named(flat, arguments) = &*ty else { return None };
            let name = *self.by_flat_name.get(flat)?;
            let is_alias =
                matches!(self.declared.source.types[name].definition, core::Definition::Alias(_));
            if !is_alias || self.listed.contains(&name) {
                return Some(name);
            }
            *ty = self.declared.expansion(name, arguments);
        }
    }

    fn respell(&mut self, ty: &mut Type) {
        ty.walk_mut(&mut |part| {
            if let Some(name) = self.see_through_aliases(part)
                && let Type::Named(spelling, _) = part
            {
                *spelling = self.spelling(name);
            }
        });
    }

    /// How the innermost open module names the type.
    fn spelling(&mut self, name: TypeName) -> Name {
        let flat = &self.declared[name];
        if name.is_built_in() && self.open[0].members.contains(flat) {
            return format!("Stdlib.{}.t", capitalised_name(flat)).into();
        }
        let path = self.places.get(&name).cloned().unwrap_or_else(|| {
            self.homeless
                .extend((!self.declared.source.is_supplied_by_ocaml(name)).then_some(name));
            vec![flat.clone()]
        });
        let shared = self.shared_steps(&path);
        let relative: Name = path[shared..].join(".").into();
        if self.open[shared + 1..].iter().all(|module| !module.members.contains(&path[shared])) {
            return relative;
        }
        let Module { items, stand_ins, .. } = &mut self.open[shared];
        let declare = || {
            let stand_in = self.taken.claim(format!("outer_{flat}").into());
            items.push(self.declared.stand_in(stand_in.clone(), name, relative));
            stand_in
        };
        stand_ins.entry(name).or_insert_with(declare).clone()
    }

    /// External types, the standard library's, and the program's private ones, which are abstract.
    fn homeless_types(&mut self, top: &Exports) -> Vec<Item> {
        let members: BTreeSet<Name> = type_names(top).into_iter().collect();
        self.open.push(Module { members: members.clone(), ..Module::default() });
        let mut declarations = BTreeMap::new();
        while let Some(&name) = self.homeless.iter().find(|it| !declarations.contains_key(*it)) {
            let mut declaration = self.declared.type_declaration(name);
            if !top.stdlib_variants.contains(&name)
                && !self.declared.source.types[name].is_extensible
            {
                declaration.definition = Definition::Abstract;
            }
            declaration.for_each_type_mut(&mut |ty| self.respell(ty));
            declarations.insert(name, declaration);
        }
        let (mut items, mut group) = (Vec::new(), Vec::new());
        for (name, declaration) in declarations {
            let is_exported = members.contains(&declaration.name);
            match self.declared.source.external_types.get(&name).map(external_path) {
                Some(path) if is_exported => items.push(self.declared.external_type(name, &path)),
                Some(path) => {
                    items.push(self.declared.stand_in(declaration.name, name, path.into()))
                }
                None => group.push(declaration),
            }
        }
        items.push(Item::Types(group));
        items
    }
}
