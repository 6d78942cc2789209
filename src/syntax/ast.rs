//! The surface syntax, with spans. Parentheses and `begin … end` leave no trace.

pub use crate::core::Mark;
use crate::core::{Label, Literal};
use crate::source::{Name, Span};
use std::rc::Rc;

#[derive(Clone, Debug)]
pub struct Identifier {
    pub name: Name,
    pub span: Span,
}

/// `x` or `List.map`. An operator's name is its bare symbol, such as `+` or `mod`.
#[derive(Clone, Debug)]
pub struct Path {
    pub modules: Vec<Identifier>,
    pub name: Name,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Item {
    Effect(EffectDeclaration),
    /// `effect parameters name = {…}`
    NamedSet {
        name: Identifier,
        parameters: Vec<Identifier>,
        set: Type,
    },
    Exception(ConstructorDeclaration),
    /// `exception Name = Other`
    ExceptionAlias(Identifier, Path),
    /// Declarations joined by `and`.
    Types(Vec<TypeDeclaration>),
    /// `type parameters owner += constructors`
    Extension {
        owner: Path,
        parameters: Vec<Identifier>,
        constructors: Vec<AddedConstructor>,
        is_private: bool,
    },
    Let(Bindings),
    /// `external name : type = "primitive"`
    External {
        name: Identifier,
        ty: Type,
        primitive: Identifier,
    },
    /// `external type 'a name = "Target.t"`, which may go on with constructors or fields.
    ExternalType {
        declaration: Box<TypeDeclaration>,
        target: Identifier,
    },
    /// `external exception Name of type = "Target.Name"`
    ExternalException {
        declaration: ConstructorDeclaration,
        target: Identifier,
    },
    /// `module Name = …`
    Module(Identifier, Module),
    /// `module type Name = …`
    ModuleType(Identifier, Rc<ModuleType>),
    Open(Module),
    Include(Module),
    Expression(Expr),
}

#[derive(Clone, Debug)]
pub enum AddedConstructor {
    New(ConstructorDeclaration),
    /// `Name : argument -> type`, as an effect is declared.
    Typed(ConstructorDeclaration, Type),
    /// `Name = Other`
    Alias(Identifier, Path),
}

#[derive(Clone, Debug)]
pub enum Module {
    /// `M.N`, never empty.
    Path(Vec<Identifier>),
    /// `struct … end`
    Structure(Vec<Item>),
    /// Shared, since the checker keeps it for each application.
    Functor(Rc<Functor<Module>>),
    /// `F (M)`, or `F ()` with no argument.
    Apply { functor: Box<Module>, argument: Option<Box<Module>>, span: Span },
    /// `(M : S)`
    Sealed(Box<Module>, Box<ModuleType>),
}

/// `functor (X : S) -> body`. A generative one, `functor () -> body`, has no parameter.
#[derive(Clone, Debug)]
pub struct Functor<Body> {
    pub parameter: Option<FunctorParameter>,
    pub body: Body,
}

#[derive(Clone, Debug)]
pub struct FunctorParameter {
    /// May be `_`.
    pub name: Identifier,
    pub ty: ModuleType,
}

#[derive(Clone, Debug)]
pub struct ModuleType {
    pub kind: ModuleTypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ModuleTypeKind {
    Path(Path),
    /// `sig … end`
    Signature(Vec<Specification>),
    Functor(Rc<Functor<ModuleType>>),
    /// `S with … and …`
    With(Box<ModuleType>, Vec<Constraint>),
    /// `module type of M`
    Of(Module),
}

/// An item of a `sig … end`, or of an interface file.
#[derive(Clone, Debug)]
pub enum Specification {
    /// `val name : type`
    Value(Identifier, Type),
    /// `module Name : S`
    Module(Identifier, ModuleType),
    Include(ModuleType),
    /// What is written as in a structure: a declaration, an `open` of a path, or a module's alias.
    Declaration(Item),
}

/// What follows `with`. One that `removes` is written with `:=`.
#[derive(Clone, Debug)]
pub enum Constraint {
    /// `type modules.declaration`, which is an alias.
    Type {
        modules: Vec<Identifier>,
        declaration: Box<TypeDeclaration>,
        removes: bool,
    },
    Module {
        path: Path,
        module: Module,
        removes: bool,
    },
}

/// `effect parameters name : forall quantified. parameter ~> result [@@once]`
#[derive(Clone, Debug)]
pub struct EffectDeclaration {
    pub name: Identifier,
    pub parameters: Vec<Identifier>,
    pub quantified: Vec<Identifier>,
    pub mark: Mark,
    pub parameter: Type,
    pub result: Type,
    /// The place of `[@@once]`.
    pub once: Option<Span>,
    /// If a constructor of `Effect.t` declares it, how many arguments that has. With none, `parameter`
    /// is the empty tuple.
    pub ocaml_arity: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct TypeDeclaration {
    pub name: Identifier,
    pub parameters: Vec<Identifier>,
    pub definition: TypeDefinition,
    /// The `M.t` of `type t = M.t = A | B`.
    pub equals: Option<Type>,
    pub is_private: bool,
    /// False throughout a `type nonrec`.
    pub is_recursive: bool,
}

#[derive(Clone, Debug)]
pub enum TypeDefinition {
    Abstract,
    Alias(Type),
    Variant(Vec<ConstructorDeclaration>),
    Record(Vec<FieldDeclaration>),
    /// `..`
    Extensible,
}

#[derive(Clone, Debug)]
pub struct ConstructorDeclaration {
    pub name: Identifier,
    /// `C of a * b` has one argument, a tuple.
    pub argument: Option<Type>,
    /// `C of (a * b)` has the same type, but OCaml lays it out differently.
    pub is_parenthesised: bool,
    /// Those of an inline record, `C of { … }`, which stands in place of `argument`.
    pub fields: Vec<FieldDeclaration>,
}

#[derive(Clone, Debug)]
pub struct FieldDeclaration {
    pub name: Identifier,
    pub mutable: bool,
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    /// Named without its quote: `a` for `'a`, `_a` for `'_a`, `α` for `α`.
    Variable(Name),
    Wildcard,
    Named(Path, Vec<Type>),
    Tuple(Vec<Type>),
    /// The effect is a `Variable` or an `Effects`.
    Arrow {
        label: Option<Box<Label>>,
        parameter: Box<Type>,
        result: Box<Type>,
        effect: Option<Box<Type>>,
    },
    /// `{op, … | 'e}`, after `!` or as the argument of a named type.
    Effects {
        /// Each with its arguments, as in `int get`.
        operations: Vec<(Path, Vec<Type>)>,
        tail: Option<Identifier>,
    },
    /// `t as 'a`
    Aliased(Box<Type>, Identifier),
    /// `'a 'b. t`, only as the whole type of a `let`'s pattern, a field or a `val`.
    Polymorphic(Vec<Identifier>, Box<Type>),
    /// `M.(t)`
    Open(Vec<Identifier>, Box<Type>),
    /// `F(X).t`, as the module and a `Named` type whose path starts inside it.
    Member(Box<Module>, Box<Type>),
}

/// `let [rec] … and …`
#[derive(Clone, Debug)]
pub struct Bindings {
    pub recursive: bool,
    pub bindings: Vec<Binding>,
}

/// `let f x : t = e` binds `f` to `fun x -> (e : t)`, and `let x : t = e` has the pattern `(x : t)`.
/// `let x : type a. t = e` is `let x : 'a. t = fun (type a) -> (e : t)`, with `'a` for the first `a`s.
#[derive(Clone, Debug)]
pub struct Binding {
    pub pattern: Pattern,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Variable(Path),
    /// A minus sign directly applied to a number is part of the literal, as in OCaml.
    Literal(Literal),
    /// `a :: b` is the constructor `::` applied to a pair.
    Construct(Path, Option<Box<Expr>>),
    Tuple(Vec<Expr>),
    /// `[a; b]` and `[]`
    List(Vec<Expr>),
    Array(Vec<Expr>),
    Record {
        base: Option<Box<Expr>>,
        fields: Vec<(Path, Expr)>,
    },
    Field(Box<Expr>, Path),
    SetField(Box<Expr>, Path, Box<Expr>),
    /// Operators too: `a + b` applies the variable `+`, `-a` applies `~-`, `!r` applies `!`, and
    /// `a.(i)`, `a.(i) <- v` and `s.[i]` apply `Array.get`, `Array.set` and `String.get`. So do
    /// binding operators, and `lazy e`, since `lazy` is a name where a program binds it.
    Apply(Box<Expr>, Vec<Argument>),
    /// `fun p q -> e`, with at least one parameter.
    Lambda(Vec<Parameter>, Box<Expr>),
    Function(Vec<Case>),
    Let(Bindings, Box<Expr>),
    /// `let open M.N in e` and `M.N.(e)`
    Open(Vec<Identifier>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Option<Box<Expr>>),
    Match(Box<Expr>, Vec<Case>),
    /// `a; b; c`, with at least two parts.
    Sequence(Vec<Expr>),
    While(Box<Expr>, Box<Expr>),
    For {
        counter: Box<Pattern>,
        first: Box<Expr>,
        last: Box<Expr>,
        upward: bool,
        body: Box<Expr>,
    },
    Assert(Box<Expr>),
    Annotated(Box<Expr>, Box<Type>),
    /// The body of a function whose result is annotated `: t ! set`, with that set.
    Performing(Box<Expr>, Box<Type>),
    Perform(Path, Box<Expr>),
    /// `resume x s` is an `Apply` of `resume x`.
    Resume(Box<Expr>),
    /// `resume exception e`
    ResumeException(Box<Expr>),
    Handle(Box<Expr>, Vec<Clause>),
    /// `try`, and a `match` that has an `exception` or an `effect` case. No head is an `Operation`.
    Try(Box<Expr>, Vec<Clause>),
    LetException(Box<ConstructorDeclaration>, Box<Expr>),
    /// `let module M = … in e`, and `let open` of a module that is no path.
    LetModule(Box<Item>, Box<Expr>),
    /// `fun (type a b) -> e`
    Abstracting(Vec<Identifier>, Box<Expr>),
    /// `(e :> t)`
    Coerced(Box<Expr>, Box<Type>),
}

/// `~x` is `~x:x`, with one span for both.
#[derive(Clone, Debug)]
pub struct Argument {
    pub label: Option<Box<Label>>,
    pub value: Expr,
}

/// `~x` is `~x:x`, with one span for both. Only an optional parameter has a default.
#[derive(Clone, Debug)]
pub struct Parameter {
    pub label: Option<Box<Label>>,
    pub pattern: Pattern,
    pub default: Option<Box<Expr>>,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct Clause {
    pub head: ClauseHead,
    pub case: Case,
}

#[derive(Clone, Debug)]
pub enum ClauseHead {
    Return(Span),
    Exception(Span),
    Operation(Path),
    /// `effect Op p, k`, whose pattern is that pair.
    Effect(Span),
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    Wildcard,
    Variable(Name),
    Literal(Literal),
    /// `'a' .. 'z'`, lower bound first.
    Range(u8, u8),
    /// `a :: b` is the constructor `::` applied to a pair.
    Construct(Path, Option<Box<Pattern>>),
    Tuple(Vec<Pattern>),
    List(Vec<Pattern>),
    Array(Vec<Pattern>),
    /// `{ x }` is `{ x = x }`; a closing `; _` leaves no trace.
    Record(Vec<(Path, Pattern)>),
    /// At least two alternatives.
    Or(Vec<Pattern>),
    Alias(Box<Pattern>, Identifier),
    Annotated(Box<Pattern>, Box<Type>),
    Lazy(Box<Pattern>),
    /// `M.(p)`
    Open(Vec<Identifier>, Box<Pattern>),
}

impl From<Expr> for Argument {
    fn from(value: Expr) -> Self {
        Argument { label: None, value }
    }
}

impl TypeDeclaration {
    pub fn of_abstract(name: &Identifier, parameters: &[Identifier]) -> TypeDeclaration {
        TypeDeclaration {
            name: name.clone(),
            parameters: parameters.to_vec(),
            definition: TypeDefinition::Abstract,
            equals: None,
            is_private: false,
            is_recursive: true,
        }
    }
}

impl AddedConstructor {
    pub fn name(&self) -> &Identifier {
        let (AddedConstructor::New(ConstructorDeclaration { name, .. })
        | AddedConstructor::Typed(ConstructorDeclaration { name, .. }, _)
        | AddedConstructor::Alias(name, _)) = self;
        name
    }
}

impl ConstructorDeclaration {
    /// That of its argument, or those of its fields.
    pub fn types(&self) -> impl Iterator<Item = &Type> {
        self.argument.iter().chain(self.fields.iter().map(|field| &field.ty))
    }
}

impl Argument {
    pub fn label(&self) -> Option<&Label> {
        self.label.as_deref()
    }

    /// Whether the label's name is the value too.
    pub fn is_pun(&self) -> bool {
        self.label().is_some_and(|label| label.span == self.value.span)
    }
}

impl Parameter {
    /// Whether the label's name is the pattern too.
    pub fn is_pun(&self) -> bool {
        self.label.as_ref().is_some_and(|label| label.span == self.pattern.span)
    }
}

impl ClauseHead {
    /// The keyword or the operation's name; where neither is written, the pattern.
    pub fn span(&self) -> Span {
        match self {
            ClauseHead::Return(span) | ClauseHead::Exception(span) | ClauseHead::Effect(span) => {
                *span
            }
            ClauseHead::Operation(path) => path.span,
        }
    }
}
