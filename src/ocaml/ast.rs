//! The part of OCaml's syntax that we generate. Variables are not yet named.

use super::boundary::externals::SourceLine;
use crate::core::{Literal, Variable};
use crate::source::Name;

pub enum Item {
    Types(Vec<TypeDeclaration>),
    /// `type _ extended += constructor`, with the type that performing it gives.
    Effect {
        constructor: ConstructorDeclaration,
        result: Type,
        extended: &'static str,
    },
    /// `existential` where the arguments have type variables.
    Exception {
        constructor: ConstructorDeclaration,
        existential: bool,
    },
    Let(Bindings),
    /// Defines `let*` as this function.
    BindingOperator(Expr),
    /// `type nonrec …`
    Aliases(Vec<TypeDeclaration>),
    /// `type … := …`, in a signature.
    StandIn(TypeDeclaration),
    /// `type _ Effect.t += New = Original`
    EffectAlias(Name, Name),
    /// `exception New = Original`, or the same for the other extensible type that is given.
    ExceptionAlias(Name, Name, Option<Type>),
    /// A name for the exception at this path, whose arguments OCaml must find to be as declared.
    SharedException(ConstructorDeclaration, Name),
    /// The items for some `external`s, inside the generated file of this name.
    Claims {
        claims: Vec<(SourceLine, Item)>,
        file_name: Name,
    },
    Module {
        name: Name,
        items: Vec<Item>,
        is_signature: bool,
    },
    /// `let name = variable and …`
    Exports(Vec<(Name, Variable)>),
    /// `val name : type`
    Value(Name, Type),
}

pub struct TypeDeclaration {
    pub name: Name,
    pub parameters: Vec<Name>,
    /// The parameters that OCaml can deduce from the type. An abstract type has to say so.
    pub injective: Vec<Name>,
    /// The type whose definition this repeats.
    pub original: Option<Type>,
    pub is_private: bool,
    pub definition: Definition,
}

pub enum Definition {
    Abstract,
    Alias(Type),
    Variant(Vec<ConstructorDeclaration>),
    Record(Vec<FieldDeclaration>),
    Extensible,
}

#[derive(Clone)]
pub struct ConstructorDeclaration {
    pub name: Name,
    pub arguments: Vec<Type>,
    /// Those of an inline record, which stands in place of the arguments.
    pub fields: Vec<FieldDeclaration>,
    /// The type to which an "exception" is added, unless that is `exn`.
    pub extends: Option<Box<Type>>,
}

impl ConstructorDeclaration {
    pub fn new(name: Name, arguments: Vec<Type>) -> Self {
        ConstructorDeclaration { name, arguments, fields: Vec::new(), extends: None }
    }

    fn types_mut(&mut self) -> impl Iterator<Item = &mut Type> {
        let fields = self.fields.iter_mut().map(|field| &mut field.ty);
        self.arguments.iter_mut().chain(fields).chain(self.extends.as_deref_mut())
    }
}

#[derive(Clone)]
pub struct FieldDeclaration {
    pub name: Name,
    pub mutable: bool,
    pub ty: Type,
}

#[derive(Clone)]
pub enum Type {
    Any,
    Variable(Name),
    Named(Name, Vec<Type>),
    Tuple(Vec<Type>),
    Arrow(Box<Type>, Box<Type>),
    /// An arrow's parameter, after `name:` or `?name:`.
    Labelled(Name, Box<Type>),
    Forall(Vec<Name>, Box<Type>),
}

#[derive(Clone)]
pub enum Pattern {
    Wildcard,
    Variable(Variable),
    Literal(Literal),
    Range(u8, u8),
    Construct(Name, Vec<Pattern>),
    Tuple(Vec<Pattern>),
    Array(Vec<Pattern>),
    Record {
        fields: Vec<(Name, Pattern)>,
        complete: bool,
        /// Whether any of `fields` is mutable.
        mutable: bool,
    },
    Or(Vec<Pattern>),
    Alias(Box<Pattern>, Variable),
    Typed(Box<Pattern>, Type),
    /// `(type name)`, among a function's parameters.
    LocalType(Name),
    Exception(Box<Pattern>),
    /// `effect pattern, continuation`
    Effect(Box<Pattern>, Variable),
}

