//! Parsing a file. The library is parsed once, since an editor or a test checks many times.

use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Origin, Sources};
use crate::syntax::{self, ast::Item};
use rustc_hash::FxHashMap;
use std::cell::RefCell;

thread_local! {
    /// By text, and by the file's number too, because every span holds that.
    static LIBRARY: RefCell<FxHashMap<(String, FileId), Vec<Item>>> = RefCell::default();
}

pub fn items(sources: &Sources, file: FileId) -> Result<Vec<Item>, Vec<Diagnostic>> {
    let source = sources.file(file);
    if source.origin != Origin::Stdlib {
        return syntax::parse(file, &source.text);
    }
    LIBRARY.with_borrow_mut(|known| {
        let key = (source.text.to_string(), file);
        if !known.contains_key(&key) {
            known.insert(key.clone(), syntax::parse(file, &source.text)?);
        }
        Ok(known[&key].clone())
    })
}
