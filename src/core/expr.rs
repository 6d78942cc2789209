//! Terms of the explicit calculus. Parts are evaluated in the order in which they stand here.

use super::{
    Constructor, Declarations, Field, Literal, Operation, OperationSet, Pattern, Type, Variable,
};
use crate::source::Span;

#[derive(Clone, Debug)]
pub enum Expr {
    /// `x Ā`. Where `x` is a partial primitive, a failure is reported at `span`.
    Variable {
        variable: Variable,
        instance: Vec<Type>,
        span: Span,
        /// The type of this use, if it is a function that may count as performing more than it does.
        widened: Option<Type>,
    },
    Literal(Literal),
    Lambda(Box<Lambda>),
    /// `effect` is that of the function's arrow.
    Apply {
        function: Box<Expr>,
        argument: Box<Expr>,
        effect: Type,
    },
    Let(Box<Binding>, Box<Expr>),
    LetRec(Box<RecursiveBindings>, Box<Expr>),
    /// The first has type `unit`.
    Sequence(Box<Expr>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    /// Exhaustive. Every mutable field that a pattern looks at is read before any guard runs.
    Match(Box<Expr>, Vec<Case>),
    /// Makes or takes apart data; `ty` is the type of the result.
    Data {
        form: DataForm,
        operands: Vec<Expr>,
        ty: Type,
    },
    While(Box<Expr>, Box<Expr>),
    For(Box<ForLoop>),
    /// `assert false`, which has any type. `assert c` is `if c then () else assert false`.
    AssertionFailure(Assertion, Type),
    /// `#op(Ā, e)`
    Perform {
        operation: Operation,
        instance: Vec<Type>,
        argument: Box<Expr>,
    },
    /// Also a `try`, whose handler has no clause for an operation.
    Handle(Box<Expr>, Box<Handler>),
    Resume(Box<Resume>),
    /// Within the body, the constructor is an exception that differs from every other.
    LetException(Constructor, Box<Expr>),
    OnExit(Box<OnExit>),
    /// Unwinds the computation that the nearest enclosing operation clause holds, as far as its
    /// handler, and gives `()`. Only the computation's `OnExit`s notice. It can still be resumed.
    Abandon,
}

/// Gives the value of `body`. If that is *unwound* instead, by an abandonment or by a fatal failure,
/// `action` runs and the unwinding goes on. What `action` then raises is a fatal failure: it unwinds
/// the whole program, and no exception case sees it.
#[derive(Clone, Debug)]
pub struct OnExit {
    pub body: Expr,
    /// Has type `unit`, and lets no operation out.
    pub action: Expr,
    /// Whether `action` also runs when an exception leaves `body`. The exception then goes on, with
    /// its position, unless `action` raises another.
    pub on_exception: bool,
}

/// Where a program fails, and what it then says.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Assertion {
    pub span: Span,
    pub message: &'static str,
}

impl Assertion {
    const FAILED: &str = "assertion failed";

    /// An `assert` in the source.
    pub fn written(span: Span) -> Assertion {
        Assertion { span, message: Assertion::FAILED }
    }

    /// That the `resume` at `span` is the first of its `[@@once]` operation.
    pub fn resumed_once(span: Span) -> Assertion {
        Assertion { span, message: "a [@@once] operation is resumed twice" }
    }

    /// That an operation of the local module at `span` is at a handler of the same evaluation.
    pub fn same_evaluation(span: Span) -> Assertion {
        let message = "a local operation has reached a handler that another evaluation of its declaration made";
        Assertion { span, message }
    }

    pub fn is_written(self) -> bool {
        self.message == Assertion::FAILED
    }
}

#[derive(Clone, Debug)]
pub enum DataForm {
    Tuple,
    /// No operand, or one.
    Construct(Constructor),
    /// `[a; b; …]`, possibly empty.
    List,
    Array,
    /// An operand for every field, in the order written.
    Record(Vec<Field>),
    /// `{ base with … }`: the base, then an operand for each field listed. The other fields are
    /// read last.
    Update(Vec<Field>),
    Field(Field),
    /// The record, then the new value.
    SetField(Field),
}

#[derive(Clone, Debug)]
pub struct Lambda {
    /// Exhaustive, and matched as soon as the argument arrives.
    pub parameter: Pattern,
    /// The function's own type, an arrow.
    pub ty: Type,
    pub body: Expr,
}

