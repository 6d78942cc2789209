//! Finds the files that a program needs, and puts each after those that it mentions.
//!
//! Which modules a module holds is plain from its text, so this needs no types.

mod mentions;
mod parsed;
mod session;
#[cfg(test)]
mod tests;

use crate::diagnostic::{Code, Diagnostic};
use crate::sabotage::Sabotage;
use crate::source::{FileId, Name, Origin, Sources, Span, file_of_module};
use crate::stdlib::{self, OPEN_MODULE};
use crate::syntax::ast::{Identifier, Item};
use mentions::{Mentions, Shape};
use rustc_hash::FxHashMap;
use std::rc::Rc;

pub use session::{History, Modules, Part};

/// Where a program's modules come from.
pub trait Finder {
    /// Adds the text of the module `name` to `sources`, if the program has such a module. For the
    /// entry file it gives the id that the file already has. Each name is asked for once.
    fn find(&mut self, name: &str, sources: &mut Sources) -> Result<Option<FileId>, Diagnostic>;
}

/// For a program of one file.
#[cfg(test)]
pub struct NoModules;

#[cfg(test)]
impl Finder for NoModules {
    fn find(&mut self, _: &str, _: &mut Sources) -> Result<Option<FileId>, Diagnostic> {
        Ok(None)
    }
}

/// Finds again the modules that an earlier load has added to the sources.
#[derive(Clone)]
pub struct Loaded(FxHashMap<Name, FileId>);

impl Loaded {
    pub fn of(units: &[Unit], sources: &Sources) -> Loaded {
        let imports = units.iter().flat_map(|unit| &unit.imports).cloned();
        Loaded(imports.filter(|(_, file)| sources.file(*file).origin == Origin::Program).collect())
    }
}

impl Finder for Loaded {
    fn find(&mut self, name: &str, _: &mut Sources) -> Result<Option<FileId>, Diagnostic> {
        Ok(self.0.get(name).copied())
    }
}

/// One parsed file.
#[derive(Clone)]
pub struct Unit {
    /// `None` for the entry file.
    pub name: Option<Name>,
    pub file: FileId,
    /// The name that OCaml would give the file as a module, even if it is the entry file. An entry
    /// of the REPL has none.
    pub name_in_ocaml: Option<Name>,
    pub origin: Origin,
    /// Whether it is an `.ml` file.
    pub is_ocaml: bool,
    /// The file behind each module that this one mentions without defining it.
    pub imports: Vec<(Name, FileId)>,
    /// Shared, since those of the stdlib and of a REPL's history are checked many times.
    pub items: Vec<Rc<Item>>,
}

/// The files in the order in which they run: `Stdlib`, the library, the modules, and `entry`.
/// A module that cannot be found is left for inference to report.
pub fn load(
    sources: &mut Sources,
    entry: FileId,
    finder: &mut dyn Finder,
) -> Result<Vec<Unit>, Vec<Diagnostic>> {
    let (units, errors) = load_leniently(sources, entry, finder);
    if errors.is_empty() { Ok(units) } else { Err(errors) }
}

/// As `load`, with whatever can be read. A mention that closes a cycle is left unbound.
pub fn load_leniently(
    sources: &mut Sources,
    entry: FileId,
    finder: &mut dyn Finder,
) -> (Vec<Unit>, Vec<Diagnostic>) {
    let mut loader = Loader::new(sources, entry, finder);
    loader.open_prelude();
    loader.read(entry, None);
    loader.units.sort_by_key(|unit| unit.origin == Origin::Program);
    (loader.units, loader.errors)
}

struct Loader<'a> {
    sources: &'a mut Sources,
    finder: &'a mut dyn Finder,
    entry: FileId,
    /// What each search has given.
    found: FxHashMap<(Name, Origin), Option<FileId>>,
    /// The files that are finished.
    shapes: FxHashMap<FileId, Rc<Shape>>,
    /// The modules that are in scope everywhere.
    prelude: Rc<Shape>,
    /// The files being read, outermost first, each with the mention that led to it.
    unfinished: Vec<(FileId, Option<Identifier>)>,
    units: Vec<Unit>,
    errors: Vec<Diagnostic>,
}

impl<'a> Loader<'a> {
    fn new(sources: &'a mut Sources, entry: FileId, finder: &'a mut dyn Finder) -> Self {
        Loader {
            sources,
            finder,
            entry,
            found: FxHashMap::default(),
            shapes: FxHashMap::default(),
            prelude: Rc::default(),
            unfinished: Vec::new(),
            units: Vec::new(),
            errors: Vec::new(),
        }
    }

