//! Which items of the stdlib a program can reach. Only those are parsed and checked.
//!
//! This goes by names alone, before any parsing, and keeps more wherever it is unsure:
//! - A name in the program keeps every item so named, in every module. So `open`, `include`, an
//!   alias or a signature needs no care.
//! - A name in an item of the stdlib is sought in that module and in `Stdlib`, or in the module
//!   that it is written with.
//! - A module that is used as a whole, as by `include` or as a functor's argument, is *exposed*: a
//!   name anywhere keeps its items.
//! - Exceptions, operations, types and items that define no name are always kept. Only a type of
//!   `Stdlib` itself goes by its names, since every program would pay for it.

mod names;
mod outline;
#[cfg(test)]
mod tests;

use crate::source::Name;
use crate::stdlib::{MODULES, Module};
use names::{Path, for_each_path, is_capitalised};
use outline::{Kind, Outline};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

/// A module of the stdlib is known here by its place in `MODULES`.
const OPEN: usize = Module::Stdlib as usize;

#[derive(Default)]
pub struct Reach {
    wants_everything: bool,
    in_program: FxHashSet<Name>,
    /// The names in the items that are kept.
    in_stdlib: FxHashSet<&'static str>,
    /// The modules whose names have come up.
    modules: BTreeMap<usize, Selection>,
}

struct Selection {
    outline: &'static Outline,
    /// For each item of the outline.
    kept: Vec<bool>,
    /// The names that the stdlib seeks in this module.
    sought: FxHashSet<&'static str>,
    is_exposed: bool,
    /// The program opens or renames it, so it can name the members without it.
    is_open_to_program: bool,
    is_whole: bool,
}

fn module_named(name: &str) -> Option<usize> {
    is_capitalised(name).then(|| Module::named(name)).flatten().map(|module| module as usize)
}

impl Reach {
    /// What a program with no text reaches.
    pub fn least() -> Reach {
        let mut reach = Reach::default();
        reach.selection(OPEN);
        reach.close();
        reach
    }

    pub fn everything() -> Reach {
        Reach { wants_everything: true, ..Reach::default() }
    }

    /// Keeps what `text`, a file of the program, can reach.
    pub fn add_program(&mut self, text: &str) {
        if self.wants_everything {
            return;
        }
        self.wants_everything = !for_each_path(text, |path| self.add_program_path(path));
        self.close();
    }

    /// The text of the module `name`, less the items that nothing has reached so far.
    pub fn text(&mut self, name: &str) -> Option<String> {
        let module = module_named(name)?;
        if !self.wants_everything && !self.modules.contains_key(&module) {
            // No text names it, so the compiler itself wants it, for any of its members.
            self.selection(module).is_whole = true;
            self.close();
        }
        Some(match self.modules.get(&module) {
            Some(it) if !self.wants_everything && !it.is_whole => it.outline.text_of(&it.kept),
            _ => MODULES[module].1.to_owned(),
        })
    }

    fn selection(&mut self, module: usize) -> &mut Selection {
        self.modules.entry(module).or_insert_with(|| {
            let outline = Outline::of(module);
            Selection {
                outline,
                kept: vec![false; outline.items.len()],
                sought: FxHashSet::default(),
                is_exposed: false,
                is_open_to_program: false,
                is_whole: false,
            }
        })
    }

    fn add_program_path(&mut self, path: Path) {
        for &name in path.parts {
            if !self.in_program.contains(name) {
                self.in_program.insert(name.into());
            }
        }
        let last = path.last();
        for &name in path.modules() {
            let Some(module) = module_named(name) else { continue };
            let selection = self.selection(module);
            selection.is_open_to_program |= name == last;
            selection.is_exposed |= name == last || selection.has_module(last);
            // A module of the program may be held against this type, and must have all its values.
            selection.is_whole |= selection.has_description(last);
        }
    }

    /// `path` stands in an item of `home` that is kept.
    fn add_stdlib_path(&mut self, home: usize, path: Path<'_, 'static>) {
        let (parts, last) = (path.parts, path.last());
        self.in_stdlib.extend(parts);
        let starts_at_stdlib =
            path.modules().first().is_some_and(|first| module_named(first).is_some());
        if !starts_at_stdlib || self.selection(home).has_module(parts[0]) {
            self.selection(home).sought.extend(parts);
        }
        let open = self.selection(OPEN);
        open.sought.extend(if open.has_module(parts[0]) { parts } else { &parts[..1] });
        for (index, &name) in path.modules().iter().enumerate() {
            let Some(module) = module_named(name) else { continue };
            let selection = self.selection(module);
            selection.sought.extend(&parts[index + 1..]);
            if module != OPEN && (name == last || selection.has_module(last)) {
                selection.is_exposed = true;
                // It may have to fit a signature of the other module, and so keep what that does.
                self.selection(home).is_exposed = true;
            }
        }
    }

    /// Keeps each item that is wanted, and what that uses in turn.
    fn close(&mut self) {
        let mut is_growing = !self.wants_everything;
        while std::mem::take(&mut is_growing) {
            for module in Vec::from_iter(self.modules.keys().copied()) {
                let Reach { modules, in_program, .. } = self;
                let selection = modules.get_mut(&module).expect("no module is removed");
                let outline = selection.outline;
                let is_named = |item: &outline::Item| {
                    item.kind == Kind::Description
                        && item.names.iter().any(|&it| in_program.contains(it))
                };
                selection.is_whole |=
                    selection.is_open_to_program && outline.items.iter().any(is_named);
                // An item uses those before it, so going backwards finds most in one round.
                for index in (0..outline.items.len()).rev() {
                    if self.is_newly_wanted(module, index) {
                        self.selection(module).kept[index] = true;
                        for text in &outline.items[index].texts {
                            for_each_path(text, |path| self.add_stdlib_path(module, path));
                        }
                        is_growing = true;
                    }
                }
            }
        }
    }

    fn is_newly_wanted(&self, module: usize, index: usize) -> bool {
        let Selection { outline, kept, sought, is_exposed, is_whole, .. } = &self.modules[&module];
        let item = &outline.items[index];
        let is_wanted = |&name: &&str| {
            self.in_program.contains(name)
                || if *is_exposed { self.in_stdlib.contains(name) } else { sought.contains(name) }
        };
        !kept[index]
            && item.parent.is_none_or(|parent| kept[parent])
            && (*is_whole || item.names.is_empty() || item.names.iter().any(is_wanted))
    }
}

impl Selection {
    /// Whether it defines a module or a module type of this name, at any depth.
    fn has_module(&self, name: &str) -> bool {
        is_capitalised(name)
            && self.outline.defines(name, &[Kind::Module, Kind::Description, Kind::Requirement])
    }

    fn has_description(&self, name: &str) -> bool {
        is_capitalised(name) && self.outline.defines(name, &[Kind::Description])
    }
}
