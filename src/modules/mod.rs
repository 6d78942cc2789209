//! Finds the files that a program needs, and puts each after those that it mentions.
//!
//! Which modules a module holds is plain from its text, so this needs no types.

mod interfaces;
mod mentions;
mod parsed;
mod reach;
mod session;
#[cfg(test)]
mod tests;

use crate::diagnostic::{Code, Diagnostic};
use crate::sabotage::Sabotage;
use crate::source::{FileId, FileKind, Name, Origin, Sources, Span, file_of_module};
use crate::stdlib::{self, OPEN_MODULE};
use crate::syntax::ast::{Identifier, Item};
use mentions::{Mentions, Shape};
use reach::Reach;
use rustc_hash::FxHashMap;
use std::rc::Rc;

pub use session::{History, Modules, Part};

/// Where a program's modules come from.
pub trait Finder {
    /// Adds the text of the module `name` to `sources`, if it has a file of this kind. For the
    /// entry file it gives the id that the file already has. No question is asked twice.
    fn find(
        &mut self,
        name: &str,
        kind: FileKind,
        sources: &mut Sources,
    ) -> Result<Option<FileId>, Diagnostic>;

    /// As `find`, for the interface that stands beside `file`, or the implementation beside that.
    fn find_partner(
        &mut self,
        _file: FileId,
        _: &mut Sources,
    ) -> Result<Option<FileId>, Diagnostic> {
        Ok(None)
    }
}

/// For a program of one file.
pub struct NoModules;

impl Finder for NoModules {
    fn find(
        &mut self,
        _: &str,
        _: FileKind,
        _: &mut Sources,
    ) -> Result<Option<FileId>, Diagnostic> {
        Ok(None)
    }
}

/// Finds again the modules that an earlier load has added to the sources.
#[derive(Clone)]
pub struct Loaded(FxHashMap<(Name, FileKind), FileId>);

impl Loaded {
    pub fn of(units: &[Unit], sources: &Sources) -> Loaded {
        let imports = units.iter().flat_map(|unit| &unit.imports).cloned();
        let own = imports.filter(|(_, file)| sources.file(*file).origin == Origin::Program);
        Loaded(own.map(|(name, file)| ((name, sources.file(file).kind()), file)).collect())
    }
}

impl Finder for Loaded {
    fn find(
        &mut self,
        name: &str,
        kind: FileKind,
        _: &mut Sources,
    ) -> Result<Option<FileId>, Diagnostic> {
        Ok(self.0.get(&(name.into(), kind)).copied())
    }

    fn find_partner(
        &mut self,
        file: FileId,
        sources: &mut Sources,
    ) -> Result<Option<FileId>, Diagnostic> {
        let path = sources.file(file).partner_path();
        Ok(sources.ids().find(|&id| Some(&sources.file(id).path) == path.as_ref()))
    }
}

/// One parsed file.
#[derive(Clone)]
pub struct Unit {
    /// `None` for the entry file.
    pub name: Option<Name>,
    pub file: FileId,
    pub source: std::sync::Arc<crate::source::SourceFile>,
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

/// How much is loaded of each module of the stdlib that a program mentions.
#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    /// The items that the program can reach.
    Reached,
    /// Every item, for whoever lists a module's members or guesses at a name.
    Whole,
}

/// The files in the order in which they run: `Stdlib`, the library, the modules, and `entry`.
/// A module that cannot be found is left for inference to report.
pub fn load(
    sources: &mut Sources,
    entry: FileId,
    finder: &mut dyn Finder,
    extent: Extent,
) -> Result<Vec<Unit>, Vec<Diagnostic>> {
    let (units, errors) = load_leniently(sources, entry, finder, extent);
    if errors.is_empty() { Ok(units) } else { Err(errors) }
}

/// As `load`, with whatever can be read. A mention that closes a cycle is left unbound.
pub fn load_leniently(
    sources: &mut Sources,
    entry: FileId,
    finder: &mut dyn Finder,
    extent: Extent,
) -> (Vec<Unit>, Vec<Diagnostic>) {
    let mut loader = Loader::new(sources, entry, finder, extent);
    loader.start_at_implementation();
    let entry = loader.entry;
    // The entry file's names decide how much of `Stdlib` is read.
    loader.items_of(entry);
    loop {
        loader.open_prelude();
        loader.read(entry, None);
        // A file that was found late may reach more of a module that had been read by then.
        if loader.stdlib_is_up_to_date() {
            break;
        }
        loader.start_again();
    }
    loader.units.sort_by_key(|unit| unit.origin == Origin::Program);
    (loader.units, loader.errors)
}

