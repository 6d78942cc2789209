//! The graph of types under inference, with union-find over its nodes.

use super::arguments::{Demand, Obligation};
use super::effects::{EffectVariable, Step, Violation};
use super::extensions::Extension;
use super::limits::{Budget, EFFECT_STEPS, NODE_STEPS};
use super::scopes::Scopes;
use super::undo::Nodes;
use crate::core::{Label, Operation, TableIndex, Type, TypeName};
use crate::source::{Name, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};
use std::collections::VecDeque;

/// How many `let`s, clauses and `resume`s enclose the place that a variable belongs to.
pub type Level = u32;

pub type Parts = SmallVec<[Type; 4]>;

/// The most nodes that one type may have when written out.
pub const TYPE_SIZE_LIMIT: usize = 250_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Head {
    Named(TypeName),
    Tuple,
    /// Its parts are the parameter, the effect and the result. `Store::label` gives its label.
    Arrow,
}

#[derive(Clone, Debug)]
pub enum Node {
    Link(Type),
    /// `weak` is the place that made mutable state at this type.
    Variable {
        level: Level,
        weak: Option<Span>,
    },
    Rigid(Box<Rigid>),
    Compound(Head, Parts),
    Effect(Box<EffectVariable>),
}

/// A variable of an operation's signature, as its clause or one `resume` sees it.
#[derive(Clone, Debug)]
pub struct Rigid {
    pub operation: Operation,
    pub name: Name,
    pub level: Level,
    /// Whether mutable state can be made at this type.
    pub may_be_weak: bool,
    /// For a `resume`'s variable, the clause's variable that it renames.
    pub renames: Option<Type>,
    /// The head of the clause, or the `resume`.
    pub span: Span,
}

#[derive(Default)]
pub struct Store {
    pub budget: Budget,
    pub nodes: Nodes,
    /// The labels of the few arrows that have one.
    labels: FxHashMap<Type, Label>,
    /// Why operations are in the sets that hold them.
    pub steps: Vec<Step>,
    /// The operations that constants have refused, and that no error has reported yet.
    pub violations: Vec<Violation>,
    /// The checks that are put off until `settle`.
    pub obligations: VecDeque<Obligation>,
    /// What each effect variable that stands for a written set was made of, in order.
    pub extensions: Vec<Extension>,
    /// What was demanded of each generic effect when it was bound.
    pub generic_demands: Vec<(Type, Demand)>,
    /// Each effect variable that was made as an instance, with its generic.
    pub instances: Vec<(Type, Type)>,
    /// The generics that were weak when they were bound, and the rigid variables that are stored.
    pub weak_generics: Vec<Type>,
    /// The places whose mutable state has kept a `let` from generalising.
    pub restricting_origins: FxHashSet<Span>,
    pub scopes: Scopes,
    /// The two empty sets that `idle_instance` shares between all calls.
    pub idle_instances: [Option<Type>; 2],
    /// For each node: the number of the last walk that met it, and its copy if that walk made one.
    /// So a walk meets a shared part once, and needs no set of its own.
    visits: Vec<(u32, Type)>,
    traversal: u32,
}

impl Store {
    pub fn add(&mut self, node: Node) -> Type {
        self.budget.spend(match &node {
            Node::Compound(_, parts) => NODE_STEPS + parts.len(),
            Node::Effect(effect) => {
                NODE_STEPS * (1 + effect.demands.len()) + EFFECT_STEPS + 2 * effect.members.len()
            }
            _ => NODE_STEPS,
        });
        let ty = self.nodes.push(node);
        self.visits.push((0, ty));
        ty
    }

    pub fn variable(&mut self, level: Level) -> Type {
        self.add(Node::Variable { level, weak: None })
    }

    pub fn named(&mut self, name: TypeName, arguments: &[Type]) -> Type {
        self.add(Node::Compound(Head::Named(name), arguments.into()))
    }

    pub fn arrow(&mut self, parameter: Type, effect: Type, result: Type) -> Type {
        self.add(Node::Compound(Head::Arrow, smallvec![parameter, effect, result]))
    }

    /// The parameter of an optional label must be an option.
    pub fn labelled_arrow(&mut self, label: Option<Label>, parts: [Type; 3]) -> Type {
        let arrow = self.arrow(parts[0], parts[1], parts[2]);
        self.labels.extend(label.map(|label| (arrow, label)));
        arrow
    }

    /// The label of `ty`, if it is an arrow that has one.
    pub fn label(&self, ty: Type) -> Option<&Label> {
        self.labels.get(&self.resolve(ty))
    }

