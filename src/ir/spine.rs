//! Runs of bindings, and a program's items seen as one such run.

use super::{Function, Item, Program, Term};
use crate::core::{Pattern, Variable};

pub enum Binding {
    Let(Pattern, Term),
    LetRec(Vec<(Variable, Function)>),
}

impl Binding {
    pub fn variables(&self) -> Vec<Variable> {
        match self {
            Binding::Let(pattern, _) => pattern.variables(),
            Binding::LetRec(group) => group.iter().map(|(name, _)| *name).collect(),
        }
    }

    /// Visits the value, or the body of each function.
    pub fn for_each_term_mut(&mut self, mut visit: impl FnMut(&mut Term)) {
        match self {
            Binding::Let(_, value) => visit(value),
            Binding::LetRec(group) => group.iter_mut().for_each(|(_, it)| visit(&mut it.body)),
        }
    }

    pub fn around(self, body: Term) -> Term {
        match self {
            Binding::Let(pattern, value) => Term::Let(pattern, Box::new(value), Box::new(body)),
            Binding::LetRec(group) => Term::LetRec(group, Box::new(body)),
        }
    }
}

pub fn enclose(bindings: impl DoubleEndedIterator<Item = Binding>, body: Term) -> Term {
    bindings.rev().fold(body, |body, binding| binding.around(body))
}

/// The bindings at the start of `term`, and what follows them.
pub fn split(mut term: Term) -> (Vec<Binding>, Term) {
    let mut bindings = Vec::new();
    loop {
        term = match term {
            Term::Let(pattern, value, body) => {
                bindings.push(Binding::Let(pattern, *value));
                *body
            }
            Term::LetRec(group, body) => {
                bindings.push(Binding::LetRec(group));
                *body
            }
            last => return (bindings, last),
        }
    }
}

/// Takes the program's items, as one term that ends in `()`.
pub fn take(program: &mut Program) -> Term {
    let bindings = std::mem::take(&mut program.items).into_iter().map(|item| match item {
        Item::Let { pattern, value, .. } => Binding::Let(pattern, value),
        Item::LetRec(group) => Binding::LetRec(group),
    });
    enclose(bindings, Term::UNIT)
}

/// The reverse of `take`.
pub fn put(program: &mut Program, term: Term) {
    let items = split(term).0.into_iter().map(|binding| match binding {
        Binding::Let(pattern, value) => Item::Let { pattern, value, annotation: None },
        Binding::LetRec(group) => Item::LetRec(group),
    });
    program.items = items.collect();
}

pub fn size(items: &[Item]) -> usize {
    let mut size = 0;
    for item in items {
        item.for_each_term(|term| size += term.size_up_to(usize::MAX));
    }
    size
}
