//! Generalisation (TS_Let) and instantiation (TS_Var).

use super::arguments::{Demand, Reason};
use super::effects::{Direction, EffectVariable};
use super::idle::IdleEffects;
use super::limits::NODE_STEPS;
use super::store::{Level, Node, Store};
use crate::core::{OperationSet, Type};
use crate::sabotage::Sabotage;
use crate::source::Span;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use std::cell::Cell;

/// What a `let` quantifies over. Its variables share one.
#[derive(Debug, Default)]
pub struct Quantifier {
    pub generics: Vec<Type>,
    /// The inclusions that tie a generic to another, or to a variable outside the `let`.
    inclusions: Vec<Inclusion>,
    /// The weak type variables that some `let` had to leave, each with its origin.
    pub left_weak: Vec<(Type, Span)>,
    /// The generics that a direct call need not instantiate; see `idle.rs`. Empty unless the `let`
    /// binds one variable.
    pub idle: IdleEffects,
    /// The type of every call in which all the generics are idle.
    idle_type: Cell<Option<Type>>,
}

impl Quantifier {
    /// Whether `generic` is at either end of an inclusion.
    pub(super) fn ties(&self, generic: Type) -> bool {
        self.inclusions.iter().any(|edge| edge.subset == generic || edge.superset == generic)
    }
}

/// `subset \ except ⊆ superset`
#[derive(Debug)]
struct Inclusion {
    subset: Type,
    except: OperationSet,
    superset: Type,
}

impl Store {
    /// Quantifies over the variables of `types` that belong to a `let` at level `outer`. The weak
    /// ones are handed to the enclosing level instead, unless `including_weak`.
    pub fn generalise(&mut self, types: &[Type], outer: Level, including_weak: bool) -> Quantifier {
        let leaves = self.leaves_within(types, outer);
        if !including_weak {
            // Only levels change here, and no rigid variable is this deep, so neither step fails.
            for &leaf in &leaves {
                if let Node::Variable { level, weak: Some(origin) } = self.nodes[leaf]
                    && level > outer
                {
                    self.restricting_origins.insert(origin);
                }
                if let Some((_, true)) = self.level_and_weakness(leaf) {
                    _ = self.lower(leaf, outer);
                }
            }
            _ = self.settle();
        }
        let (mut generics, mut left_weak) = (Vec::new(), Vec::new());
        for leaf in leaves {
            if let Some((level, is_weak)) = self.level_and_weakness(leaf)
                && level > outer
            {
                generics.push(leaf);
                self.weak_generics.extend(is_weak.then_some(leaf));
                if let Node::Effect(effect) = &mut self.nodes[leaf] {
                    effect.is_generic = true;
                    self.generic_demands.extend(effect.demands.iter().map(|it| (leaf, it.clone())));
                }
            } else if let Node::Variable { weak: Some(origin), .. } = self.nodes[leaf]
                && self.restricting_origins.contains(&origin)
            {
                left_weak.push((leaf, origin));
            }
        }
        let inclusions = self.close_over_inner_effects(&generics, outer);
        Quantifier { generics, inclusions, left_weak, ..Quantifier::default() }
    }

    /// The level of the deepest variable of `types`.
    pub fn deepest_level(&mut self, types: &[Type]) -> Level {
        let leaves = self.leaves(types).into_iter();
        leaves.filter_map(|leaf| Some(self.level_and_weakness(leaf)?.0)).max().unwrap_or(0)
    }

    fn level_and_weakness(&self, leaf: Type) -> Option<(Level, bool)> {
        match &self.nodes[leaf] {
            Node::Variable { level, weak } => Some((*level, weak.is_some())),
            Node::Effect(effect) => Some((effect.level, effect.weak.is_some())),
            _ => None,
        }
    }

