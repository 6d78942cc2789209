//! Terms of the explicit calculus, with the forms that arise only while a program runs.

use super::{Applied, LocalException, Ty, TypeVariable, Unwinding};
use crate::core::{
    Assertion, Constructor, DataForm, Literal, Operation, OperationSet, Pattern, Variable,
};
use crate::source::Span;
use std::cell::Cell;
use std::rc::Rc;

/// The `y` of continuation substitution. One name will do, since only `E[y β̄]` is in its scope.
pub const RESUMED: Variable = Variable(u32::MAX);

/// A variable as a `Λ` binds it.
#[derive(Clone, Debug, PartialEq)]
pub struct Generic {
    pub variable: TypeVariable,
    /// Whether it may occur in the type of something stored.
    pub is_weak: bool,
    /// The effects that include it. They mention only variables that are bound earlier.
    pub bounds: Vec<Ty>,
    /// It holds each of these operations at no other arguments. They may mention the whole `Λ`.
    pub demands: Vec<Applied>,
}

impl Generic {
    pub fn demanded_types(&self) -> impl Iterator<Item = &Ty> {
        self.demands.iter().flat_map(|demand| &demand.arguments)
    }
}

/// The type variables and the term variables that one form binds.
#[derive(Clone, Debug)]
pub struct Binder {
    pub generics: Vec<Generic>,
    pub pattern: Rc<Pattern>,
    /// Those of the pattern. A recursive group has them in the order of its functions.
    pub variables: Vec<Variable>,
    /// A variable after `as` can have another type than the value that it names.
    pub aliases: Vec<(Variable, Ty)>,
    /// The local exceptions that the pattern mentions, each once.
    pub exceptions: Vec<LocalException>,
    /// For a recursive group, whether its functions are polymorphic to one another.
    pub is_polymorphic: bool,
}

impl Binder {
    pub fn new(generics: Vec<Generic>, pattern: Pattern) -> Binder {
        let variables = pattern.variables();
        let (aliases, exceptions, is_polymorphic) = Default::default();
        Binder {
            generics,
            pattern: Rc::new(pattern),
            variables,
            aliases,
            exceptions,
            is_polymorphic,
        }
    }
}

