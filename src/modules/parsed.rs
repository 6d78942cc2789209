//! Parsing a file. The stdlib is parsed once, since an editor or a test checks many times.

use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Origin, Sources};
use crate::syntax::{self, ast::Item};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::collections::hash_map::Entry;
use std::rc::Rc;

type Items = Vec<Rc<Item>>;

thread_local! {
    /// By text, and by the file's number too, because every span holds that.
    static STDLIB: RefCell<FxHashMap<(String, FileId), Items>> = RefCell::default();
}

pub fn items(sources: &Sources, file: FileId) -> Result<Items, Vec<Diagnostic>> {
    let source = sources.file(file);
    let parse =
        || syntax::parse(file, &source.text).map(|all| all.into_iter().map(Rc::new).collect());
    if source.origin != Origin::Stdlib {
        return parse();
    }
    STDLIB.with_borrow_mut(|known| match known.entry((source.text.to_string(), file)) {
        Entry::Occupied(entry) => Ok(entry.get().clone()),
        Entry::Vacant(entry) => Ok(entry.insert(parse()?).clone()),
    })
}