#[derive(Clone)]
pub enum Expr {
    Variable(Variable),
    /// A value of `Stdlib`, or a path that starts with a module.
    Global(Name),
    Literal(Literal),
    /// Operators are applied like this too.
    Apply(Box<Expr>, Vec<Expr>),
    /// `~label:argument`
    Labelled(&'static str, Box<Expr>),
    /// An access whose bounds OCaml checks, with its position; see `sites`.
    Site {
        position: String,
        function: &'static str,
        operands: Vec<Expr>,
    },
    Construct(Name, Vec<Expr>),
    /// `[%extension_constructor name]`
    ConstructorOf(Name),
    Tuple(Vec<Expr>),
    List(Vec<Expr>),
    Array(Vec<Expr>),
    /// With the base of a `with`, if any.
    Record(Option<Box<Expr>>, Vec<(Name, Expr)>),
    Field(Box<Expr>, Name),
    SetField(Box<Expr>, Name, Box<Expr>),
    Typed(Box<Expr>, Type),
    Fun(Vec<Pattern>, Box<Expr>),
    Function(Vec<Case>),
    Let(Bindings, Box<Expr>),
    LetException(Box<ConstructorDeclaration>, Box<Expr>),
    Sequence(Box<Expr>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Option<Box<Expr>>),
    Match(Box<Expr>, Vec<Case>),
    Try(Box<Expr>, Vec<Case>),
    While(Box<Expr>, Box<Expr>),
    For(Box<ForLoop>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LetKind {
    Plain,
    Recursive,
    /// `let*`
    Operator,
}

#[derive(Clone)]
pub struct Bindings {
    pub kind: LetKind,
    pub bindings: Vec<(Pattern, Expr)>,
}

#[derive(Clone)]
pub struct Case {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

#[derive(Clone)]
pub struct ForLoop {
    pub counter: Variable,
    pub first: Expr,
    pub last: Expr,
    pub upward: bool,
    pub body: Expr,
}

impl Item {
    pub fn is_empty(&self) -> bool {
        match self {
            Item::Exports(exports) => exports.is_empty(),
            Item::Types(group) | Item::Aliases(group) => group.is_empty(),
            _ => false,
        }
    }

    /// Visits the types that a declaration is made of.
    pub fn for_each_type_mut(&mut self, mut visit: impl FnMut(&mut Type)) {
        match self {
            Item::Types(group) | Item::Aliases(group) => {
                group.iter_mut().for_each(|one| one.for_each_type_mut(&mut visit));
            }
            Item::Effect { constructor, result, .. } => {
                constructor.arguments.iter_mut().chain([result]).for_each(visit);
            }
            Item::Exception { constructor, .. } => constructor.types_mut().for_each(visit),
            Item::Value(_, ty) => visit(ty),
            _ => {}
        }
    }
}

impl TypeDeclaration {
    pub fn for_each_type_mut(&mut self, visit: &mut impl FnMut(&mut Type)) {
        self.original.iter_mut().for_each(&mut *visit);
        match &mut self.definition {
            Definition::Abstract | Definition::Extensible => {}
            Definition::Alias(ty) => visit(ty),
            Definition::Variant(all) => {
                all.iter_mut().flat_map(ConstructorDeclaration::types_mut).for_each(visit)
            }
            Definition::Record(fields) => fields.iter_mut().for_each(|field| visit(&mut field.ty)),
        }
    }
}

impl Type {
    pub fn named(name: &str) -> Type {
        Type::Named(name.into(), Vec::new())
    }

    pub fn arrow(parameter: Type, result: Type) -> Type {
        Type::Arrow(Box::new(parameter), Box::new(result))
    }

    /// Visits the type, and then the parts of what it has become.
    pub fn walk_mut(&mut self, visit: &mut impl FnMut(&mut Type)) {
        visit(self);
        match self {
            Type::Any | Type::Variable(_) => {}
            Type::Named(_, parts) | Type::Tuple(parts) => {
                parts.iter_mut().for_each(|part| part.walk_mut(visit));
            }
            Type::Arrow(parameter, result) => {
                parameter.walk_mut(visit);
                result.walk_mut(visit);
            }
            Type::Labelled(_, body) | Type::Forall(_, body) => body.walk_mut(visit),
        }
    }

    pub fn has_variable(&self) -> bool {
        match self {
            Type::Any | Type::Variable(_) | Type::Forall(..) => true,
            Type::Named(_, parts) | Type::Tuple(parts) => parts.iter().any(Type::has_variable),
            Type::Arrow(parameter, result) => parameter.has_variable() || result.has_variable(),
            Type::Labelled(_, inside) => inside.has_variable(),
        }
    }
}

impl Pattern {
    pub const UNIT: Pattern = Pattern::Literal(Literal::Unit);

    pub fn typed(self, ty: Type) -> Pattern {
        Pattern::Typed(Box::new(self), ty)
    }

    pub fn reads_mutable_state(&self) -> bool {
        match self {
            Pattern::Wildcard
            | Pattern::Variable(_)
            | Pattern::Literal(_)
            | Pattern::Range(..)
            | Pattern::LocalType(_) => false,
            Pattern::Array(items) => !items.is_empty(),
            Pattern::Record { fields, mutable, .. } => {
                *mutable || fields.iter().any(|(_, part)| part.reads_mutable_state())
            }
            Pattern::Construct(_, parts) | Pattern::Tuple(parts) | Pattern::Or(parts) => {
                parts.iter().any(Pattern::reads_mutable_state)
            }
            Pattern::Alias(inner, _)
            | Pattern::Effect(inner, _)
            | Pattern::Typed(inner, _)
            | Pattern::Exception(inner) => inner.reads_mutable_state(),
        }
    }

    /// Adds the variables that it binds, each once.
    pub fn collect_variables(&self, variables: &mut Vec<Variable>) {
        match self {
            Pattern::Wildcard
            | Pattern::Literal(_)
            | Pattern::Range(..)
            | Pattern::LocalType(_) => {}
            Pattern::Variable(variable) => variables.push(*variable),
            Pattern::Construct(_, parts) | Pattern::Tuple(parts) | Pattern::Array(parts) => {
                parts.iter().for_each(|part| part.collect_variables(variables));
            }
            Pattern::Record { fields, .. } => {
                fields.iter().for_each(|(_, part)| part.collect_variables(variables));
            }
            Pattern::Or(alternatives) => alternatives[0].collect_variables(variables),
            Pattern::Alias(inner, variable) | Pattern::Effect(inner, variable) => {
                inner.collect_variables(variables);
                variables.push(*variable);
            }
            Pattern::Typed(inner, _) | Pattern::Exception(inner) => {
                inner.collect_variables(variables);
            }
        }
    }
}

impl Bindings {
    pub fn one(kind: LetKind, pattern: Pattern, value: Expr) -> Bindings {
        Bindings { kind, bindings: vec![(pattern, value)] }
    }
}

impl Case {
    pub fn new(pattern: Pattern, body: Expr) -> Case {
        Case { pattern, guard: None, body }
    }
}

impl Expr {
    pub const UNIT: Expr = Expr::Literal(Literal::Unit);

    pub fn global(path: &str) -> Expr {
        Expr::Global(path.into())
    }

    pub fn string(text: &str) -> Expr {
        Expr::Literal(Literal::String(text.as_bytes().into()))
    }

    /// Applies the `Global` at `path`.
    pub fn call(path: &str, arguments: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::global(path).apply(arguments)
    }

    pub fn apply(self, arguments: impl IntoIterator<Item = Expr>) -> Expr {
        let arguments: Vec<_> = arguments.into_iter().collect();
        if arguments.is_empty() { self } else { Expr::Apply(Box::new(self), arguments) }
    }

    pub fn fun(parameter: Pattern, body: Expr) -> Expr {
        Expr::Fun(vec![parameter], Box::new(body))
    }

    pub fn bind(pattern: Pattern, value: Expr, body: Expr) -> Expr {
        Expr::Let(Bindings::one(LetKind::Plain, pattern, value), Box::new(body))
    }

    pub fn choice(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
        Expr::If(Box::new(condition), Box::new(then), Some(Box::new(otherwise)))
    }

    pub fn is_global(&self, path: &str) -> bool {
        matches!(self, Expr::Global(own) if own == path)
    }

    pub fn typed(self, ty: Type) -> Expr {
        Expr::Typed(Box::new(self), ty)
    }

    /// Visits the expressions directly inside this one.
    pub fn for_each_part_mut(&mut self, mut visit: impl FnMut(&mut Expr)) {
        fn visit_cases(cases: &mut [Case], mut visit: impl FnMut(&mut Expr)) {
            for case in cases {
                case.guard.iter_mut().chain([&mut case.body]).for_each(&mut visit);
            }
        }
        match self {
            Expr::Variable(_) | Expr::Global(_) | Expr::Literal(_) | Expr::ConstructorOf(_) => {}
            Expr::Apply(function, arguments) => {
                visit(function);
                arguments.iter_mut().for_each(visit);
            }
            Expr::Labelled(_, inner)
            | Expr::Field(inner, _)
            | Expr::Typed(inner, _)
            | Expr::LetException(_, inner)
            | Expr::Fun(_, inner) => visit(inner),
            Expr::Construct(_, parts)
            | Expr::Site { operands: parts, .. }
            | Expr::Tuple(parts)
            | Expr::List(parts)
            | Expr::Array(parts) => parts.iter_mut().for_each(visit),
            Expr::Record(base, fields) => {
                base.iter_mut().for_each(|base| visit(base));
                fields.iter_mut().for_each(|(_, value)| visit(value));
            }
            Expr::SetField(first, _, second)
            | Expr::Sequence(first, second)
            | Expr::While(first, second) => {
                visit(first);
                visit(second);
            }
            Expr::Function(cases) => visit_cases(cases, visit),
            Expr::Let(group, body) => {
                group.bindings.iter_mut().for_each(|(_, value)| visit(value));
                visit(body);
            }
            Expr::If(condition, then, otherwise) => {
                [condition, then].into_iter().chain(otherwise).for_each(|part| visit(part));
            }
            Expr::Match(first, cases) | Expr::Try(first, cases) => {
                visit(first);
                visit_cases(cases, visit);
            }
            Expr::For(for_loop) => {
                let ForLoop { first, last, body, .. } = &mut **for_loop;
                [first, last, body].into_iter().for_each(visit);
            }
        }
    }
}
