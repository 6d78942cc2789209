//! Terms of the IR, and the ways to walk them.

use crate::core::{
    Assertion, ClausePlace, Constructor, Declarations, Field, Literal, Operation, OperationSet,
    Pattern, Primitive, Purity, Type, TypeName, Variable, Width,
};
use crate::sabotage::Condition;
use crate::source::Span;

#[derive(Clone, Debug)]
pub enum Term {
    Variable(Variable),
    Literal(Literal),
    Function(Box<Function>),
    /// Evaluates the operands left to right, then does what the operator says.
    Strict(Operator, Vec<Term>),
    /// The pattern is exhaustive. `a; b` has the pattern `()` where `a` is a unit, and `_` otherwise.
    Let(Pattern, Box<Term>, Box<Term>),
    LetRec(Vec<(Variable, Function)>, Box<Term>),
    If(Box<Term>, Box<Term>, Box<Term>),
    /// Exhaustive. A guard performs no operation but `RAISE` and mentions no resumption, and no
    /// pattern of a match that has a guard reads mutable state.
    Match(Box<Term>, Vec<Case>),
    While(Box<Term>, Box<Term>),
    For(Box<ForLoop>),
    /// Also a `try`, whose only clause is for `RAISE`.
    Handle(Box<Term>, Box<Handler>),
    /// Within the body, the constructor is an exception that differs from every other. Like a
    /// variable it is bound once, so a copy of the term needs a constructor of its own.
    LetException(Constructor, Box<Term>),
    OnExit(Box<OnExit>),
}

impl Operation {
    /// Raising an exception, as one more operation in sets and clauses. Only a program that
    /// `catches` mentions it. It has no declaration, no `Perform` names it, and nothing resumes it.
    /// A fatal failure is not `RAISE`, and is in no set.
    pub const RAISE: Operation = Operation(u32::MAX);
}

/// As `core::OnExit`. A fatal failure can leave whatever acts, so `body` may be unwound even if it
/// performs nothing. An operation that leaves `body` runs `action` only through an `Abandon`.
#[derive(Clone, Debug)]
pub struct OnExit {
    pub body: Term,
    /// Performs no operation but `RAISE`. It may abandon for a clause around it.
    pub action: Term,
    pub on_exception: bool,
    /// Whether `action` also runs when `body` is dropped with no `Abandon`. Only the back end sets
    /// this, to free a fiber.
    pub on_drop: bool,
}

#[derive(Clone, Debug)]
pub enum Operator {
    /// The function, then at least one argument, applied one after another. Only the last
    /// application can perform operations, and only these. But any of them can `RAISE`, if that is here.
    /// The span is only for explaining decisions, and is empty if the source has no such call.
    Call(OperationSet, Span),
    /// Has exactly as many operands as its arity.
    Primitive(PrimitiveUse),
    Tuple,
    /// A flat constructor has an operand for each part of its tuple.
    Construct(Constructor),
    /// `[a; b; …]`, never empty.
    List,
    Array,
    /// An operand for every field, in this order.
    Record(Vec<Field>),
    /// The base, then an operand for each field listed. The other fields are read last.
    Update(Vec<Field>),
    Field(Field),
    SetField(Field),
    /// With whether it can `RAISE`, which only a `[@@once]` operation can. Any other that is resumed
    /// with an exception replies with a `result` instead; see `replies`.
    Perform(Operation, bool),
    /// `resume exception` for a `[@@once]` operation: the clause's resumption, then the exception.
    /// It can perform these, as a call of the resumption can.
    ResumeRaising(OperationSet),
    /// As `core::Expr::Abandon`. Its operand is a clause's resumption, and never any other function.
    /// It performs nothing, but can fail fatally.
    Abandon,
    /// Raises again, with its position, the exception that the clause for `RAISE` around it received.
    /// That is its operand. It has every type.
    PassOn,
    /// A use of a generalised variable that OCaml's value restriction leaves monomorphic.
    Cast,
    /// Prints its operand, which has this type, and a newline.
    Show(Type),
    /// With whether it counts as `RAISE`. One that is not written is a fatal failure, and never does.
    AssertionFailure(Assertion, bool),
    /// Closes a match that is exhaustive for a reason that OCaml cannot see.
    Unreachable,
}

#[derive(Clone, Copy, Debug)]
pub struct PrimitiveUse {
    pub primitive: Primitive,
    pub span: Span,
    /// The type at which a polymorphic primitive is used, if it is a scalar: that of the operands
    /// of a comparison, the elements of an array, or the keys of a table.
    pub scalar: Option<Scalar>,
    /// Whether it counts as `RAISE`.
    pub raises: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    Int,
    Sized(Width),
    Float,
    Char,
    String,
    Bool,
}

