//! Files, `module` and `open`. Modules only organise names: their items join one list in the core.

use super::scope::{Entry, Namespace};
use crate::core::{Expr, Provenance, Type, Variable};
use crate::modules::Unit;
use crate::source::{FileId, Name, Origin, Span, qualify};
use crate::stdlib::released::Released;
use crate::stdlib::{self, OPEN_MODULE};
use crate::syntax::ast::{self, Identifier, Item};
use crate::types::{Fallible, Inference};
use rustc_hash::FxHashMap;
use std::ops::Deref;
use std::rc::Rc;

/// The structure whose items are being checked.
#[derive(Clone)]
pub struct Structure {
    pub origin: Origin,
    /// Such as `Util.Inner`. `None` where names need no prefix: in the entry file and `Stdlib`.
    pub home: Option<Name>,
    /// Such as `Main.Make(Ord)`, which starts the printed names of its exceptions. It is empty in the
    /// REPL, and `None` where OCaml prints them bare.
    pub path_in_ocaml: Option<Name>,
    pub is_in_entry: bool,
    /// Whether no path leads to it: it is opened, behind a signature, or a functor's argument.
    pub is_private: bool,
    /// Whether it is a functor's body, in an application that the program has made.
    pub is_instance: bool,
    /// Inside an expression, so that its items are evaluated each time that is.
    pub is_local: bool,
}

impl Structure {
    pub const ENTRY: Structure = Structure {
        origin: Origin::Program,
        home: None,
        path_in_ocaml: None,
        is_in_entry: true,
        is_private: false,
        is_instance: false,
        is_local: false,
    };

    /// What OCaml calls its member `name`, if a path leads there.
    pub fn member_in_ocaml(&self, name: &str) -> Option<Name> {
        let path = self.path_in_ocaml.as_ref()?;
        Some(if path.is_empty() { name.into() } else { format!("{path}.{name}").into() })
    }

    /// The one that holds the item of a `let module`.
    pub fn local(origin: Origin) -> Structure {
        Structure {
            origin,
            is_in_entry: false,
            is_private: true,
            is_local: true,
            ..Structure::ENTRY
        }
    }
}

/// The files that have been checked.
#[derive(Default)]
pub struct Files {
    finished: FxHashMap<FileId, Rc<Namespace>>,
    open_module: Option<FileId>,
}

impl Inference {
    /// Leaves the last unit's names in scope.
    pub fn check_units(&mut self, units: Vec<Unit>) -> Fallible<()> {
        let mut files = Files::default();
        units.into_iter().try_for_each(|unit| self.check_unit(unit, &mut files))
    }

    pub fn check_unit(&mut self, unit: Unit, files: &mut Files) -> Fallible<()> {
        let Unit { name, name_in_ocaml, source, file, origin, is_ocaml, imports, items } = unit;
        let Files { finished, open_module } = files;
        self.places.add(file, source);
        self.ocaml_files.extend(is_ocaml.then_some(file));
        if origin == Origin::Program && !is_ocaml {
            self.added_names.guarded_files.push(file);
        }
        let outside = self.scope.mark();
        for (name, file) in imports {
            self.scope.add(name, Entry::Module(finished[&file].clone()));
        }
        self.file_at_hand = file;
        let Some(name) = name else {
            let path_in_ocaml = Some(name_in_ocaml.unwrap_or_default());
            self.structure = Structure { path_in_ocaml, ..Structure::ENTRY };
            return self.check_items(items);
        };
        let is_open = origin == Origin::Stdlib && name == OPEN_MODULE;
        let home = (!is_open).then(|| name.clone());
        let root = (origin == Origin::Stdlib && !is_open).then(|| OPEN_MODULE.into());
        let path_in_ocaml = Some(qualify(&root, &name));
        let structure =
            Structure { origin, home, path_in_ocaml, is_in_entry: false, ..Structure::ENTRY };
        let first_type = self.declarations.types.len();
        let mut module = self.check_structure(items, structure)?;
        Rc::make_mut(&mut module).hides_stdlib =
            origin == Origin::Program && stdlib::source(&name).is_some();
        self.scope.unwind(outside);
        match origin {
            Origin::Program => self.files.push((name.clone(), module.clone())),
            Origin::Stdlib => {
                Rc::make_mut(&mut module).released = Released::of(&name);
                self.added_names.modules.push((name.clone(), module.clone()));
                self.stdlib_files.push(file);
                if name == stdlib::Module::Lazy.name() {
                    self.note_lazy_module();
                } else if name == stdlib::Module::Effect.name() {
                    self.note_effect_module(&module);
                }
                self.stdlib_types.extend(self.declarations.types.indices().skip(first_type));
            }
        }
        if is_open {
            self.scope.open(&module, &[]);
            *open_module = Some(file);
        } else if origin == Origin::Stdlib
            && let Some(holder) = open_module.and_then(|file| finished.get_mut(&file))
        {
            Rc::make_mut(holder).insert(name, Entry::Module(module.clone()));
        }
        self.probe_module(&module, Span { file, start: 0, end: 0 });
        finished.insert(file, module);
        Ok(())
    }