/// Each comment lists the term's parts.
#[derive(Clone, Debug)]
pub enum Form {
    Variable(Variable, Vec<Ty>),
    /// A top-level name. It is a value until it has `arity` arguments.
    Global {
        variable: Variable,
        instance: Vec<Ty>,
        arity: usize,
        span: Span,
    },
    Literal(Literal),
    /// The body. The type is the function's own.
    Lambda(Rc<Binder>, Ty),
    /// The function and the argument.
    Apply,
    /// The value, which is under the `Λ`, and the body.
    Let(Rc<Binder>),
    /// The functions, then the body.
    LetRec(Rc<Binder>),
    /// The functions of a `let rec` that has run, as a value: the one at this index.
    Recursive(Rc<Binder>, usize),
    Sequence,
    If,
    /// The subject, then each `Case`.
    Match,
    /// The guard, if any, and the body.
    Case(Rc<Binder>),
    /// The operands. Never `DataForm::List`, which is written with constructors.
    Data {
        form: DataForm,
        ty: Ty,
        allocates: bool,
    },
    /// An array or a mutable record in the store. Its parts are the fields that are not mutable.
    Location(usize, Ty),
    /// The condition and the body.
    While,
    /// The first value, the last, and the body.
    For {
        counter: Rc<Binder>,
        upward: bool,
    },
    AssertionFailure(Assertion, Ty),
    /// `#op(Ā, e)`: the argument.
    Perform(Operation, Vec<Ty>),
    /// `#op(∀β̄. Ā, Λβ̄. v, E)`: the value `v`, and `E` as a term with one `Hole`.
    Capture(Operation, Rc<Binder>, Vec<Ty>),
    Hole,
    /// The body, a `Case` for `return` unless that is the identity, each `ExceptionCase`, and each
    /// `Clause`.
    Handle {
        ty: Ty,
        effect: Ty,
        /// See `core::Handler`.
        forwarded: OperationSet,
    },
    /// The guard, if any, and the body.
    ExceptionCase(Rc<Binder>),
    /// `Λᾱ. op(x) → e`, which handles `op` at these arguments: the body.
    Clause(Operation, Rc<Binder>, Vec<Ty>),
    /// `resume β̄ y. e`: the argument. The pattern matches the operation's argument anew.
    Resume(Rc<Binder>),
    /// `resume exception e`: the argument.
    ResumeException,
    /// The body. The types are what the parameters in the constructor's argument stand for.
    LetException(Constructor, Vec<Ty>),
    /// A local constructor of this extensible type: the argument, if it has one. Any other is `Data`.
    Exception(LocalException, Ty),
    /// On its way out, in the place of a term of this type: the exception, if it carries one.
    Unwind(Unwinding, Ty),
    /// The body and the action. See `core::OnExit`.
    OnExit {
        on_exception: bool,
    },
    /// The action of an `OnExit` that is running, and the body, whose unwinding then goes on.
    Cleaning {
        /// Whether what the action raises is a fatal failure.
        is_fatal: bool,
    },
    /// See `core::Expr::Abandon`.
    Abandon,
    /// What R_Handle makes of an `Abandon`: the computation, which has this effect, with an
    /// abandonment at its hole.
    Abandoning(Ty),
    /// `Λβ̄. v` as a value, whose type is a `Head::Sealed`. Nothing is free in it, so `v` is no part.
    Sealed(Ty, Term),
    /// Opens each sealed value in the result of a `+` operation, at the types `at`: that result, which
    /// has the type that the signature gives at `instance`.
    Unseal {
        operation: Operation,
        instance: Vec<Ty>,
        at: Vec<Ty>,
    },
    /// `Λβ̄. v`, as a polymorphic field holds it: `v`. Its type is that of `v`, with these abstract
    /// types, the field's own, in place of `β̄`.
    Pack(Rc<Binder>, Vec<Ty>),
    /// What a polymorphic field held, with `at` for the field's `variables`: the packed value.
    Unpack {
        variables: Vec<Ty>,
        at: Vec<Ty>,
    },
}

impl Form {
    pub fn binder(&self) -> Option<&Rc<Binder>> {
        match self {
            Form::Lambda(binder, _)
            | Form::Let(binder)
            | Form::LetRec(binder)
            | Form::Recursive(binder, _)
            | Form::Case(binder)
            | Form::ExceptionCase(binder)
            | Form::For { counter: binder, .. }
            | Form::Capture(_, binder, _)
            | Form::Clause(_, binder, _)
            | Form::Pack(binder, _)
            | Form::Resume(binder) => Some(binder),
            _ => None,
        }
    }

    pub fn types(&self) -> impl Iterator<Item = &Ty> {
        let one = std::slice::from_ref;
        let (types, more): (&[Ty], &[Ty]) = match self {
            Form::Variable(_, types)
            | Form::Global { instance: types, .. }
            | Form::Perform(_, types)
            | Form::LetException(_, types)
            | Form::Capture(_, _, types)
            | Form::Clause(_, _, types) => (types, &[]),
            Form::Lambda(_, ty)
            | Form::Data { ty, .. }
            | Form::Location(_, ty)
            | Form::Sealed(ty, _)
            | Form::Unwind(_, ty)
            | Form::Exception(_, ty)
            | Form::Abandoning(ty)
            | Form::AssertionFailure(_, ty) => (one(ty), &[]),
            Form::Handle { ty, effect, .. } => (one(ty), one(effect)),
            Form::Unseal { instance, at, .. } => (instance, at),
            Form::Unpack { at, .. } => (at, &[]),
            _ => (&[], &[]),
        };
        types.iter().chain(more)
    }