/// A curried function. Only the last parameter can read mutable state.
#[derive(Clone, Debug)]
pub struct Function {
    pub parameters: Vec<Pattern>,
    pub body: Term,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub pattern: Pattern,
    pub guard: Option<Term>,
    pub body: Term,
}

#[derive(Clone, Debug)]
pub struct ForLoop {
    pub counter: Variable,
    pub first: Term,
    pub last: Term,
    pub upward: bool,
    pub body: Term,
}

#[derive(Clone, Debug)]
pub struct Handler {
    /// `None` is the identity.
    pub return_clause: Option<(Pattern, Term)>,
    pub clauses: Vec<Clause>,
}

/// A handler's exception cases are its last clause, for `RAISE`, which does not use its resumption.
#[derive(Clone, Debug)]
pub struct Clause {
    pub operation: Operation,
    pub parameter: Pattern,
    /// A function of one argument: `resume e` is a `Call` of it.
    pub resumption: Variable,
    pub body: Term,
    /// `None` for exception cases, and for a clause that a pass made up.
    pub place: Option<ClausePlace>,
}

impl Scalar {
    pub fn of(name: TypeName) -> Option<Scalar> {
        match name {
            TypeName::INT => Some(Scalar::Int),
            TypeName::FLOAT => Some(Scalar::Float),
            TypeName::CHAR => Some(Scalar::Char),
            TypeName::STRING => Some(Scalar::String),
            TypeName::BOOL => Some(Scalar::Bool),
            _ => Width::ALL.into_iter().find(|it| it.type_name() == name).map(Scalar::Sized),
        }
    }
}

impl Handler {
    /// The bodies of the return clause and the operation clauses.
    pub fn bodies(&self) -> impl Iterator<Item = &Term> {
        let returned = self.return_clause.iter().map(|(_, body)| body);
        returned.chain(self.clauses.iter().map(|clause| &clause.body))
    }

    /// Whether it handles exceptions, and no operation.
    pub fn is_try(&self) -> bool {
        matches!(&self.clauses[..], [only] if only.operation == Operation::RAISE)
    }

    pub fn operations(&self) -> OperationSet {
        self.clauses.iter().map(|clause| clause.operation).collect()
    }
}

impl Operator {
    /// What the operator itself can do, once its operands are evaluated.
    pub fn purity(&self, operands: &[Term], declarations: &Declarations) -> Purity {
        let if_mutable = |fields: &[Field], purity| match fields.first() {
            Some(field) if declarations.has_mutable_field(field.record) => purity,
            _ => Purity::Pure,
        };
        match self {
            Operator::Primitive(used) => used.purity(operands),
            Operator::Tuple | Operator::Construct(_) | Operator::List | Operator::Cast => {
                Purity::Pure
            }
            Operator::Array => Purity::Allocates,
            Operator::Record(fields) => if_mutable(fields, Purity::Allocates),
            Operator::Update(fields) => if_mutable(fields, Purity::Reads),
            Operator::Field(field) if declarations.field(*field).mutable => Purity::Reads,
            Operator::Field(_) => Purity::Pure,
            Operator::Call(..)
            | Operator::SetField(_)
            | Operator::Perform(..)
            | Operator::ResumeRaising(_)
            | Operator::Abandon
            | Operator::PassOn
            | Operator::Show(_)
            | Operator::AssertionFailure(..)
            | Operator::Unreachable => Purity::Acts,
        }
    }
}

impl PrimitiveUse {
    /// A division cannot fail if its divisor is a literal other than zero. A comparison of scalars
    /// can neither read mutable state nor fail on a function.
    pub(super) fn purity(&self, operands: &[Term]) -> Purity {
        match (self.primitive, operands) {
            (primitive, [_, Term::Literal(divisor)])
                if primitive.is_division()
                    && Condition::PureDivision.allows(divisor.integer() != Some(0)) =>
            {
                Purity::Pure
            }
            (primitive, _)
                if primitive.is_comparison()
                    && Condition::PureComparison.allows(self.scalar.is_some()) =>
            {
                Purity::Pure
            }
            (primitive, _) => primitive.purity(),
        }
    }
}