    pub fn check_structure(
        &mut self,
        items: impl IntoIterator<Item: Deref<Target = Item>>,
        structure: Structure,
    ) -> Fallible<Rc<Namespace>> {
        let hides_fields = structure.origin == Origin::Stdlib && !structure.is_private;
        let outer_structure = std::mem::replace(&mut self.structure, structure);
        let outer_exports = std::mem::take(&mut self.scope.exports);
        let outside = self.scope.mark();
        let first_type = self.declarations.types.len();
        let checked = self.check_items(items);
        self.scope.unwind(outside);
        self.structure = outer_structure;
        let mut exports = std::mem::replace(&mut self.scope.exports, outer_exports);
        checked?;
        exports.declared = first_type..self.declarations.types.len();
        exports.identity = self.new_identity();
        // This is what makes a record type of the library abstract.
        if hides_fields {
            exports.forget_fields(|record| !self.is_open_record(record));
        }
        Ok(Rc::new(exports))
    }

    /// Whether this record of the stdlib shows its fields.
    pub(in crate::types) fn is_open_record(&self, record: crate::core::TypeName) -> bool {
        let info = &self.declarations.types[record];
        stdlib::OPEN_RECORDS.contains(&qualify(&info.home, &info.name).as_str())
    }

    pub fn check_local_open(
        &mut self,
        path: &[Identifier],
        body: &ast::Expr,
        expected: Type,
    ) -> Fallible<Expr> {
        let outside = self.open_locally(path)?;
        let body = self.check(body, expected)?;
        self.scope.unwind(outside);
        Ok(body)
    }

    /// Gives the mark that closes it again.
    pub fn open_locally(&mut self, path: &[Identifier]) -> Fallible<super::scope::Mark> {
        let (outside, module) = (self.scope.mark(), self.scope.visible.module(path)?);
        self.open(&module, span_of(path));
        Ok(outside)
    }

    /// Makes a variable that an item has bound a member of the current structure.
    pub fn export(&mut self, variable: Variable) {
        let Structure { origin, home, is_in_entry, is_private, is_instance, is_local, .. } =
            &self.structure;
        let info = &mut self.variables[variable];
        self.scope.exports.insert(info.name.clone(), Entry::Value(variable));
        if *is_local {
            self.usage.local_members.insert(variable);
            return;
        }
        info.home = home.clone();
        if *origin == Origin::Stdlib && !is_instance {
            let module = stdlib::Module::named(home.as_deref().unwrap_or(OPEN_MODULE));
            let offered = module.filter(|_| !is_private);
            info.provenance = offered.map_or(Provenance::StdlibPrivate, Provenance::Stdlib);
        }
        if *is_in_entry && !is_private && *origin == Origin::Program {
            self.top_level.push(variable);
        }
    }
}

fn span_of(path: &[Identifier]) -> Span {
    path[0].span.to(path[path.len() - 1].span)
}
