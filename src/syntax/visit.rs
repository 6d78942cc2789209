//! The one description of what stands inside each form of the AST. A walk treats the forms that it
//! cares about, and leaves the others to `Node::for_each_part`.

use super::ast::{
    AddedConstructor, Binding, Bindings, Case, ClauseHead, Constraint, ConstructorDeclaration,
    Expr, ExprKind, Item, Module, ModuleType, ModuleTypeKind, Parameter, Path, Pattern,
    PatternKind, Specification, Type, TypeDeclaration, TypeDefinition, TypeKind,
};
use crate::source::{Name, Span};
use rustc_hash::FxHashSet;
use std::slice;

#[derive(Clone, Copy)]
pub enum Node<'a> {
    Item(&'a Item),
    Expr(&'a Expr),
    Pattern(&'a Pattern),
    Type(&'a Type),
    Module(&'a Module),
    ModuleType(&'a ModuleType),
    Specification(&'a Specification),
    /// A use of a value, constructor, field, type, module type or operation.
    Path(&'a Path),
}

/// The patterns whose variables a form brings into scope for one of its parts.
#[derive(Clone, Copy)]
pub enum Binders<'a> {
    Patterns(&'a [Pattern]),
    Parameters(&'a [Parameter]),
    Bindings(&'a [Binding]),
}

impl<'a> Binders<'a> {
    const NONE: Self = Binders::Patterns(&[]);

    fn of(pattern: &'a Pattern) -> Self {
        Binders::Patterns(slice::from_ref(pattern))
    }

    pub fn patterns(self) -> Vec<&'a Pattern> {
        match self {
            Binders::Patterns(all) => all.iter().collect(),
            Binders::Parameters(all) => all.iter().map(|parameter| &parameter.pattern).collect(),
            Binders::Bindings(all) => all.iter().map(|binding| &binding.pattern).collect(),
        }
    }
}

impl<'a> Node<'a> {
    /// Visits what stands directly inside, in the order of the text, except that an operator comes
    /// before its operands. The path of a module is no part: a walk that follows modules has to
    /// treat the forms that hold one itself.
    pub fn for_each_part(self, visit: impl FnMut(Node<'a>, Binders<'a>)) {
        let mut parts = Parts(visit);
        match self {
            Node::Item(item) => parts.of_item(item),
            Node::Expr(expr) => parts.of_expr(expr),
            Node::Pattern(pattern) => parts.of_pattern(pattern),
            Node::Type(ty) => parts.of_type(ty),
            Node::Module(module) => parts.of_module(module),
            Node::ModuleType(ty) => parts.of_module_type(ty),
            Node::Specification(specification) => parts.of_specification(specification),
            Node::Path(_) => {}
        }
    }

    /// This node and all inside it, outermost first.
    pub fn descendants(self) -> impl Iterator<Item = Node<'a>> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            let others = pending.len();
            next.for_each_part(|part, _| pending.push(part));
            pending[others..].reverse();
            Some(next)
        })
    }

    /// The expressions among the `descendants`.
    pub fn expressions(self) -> impl Iterator<Item = &'a Expr> {
        self.descendants().filter_map(|node| match node {
            Node::Expr(expr) => Some(expr),
            _ => None,
        })
    }
}

impl Pattern {
    /// The variables that this binds, in the order of the text. Each name comes once.
    pub fn variables(&self) -> Vec<(&Name, Span)> {
        fn collect<'a>(node: Node<'a>, found: &mut Vec<(&'a Name, Span)>) {
            let Node::Pattern(pattern) = node else { return };
            match &pattern.kind {
                PatternKind::Variable(name) => found.push((name, pattern.span)),
                PatternKind::Alias(inner, alias) => {
                    collect(Node::Pattern(inner), found);
                    found.push((&alias.name, alias.span));
                }
                _ => node.for_each_part(|part, _| collect(part, found)),
            }
        }
        let mut found = Vec::new();
        collect(Node::Pattern(self), &mut found);
        let mut seen = FxHashSet::default();
        found.retain(|&(name, _)| seen.insert(name));
        found
    }
}

/// Hands each part of a form to a visitor.
struct Parts<F>(F);

impl<'a, F: FnMut(Node<'a>, Binders<'a>)> Parts<F> {
    fn of_item(&mut self, item: &'a Item) {
        match item {
            Item::Effect(effect) => self.types([&effect.parameter, &effect.result]),
            Item::Types(group) => group.iter().for_each(|one| self.declaration(one)),
            Item::Extension { owner, constructors, .. } => {
                self.path(owner);
                for added in constructors {
                    match added {
                        AddedConstructor::New(declaration) => self.constructor(declaration),
                        AddedConstructor::Typed(declaration, ty) => {
                            self.constructor(declaration);
                            self.types([ty]);
                        }
                        AddedConstructor::Alias(_, other) => self.path(other),
                    }
                }
            }
            Item::Exception(declaration) => self.constructor(declaration),
            Item::ExceptionAlias(_, other) => self.path(other),
            Item::Let(group) => self.bindings(group),
            Item::External { ty, .. } | Item::NamedSet { set: ty, .. } => self.types([ty]),
            Item::Module(_, module) | Item::Open(module) | Item::Include(module) => {
                self.plain(Node::Module(module));
            }
            Item::ModuleType(_, ty) => self.plain(Node::ModuleType(ty)),
            Item::ExternalType { declaration, .. } => self.declaration(declaration),
            Item::ExternalException { declaration, .. } => self.constructor(declaration),
            Item::Expression(expr) => self.expr(expr),
        }
    }

    fn of_module(&mut self, module: &'a Module) {
        match module {
            Module::Path(_) => {}
            Module::Structure(items) => items.iter().for_each(|item| self.plain(Node::Item(item))),
            Module::Functor(functor) => {
                functor.parameter.iter().for_each(|it| self.plain(Node::ModuleType(&it.ty)));
                self.plain(Node::Module(&functor.body));
            }
            Module::Apply { functor, argument, span: _ } => {
                self.plain(Node::Module(functor));
                argument.iter().for_each(|it| self.plain(Node::Module(it)));
            }
            Module::Sealed(module, ty) => {
                self.plain(Node::ModuleType(ty));
                self.plain(Node::Module(module));
            }
        }
    }

    fn of_module_type(&mut self, ty: &'a ModuleType) {
        match &ty.kind {
            ModuleTypeKind::Path(path) => self.path(path),
            ModuleTypeKind::Signature(all) => {
                all.iter().for_each(|it| self.plain(Node::Specification(it)));
            }
            ModuleTypeKind::Functor(functor) => {
                functor.parameter.iter().for_each(|it| self.plain(Node::ModuleType(&it.ty)));
                self.plain(Node::ModuleType(&functor.body));
            }
            ModuleTypeKind::With(signature, constraints) => {
                self.plain(Node::ModuleType(signature));
                for constraint in constraints {
                    match constraint {
                        Constraint::Type { declaration, .. } => self.declaration(declaration),
                        Constraint::Module { module, .. } => self.plain(Node::Module(module)),
                    }
                }
            }
            ModuleTypeKind::Of(module) => self.plain(Node::Module(module)),
        }
    }

    fn of_specification(&mut self, specification: &'a Specification) {
        self.plain(match specification {
            Specification::Value(_, ty) => Node::Type(ty),
            Specification::Module(_, ty) | Specification::Include(ty) => Node::ModuleType(ty),
            Specification::Declaration(item) => Node::Item(item),
        });
    }

    fn of_expr(&mut self, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Literal(_) => {}
            ExprKind::Variable(path) => self.path(path),
            ExprKind::Construct(path, argument) => {
                self.path(path);
                self.exprs(argument.as_deref());
            }
            ExprKind::Tuple(all)
            | ExprKind::List(all)
            | ExprKind::Array(all)
            | ExprKind::Sequence(all) => self.exprs(all),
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
                self.exprs(arguments.iter().map(|argument| &argument.value));
            }
            ExprKind::Lambda(parameters, body) => {
                for (index, parameter) in parameters.iter().enumerate() {
                    self.pattern(&parameter.pattern);
                    if let Some(default) = &parameter.default {
                        self.under(Binders::Parameters(&parameters[..index]), default);
                    }
                }
                self.under(Binders::Parameters(parameters), body);
            }
            ExprKind::Function(cases) => self.cases(cases),
            ExprKind::Let(group, body) => {
                self.bindings(group);
                self.under(Binders::Bindings(&group.bindings), body);
            }
            ExprKind::Open(_, inner)
            | ExprKind::Abstracting(_, inner)
            | ExprKind::Assert(inner)
            | ExprKind::Resume(inner)
            | ExprKind::ResumeException(inner) => {
                self.expr(inner);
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
            ExprKind::For { counter, first, last, upward: _, body } => {
                self.pattern(counter);
                self.exprs([&**first, last]);
                self.under(Binders::of(counter), body);
            }
            ExprKind::Annotated(inner, ty)
            | ExprKind::Coerced(inner, ty)
            | ExprKind::Performing(inner, ty) => {
                self.expr(inner);
                self.types([&**ty]);
            }
            ExprKind::Perform(path, argument) => {
                self.path(path);
                self.expr(argument);
            }
            ExprKind::LetException(declaration, body) => {
                self.constructor(declaration);
                self.expr(body);
            }
            ExprKind::LetModule(item, body) => {
                self.plain(Node::Item(item));
                self.expr(body);
            }
            ExprKind::Handle(body, clauses) | ExprKind::Try(body, clauses) => {
                self.expr(body);
                for clause in clauses {
                    if let ClauseHead::Operation(path) = &clause.head {
                        self.path(path);
                    }
                    self.cases(slice::from_ref(&clause.case));
                }
            }
        }
    }

    fn of_pattern(&mut self, pattern: &'a Pattern) {
        match &pattern.kind {
            PatternKind::Wildcard
            | PatternKind::Variable(_)
            | PatternKind::Literal(_)
            | PatternKind::Range(..) => {}
            PatternKind::Construct(path, argument) => {
                self.path(path);
                self.patterns(argument.as_deref());
            }
            PatternKind::Tuple(all)
            | PatternKind::List(all)
            | PatternKind::Array(all)
            | PatternKind::Or(all) => self.patterns(all),
            PatternKind::Record(fields) => {
                for (path, part) in fields {
                    self.path(path);
                    self.pattern(part);
                }
            }
            PatternKind::Alias(inner, _)
            | PatternKind::Lazy(inner)
            | PatternKind::Open(_, inner) => self.pattern(inner),
            PatternKind::Annotated(inner, ty) => {
                self.pattern(inner);
                self.types([&**ty]);
            }
        }
    }

    fn of_type(&mut self, ty: &'a Type) {
        match &ty.kind {
            TypeKind::Variable(_) | TypeKind::Wildcard => {}
            TypeKind::Named(path, arguments) => {
                self.types(arguments);
                self.path(path);
            }
            TypeKind::Aliased(inner, _)
            | TypeKind::Polymorphic(_, inner)
            | TypeKind::Open(_, inner) => self.types([&**inner]),
            TypeKind::Member(module, inner) => {
                self.plain(Node::Module(module));
                self.types([&**inner]);
            }
            TypeKind::Tuple(all) => self.types(all),
            TypeKind::Arrow { label: _, parameter, result, effect } => {
                self.types([&**parameter, result]);
                self.types(effect.as_deref());
            }
            TypeKind::Effects { operations, tail: _ } => {
                for (path, arguments) in operations {
                    self.types(arguments);
                    self.path(path);
                }
            }
        }
    }

    fn declaration(&mut self, declaration: &'a TypeDeclaration) {
        self.types(&declaration.equals);
        match &declaration.definition {
            TypeDefinition::Abstract | TypeDefinition::Extensible => {}
            TypeDefinition::Alias(ty) => self.types([ty]),
            TypeDefinition::Variant(cases) => cases.iter().for_each(|it| self.constructor(it)),
            TypeDefinition::Record(fields) => self.types(fields.iter().map(|field| &field.ty)),
        }
    }

    fn constructor(&mut self, declaration: &'a ConstructorDeclaration) {
        self.types(&declaration.argument);
        self.types(declaration.fields.iter().map(|field| &field.ty));
    }

    fn plain(&mut self, node: Node<'a>) {
        self.0(node, Binders::NONE);
    }

    fn bindings(&mut self, group: &'a Bindings) {
        let own = if group.recursive { Binders::Bindings(&group.bindings) } else { Binders::NONE };
        for binding in &group.bindings {
            self.pattern(&binding.pattern);
            self.under(own, &binding.value);
        }
    }

    fn cases(&mut self, cases: &'a [Case]) {
        for case in cases {
            self.pattern(&case.pattern);
            for expr in case.guard.iter().chain([&case.body]) {
                self.under(Binders::of(&case.pattern), expr);
            }
        }
    }

    fn under(&mut self, binders: Binders<'a>, expr: &'a Expr) {
        self.0(Node::Expr(expr), binders);
    }

    fn expr(&mut self, expr: &'a Expr) {
        self.under(Binders::NONE, expr);
    }

    fn exprs(&mut self, all: impl IntoIterator<Item = &'a Expr>) {
        all.into_iter().for_each(|expr| self.expr(expr));
    }

    fn pattern(&mut self, pattern: &'a Pattern) {
        self.0(Node::Pattern(pattern), Binders::NONE);
    }

    fn patterns(&mut self, all: impl IntoIterator<Item = &'a Pattern>) {
        all.into_iter().for_each(|pattern| self.pattern(pattern));
    }

    fn types(&mut self, all: impl IntoIterator<Item = &'a Type>) {
        all.into_iter().for_each(|ty| self.0(Node::Type(ty), Binders::NONE));
    }

    fn path(&mut self, path: &'a Path) {
        self.0(Node::Path(path), Binders::NONE);
    }
}