    /// The inclusions that a scheme must keep: each path from a generic, through effects that are
    /// local to the `let`, becomes one edge.
    fn close_over_inner_effects(&self, generics: &[Type], outer: Level) -> Vec<Inclusion> {
        let effects =
            generics.iter().copied().filter(|&g| matches!(self.nodes[g], Node::Effect(_)));
        let is_generic: FxHashSet<Type> = effects.clone().collect();
        let is_inner = |effect| self.effect(effect).level > outer && !is_generic.contains(&effect);
        let mut inclusions = Vec::new();
        for generic in effects.take_while(|_| !self.budget.is_spent()) {
            // Constants pile up along a chain of calls, so only those that tighten the bound stay.
            let mut allowed: Option<OperationSet> = None;
            for (superset, except) in self.joined(generic, Direction::Up, is_inner) {
                let upper = self.effect(superset);
                if upper.limit.is_some() {
                    let bound = except.union(&upper.operations());
                    if allowed.as_ref().is_some_and(|allowed| allowed.is_subset(&bound)) {
                        continue;
                    }
                    allowed = Some(allowed.map_or(bound.clone(), |old| old.intersection(&bound)));
                }
                self.budget.spend(NODE_STEPS);
                inclusions.push(Inclusion { subset: generic, except, superset });
            }
            for (subset, except) in self.joined(generic, Direction::Down, is_inner) {
                if !is_generic.contains(&subset) && self.effect(subset).limit.is_none() {
                    inclusions.push(Inclusion { subset, except, superset: generic });
                }
            }
        }
        inclusions
    }

    /// A fresh instance of `ty` for the use at `span`, which is given `applied` arguments at once;
    /// and what each generic became.
    pub fn instantiate(
        &mut self,
        quantifier: &Quantifier,
        ty: Type,
        level: Level,
        span: Span,
        applied: usize,
    ) -> (Type, Vec<Type>) {
        let idle = &quantifier.idle[..applied.min(quantifier.idle.len())];
        let instance_of = |&generic: &Type| {
            if idle.contains(&generic) {
                self.idle_instance(generic)
            } else {
                self.fresh_instance(generic, level, span)
            }
        };
        let instance: Vec<Type> = quantifier.generics.iter().map(instance_of).collect();
        let is_all_idle = !idle.is_empty() && idle.len() == instance.len();
        if let Some(known) = quantifier.idle_type.get().filter(|_| is_all_idle) {
            return (known, instance);
        }
        let mut roots: SmallVec<[Type; 16]> = SmallVec::from_slice(&[ty]);
        roots.extend(quantifier.inclusions.iter().flat_map(|edge| [edge.subset, edge.superset]));
        let first_argument = roots.len();
        for &fresh in &instance {
            if let Node::Effect(effect) = &self.nodes[fresh] {
                roots.extend(effect.arguments());
            }
        }
        self.substitute(&quantifier.generics, &instance, &mut roots);
        let mut copies = roots[first_argument..].iter();
        for &fresh in &instance {
            if let Node::Effect(effect) = &mut self.nodes[fresh] {
                let arguments = effect.demands.iter_mut().flat_map(|it| &mut it.arguments);
                arguments.zip(&mut copies).for_each(|(argument, copy)| *argument = *copy);
            }
        }
        for (edge, ends) in quantifier.inclusions.iter().zip(roots[1..].chunks(2)) {
            self.include(ends[0], &edge.except, ends[1], None);
        }
        if is_all_idle && !self.nodes.may_be_undone() {
            quantifier.idle_type.set(Some(roots[0]));
        }
        (roots[0], instance)
    }

    fn fresh_instance(&mut self, generic: Type, level: Level, span: Span) -> Type {
        match &self.nodes[generic] {
            Node::Effect(effect) => {
                let fresh = self.add(Node::Effect(Box::new(EffectVariable {
                    level,
                    weak: effect.weak.map(|_| span),
                    members: effect.members.clone(),
                    demands: effect
                        .demands
                        .iter()
                        .filter(|it| {
                            it.reason == Reason::Held || !Sabotage::SchemesForgetDemands.is_on()
                        })
                        .map(|it| Demand { span, ..it.clone() })
                        .collect(),
                    is_closed: effect.is_closed,
                    does_work: effect.does_work,
                    ..EffectVariable::default()
                })));
                self.instances.push((fresh, generic));
                fresh
            }
            &Node::Variable { weak, .. } => {
                self.add(Node::Variable { level, weak: weak.map(|_| span) })
            }
            _ => unreachable!("nothing unifies with a generic"),
        }
    }
}
