//! Substitution of types for type variables and of polymorphic values for variables.

use super::{Binder, Form, Generic, Term, Ty, TypeVariable};
use crate::core::Variable;
use std::borrow::Cow;
use std::cell::Cell;
use std::rc::Rc;

pub type TypePairs = Vec<(TypeVariable, Ty)>;

/// `[Ā/ᾱ]`
pub fn instance_of(generics: &[Generic], instance: &[Ty]) -> TypePairs {
    generics.iter().map(|generic| generic.variable).zip(instance.iter().cloned()).collect()
}

/// `[⊥/β̄]`
pub fn erasure_of(generics: &[Generic]) -> TypePairs {
    generics.iter().map(|generic| (generic.variable, Ty::least(generic.variable))).collect()
}

/// `β̄`, as arguments.
pub fn variables_of(generics: &[Generic]) -> Vec<Ty> {
    generics.iter().map(|generic| generic.variable.into()).collect()
}

/// The paper's `w`, which is `Λ generics. value`.
#[derive(Clone)]
pub struct Polymorphic {
    pub generics: Rc<[Generic]>,
    pub value: Term,
}

impl From<Term> for Polymorphic {
    fn from(value: Term) -> Self {
        Polymorphic { generics: Rc::default(), value }
    }
}

/// Substitutes, with a supply of type variables that nothing has used.
pub struct Substituter {
    next_id: Cell<u64>,
}

impl Substituter {
    pub fn starting_at(id: u64) -> Self {
        Substituter { next_id: Cell::new(id) }
    }

    pub fn types(&self, term: &Term, types: &[(TypeVariable, Ty)]) -> Term {
        self.apply(term, types, &[])
    }

    /// `(x Ā)[Λᾱ. v / x]`, which is `v[Ā/ᾱ]`.
    pub fn instantiate(&self, polymorphic: &Polymorphic, instance: &[Ty]) -> Term {
        self.types(&polymorphic.value, &instance_of(&polymorphic.generics, instance))
    }

    /// Replaces types and values at once. No term variable is free in the values, and no binder in
    /// `term` is one of their free type variables: evaluation renames each `Λ` that it goes under.
    pub fn apply(
        &self,
        term: &Term,
        types: &[(TypeVariable, Ty)],
        values: &[(Variable, Polymorphic)],
    ) -> Term {
        let values = if term.is_closed() { &[] } else { values };
        let types =
            if types.iter().any(|pair| term.type_bits & pair.0.bit() != 0) { types } else { &[] };
        if types.is_empty() && values.is_empty() {
            return term.clone();
        }
        if let Form::Variable(variable, instance) = &term.form
            && let Some((_, value)) = values.iter().find(|pair| pair.0 == *variable)
        {
            value.value.mark_closed();
            let instance: Vec<Ty> = instance.iter().map(|ty| ty.substitute(types)).collect();
            return self.instantiate(value, &instance);
        }
        let would_capture = |bound| types.iter().any(|(_, ty)| ty.variables.contains(&bound));
        self.rebuild(term, types, values, &would_capture)
    }

    /// The same term, with new names for the type variables that its own form binds.
    pub fn rename_generics(&self, term: &Term) -> Term {
        self.rebuild(term, &[], &[], &|_| true)
    }

    /// Copies of `generics` under new names, and the substitution that leads to those.
    pub fn fresh_generics(&self, generics: &[Generic]) -> (Vec<Generic>, TypePairs) {
        self.enter(generics, &[], &|_| true)
    }

    /// `generics` after the substitution, and what that is in their scope.
    fn enter(
        &self,
        generics: &[Generic],
        types: &[(TypeVariable, Ty)],
        must_rename: &dyn Fn(TypeVariable) -> bool,
    ) -> (Vec<Generic>, TypePairs) {
        let mut inner = types.to_vec();
        let generics =
            generics.iter().map(|&Generic { mut variable, is_weak, ref bounds, ref demands }| {
                let bounds = bounds.iter().map(|bound| bound.substitute(&inner)).collect();
                inner.retain(|pair| pair.0 != variable);
                if must_rename(variable) {
                    let old = variable;
                    variable.id = self.next_id.replace(self.next_id.get() + 1);
                    inner.push((old, variable.into()));
                }
                Generic { variable, is_weak, bounds, demands: demands.clone() }
            });
        let mut generics: Vec<Generic> = generics.collect();
        for demand in generics.iter_mut().flat_map(|generic| &mut generic.demands) {
            *demand = demand.map(|ty| ty.substitute(&inner));
        }
        (generics, inner)
    }

    fn rebuild(
        &self,
        term: &Term,
        types: &[(TypeVariable, Ty)],
        values: &[(Variable, Polymorphic)],
        must_rename: &dyn Fn(TypeVariable) -> bool,
    ) -> Term {
        let (mut inner_types, mut inner_values) = (Cow::from(types), Cow::from(values));
        let mut new_binder = None;
        if let Some(binder) = term.form.binder() {
            if values.iter().any(|pair| binder.variables.contains(&pair.0)) {
                inner_values.to_mut().retain(|pair| !binder.variables.contains(&pair.0));
            }
            if !binder.generics.is_empty() || !binder.aliases.is_empty() {
                let (generics, inner) = self.enter(&binder.generics, types, must_rename);
                new_binder =
                    Some(Rc::new(Binder { generics, ..binder.substitute_aliases(&inner) }));
                inner_types = inner.into();
            }
        }
        let parts = term.parts.iter().enumerate().map(|(index, part)| {
            let (under_generics, under_variables) = term.form.scope_of(index);
            let types = if under_generics { &inner_types } else { types };
            self.apply(part, types, if under_variables { &inner_values } else { values })
        });
        let form = term.form.map(new_binder, |ty| ty.substitute(&inner_types));
        let rebuilt = term.beside(form, parts.collect());
        if term.is_closed() {
            rebuilt.mark_closed();
        }
        rebuilt
    }
}

impl Binder {
    pub fn substitute_aliases(&self, types: &[(TypeVariable, Ty)]) -> Binder {
        let mut binder = self.clone();
        binder.aliases.iter_mut().for_each(|(_, ty)| *ty = ty.substitute(types));
        binder
    }
}