/// `let pattern = Λ generics. value`. Each variable of the pattern takes all the generics.
#[derive(Clone, Debug)]
pub struct Binding {
    pub pattern: Pattern,
    pub generics: Vec<Type>,
    pub ty: Type,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub struct RecursiveBindings {
    pub generics: Vec<Type>,
    pub functions: Vec<(Variable, Lambda)>,
    /// Whether the uses inside the group have instances too. Otherwise theirs are empty.
    pub is_polymorphic: bool,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct ForLoop {
    pub counter: Variable,
    pub first: Expr,
    pub last: Expr,
    pub upward: bool,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct Handler {
    /// `None` is the identity.
    pub return_clause: Option<(Pattern, Expr)>,
    /// Tried in order on an exception that leaves the body, and scoped as the return clause is. If
    /// none matches, the exception goes on, with its position.
    pub exception_cases: Vec<Case>,
    pub clauses: Vec<Clause>,
    /// Whether it is written as a `try` or a `match`, and not as a `handle`.
    pub is_try: bool,
    /// The type and the effect of the whole `handle`, and so of each `resume`.
    pub ty: Type,
    pub effect: Type,
    /// The operations that it passes on, and so does not remove from the body's effect. Only the
    /// typing rules ask: their clauses may perform them, since they are then in `effect`.
    pub forwarded: OperationSet,
}

impl Handler {
    /// One that handles nothing.
    pub fn empty(ty: Type, effect: Type) -> Handler {
        let (exception_cases, clauses, forwarded) = Default::default();
        Handler {
            return_clause: None,
            exception_cases,
            clauses,
            is_try: false,
            ty,
            effect,
            forwarded,
        }
    }
}

/// `Λ generics. op(parameter) → body`
#[derive(Clone, Debug)]
pub struct Clause {
    pub operation: Operation,
    pub generics: Vec<Type>,
    /// What the handler fixes the operation's parameters at.
    pub arguments: Vec<Type>,
    pub parameter: Pattern,
    pub body: Expr,
    /// Given if the source has several clauses for the operation, or a guard. It is then the
    /// parameter, and `body` has one `Match` on it, whose cases they are. A `resume` has copies of
    /// the variables of its case's pattern.
    pub subject: Option<Variable>,
    pub place: ClausePlace,
}

/// Where a clause is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct ClausePlace {
    pub handler: Span,
    /// The name of the operation, in the first case for it.
    pub head: Span,
    /// For a copy that inlining has made, the call that it was made for.
    pub inlined_at: Option<Span>,
}

/// `resume β̄ y. e`, which belongs to the nearest enclosing operation clause. That of a marked
/// operation binds nothing.
#[derive(Clone, Debug)]
pub struct Resume {
    pub generics: Vec<Type>,
    /// The argument's own copies of the variables of the clause's parameter.
    pub copies: Vec<ParameterCopy>,
    pub argument: Expr,
    /// `resume exception e`: the argument has type `exn`, and the operation raises it. There are
    /// then no generics and no copies.
    pub raises: bool,
}

/// At run time the copy has the value of the original.
#[derive(Clone, Copy, Debug)]
pub struct ParameterCopy {
    pub original: Variable,
    pub copy: Variable,
}

impl Expr {
    /// The `e` of `lazy e`.
    pub fn suspended(&self, declarations: &Declarations) -> Option<&Expr> {
        let Expr::Data { form: DataForm::Record(_), operands, .. } = self else { return None };
        let [Expr::Data { form: DataForm::Construct(state), operands, .. }] = &operands[..] else {
            return None;
        };
        let lazy = declarations.lazy?;
        match &operands[..] {
            [value] if *state == lazy.done => Some(value),
            [Expr::Lambda(lambda)] if *state == lazy.pending => Some(&lambda.body),
            _ => None,
        }
    }

    /// A name, a constant, a function, or immutable data or a `let` made of values.
    pub fn is_value(&self, declarations: &Declarations) -> bool {
        if let Some(suspended) = self.suspended(declarations) {
            return suspended.is_value(declarations);
        }
        match self {
            Expr::Variable { .. } | Expr::Literal(_) | Expr::Lambda(_) => true,
            Expr::Let(binding, body) => {
                binding.value.is_value(declarations) && body.is_value(declarations)
            }
            Expr::LetRec(_, body) => body.is_value(declarations),
            Expr::Data { form, operands, .. } => {
                let is_immutable = match form {
                    DataForm::Tuple | DataForm::Construct(_) | DataForm::List => true,
                    DataForm::Array => operands.is_empty(),
                    DataForm::Record(fields) | DataForm::Update(fields) => {
                        !declarations.has_mutable_field(fields[0].record)
                    }
                    DataForm::Field(_) | DataForm::SetField(_) => false,
                };
                is_immutable && operands.iter().all(|operand| operand.is_value(declarations))
            }
            _ => false,
        }
    }
}
