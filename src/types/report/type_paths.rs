//! The path by which to print a type that a functor's application has declared.
//!
//! Its own path may be of no use. Another application may have declared it first, even in another file,
//! and an argument such as `struct type t = … end` has no name.

use crate::core::{Declarations, Definition, Template, TypeName};
use crate::source::{Name, qualify};
use crate::types::Inference;
use crate::types::structure::scope::{Namespace, Sort};
use rustc_hash::FxHashSet;

/// A module in scope, with its path.
type Reached<'n> = (Option<Name>, &'n Namespace);

impl Inference {
    /// How to write the type here. A name for it in the module `near` comes before those in others.
    pub fn path_of_type(&self, ty: TypeName, near: Option<&Name>) -> Name {
        let (declarations, visible) = (&self.declarations, &self.scope.visible);
        let info = &declarations.types[ty];
        let is_visible = visible.type_named(&info.name) == Some(ty);
        let Some(applied) = self.modules.applied_types.get(&ty).filter(|_| !is_visible) else {
            return visible.spell_type(ty, declarations);
        };
        let mut modules = self.modules_in_scope();
        let is_in_other_file = |path: &Option<Name>| {
            let root = path.as_ref().and_then(|path| path.split('.').next());
            self.files.iter().any(|(file, _)| Some(file.as_str()) == root)
        };
        modules.sort_by_key(|(path, _)| {
            (near.is_none() || path.as_ref() != near, is_in_other_file(path), *path != info.home)
        });
        let itself = |(path, module): &Reached| {
            (module.type_named(&info.name) == Some(ty)).then(|| qualify(path, &info.name))
        };
        let alias = |(path, module): &Reached| {
            let is_alias = |name: &&Name| {
                module.type_named(name).is_some_and(|it| renames(it, ty, declarations))
            };
            module.names(Sort::Type).into_iter().filter(is_alias).min().map(|it| qualify(path, it))
        };
        let found = modules.iter().find_map(itself).or_else(|| modules.iter().find_map(alias));
        found.or_else(|| applied.clone()).unwrap_or_else(|| visible.spell_type(ty, declarations))
    }

    /// The top level and then each module of the program once, those with the shortest paths first.
    fn modules_in_scope(&self) -> Vec<Reached<'_>> {
        let mut reached: Vec<Reached> = vec![(None, &self.scope.visible)];
        let of_stdlib = self.added_names.modules.iter().map(|(_, module)| &**module);
        let mut seen: FxHashSet<_> = of_stdlib.map(std::ptr::from_ref).collect();
        let mut next = 0;
        while let Some((path, holder)) = reached.get(next).cloned() {
            let mut inner = Vec::from_iter(holder.submodules());
            inner.sort_by_key(|(name, _)| *name);
            inner.retain(|(_, module)| seen.insert(std::ptr::from_ref(*module)));
            reached.extend(inner.into_iter().map(|(name, it)| (Some(qualify(&path, name)), it)));
            next += 1;
        }
        reached
    }
}

/// Whether `name` is `ty`, or an alias that only passes its parameters on to it.
fn renames(mut name: TypeName, ty: TypeName, declarations: &Declarations) -> bool {
    while name != ty {
        let info = &declarations.types[name];
        let Definition::Alias(Template::Named(target, arguments)) = &info.definition else {
            return false;
        };
        if !arguments.iter().cloned().eq((0..info.parameters.len()).map(Template::Parameter)) {
            return false;
        }
        name = *target;
    }
    true
}