    /// The node that stands for `ty`, never a link.
    pub fn resolve(&self, mut ty: Type) -> Type {
        while let Node::Link(next) = self.nodes[ty] {
            ty = next;
        }
        ty
    }

    /// As `resolve`, and shortens the path for next time.
    pub fn find(&mut self, mut ty: Type) -> Type {
        let root = self.resolve(ty);
        while let Node::Link(next) = &mut self.nodes[ty] {
            ty = std::mem::replace(next, root);
        }
        root
    }

    pub fn compound(&self, ty: Type) -> Option<(Head, &Parts)> {
        match &self.nodes[self.resolve(ty)] {
            Node::Compound(head, parts) => Some((*head, parts)),
            _ => None,
        }
    }

    /// The variables of `roots`, rigid and effect ones too, each once, from left to right.
    pub fn leaves(&mut self, roots: &[Type]) -> SmallVec<[Type; 8]> {
        self.leaves_within(roots, Level::MAX)
    }

    /// As `leaves`, and also looks at the operations' arguments in each effect deeper than `outer`.
    pub(super) fn leaves_within(&mut self, roots: &[Type], outer: Level) -> SmallVec<[Type; 8]> {
        self.traversal += 1;
        let mut leaves = SmallVec::new();
        let mut pending: SmallVec<[Type; 16]> = roots.iter().rev().copied().collect();
        while let Some(ty) = pending.pop() {
            self.budget.spend(1);
            let ty = self.find(ty);
            let last_visit = &mut self.visits[ty.position()].0;
            if std::mem::replace(last_visit, self.traversal) == self.traversal {
                continue;
            }
            match &self.nodes[ty] {
                Node::Compound(_, parts) => pending.extend(parts.iter().rev().copied()),
                Node::Effect(effect) if effect.level > outer => {
                    leaves.push(ty);
                    pending.extend(effect.arguments().rev());
                }
                _ => leaves.push(ty),
            }
        }
        leaves
    }

    /// Whether `ty` has a part that `is_wanted`. Slower than `leaves`, but needs no `&mut`.
    pub fn holds(&self, ty: Type, is_wanted: impl Fn(Type) -> bool) -> bool {
        let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
        while let Some(ty) = pending.pop().map(|ty| self.resolve(ty)) {
            match &self.nodes[ty] {
                _ if !self.budget.affords(4) => break,
                _ if !seen.insert(ty) => {}
                _ if is_wanted(ty) => return true,
                Node::Compound(_, parts) => pending.extend(parts),
                Node::Effect(effect) => pending.extend(effect.arguments()),
                _ => {}
            }
        }
        false
    }

    /// Replaces variables in `roots`, sharing whatever does not change.
    pub fn substitute(&mut self, from: &[Type], to: &[Type], roots: &mut [Type]) {
        self.traversal += 1;
        for (old, &new) in from.iter().zip(to) {
            self.visits[old.position()] = (self.traversal, new);
        }
        for root in roots {
            *root = self.copy(*root, 0);
        }
    }

    fn copy(&mut self, ty: Type, depth: usize) -> Type {
        let ty = self.find(ty);
        let (last_visit, copy) = self.visits[ty.position()];
        if last_visit == self.traversal {
            return copy;
        }
        if !self.budget.affords_depth(depth) {
            return ty;
        }
        let Node::Compound(head, parts) = &self.nodes[ty] else { return ty };
        let (head, mut parts) = (*head, parts.clone());
        let mut changed = false;
        for part in &mut parts {
            let original = self.find(*part);
            *part = self.copy(original, depth + 1);
            changed |= *part != original;
        }
        let copy = if changed { self.add(Node::Compound(head, parts)) } else { ty };
        if let Some(label) = self.labels.get(&ty) {
            self.labels.insert(copy, label.clone());
        }
        self.visits[ty.position()] = (self.traversal, copy);
        copy
    }

    pub fn is_too_large(&self, ty: Type) -> bool {
        let mut pending: SmallVec<[Type; 16]> = smallvec![ty];
        let mut entered = FxHashSet::default();
        for _ in 0..TYPE_SIZE_LIMIT {
            let Some(ty) = pending.pop() else { return false };
            self.budget.spend(1);
            let ty = self.resolve(ty);
            match &self.nodes[ty] {
                Node::Compound(_, parts) => pending.extend_from_slice(parts),
                Node::Effect(effect) if !effect.demands.is_empty() && entered.insert(ty) => {
                    pending.extend(effect.arguments());
                }
                _ => {}
            }
            if pending.len() > TYPE_SIZE_LIMIT {
                break;
            }
        }
        true
    }
}
