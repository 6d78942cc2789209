//! Effect variables and the inclusions between them. An operation that is added to one is at once
//! added to all that include it.

use super::arguments::{Demand, Reason};
use super::limits::{EDGE_STEPS, ITEMS_PER_STEP, NODE_STEPS};
use super::store::{Level, Node, Store};
use crate::core::{Operation, OperationSet, Type};
use crate::source::Span;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use std::collections::hash_map::Entry;

#[derive(Clone, Debug, Default)]
pub struct EffectVariable {
    pub level: Level,
    pub weak: Option<Span>,
    /// Set if this is a constant, which refuses every operation that it does not already hold.
    /// A constant has level 0, keeps no edges, and holds no operation with arguments.
    pub limit: Option<Limit>,
    pub members: SmallVec<[(Operation, Cause); 2]>,
    /// The arguments of those members that have any, and of operations that may yet arrive.
    pub demands: Vec<Demand>,
    /// Whether it stands for a written set with no tail, and so can gain no member.
    pub is_closed: bool,
    /// Whether it is a set that a signature leaves out, and so one for the whole program.
    pub is_program_wide: bool,
    /// Whether a `let` has quantified over it.
    pub is_generic: bool,
    pub supersets: SmallVec<[Edge; 1]>,
    pub subsets: Vec<Edge>,
    /// See `core::Effect`.
    pub does_work: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Limit {
    /// The empty effect of the top level, where there is no handler.
    TopLevel,
    /// An annotation, or the use of a declaration.
    Declared(Span),
}

/// One end of `subset \ except ⊆ superset`.
#[derive(Clone, Debug)]
pub struct Edge {
    pub other: Type,
    pub except: OperationSet,
    /// The call that made this edge, if one did.
    pub call: Option<Span>,
}

/// The last step by which an operation entered a set.
#[derive(Clone, Copy, Debug)]
pub struct Cause(u32);

/// A place that an operation passed on its way into a set, for an error to point at.
pub struct Step {
    span: Span,
    previous: Option<Cause>,
}

/// An operation that a constant set refused.
pub struct Violation {
    pub operation: Operation,
    pub cause: Cause,
    pub limit: Limit,
}

#[derive(Clone, Copy)]
pub enum Direction {
    Up,
    Down,
}

impl EffectVariable {
    pub fn operations(&self) -> OperationSet {
        self.members.iter().map(|&(operation, _)| operation).collect()
    }

    /// Whether it is one known set: a written one, or what the whole program puts in a signature's.
    pub fn is_fixed(&self) -> bool {
        self.limit.is_some() || self.is_closed || self.is_program_wide
    }

    fn edges(&self, direction: Direction) -> &[Edge] {
        match direction {
            Direction::Up => &self.supersets,
            Direction::Down => &self.subsets,
        }
    }
}

impl Store {
    pub fn effect_variable(&mut self, level: Level) -> Type {
        self.add(Node::Effect(Box::new(EffectVariable { level, ..EffectVariable::default() })))
    }

    pub fn constant_effect(&mut self, operations: &OperationSet, limit: Limit) -> Type {
        let mut members = SmallVec::new();
        if let Limit::Declared(span) = limit {
            members.extend(operations.iter().map(|operation| (operation, self.step(span, None))));
        }
        let limit = Some(limit);
        let constant = EffectVariable { limit, members, does_work: true, ..Default::default() };
        self.add(Node::Effect(Box::new(constant)))
    }

    pub fn effect(&self, effect: Type) -> &EffectVariable {
        match &self.nodes[self.resolve(effect)] {
            Node::Effect(variable) => variable,
            _ => unreachable!("kinds keep types out of an effect's place"),
        }
    }

    pub fn effect_mut(&mut self, effect: Type) -> &mut EffectVariable {
        let effect = self.find(effect);
        match &mut self.nodes[effect] {
            Node::Effect(variable) => variable,
            _ => unreachable!("kinds keep types out of an effect's place"),
        }
    }

    fn step(&mut self, span: Span, previous: Option<Cause>) -> Cause {
        self.budget.spend(NODE_STEPS / 2);
        self.steps.push(Step { span, previous });
        Cause(self.steps.len() as u32 - 1)
    }

    /// The places that an operation passed, latest first.
    pub fn path(&self, cause: Cause) -> impl Iterator<Item = Span> {
        let step = |cause: Cause| &self.steps[cause.0 as usize];
        std::iter::successors(Some(step(cause)), move |last| last.previous.map(step))
            .map(|step| step.span)
    }

    /// `arguments operation ∈ effect`, because of what stands at `span`.
    pub fn add_operation(
        &mut self,
        effect: Type,
        operation: Operation,
        arguments: &[Type],
        span: Span,
    ) {
        let cause = self.step(span, None);
        let held = (!arguments.is_empty()).then(|| Demand {
            operation,
            arguments: arguments.into(),
            reason: Reason::Held,
            span,
        });
        self.propagate(operation, held, smallvec![(effect, cause, None)]);
    }

    /// Adds the members of `from` to `to`, but for `except`.
    fn pass_members(&mut self, from: Type, except: &OperationSet, to: Type, call: Option<Span>) {
        for (operation, cause) in self.effect(from).members.clone() {
            if !except.contains(operation) {
                let held = self.effect(from).held(operation).cloned();
                self.propagate(operation, held, smallvec![(to, cause, call)]);
            }
        }
    }

