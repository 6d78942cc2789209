//! A shortcut for the commonest use of a name: a call of a function that performs nothing.
//!
//! With no subtyping, `( + )` has a generic effect on each arrow. Nothing can flow into the effect of
//! an arrow that is applied at once, so if that generic occurs nowhere else, `{}` is its best
//! instance. Such a call then needs no new variable and no edge.

use super::effects::Limit;
use super::scheme::Quantifier;
use super::store::{Head, Node, Store};
use crate::core::{OperationSet, Type};
use smallvec::SmallVec;

/// Only this many arrows of a type are looked at: more are rare, and the search is quadratic.
const MOST_ARROWS: usize = 8;

/// The effects of a type's first arrows, for as long as each is an empty generic with no other use.
pub type IdleEffects = SmallVec<[Type; 4]>;

impl Store {
    pub fn idle_effects(&mut self, mut ty: Type, quantifier: &Quantifier) -> IdleEffects {
        let (mut effects, mut others) = (IdleEffects::new(), SmallVec::<[Type; 16]>::new());
        while let Some((Head::Arrow, parts)) = self.compound(ty)
            && effects.len() < MOST_ARROWS
        {
            others.push(parts[0]);
            effects.push(self.resolve(parts[1]));
            ty = parts[2];
        }
        let has_demands = |&generic: &Type| match &self.nodes[generic] {
            Node::Effect(effect) => !effect.demands.is_empty(),
            _ => false,
        };
        if effects.is_empty() || quantifier.generics.iter().any(has_demands) {
            return IdleEffects::new();
        }
        others.push(ty);
        let elsewhere = self.leaves(&others);
        let is_idle = |effect: &Type| {
            self.effect(*effect).members.is_empty()
                && quantifier.generics.contains(effect)
                && !quantifier.ties(*effect)
                && !elsewhere.contains(effect)
                && effects.iter().filter(|&other| other == effect).count() == 1
        };
        effects.iter().copied().take_while(is_idle).collect()
    }

    /// The empty set that stands for `generic` in such a call, with the same `does_work`.
    pub(super) fn idle_instance(&mut self, generic: Type) -> Type {
        let does_work = self.effect(generic).does_work;
        if let Some(known) = self.idle_instances[usize::from(does_work)] {
            return known;
        }
        let empty = self.constant_effect(&OperationSet::default(), Limit::TopLevel);
        self.effect_mut(empty).does_work = does_work;
        *self.idle_instances[usize::from(does_work)].insert(empty)
    }
}
