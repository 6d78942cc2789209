//! Unification. Binding a variable also checks that no type contains itself and that no rigid
//! variable leaves its scope, and passes weakness on.

use super::store::{Level, Node, Store};
use crate::core::{Label, Type};
use crate::source::Span;

pub enum Conflict {
    /// The innermost parts that differ.
    Different(Type, Type),
    Infinite,
    /// This rigid or locally abstract variable would be known outside its scope.
    Escape(Type),
    /// A rigid variable that cannot be weak would be stored by the state made at this place.
    Weak(Type, Span),
}

impl Store {
    pub fn unify(&mut self, first: Type, second: Type) -> Result<(), Conflict> {
        self.unify_at(0, first, second)
    }

    fn unify_at(&mut self, depth: usize, first: Type, second: Type) -> Result<(), Conflict> {
        let (first, second) = (self.find(first), self.find(second));
        if first == second || !self.budget.affords_depth(depth) {
            return Ok(());
        }
        let is_free = |variable| !self.scopes.abstracts.contains_key(&variable);
        match (&self.nodes[first], &self.nodes[second]) {
            (&Node::Variable { level, weak }, _) if is_free(first) => {
                self.bind(first, level, weak, second)
            }
            (_, &Node::Variable { level, weak }) if is_free(second) => {
                self.bind(second, level, weak, first)
            }
            (Node::Effect(_), Node::Effect(_)) => {
                self.merge_effects(first, second);
                Ok(())
            }
            (Node::Compound(head, parts), Node::Compound(other_head, other_parts))
                if head == other_head
                    && parts.len() == other_parts.len()
                    && Label::agree(self.label(first), self.label(second)) =>
            {
                for (part, other) in parts.clone().into_iter().zip(other_parts.clone()) {
                    self.unify_at(depth + 1, part, other)?;
                }
                // Shared parts are then compared once, however often they occur.
                let (first, second) = (self.find(first), self.find(second));
                if first != second && self.label(first) == self.label(second) {
                    self.nodes[first.max(second)] = Node::Link(first.min(second));
                }
                Ok(())
            }
            _ => Err(Conflict::Different(first, second)),
        }
    }

    fn bind(
        &mut self,
        variable: Type,
        level: Level,
        weak: Option<Span>,
        ty: Type,
    ) -> Result<(), Conflict> {
        let leaves = self.leaves(&[ty]);
        if leaves.contains(&variable) {
            return Err(Conflict::Infinite);
        }
        for &leaf in &leaves {
            if self.scopes.abstracts.get(&leaf).is_some_and(|it| it.level > level) {
                return Err(Conflict::Escape(leaf));
            }
            self.lower(leaf, level)?;
        }
        if let Some(origin) = weak {
            leaves.iter().try_for_each(|&leaf| self.weaken_leaf(leaf, origin))?;
        }
        self.scopes.note_change(variable);
        self.nodes[variable] = Node::Link(ty);
        Ok(())
    }

    /// Makes the level of the variable `leaf` at most `to`.
    pub(super) fn lower(&mut self, leaf: Type, to: Level) -> Result<(), Conflict> {
        match &mut self.nodes[leaf] {
            Node::Variable { level, .. } => *level = to.min(*level),
            Node::Effect(_) => self.lower_effect(leaf, to),
            Node::Rigid(rigid) if rigid.level > to => return Err(Conflict::Escape(leaf)),
            _ => {}
        }
        Ok(())
    }

    /// Records that `origin` makes mutable state that holds a `ty`.
    pub fn weaken(&mut self, ty: Type, origin: Span) -> Result<(), Conflict> {
        self.leaves(&[ty]).into_iter().try_for_each(|leaf| self.weaken_leaf(leaf, origin))
    }

    fn weaken_leaf(&mut self, leaf: Type, origin: Span) -> Result<(), Conflict> {
        match &mut self.nodes[leaf] {
            Node::Variable { weak, .. } => *weak = weak.or(Some(origin)),
            Node::Effect(_) => self.weaken_effect(leaf, origin),
            Node::Rigid(rigid) if !rigid.may_be_weak => {
                return Err(Conflict::Weak(leaf, origin));
            }
            Node::Rigid(_) => self.weak_generics.push(leaf),
            _ => {}
        }
        Ok(())
    }
}
