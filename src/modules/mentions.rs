//! Walks a file, and loads each module that it mentions where no definition or `open` supplies it.

use super::Loader;
use crate::source::{FileId, Name, Origin};
use crate::syntax::ast::{
    Bindings, Case, ClauseHead, Expr, ExprKind, Identifier, Item, Module, Path, Pattern,
    PatternKind, Type, TypeDefinition, TypeKind,
};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The modules inside a module.
#[derive(Default)]
pub struct Shape {
    pub members: FxHashMap<Name, Rc<Shape>>,
    /// `Stdlib.List` is the library's `List`, whatever hides it.
    pub holds_stdlib: bool,
}

#[derive(Clone)]
pub enum InScope {
    Defined(Name, Rc<Shape>),
    Opened(Rc<Shape>),
}

pub struct Mentions<'l, 'a> {
    loader: &'l mut Loader<'a>,
    origin: Origin,
    /// Innermost last.
    scope: Vec<InScope>,
    imported: FxHashMap<Name, Option<(FileId, Rc<Shape>)>>,
}

impl<'l, 'a> Mentions<'l, 'a> {
    /// Gives the file's shape and its imports.
    pub(super) fn follow(
        loader: &'l mut Loader<'a>,
        origin: Origin,
        items: &[Item],
    ) -> (Shape, Vec<(Name, FileId)>) {
        let scope = vec![InScope::Opened(loader.prelude.clone())];
        let mut mentions = Mentions { loader, origin, scope, imported: FxHashMap::default() };
        let shape = mentions.structure(items);
        (shape, mentions.imports())
    }

    /// As `follow`, for more items of an entry file. They add to `scope`.
    pub(super) fn follow_in(
        loader: &'l mut Loader<'a>,
        scope: &mut Vec<InScope>,
        items: &[Item],
    ) -> Vec<(Name, FileId)> {
        let (origin, imported) = (Origin::Program, FxHashMap::default());
        let mut mentions = Mentions { loader, origin, scope: std::mem::take(scope), imported };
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
        let local = self.scope.iter().rev().find_map(|entry| match entry {
            InScope::Defined(name, shape) => (*name == module.name).then(|| shape.clone()),
            InScope::Opened(shape) => member(self.loader, shape, module),
        });
        local.or_else(|| {
            let known = self.imported.entry(module.name.clone());
            let found = known.or_insert_with(|| self.loader.import(module, self.origin));
            found.as_ref().map(|(_, shape)| shape.clone())
        })
    }

    fn path(&mut self, path: &Path) {
        self.resolve(&path.modules);
    }

    fn module(&mut self, module: &Module) -> Rc<Shape> {
        match module {
            Module::Path(path) => self.resolve(path).unwrap_or_default(),
            Module::Structure(items) => Rc::new(self.structure(items)),
        }
    }

    fn structure(&mut self, items: &[Item]) -> Shape {
        let outside = self.scope.len();
        let shape = self.items(items);
        self.scope.truncate(outside);
        shape
    }

