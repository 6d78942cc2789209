//! What the solver keeps for the declarations that stand inside an expression.

use super::store::{Head, Level, Node, Store};
use crate::core::{OperationSet, TableIndex, Type, TypeName};
use crate::source::{Name, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

/// The variable for the `a` of `(type a)`. While `a` is in scope it equals no other type and stays
/// inside, as a rigid one does. Afterwards it is an ordinary variable.
pub struct LocallyAbstract {
    pub name: Name,
    pub span: Span,
    pub level: Level,
}

#[derive(Default)]
pub struct Scopes {
    pub abstracts: FxHashMap<Type, LocallyAbstract>,
    /// How many nodes are older than the innermost `Watch`.
    older: usize,
    /// Those of them that have since been bound, or have gained an operation.
    changed: Vec<Type>,
}

impl Scopes {
    pub(super) fn note_change(&mut self, ty: Type) {
        if ty.position() < self.older {
            self.changed.push(ty);
        }
    }
}

/// A point in time, from which to find what a part of the program has told the code around it.
pub struct Watch {
    older: usize,
    first_change: usize,
    enclosing: usize,
}

impl Store {
    pub fn watch(&mut self) -> Watch {
        let (older, first_change) = (self.nodes.len(), self.scopes.changed.len());
        Watch { older, first_change, enclosing: std::mem::replace(&mut self.scopes.older, older) }
    }

    pub fn end_watch(&mut self, watch: &Watch) {
        self.scopes.older = watch.enclosing;
        if watch.enclosing == 0 {
            self.scopes.changed.clear();
        }
    }

    fn changed_since(&self, watch: &Watch) -> impl Iterator<Item = Type> {
        let changed = &self.scopes.changed[watch.first_change..];
        self.budget.spend(changed.len());
        changed.iter().copied().filter(|ty| ty.position() < watch.older)
    }

    /// A local type that has become part of an older one.
    pub fn escaped_type(
        &self,
        watch: &Watch,
        is_local: impl Fn(TypeName) -> bool,
    ) -> Option<TypeName> {
        let (mut pending, mut seen) =
            (Vec::from_iter(self.changed_since(watch)), FxHashSet::default());
        while let Some(ty) = pending.pop().filter(|_| self.budget.affords(4)) {
            match self.compound(ty) {
                Some((Head::Named(name), _)) if is_local(name) => return Some(name),
                Some((_, parts)) if seen.insert(self.resolve(ty)) => pending.extend(parts),
                _ => {}
            }
        }
        None
    }

    /// The operations that the code at level `outer` has come to know of. `None` if that cannot be
    /// told, since it knows one of `types`, whose values may hold any function.
    pub fn escaped_operations(
        &self,
        watch: &Watch,
        outer: Level,
        types: &Range<TypeName>,
    ) -> Option<OperationSet> {
        let newer = (watch.older..self.nodes.len()).map(Type::from_position);
        self.budget.spend(newer.len());
        let is_local =
            |ty| matches!(self.compound(ty), Some((Head::Named(name), _)) if types.contains(&name));
        let mut escaped = OperationSet::default();
        for ty in self.changed_since(watch).chain(newer) {
            if let Node::Effect(effect) = &self.nodes[self.resolve(ty)]
                && effect.level <= outer
            {
                escaped.insert_all(&effect.operations());
                let held = effect.members.iter().filter_map(|member| effect.held(member.0));
                if held.flat_map(|it| &it.arguments).any(|&it| self.holds(it, is_local)) {
                    return None;
                }
            }
        }
        Some(escaped)
    }

    /// Keeps the `let`s deeper than `outer` from generalising any variable of `types`.
    pub fn lower_all(&mut self, types: &[Type], outer: Level) {
        for leaf in self.leaves(types) {
            _ = self.lower(leaf, outer);
        }
        _ = self.settle();
    }
}