struct Loader<'a> {
    sources: &'a mut Sources,
    finder: &'a mut dyn Finder,
    entry: FileId,
    reach: Reach,
    /// What each search among the program's files has given.
    found: FxHashMap<(Name, FileKind), Option<FileId>>,
    partners: FxHashMap<FileId, Option<FileId>>,
    /// The modules of the stdlib that are in the sources.
    stdlib: FxHashMap<Name, FileId>,
    /// The program's files that have been parsed.
    parsed: FxHashMap<FileId, Vec<Rc<Item>>>,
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
    fn new(
        sources: &'a mut Sources,
        entry: FileId,
        finder: &'a mut dyn Finder,
        extent: Extent,
    ) -> Self {
        Loader {
            sources,
            finder,
            entry,
            reach: if extent == Extent::Whole { Reach::everything() } else { Reach::least() },
            found: FxHashMap::default(),
            partners: FxHashMap::default(),
            stdlib: FxHashMap::default(),
            parsed: FxHashMap::default(),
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

    fn stdlib_is_up_to_date(&mut self) -> bool {
        let mut modules = self.stdlib.iter();
        modules.all(|(name, &file)| {
            stdlib_text(&mut self.reach, name).as_ref() == Some(&self.sources.file(file).text)
        })
    }

    /// Forgets all but what is known of the program's own files.
    fn start_again(&mut self) {
        self.stdlib.clear();
        self.shapes.clear();
        self.units.clear();
        self.prelude = Rc::default();
        self.errors.retain(|error| error.code != Code::ModuleCycle);
    }

    /// The file that `module` means in the file that is being read, which has this origin.
    fn locate(&mut self, module: &Identifier, origin: Origin) -> Option<FileId> {
        if origin == Origin::Stdlib {
            return self.search_stdlib(&module.name);
        }
        let current = self.unfinished.last().map_or(self.entry, |(file, _)| *file);
        // Only a `.rep` file hides the stdlib from another.
        let is_any_kind =
            self.sources.file(current).is_ocaml() || stdlib::source(&module.name).is_none();
        let kinds = FileKind::ALL.into_iter().filter(|&it| is_any_kind || it == FileKind::Reprise);
        let own = { kinds }.find_map(|kind| self.search(module, kind));
        match own {
            // A file may be named after a library module that it uses. The entry file hides nothing.
            Some(file) if file != self.entry && file != current => own,
            _ => self.search_stdlib(&module.name).or(own),
        }
    }

    /// Loads the file that `module` means in a file of this origin.
    fn import(&mut self, module: &Identifier, origin: Origin) -> Option<(FileId, Rc<Shape>)> {
        let file = self.locate(module, origin)?;
        if let Some(shape) = self.shapes.get(&file) {
            return Some((file, shape.clone()));
        }
        if let Some(start) = self.unfinished.iter().position(|(open, _)| *open == file) {
            self.errors.push(self.cycle(start, module));
            return None;
        }
        Some((file, self.read(file, Some(module))))
    }

    fn search(&mut self, module: &Identifier, kind: FileKind) -> Option<FileId> {
        *self.found.entry((module.name.clone(), kind)).or_insert_with(|| {
            self.finder.find(&module.name, kind, self.sources).unwrap_or_else(|error| {
                self.errors.push(error.label(module.span, "the module is needed here"));
                None
            })
        })
    }

    fn search_stdlib(&mut self, name: &Name) -> Option<FileId> {
        if let Some(&known) = self.stdlib.get(name) {
            return Some(known);
        }
        let text = stdlib_text(&mut self.reach, name)?;
        let file = self.sources.set_stdlib(format!("<library>/{}", file_of_module(name)), text);
        self.stdlib.insert(name.clone(), file);
        Some(file)
    }

    /// A file with a syntax error has no items.
    fn items_of(&mut self, file: FileId) -> Vec<Rc<Item>> {
        if let Some(known) = self.parsed.get(&file) {
            return known.clone();
        }
        if self.sources.file(file).origin == Origin::Stdlib {
            return parsed::stdlib_items(self.sources, file).unwrap_or_else(|errors| {
                self.errors.extend(errors);
                Vec::new()
            });
        }
        let items = Vec::from_iter(self.parse_module(file).into_iter().map(Rc::new));
        self.parsed.insert(file, items.clone());
        items
    }

    fn read(&mut self, file: FileId, mention: Option<&Identifier>) -> Rc<Shape> {
        let source = self.sources.file(file);
        let (origin, is_ocaml) = (source.origin, source.is_ocaml());
        let items = self.items_of(file);
        let name = mention.map(|module| module.name.clone());
        self.unfinished.push((file, mention.cloned()));
        let (mut shape, imports) = Mentions::follow(self, origin, is_ocaml, &items);
        self.unfinished.pop();
        shape.holds_stdlib = origin == Origin::Stdlib && name.as_deref() == Some(OPEN_MODULE);
        shape.stdlib_name = name.clone().filter(|_| origin == Origin::Stdlib);
        let shape = Rc::new(shape);
        self.shapes.insert(file, shape.clone());
        let name_in_ocaml = Some(self.sources.file(file).module_name());
        let source = self.sources.shared(file);
        self.units.push(Unit {
            name,
            name_in_ocaml,
            file,
            source,
            origin,
            is_ocaml,
            imports,
            items,
        });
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

fn stdlib_text(reach: &mut Reach, module: &str) -> Option<String> {
    let text = reach.text(module)?;
    Some(match Sabotage::CleanUpsPerform.is_on() {
        true => text.replace("finally : unit -> unit ! {}", "finally : _"),
        false => text,
    })
}
