//! `reprise bind`: from the signature of an OCaml module to a file of externals. Starts no process.
//!
//! No arrow gets a `!`, so a callback may let no operation out. That is safe whenever OCaml calls it.

mod items;
mod signature;
mod types;

use crate::diagnostic::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};
use signature::{Member, without_stdlib};
use std::rc::Rc;

/// Why OCaml gives no signature for a path.
#[derive(Clone)]
pub enum Refusal {
    NoSuchModule,
    Functor,
    /// With what it said.
    Other(String),
}

/// Gives what `ocamlopt -i` prints for `include PATH`.
pub type Ask<'a> = &'a dyn Fn(&str) -> Result<String, Refusal>;

/// The file for `module`, which links `libraries`. `check` gives the errors of a text, and each item
/// that has one is left out.
pub fn bind(
    module: &str,
    libraries: &[&str],
    ask: Ask,
    check: impl Fn(&str) -> Vec<Diagnostic>,
) -> Result<String, Refusal> {
    let module = without_stdlib(module);
    let mut binder = Binder {
        ask,
        signatures: FxHashMap::default(),
        open: vec![OpenModule::new("", module.to_owned())],
        places: FxHashMap::default(),
        top_types: FxHashSet::default(),
        imports: Vec::new(),
        entries: Vec::new(),
        is_in_members: false,
        aliases_entered: 0,
    };
    let members = binder.signature(module)?;
    for member in members.iter() {
        if let Member::Types(group) = member {
            binder.top_types.extend(group.iter().map(|it| it.name.clone()));
        }
    }
    binder.members(module, &members);

    let mut heading = format!("(* OCaml's {module}, as `reprise bind` printed it. *)\n");
    heading.extend(libraries.iter().map(|name| format!("\n[@@@library \"{name}\"]")));
    let mut entries = vec![Entry::fixed(0, heading.trim_end().to_owned() + "\n")];
    if let Some(last) = binder.imports.last_mut() {
        last.text.push('\n');
    }
    entries.extend(binder.imports.into_iter().chain(binder.entries));
    loop {
        let (text, starts) = lay_out(&entries);
        let errors = check(&text);
        let Some(first) = errors.first() else { return Ok(text) };
        let mut is_stuck = true;
        for error in &errors {
            let offset = error.labels.first().map_or(0, |label| label.span.start as usize);
            let entry = &mut entries[starts.partition_point(|&it| it <= offset).saturating_sub(1)];
            if let Some(what) = entry.what.take() {
                (*entry, is_stuck) = (Entry::left_out(entry.depth, &what, &error.message), false);
            }
        }
        if is_stuck {
            return Err(Refusal::Other(format!("its externals do not check: {}", first.message)));
        }
    }
}

struct Binder<'a> {
    ask: Ask<'a>,
    signatures: FxHashMap<String, Result<Rc<[Member]>, Refusal>>,
    /// The modules that are being written, from the file inwards.
    open: Vec<OpenModule>,
    /// For the path of a type in OCaml, each path that the file has for it so far.
    places: FxHashMap<String, Vec<Vec<String>>>,
    /// The names that the file's own level has for types, or will have.
    top_types: FxHashSet<String>,
    /// The types of other modules, which come first.
    imports: Vec<Entry>,
    entries: Vec<Entry>,
    /// Whether the type at hand stands in a constructor or a field.
    is_in_members: bool,
    aliases_entered: usize,
}

struct OpenModule {
    name: String,
    /// The path of the module that it is another name for, or its own.
    original: String,
    /// Those of its types and modules so far.
    names: FxHashSet<String>,
}

impl OpenModule {
    fn new(name: &str, original: String) -> OpenModule {
        OpenModule { name: name.to_owned(), original, names: FxHashSet::default() }
    }
}

impl Binder<'_> {
    fn signature(&mut self, module: &str) -> Result<Rc<[Member]>, Refusal> {
        let read = || (self.ask)(module).map(|text| signature::read(module, &text).into());
        self.signatures.entry(module.to_owned()).or_insert_with(read).clone()
    }
}

/// Some lines of the file.
struct Entry {
    /// How many modules are around it.
    depth: usize,
    /// How a comment names it, if it is an item that can be left out.
    what: Option<String>,
    text: String,
}

impl Entry {
    fn item(depth: usize, what: String, text: String) -> Entry {
        Entry { depth, what: Some(what), text }
    }

    fn fixed(depth: usize, text: String) -> Entry {
        Entry { depth, what: None, text }
    }

    fn left_out(depth: usize, what: &str, why: &str) -> Entry {
        // These would start a string or another comment.
        let words = format!("{what} is left out: {why}").replace('"', "");
        let words = words.replace("(*", "( *").replace("*)", "* )").replace('\n', " ");
        Entry::fixed(depth, format!("(* {words} *)"))
    }
}

/// The text, and where each entry starts in it. A blank line comes before a run of declarations.
fn lay_out(entries: &[Entry]) -> (String, Vec<usize>) {
    let (mut text, mut starts) = (String::new(), Vec::new());
    let is_value = |entry: &Entry| entry.what.as_ref().is_some_and(|it| it.starts_with("val "));
    let is_declaration = |entry: &Entry| entry.what.is_some() && !is_value(entry);
    for (index, entry) in entries.iter().enumerate() {
        let previous = &entries[index.saturating_sub(1)];
        let is_parted = previous.text == "end" && entry.text != "end"
            || entry.text.starts_with("module ") && !previous.text.starts_with("module ")
            || is_declaration(entry) && (is_value(previous) || previous.text.contains("\n  "));
        if is_parted && !text.ends_with("\n\n") {
            text.push('\n');
        }
        starts.push(text.len());
        let margin = "  ".repeat(entry.depth);
        text.extend(entry.text.split('\n').map(|line| format!("{margin}{line}\n")));
    }
    (text, starts)
}