    fn items(&mut self, items: &[Item]) -> Shape {
        let mut shape = Shape::default();
        for item in items {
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
                Item::Effect(signature) => self.types([&signature.parameter, &signature.result]),
                Item::Types(group) => group.iter().for_each(|one| self.definition(&one.definition)),
                Item::External { ty, .. } => self.ty(ty),
                Item::ExternalType { .. } => {}
                Item::Let(group) => self.bindings(group),
                Item::Expression(expr) => self.expr(expr),
            }
        }
        shape
    }

    fn definition(&mut self, definition: &TypeDefinition) {
        match definition {
            TypeDefinition::Abstract => {}
            TypeDefinition::Alias(ty) => self.ty(ty),
            TypeDefinition::Variant(cases) => self.types(cases.iter().flat_map(|(_, ty)| ty)),
            TypeDefinition::Record(fields) => self.types(fields.iter().map(|field| &field.ty)),
        }
    }

    fn types<'t>(&mut self, types: impl IntoIterator<Item = &'t Type>) {
        types.into_iter().for_each(|ty| self.ty(ty));
    }

    fn ty(&mut self, ty: &Type) {
        match &ty.kind {
            TypeKind::Variable(_) | TypeKind::Wildcard => {}
            TypeKind::Named(path, arguments) => {
                self.types(arguments);
                self.path(path);
            }
            TypeKind::Tuple(parts) => self.types(parts),
            TypeKind::Arrow { parameter, result, effect } => {
                self.types([&**parameter, result]);
                self.types(effect.as_deref());
            }
            TypeKind::Effects { operations, .. } => {
                for (path, arguments) in operations {
                    self.types(arguments);
                    self.path(path);
                }
            }
        }
    }

    fn bindings(&mut self, group: &Bindings) {
        for binding in &group.bindings {
            self.pattern(&binding.pattern);
            self.expr(&binding.value);
        }
    }

    fn cases(&mut self, cases: &[Case]) {
        for case in cases {
            self.pattern(&case.pattern);
            self.exprs(case.guard.iter().chain([&case.body]));
        }
    }

    fn exprs<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) {
        exprs.into_iter().for_each(|expr| self.expr(expr));
    }

    /// In the order of the text, which is then the order in which the modules run.
    fn expr(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Literal(_) => {}
            ExprKind::Variable(path) => self.path(path),
            ExprKind::Construct(path, argument) => {
                self.path(path);
                self.exprs(argument.as_deref());
            }
            ExprKind::Tuple(parts)
            | ExprKind::List(parts)
            | ExprKind::Array(parts)
            | ExprKind::Sequence(parts) => self.exprs(parts),
            ExprKind::Record { base, fields } => {
                self.exprs(base.as_deref());
                for (path, value) in fields {
                    self.path(path);
                    self.expr(value);
                }
            }
            ExprKind::Field(record, path) => {
                self.expr(record);
                self.path(path);
            }
            ExprKind::SetField(record, path, value) => {
                self.expr(record);
                self.path(path);
                self.expr(value);
            }
            ExprKind::Apply(function, arguments) => {
                self.expr(function);
                self.exprs(arguments);
            }
            ExprKind::Lambda(parameters, body) => {
                parameters.iter().for_each(|parameter| self.pattern(parameter));
                self.expr(body);
            }
            ExprKind::Function(cases) => self.cases(cases),
            ExprKind::Let(group, body) => {
                self.bindings(group);
                self.expr(body);
            }
            ExprKind::Open(path, body) => {
                let opened = self.resolve(path).unwrap_or_default();
                self.scope.push(InScope::Opened(opened));
                self.expr(body);
                self.scope.pop();
            }
            ExprKind::If(test, yes, no) => {
                self.exprs([&**test, yes]);
                self.exprs(no.as_deref());
            }
            ExprKind::Match(subject, cases) => {
                self.expr(subject);
                self.cases(cases);
            }
            ExprKind::While(test, body) => self.exprs([&**test, body]),
            ExprKind::For { first, last, body, .. } => self.exprs([&**first, last, body]),
            ExprKind::Assert(inner) | ExprKind::Resume(inner) => self.expr(inner),
            ExprKind::Annotated(inner, ty) => {
                self.expr(inner);
                self.ty(ty);
            }
            ExprKind::Perform(path, argument) => {
                self.path(path);
                self.expr(argument);
            }
            ExprKind::Handle(body, clauses) => {
                self.expr(body);
                for clause in clauses {
                    if let ClauseHead::Operation(path) = &clause.head {
                        self.path(path);
                    }
                    self.pattern(&clause.pattern);
                    self.expr(&clause.body);
                }
            }
        }
    }

    fn pattern(&mut self, pattern: &Pattern) {
        match &pattern.kind {
            PatternKind::Wildcard
            | PatternKind::Variable(_)
            | PatternKind::Literal(_)
            | PatternKind::Range(..) => {}
            PatternKind::Construct(path, argument) => {
                self.path(path);
                argument.iter().for_each(|argument| self.pattern(argument));
            }
            PatternKind::Tuple(parts)
            | PatternKind::List(parts)
            | PatternKind::Array(parts)
            | PatternKind::Or(parts) => parts.iter().for_each(|part| self.pattern(part)),
            PatternKind::Record(fields) => {
                for (path, part) in fields {
                    self.path(path);
                    self.pattern(part);
                }
            }
            PatternKind::Alias(inner, _) => self.pattern(inner),
            PatternKind::Annotated(inner, ty) => {
                self.pattern(inner);
                self.ty(ty);
            }
        }
    }
}

fn member(loader: &mut Loader, shape: &Shape, module: &Identifier) -> Option<Rc<Shape>> {
    match shape.members.get(&module.name) {
        None if shape.holds_stdlib => Some(loader.import(module, Origin::Stdlib)?.1),
        found => found.cloned(),
    }
}