    /// The same form with another binder, and with `change` made to each of its `types`.
    pub fn map(&self, new_binder: Option<Rc<Binder>>, change: impl Fn(&Ty) -> Ty) -> Form {
        let binder = |old: &Rc<Binder>| new_binder.unwrap_or_else(|| old.clone());
        let all = |types: &[Ty]| types.iter().map(&change).collect();
        match self {
            Form::Variable(variable, instance) => Form::Variable(*variable, all(instance)),
            &Form::Global { variable, ref instance, arity, span } => {
                Form::Global { variable, instance: all(instance), arity, span }
            }
            Form::Lambda(old, ty) => Form::Lambda(binder(old), change(ty)),
            Form::Let(old) => Form::Let(binder(old)),
            Form::LetRec(old) => Form::LetRec(binder(old)),
            Form::Recursive(old, index) => Form::Recursive(binder(old), *index),
            Form::Case(old) => Form::Case(binder(old)),
            Form::Data { form, ty, allocates } => {
                Form::Data { form: form.clone(), ty: change(ty), allocates: *allocates }
            }
            Form::Location(index, ty) => Form::Location(*index, change(ty)),
            Form::For { counter, upward } => {
                Form::For { counter: binder(counter), upward: *upward }
            }
            Form::AssertionFailure(which, ty) => Form::AssertionFailure(*which, change(ty)),
            Form::Perform(operation, instance) => Form::Perform(*operation, all(instance)),
            Form::Capture(operation, old, instance) => {
                Form::Capture(*operation, binder(old), all(instance))
            }
            Form::Handle { ty, effect, forwarded } => Form::Handle {
                ty: change(ty),
                effect: change(effect),
                forwarded: forwarded.clone(),
            },
            Form::Clause(operation, old, arguments) => {
                Form::Clause(*operation, binder(old), all(arguments))
            }
            Form::Unseal { operation, instance, at } => {
                Form::Unseal { operation: *operation, instance: all(instance), at: all(at) }
            }
            Form::Pack(old, variables) => Form::Pack(binder(old), variables.clone()),
            Form::Unpack { variables, at } => {
                Form::Unpack { variables: variables.clone(), at: all(at) }
            }
            Form::Resume(old) => Form::Resume(binder(old)),
            Form::ExceptionCase(old) => Form::ExceptionCase(binder(old)),
            Form::LetException(constructor, types) => Form::LetException(*constructor, all(types)),
            Form::Unwind(unwinding, ty) => Form::Unwind(*unwinding, change(ty)),
            Form::Exception(local, ty) => Form::Exception(local.clone(), change(ty)),
            Form::Abandoning(effect) => Form::Abandoning(change(effect)),
            Form::Literal(_)
            | Form::ResumeException
            | Form::OnExit { .. }
            | Form::Cleaning { .. }
            | Form::Abandon
            | Form::Apply
            | Form::Sequence
            | Form::If
            | Form::Match
            | Form::While
            | Form::Sealed(..)
            | Form::Hole => self.clone(),
        }
    }

