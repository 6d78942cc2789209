//! Walks a file, and loads each module that it mentions where no definition or `open` supplies it.

use super::Loader;
use crate::source::{FileId, Name, Origin};
use crate::stdlib::ocaml_primitives;
use crate::stdlib::released::Released;
use crate::syntax::ast::{
    Expr, ExprKind, Functor, Identifier, Item, Module, ModuleType, ModuleTypeKind, Pattern,
    PatternKind, Specification, Type, TypeKind,
};
use crate::syntax::visit::Node;
use rustc_hash::FxHashMap;
use std::borrow::Borrow;
use std::rc::Rc;

/// The modules inside a module, or inside any that has a module type. A functor has its result's.
#[derive(Default)]
pub struct Shape {
    pub members: FxHashMap<Name, Rc<Shape>>,
    pub module_types: FxHashMap<Name, Rc<Shape>>,
    /// `Stdlib.List` is the library's `List`, whatever hides it.
    pub holds_stdlib: bool,
    /// For a file of the stdlib.
    pub stdlib_name: Option<Name>,
}

#[derive(Clone)]
pub enum InScope {
    Defined(Name, Rc<Shape>),
    DefinedType(Name, Rc<Shape>),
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
            InScope::DefinedType(..) => None,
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
            Module::Functor(functor) => self.functor(functor, Self::module),
            Module::Apply { functor, argument, span: _ } => {
                let result = self.module(functor);
                argument.iter().for_each(|argument| _ = self.module(argument));
                result
            }
            Module::Sealed(module, ty) => {
                let shown = self.module_type(ty);
                self.module(module);
                shown
            }
        }
    }

    fn module_type(&mut self, ty: &ModuleType) -> Rc<Shape> {
        match &ty.kind {
            ModuleTypeKind::Path(path) if path.modules.is_empty() => {
                let found = self.scope.iter().rev().find_map(|entry| match entry {
                    InScope::DefinedType(name, shape) => (*name == path.name).then_some(shape),
                    InScope::Opened(shape) => shape.module_types.get(&path.name),
                    InScope::Defined(..) => None,
                });
                found.cloned().unwrap_or_default()
            }
            ModuleTypeKind::Path(path) => {
                let holder = self.resolve(&path.modules).unwrap_or_default();
                holder.module_types.get(&path.name).cloned().unwrap_or_default()
            }
            ModuleTypeKind::Signature(all) => self.within(|this| {
                let mut shape = Shape::default();
                all.iter().for_each(|one| this.specification(one, &mut shape));
                Rc::new(shape)
            }),
            ModuleTypeKind::Functor(functor) => self.functor(functor, Self::module_type),
            ModuleTypeKind::With(signature, _) => {
                let shape = self.module_type(signature);
                Node::ModuleType(ty).for_each_part(|part, _| {
                    if !matches!(part, Node::ModuleType(_)) {
                        self.walk(part);
                    }
                });
                shape
            }
            ModuleTypeKind::Of(module) => self.module(module),
        }
    }

    fn functor<Body>(
        &mut self,
        functor: &Functor<Body>,
        body: fn(&mut Self, &Body) -> Rc<Shape>,
    ) -> Rc<Shape> {
        self.within(|this| {
            if let Some(parameter) = &functor.parameter {
                let shape = this.module_type(&parameter.ty);
                this.scope.push(InScope::Defined(parameter.name.name.clone(), shape));
            }
            body(this, &functor.body)
        })
    }

    /// Forgets afterwards what `walk` has brought into scope.
    fn within<T>(&mut self, walk: impl FnOnce(&mut Self) -> T) -> T {
        let outside = self.scope.len();
        let result = walk(self);
        self.scope.truncate(outside);
        result
    }

    fn structure(&mut self, items: &[impl Borrow<Item>]) -> Shape {
        self.within(|this| this.items(items))
    }

    fn items(&mut self, items: &[impl Borrow<Item>]) -> Shape {
        let mut shape = Shape::default();
        items.iter().for_each(|item| self.item(item.borrow(), &mut shape));
        shape
    }

    fn item(&mut self, item: &Item, holder: &mut Shape) {
        match item {
            Item::Module(name, module) => {
                let inner = self.module(module);
                self.define(name, inner, holder);
            }
            Item::ModuleType(name, ty) => {
                let inner = self.module_type(ty);
                holder.module_types.insert(name.name.clone(), inner.clone());
                self.scope.push(InScope::DefinedType(name.name.clone(), inner));
            }
            Item::Open(module) => {
                let opened = self.module(module);
                self.scope.push(InScope::Opened(opened));
            }
            Item::Include(module) => {
                let included = self.module(module);
                self.include(included, holder);
            }
            Item::External { ty, primitive, .. } if self.origin == Origin::Program => {
                self.walk(Node::Type(ty));
                if let Some(function) = ocaml_primitives::function(primitive, ty) {
                    self.resolve(&function.modules);
                }
            }
            _ => self.walk(Node::Item(item)),
        }
    }

    fn specification(&mut self, specification: &Specification, holder: &mut Shape) {
        match specification {
            Specification::Value(_, ty) => self.walk(Node::Type(ty)),
            Specification::Module(name, ty) => {
                let inner = self.module_type(ty);
                self.define(name, inner, holder);
            }
            Specification::Include(ty) => {
                let included = self.module_type(ty);
                self.include(included, holder);
            }
            Specification::Declaration(item) => self.item(item, holder),
        }
    }

    fn define(&mut self, name: &Identifier, module: Rc<Shape>, holder: &mut Shape) {
        holder.members.insert(name.name.clone(), module.clone());
        self.scope.push(InScope::Defined(name.name.clone(), module));
    }

    fn include(&mut self, included: Rc<Shape>, holder: &mut Shape) {
        holder.members.extend(included.members.clone());
        holder.module_types.extend(included.module_types.clone());
        self.scope.push(InScope::Opened(included));
    }

    /// For what needs a module of the stdlib without naming it, whatever has its name here.
    fn load_implied(&mut self, module: &str, span: crate::source::Span) {
        if self.origin == Origin::Program {
            self.loader.import(&Identifier { name: module.into(), span }, Origin::Stdlib);
        }
    }

    /// In the order of the text, which is then the order in which the modules run.
    fn walk(&mut self, node: Node) {
        match node {
            Node::Path(path) if matches!(path.name.as_str(), "lazy" | "lazy_t") => {
                self.load_implied("Lazy", path.span);
                self.resolve(&path.modules);
            }
            Node::Pattern(Pattern { kind: PatternKind::Lazy(inner), span }) => {
                self.load_implied("Lazy", *span);
                self.walk(Node::Pattern(inner));
            }
            Node::Type(Type { kind: TypeKind::Named(path, _), .. })
            | Node::Item(Item::Extension { owner: path, .. })
                if matches!(path.name.as_str(), "eff" | "continuation") =>
            {
                self.load_implied("Effect", path.span);
                node.for_each_part(|part, _| self.walk(part));
            }
            Node::Path(path) => _ = self.resolve(&path.modules),
            Node::Module(module) => _ = self.module(module),
            Node::Expr(Expr { kind: ExprKind::Open(path, _), .. })
            | Node::Pattern(Pattern { kind: PatternKind::Open(path, _), .. })
            | Node::Type(Type { kind: TypeKind::Open(path, _), .. }) => self.within(|this| {
                let opened = this.resolve(path).unwrap_or_default();
                this.scope.push(InScope::Opened(opened));
                node.for_each_part(|part, _| this.walk(part));
            }),
            Node::Expr(Expr { kind: ExprKind::LetModule(item, body), .. }) => self.within(|this| {
                this.item(item, &mut Shape::default());
                this.walk(Node::Expr(body));
            }),
            _ => node.for_each_part(|part, _| self.walk(part)),
        }
    }
}

fn member(loader: &mut Loader, shape: &Shape, module: &Identifier) -> Option<Rc<Shape>> {
    match shape.members.get(&module.name) {
        // The checker refuses it, and no file may be taken for it.
        None if shape.stdlib_name.as_deref() == Some("Effect") && module.name == "Shallow" => {
            Some(Rc::default())
        }
        None if shape.holds_stdlib => Some(loader.import(module, Origin::Stdlib)?.1),
        found => found.cloned(),
    }
}
