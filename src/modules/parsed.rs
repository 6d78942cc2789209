//! Parsing the stdlib. Its texts are remembered, since an editor or a test checks many times.

use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Sources, Span};
use crate::syntax::ast::{Functor, Identifier, Item, Module};
use crate::{stdlib, syntax};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;

type Items = Vec<Rc<Item>>;

/// Each program reaches other items of a module, so there is no end to the texts.
const MAX_REMEMBERED: usize = 256;

thread_local! {
    /// By text, and by the file's number too, because every span holds that.
    static STDLIB: RefCell<FxHashMap<(String, FileId), Items>> = RefCell::default();
}

pub fn stdlib_items(sources: &Sources, file: FileId) -> Result<Items, Vec<Diagnostic>> {
    let source = sources.file(file);
    let parse = || {
        let items = syntax::parse(file, &source.text, source.kind())?;
        let is_remade = stdlib::WITH_MAKE.contains(&source.module_name().as_str());
        let make = is_remade.then(|| generative_copy(&items, file));
        Ok::<_, Vec<_>>(make.into_iter().chain(items).map(Rc::new).collect())
    };
    STDLIB.with_borrow_mut(|known| {
        let key = (source.text.clone(), file);
        if let Some(items) = known.get(&key) {
            return Ok(items.clone());
        }
        if known.len() == MAX_REMEMBERED {
            known.clear();
        }
        Ok(known.entry(key).or_insert(parse()?).clone())
    })
}

/// `module Make () = struct items end`
fn generative_copy(items: &[Item], file: FileId) -> Item {
    let name = Identifier { name: "Make".into(), span: Span { file, start: 0, end: 0 } };
    let functor = Functor { parameter: None, body: Module::Structure(items.to_vec()) };
    Item::Module(name, Module::Functor(Rc::new(functor)))
}