    /// Whether the part at `index` is in the scope of the binder's generics, and of its variables.
    pub fn scope_of(&self, index: usize) -> (bool, bool) {
        match self {
            Form::Let(_) | Form::Capture(..) => (index == 0, index == 1),
            Form::LetRec(group) => (index < group.variables.len(), true),
            Form::For { .. } => (false, index == 2),
            _ => (true, true),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Term(Rc<Node>);

#[derive(Debug)]
pub struct Node {
    pub form: Form,
    pub parts: Vec<Term>,
    /// The library's definition that this code is part of.
    pub home: Option<Variable>,
    pub is_value: bool,
    /// How many nodes it has when written out, types included.
    pub size: usize,
    /// Has the `bit` of every type variable in the term.
    pub type_bits: u64,
    /// For a top-level name with some arguments, how many more it takes.
    missing: usize,
    /// True only if no variable, local exception, `resume` or `Abandon` is free.
    is_closed: Cell<bool>,
}

impl std::ops::Deref for Term {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.0
    }
}

impl From<Literal> for Term {
    fn from(literal: Literal) -> Term {
        Term::new(Form::Literal(literal), Vec::new(), None)
    }
}

impl Term {
    pub fn new(form: Form, parts: Vec<Term>, home: Option<Variable>) -> Term {
        let missing = match &form {
            Form::Global { arity, .. } => *arity,
            Form::Apply if parts[1].is_value => parts[0].missing.saturating_sub(1),
            _ => 0,
        };
        let is_value = match &form {
            Form::Literal(_) | Form::Lambda(..) | Form::Recursive(..) | Form::Location(..) => true,
            Form::Sealed(..) => true,
            Form::Data { form: DataForm::Update(_) | DataForm::Field(_), .. }
            | Form::Data { form: DataForm::SetField(_), .. } => false,
            Form::Data { allocates, .. } => !allocates && parts.iter().all(|part| part.is_value),
            Form::Exception(..) | Form::Pack(..) => parts.iter().all(|part| part.is_value),
            _ => missing > 0,
        };
        let mut size = if let Form::Sealed(_, value) = &form { value.size } else { 1 };
        let mut type_bits = 0;
        let binder_types = form.binder().into_iter().flat_map(|binder| {
            let bounds = binder.generics.iter().flat_map(|generic| &generic.bounds);
            let demanded = binder.generics.iter().flat_map(Generic::demanded_types);
            bounds.chain(demanded).chain(binder.aliases.iter().map(|(_, ty)| ty))
        });
        for ty in form.types().chain(binder_types) {
            size = size.saturating_add(ty.size);
            ty.variables.iter().for_each(|variable| type_bits |= variable.bit());
        }
        let mut is_closed = !matches!(
            form,
            Form::Variable(..) | Form::Resume(_) | Form::ResumeException | Form::Abandon
        ) && form.local_exceptions().iter().all(|local| local.name.is_some());
        for part in &parts {
            size = size.saturating_add(part.size);
            type_bits |= part.type_bits;
            is_closed &= part.is_closed();
        }
        let is_closed = Cell::new(is_closed);
        Term(Rc::new(Node { form, parts, home, is_value, size, type_bits, missing, is_closed }))
    }

    /// A term that belongs where this one does.
    pub fn beside(&self, form: Form, parts: Vec<Term>) -> Term {
        Term::new(form, parts, self.home)
    }

    pub fn with_part(&self, index: usize, part: Term) -> Term {
        let mut parts = self.parts.clone();
        parts[index] = part;
        self.beside(self.form.clone(), parts)
    }

    pub fn is_closed(&self) -> bool {
        self.is_closed.get()
    }

    /// Records that nothing is free in it, so that no later substitution of values looks inside.
    pub fn mark_closed(&self) {
        self.is_closed.set(true);
    }

    /// The same for copies of one term, as long as one of them lives.
    pub fn address(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }

    /// The grammar of evaluation contexts: the part that must become a value next.
    pub fn part_to_evaluate(&self) -> Option<usize> {
        let evaluated = match self.form {
            Form::Apply | Form::For { .. } => 2,
            Form::Let(_)
            | Form::Sequence
            | Form::If
            | Form::Match
            | Form::Perform(..)
            | Form::Unseal { .. }
            | Form::Unpack { .. }
            | Form::OnExit { .. }
            | Form::Cleaning { .. }
            | Form::Abandoning(_)
            | Form::Handle { .. } => 1,
            Form::Data { .. } | Form::Exception(..) => self.parts.len(),
            _ => 0,
        };
        self.parts[..evaluated].iter().position(|part| !part.is_value)
    }

    /// `E[filling]`, where this term is `E`. The `Λ`s of `E` capture the filling's variables.
    pub fn fill_hole(&self, filling: Term) -> Term {
        match self.part_to_evaluate() {
            Some(index) => self.with_part(index, self.parts[index].fill_hole(filling)),
            None => filling,
        }
    }

    /// The head and the tail of `x :: rest`.
    pub fn list_cell(&self) -> Option<(&Term, &Term)> {
        let Form::Data { form: DataForm::Construct(Constructor::CONS), .. } = self.form else {
            return None;
        };
        let [pair] = &self.parts[..] else { return None };
        match (&pair.form, &pair.parts[..]) {
            (Form::Data { form: DataForm::Tuple, .. }, [head, tail]) => Some((head, tail)),
            _ => None,
        }
    }

    /// `f a b` as `f` and `[a, b]`.
    pub fn call(&self) -> (&Term, Vec<&Term>) {
        let (mut function, mut arguments) = (self, Vec::new());
        while let Form::Apply = function.form {
            arguments.push(&function.parts[1]);
            function = &function.parts[0];
        }
        arguments.reverse();
        (function, arguments)
    }
}
