//! Walks a file, and loads each module that it mentions where no definition or `open` supplies it.

use super::Loader;
use crate::source::{FileId, Name, Origin};
use crate::stdlib::released::Released;
use crate::syntax::ast::{Expr, ExprKind, Identifier, Item, Module};
use crate::syntax::visit::Node;
use rustc_hash::FxHashMap;
use std::borrow::Borrow;
use std::rc::Rc;

/// The modules inside a module.
#[derive(Default)]
pub struct Shape {
    pub members: FxHashMap<Name, Rc<Shape>>,
    /// `Stdlib.List` is the library's `List`, whatever hides it.
    pub holds_stdlib: bool,
    /// For a file of the stdlib.
    pub stdlib_name: Option<Name>,
}

#[derive(Clone)]
pub enum InScope {
    Defined(Name, Rc<Shape>),
    Opened(Rc<Shape>),
}

pub struct Mentions<'l, 'a> {
    loader: &'l mut Loader<'a>,
    origin: Origin,
    /// Whether a module that was added to a released one hides nothing through `open`.
    is_guarded: bool,
    /// Innermost last.
    scope: Vec<InScope>,
    imported: FxHashMap<Name, Option<(FileId, Rc<Shape>)>>,
}

impl<'l, 'a> Mentions<'l, 'a> {
    /// Gives the file's shape and its imports.
    pub(super) fn follow(
        loader: &'l mut Loader<'a>,
        origin: Origin,
        is_ocaml: bool,
        items: &[Rc<Item>],
    ) -> (Shape, Vec<(Name, FileId)>) {
        let scope = vec![InScope::Opened(loader.prelude.clone())];
        let is_guarded = origin == Origin::Program && !is_ocaml;
        let mut mentions =
            Mentions { loader, origin, is_guarded, scope, imported: FxHashMap::default() };
        let shape = mentions.structure(items);
        (shape, mentions.imports())
    }

    /// As `follow`, for more items of an entry file. They add to `scope`.
    pub(super) fn follow_in(
        loader: &'l mut Loader<'a>,
        scope: &mut Vec<InScope>,
        items: &[Rc<Item>],
    ) -> Vec<(Name, FileId)> {
        let (origin, imported) = (Origin::Program, FxHashMap::default());
        let mut mentions =
            Mentions { loader, origin, is_guarded: true, scope: std::mem::take(scope), imported };
        mentions.items(items);
        *scope = std::mem::take(&mut mentions.scope);
        mentions.imports()
    }

    fn imports(self) -> Vec<(Name, FileId)> {
        self.imported.into_iter().filter_map(|(name, found)| Some((name, found?.0))).collect()
    }

    fn resolve(&mut self, path: &[Identifier]) -> Option<Rc<Shape>> {
        let (first, rest) = path.split_first()?;
        let outermost = self.lookup(first)?;
        rest.iter().try_fold(outermost, |shape, name| member(self.loader, &shape, name))
    }

    fn lookup(&mut self, module: &Identifier) -> Option<Rc<Shape>> {
        // A member that the stdlib has added, which gives way to what the name meant before.
        let mut added = None;
        let local = self.scope.iter().rev().find_map(|entry| match entry {
            InScope::Defined(name, shape) => (*name == module.name).then(|| shape.clone()),
            InScope::Opened(shape) => {
                let found = member(self.loader, shape, module)?;
                let is_added = match shape.stdlib_name.as_deref().map(Released::of) {
                    Some(Some(released)) => self.is_guarded && !released.has_module(&module.name),
                    Some(None) => added.is_some(),
                    None => false,
                };
                if is_added {
                    added.get_or_insert(found);
                    return None;
                }
                Some(found)
            }
        });
        let found = local.or_else(|| {
            let known = self.imported.entry(module.name.clone());
            let found = known.or_insert_with(|| self.loader.import(module, self.origin));
            found.as_ref().map(|(_, shape)| shape.clone())
        });
        found.or(added)
    }

    fn module(&mut self, module: &Module) -> Rc<Shape> {
        match module {
            Module::Path(path) => self.resolve(path).unwrap_or_default(),
            Module::Structure(items) => Rc::new(self.structure(items)),
        }
    }

    fn structure(&mut self, items: &[impl Borrow<Item>]) -> Shape {
        let outside = self.scope.len();
        let shape = self.items(items);
        self.scope.truncate(outside);
        shape
    }

    fn items(&mut self, items: &[impl Borrow<Item>]) -> Shape {
        let mut shape = Shape::default();
        for item in items.iter().map(Borrow::borrow) {
            match item {
                Item::Module(name, module) => {
                    let inner = self.module(module);
                    shape.members.insert(name.name.clone(), inner.clone());
                    self.scope.push(InScope::Defined(name.name.clone(), inner));
                }
                Item::Open(module) => {
                    let opened = self.module(module);
                    self.scope.push(InScope::Opened(opened));
                }
                _ => self.walk(Node::Item(item)),
            }
        }
        shape
    }

    /// In the order of the text, which is then the order in which the modules run.
    fn walk(&mut self, node: Node) {
        match node {
            Node::Path(path) => _ = self.resolve(&path.modules),
            Node::Expr(Expr { kind: ExprKind::Open(path, body), .. }) => {
                let opened = self.resolve(path).unwrap_or_default();
                self.scope.push(InScope::Opened(opened));
                self.walk(Node::Expr(body));
                self.scope.pop();
            }
            _ => node.for_each_part(|part, _| self.walk(part)),
        }
    }
}

fn member(loader: &mut Loader, shape: &Shape, module: &Identifier) -> Option<Rc<Shape>> {
    match shape.members.get(&module.name) {
        None if shape.holds_stdlib => Some(loader.import(module, Origin::Stdlib)?.1),
        found => found.cloned(),
    }
}