    fn propagate(
        &mut self,
        operation: Operation,
        held: Option<Demand>,
        mut pending: SmallVec<[(Type, Cause, Option<Span>); 4]>,
    ) {
        while let Some((effect, cause, call)) = pending.pop() {
            if !self.budget.affords(1 + self.effect(effect).members.len() / ITEMS_PER_STEP) {
                return;
            }
            if let Some(held) = &held
                && self.effect(effect).limit.is_none()
            {
                self.hold(effect, held);
            }
            if self.effect_mut(effect).members.iter().any(|member| member.0 == operation) {
                continue;
            }
            let cause = call.map_or(cause, |span| self.step(span, Some(cause)));
            self.scopes.note_change(self.resolve(effect));
            let variable = self.effect_mut(effect);
            if let Some(limit) = variable.limit {
                self.violations.push(Violation { operation, cause, limit });
                continue;
            }
            variable.members.push((operation, cause));
            let open = variable.supersets.iter().filter(|edge| !edge.except.contains(operation));
            pending.extend(open.map(|edge| (edge.other, cause, edge.call)));
        }
    }

    /// `subset \ except ⊆ superset`
    pub fn include(
        &mut self,
        subset: Type,
        except: &OperationSet,
        superset: Type,
        call: Option<Span>,
    ) {
        let (subset, superset) = (self.find(subset), self.find(superset));
        if subset == superset || !self.budget.affords(EDGE_STEPS + 2 * except.iter().count()) {
            return;
        }
        if self.effect(subset).limit.is_none() {
            let edge = |other| Edge { other, except: except.clone(), call };
            self.effect_mut(subset).supersets.push(edge(superset));
            let upper = self.effect_mut(superset);
            if upper.limit.is_none() {
                upper.subsets.push(edge(subset));
                if let Some(origin) = upper.weak {
                    self.weaken_effect(subset, origin);
                }
                self.pass_demands(superset, except, subset);
            }
        }
        self.pass_members(subset, except, superset, call);
    }

    /// Weakness flows backwards: a cell's functions may do whatever is included in its effect.
    pub(super) fn weaken_effect(&mut self, effect: Type, origin: Span) {
        let mut pending = vec![effect];
        while let Some(effect) = pending.pop() {
            let variable = self.effect_mut(effect);
            if variable.weak.is_none() && variable.limit.is_none() {
                variable.weak = Some(origin);
                pending.extend(variable.subsets.iter().map(|edge| edge.other));
                let weakened = variable.demands.iter().filter_map(|it| it.weakening(origin));
                let weakened: Vec<_> = weakened.collect();
                self.obligations.extend(weakened);
            }
        }
    }

    /// Makes two distinct roots one variable.
    pub(super) fn merge_effects(&mut self, first: Type, second: Type) {
        for (from, to) in [(first, second), (second, first)] {
            self.pass_members(from, &OperationSet::default(), to, None);
            self.pass_demands(from, &OperationSet::default(), to);
            if self.effect(from).limit.is_none() {
                self.lower_effect(to, self.effect(from).level);
            }
            if let Some(origin) = self.effect(from).weak {
                self.weaken_effect(to, origin);
            }
        }
        let weight = |variable: &EffectVariable| {
            (variable.limit.is_some(), variable.subsets.len() + variable.supersets.len())
        };
        let first_stays = weight(self.effect(first)) >= weight(self.effect(second));
        let (root, other) = if first_stays { (first, second) } else { (second, first) };
        let absorbed = std::mem::take(self.effect_mut(other));
        self.nodes[other] = Node::Link(root);
        let root = self.effect_mut(root);
        if root.limit.is_none() {
            root.is_closed |= absorbed.is_closed;
            root.is_program_wide |= absorbed.is_program_wide;
            root.does_work |= absorbed.does_work;
            root.supersets.extend(absorbed.supersets);
            root.subsets.extend(absorbed.subsets);
        }
    }

    /// Follows edges from `start` through the variables that are `is_inner`, and gives the other
    /// variables that this reaches. Each comes with the operations that a handler removes on every
    /// path to it.
    pub fn joined(
        &self,
        start: Type,
        direction: Direction,
        is_inner: impl Fn(Type) -> bool,
    ) -> Vec<(Type, OperationSet)> {
        if self.effect(start).edges(direction).is_empty() {
            return Vec::new();
        }
        let mut blocked: FxHashMap<Type, OperationSet> = FxHashMap::default();
        let mut pending = vec![(start, OperationSet::default())];
        while let Some((effect, so_far)) = pending.pop() {
            for edge in self.effect(effect).edges(direction) {
                let next = self.resolve(edge.other);
                let except = so_far.union(&edge.except);
                self.budget.spend(4 + except.iter().count());
                let narrowed = match blocked.entry(next) {
                    Entry::Vacant(entry) => entry.insert(except),
                    Entry::Occupied(entry) if entry.get().is_subset(&except) => continue,
                    Entry::Occupied(entry) => {
                        let known = entry.into_mut();
                        *known = known.intersection(&except);
                        known
                    }
                };
                if next != start && is_inner(next) {
                    pending.push((next, narrowed.clone()));
                }
            }
        }
        let mut ends: Vec<_> =
            blocked.into_iter().filter(|&(end, _)| end != start && !is_inner(end)).collect();
        ends.sort_unstable_by_key(|&(end, _)| end);
        ends
    }
}