/// Calls `$visit` on each direct part of `$term`, borrowed as `$term` is.
macro_rules! visit_parts {
    ($term:expr, $visit:ident, $($borrow:tt)+) => {
        match $term {
            Term::Variable(_) | Term::Literal(_) => {}
            Term::Function(function) => $visit($($borrow)+ function.body),
            Term::Strict(_, operands) => {
                for operand in operands {
                    $visit(operand);
                }
            }
            Term::Let(_, first, second) | Term::While(first, second) => {
                $visit(first);
                $visit(second);
            }
            Term::LetRec(functions, body) => {
                for (_, function) in functions {
                    $visit($($borrow)+ function.body);
                }
                $visit(body);
            }
            Term::If(condition, then, otherwise) => {
                $visit(condition);
                $visit(then);
                $visit(otherwise);
            }
            Term::Match(scrutinee, cases) => {
                $visit(scrutinee);
                for case in cases {
                    if let Some(guard) = $($borrow)+ case.guard {
                        $visit(guard);
                    }
                    $visit($($borrow)+ case.body);
                }
            }
            Term::For(for_loop) => {
                $visit($($borrow)+ for_loop.first);
                $visit($($borrow)+ for_loop.last);
                $visit($($borrow)+ for_loop.body);
            }
            Term::LetException(_, body) => $visit(body),
            Term::OnExit(on_exit) => {
                $visit($($borrow)+ on_exit.body);
                $visit($($borrow)+ on_exit.action);
            }
            Term::Handle(body, handler) => {
                $visit(body);
                if let Some((_, body)) = $($borrow)+ handler.return_clause {
                    $visit(body);
                }
                for clause in $($borrow)+ handler.clauses {
                    $visit($($borrow)+ clause.body);
                }
            }
        }
    };
}

impl Term {
    /// Moves the term out, leaving `()`.
    pub fn take(&mut self) -> Term {
        std::mem::replace(self, Term::UNIT)
    }

    /// Visits the terms directly inside this one, function bodies included, in source order.
    pub fn for_each_part<'t>(&'t self, mut visit: impl FnMut(&'t Term)) {
        visit_parts!(self, visit, &)
    }

    pub fn for_each_part_mut(&mut self, mut visit: impl FnMut(&mut Term)) {
        visit_parts!(self, visit, &mut)
    }

    /// Visits this term and every term inside it, outermost first.
    pub fn walk<'t>(&'t self, visit: &mut impl FnMut(&'t Term)) {
        visit(self);
        self.for_each_part(|part| part.walk(visit));
    }

    /// As `walk`, visiting the parts that `visit` leaves in place.
    pub fn walk_mut(&mut self, visit: &mut impl FnMut(&mut Term)) {
        visit(self);
        self.for_each_part_mut(|part| part.walk_mut(visit));
    }

    /// The terms in tail position that are neither bindings nor branches. One of them runs last.
    pub fn endings(&self) -> Vec<&Term> {
        let (mut endings, mut pending) = (Vec::new(), vec![self]);
        while let Some(term) = pending.pop() {
            match term {
                Term::Let(_, _, body) | Term::LetRec(_, body) => pending.push(body),
                Term::If(_, then, otherwise) => pending.extend([&**then, otherwise]),
                Term::Match(_, cases) => pending.extend(cases.iter().map(|case| &case.body)),
                last => endings.push(last),
            }
        }
        endings
    }

    pub fn for_each_ending_mut(&mut self, visit: &mut impl FnMut(&mut Term)) {
        match self {
            Term::Let(_, _, body) | Term::LetRec(_, body) => body.for_each_ending_mut(visit),
            Term::If(_, then, otherwise) => {
                then.for_each_ending_mut(visit);
                otherwise.for_each_ending_mut(visit);
            }
            Term::Match(_, cases) => {
                cases.iter_mut().for_each(|case| case.body.for_each_ending_mut(visit));
            }
            last => visit(last),
        }
    }

    /// Visits the patterns of this term itself, not those of its parts.
    pub fn for_each_pattern_mut(&mut self, mut visit: impl FnMut(&mut Pattern)) {
        match self {
            Term::Function(function) => function.parameters.iter_mut().for_each(visit),
            Term::Let(pattern, ..) => visit(pattern),
            Term::LetRec(functions, _) => {
                functions.iter_mut().flat_map(|(_, one)| &mut one.parameters).for_each(visit);
            }
            Term::Match(_, cases) => cases.iter_mut().for_each(|case| visit(&mut case.pattern)),
            Term::Handle(_, handler) => {
                handler.return_clause.iter_mut().for_each(|(pattern, _)| visit(pattern));
                handler.clauses.iter_mut().for_each(|clause| visit(&mut clause.parameter));
            }
            _ => {}
        }
    }
}
