//! Loading for a program that grows an entry at a time.

use super::mentions::{InScope, Mentions, Shape};
use super::{Extent, Finder, Loader, Unit};
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Origin, Sources, Span};
use crate::stdlib::{self, OPEN_MODULE};
use crate::syntax::ast::Identifier;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// A module, or one item of an entry.
#[derive(Clone)]
pub struct Part {
    pub unit: Unit,
    /// It stopped half way. Its names are gone, but what it has settled about weak types stands.
    pub is_withdrawn: bool,
    /// For an item, the modules in scope after it.
    scope: Vec<InScope>,
}

/// What an entry means by a module that an earlier one has loaded.
#[derive(Clone, Copy, PartialEq)]
pub enum Modules {
    AsLoaded,
    /// Its file is read and run again, since it may have been edited.
    Afresh,
}

/// The program so far, in the order in which it has run.
#[derive(Default)]
pub struct History {
    pub parts: Vec<Part>,
    shapes: FxHashMap<FileId, Rc<Shape>>,
}

impl History {
    /// Appends the modules that `entry` is the first to need, and then its items. A module of the
    /// stdlib is loaded whole, since a later entry may use any of it.
    pub fn extend(
        &mut self,
        sources: &mut Sources,
        entry: FileId,
        finder: &mut dyn Finder,
        modules: Modules,
    ) -> Result<(), Vec<Diagnostic>> {
        let standing = || self.parts.iter().filter(|part| !part.is_withdrawn);
        let is_ocaml = sources.file(entry).is_ocaml();
        let mut loader = Loader::new(sources, entry, finder, Extent::Whole);
        for Unit { name, file, origin, .. } in standing().map(|part| &part.unit) {
            let Some(name) = name.clone() else { continue };
            loader.shapes.insert(*file, self.shapes[file].clone());
            if *origin == Origin::Stdlib {
                loader.stdlib.insert(name, *file);
            } else if modules == Modules::AsLoaded {
                loader.found.insert((name, loader.sources.file(*file).kind()), Some(*file));
            }
        }
        loader.start_at_implementation();
        let entry = loader.entry;
        let items = loader.parse_module(entry);
        loader.open_prelude();
        let mut scope = match standing().rfind(|part| part.unit.name.is_none()) {
            Some(latest) => latest.scope.clone(),
            None => vec![InScope::Opened(loader.prelude.clone())],
        };
        let mut own = Vec::new();
        for item in items {
            let items = vec![Rc::new(item)];
            let imports = Mentions::follow_in(&mut loader, &mut scope, &items);
            let unit = Unit {
                is_ocaml,
                name: None,
                name_in_ocaml: None,
                file: entry,
                source: loader.sources.shared(entry),
                origin: Origin::Program,
                imports,
                items,
            };
            own.push(Part { unit, is_withdrawn: false, scope: scope.clone() });
        }
        // Through a name for `Stdlib`, a later entry can reach any module without mentioning it.
        let units = loader.units.iter().chain(own.iter().map(|part| &part.unit));
        let programs = units.filter(|unit| unit.origin == Origin::Program);
        if programs.flat_map(|unit| &unit.imports).any(|(name, _)| name == OPEN_MODULE) {
            for (name, _) in stdlib::MODULES {
                let module = Identifier { name: (*name).into(), span: Span::default() };
                loader.import(&module, Origin::Stdlib);
            }
        }
        loader.units.sort_by_key(|unit| unit.origin == Origin::Program);
        if !loader.errors.is_empty() {
            return Err(loader.errors);
        }
        self.shapes = loader.shapes;
        let module = |unit| Part { unit, is_withdrawn: false, scope: Vec::new() };
        self.parts.extend(loader.units.into_iter().map(module).chain(own));
        Ok(())
    }
}