    fn open_prelude(&mut self) {
        let open = Identifier { name: OPEN_MODULE.into(), span: Span::default() };
        if let Some((_, shape)) = self.import(&open, Origin::Stdlib) {
            self.prelude = Rc::new(Shape { members: shape.members.clone(), ..Shape::default() });
        }
    }

    /// Loads the file that `module` means in a file of this origin.
    fn import(&mut self, module: &Identifier, origin: Origin) -> Option<(FileId, Rc<Shape>)> {
        let own = if origin == Origin::Program { self.search(module, origin) } else { None };
        // A file may be named after a library module that it uses. The entry file hides nothing.
        let current = self.unfinished.last().map(|(file, _)| *file);
        let file = match own {
            Some(file) if file != self.entry && Some(file) != current => file,
            _ => self.search(module, Origin::Stdlib).or(own)?,
        };
        if let Some(shape) = self.shapes.get(&file) {
            return Some((file, shape.clone()));
        }
        if let Some(start) = self.unfinished.iter().position(|(open, _)| *open == file) {
            self.errors.push(self.cycle(start, module));
            return None;
        }
        Some((file, self.read(file, Some(module))))
    }

    fn search(&mut self, module: &Identifier, origin: Origin) -> Option<FileId> {
        let key = (module.name.clone(), origin);
        if let Some(&known) = self.found.get(&key) {
            return known;
        }
        let file = match origin {
            Origin::Stdlib => stdlib::source(&module.name).map(|text| {
                let path = format!("<library>/{}", file_of_module(&module.name));
                if Sabotage::CleanUpsPerform.is_on() {
                    let open = text.replace("finally : unit -> unit ! {}", "finally : _");
                    return self.sources.add(path, open, origin);
                }
                self.sources.add(path, text.to_owned(), origin)
            }),
            Origin::Program => {
                self.finder.find(&module.name, self.sources).unwrap_or_else(|error| {
                    self.errors.push(error.label(module.span, "the module is needed here"));
                    None
                })
            }
        };
        self.found.insert(key, file);
        file
    }

    fn read(&mut self, file: FileId, mention: Option<&Identifier>) -> Rc<Shape> {
        let source = self.sources.file(file);
        let (origin, is_ocaml) = (source.origin, source.is_ocaml());
        let items = parsed::items(self.sources, file).unwrap_or_else(|errors| {
            self.errors.extend(errors);
            Vec::new()
        });
        let name = mention.map(|module| module.name.clone());
        self.unfinished.push((file, mention.cloned()));
        let (mut shape, imports) = Mentions::follow(self, origin, is_ocaml, &items);
        self.unfinished.pop();
        shape.holds_stdlib = origin == Origin::Stdlib && name.as_deref() == Some(OPEN_MODULE);
        shape.stdlib_name = name.clone().filter(|_| origin == Origin::Stdlib);
        let shape = Rc::new(shape);
        self.shapes.insert(file, shape.clone());
        let name_in_ocaml = Some(self.sources.file(file).module_name());
        self.units.push(Unit { name, name_in_ocaml, file, origin, is_ocaml, imports, items });
        shape
    }

    /// The error for `closing`, which mentions the unfinished file at `start`.
    fn cycle(&self, start: usize, closing: &Identifier) -> Diagnostic {
        let on_the_way = self.unfinished[start + 1..].iter().flat_map(|(_, mention)| mention);
        let mentions: Vec<_> = on_the_way.chain([closing]).collect();
        let names: Vec<_> = [closing].iter().chain(&mentions).map(|m| m.name.as_str()).collect();
        let message = format!("modules depend on each other: {}", names.join(" -> "));
        let mut error = Diagnostic::new(Code::ModuleCycle, message);
        for (mention, user) in mentions.iter().zip(&names) {
            error = error.label(mention.span, format!("`{user}` uses `{}`", mention.name));
        }
        error.note(match names.iter().find(|name| stdlib::source(name).is_some()) {
            Some(name) => format!("the library's `{name}` is `{OPEN_MODULE}.{name}`"),
            None if mentions.len() == 1 => "inside a module, its own names need no prefix".into(),
            None => "move what they share to a module of its own".into(),
        })
    }
}
