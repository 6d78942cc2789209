//! What unwinds a computation, and the names that `let exception` makes.

use super::{Binder, Form, Term, Ty};
use crate::core::Constructor;
use crate::source::Span;
use std::rc::Rc;

/// An exception and a fatal failure keep the position at which a primitive or an `assert` failed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unwinding {
    Exception(Option<Span>),
    /// No exception case sees it.
    Fatal(Option<Span>),
    Abandonment,
}

/// What one evaluation of a `let exception` makes. It equals no other.
#[derive(Debug)]
pub struct ExceptionName {
    /// Counts from 1, in the order in which they are made.
    pub stamp: i64,
    /// What the parameters in the constructor's argument stand for. They are closed.
    pub outer_types: Vec<Ty>,
}

/// A use of the constructor of a `let exception`.
#[derive(Clone, Debug)]
pub struct LocalException {
    pub constructor: Constructor,
    /// `None` until that `let exception` has been evaluated.
    pub name: Option<Rc<ExceptionName>>,
}

impl LocalException {
    pub fn unnamed(constructor: Constructor) -> LocalException {
        LocalException { constructor, name: None }
    }

    pub fn is_same(&self, other: &LocalException) -> bool {
        matches!((&self.name, &other.name), (Some(own), Some(other)) if Rc::ptr_eq(own, other))
    }
}

impl Binder {
    /// What `constructor` means in the pattern, if a `let exception` declares it.
    pub fn local_exception(&self, constructor: Constructor) -> Option<&LocalException> {
        self.exceptions.iter().find(|local| local.constructor == constructor)
    }
}

impl Form {
    /// The local exceptions that it builds or matches.
    pub fn local_exceptions(&self) -> &[LocalException] {
        match self {
            Form::Exception(local, _) => std::slice::from_ref(local),
            _ => self.binder().map_or(&[], |binder| &binder.exceptions),
        }
    }
}

impl Term {
    /// `self[name/constructor]`
    pub fn name_exception(&self, constructor: Constructor, name: &Rc<ExceptionName>) -> Term {
        let is_hidden = matches!(self.form, Form::LetException(own, _) if own == constructor);
        if self.is_closed() || is_hidden {
            return self.clone();
        }
        let is_free = |it: &LocalException| it.constructor == constructor && it.name.is_none();
        let named = LocalException { constructor, name: Some(name.clone()) };
        let form = match (&self.form, self.form.binder()) {
            _ if !self.form.local_exceptions().iter().any(is_free) => self.form.clone(),
            (_, Some(binder)) => {
                let mut binder = Binder::clone(binder);
                binder.exceptions.retain(|local| !is_free(local));
                binder.exceptions.push(named);
                self.form.map(Some(Rc::new(binder)), Ty::clone)
            }
            (Form::Exception(_, ty), None) => Form::Exception(named, ty.clone()),
            (other, None) => other.clone(),
        };
        let parts = self.parts.iter().map(|part| part.name_exception(constructor, name));
        self.beside(form, parts.collect())
    }
}
