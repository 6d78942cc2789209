//! What bounds the time and memory of inference, which a short program can make exponential.

use super::store::{Node, Store, TYPE_SIZE_LIMIT};
use crate::core::{Table, Type};
use std::cell::Cell;

const MILLIONS_OF_STEPS: usize = 200;

/// Each expression adds this to the budget. That is several times what one usually costs, so a
/// program is never refused just for being long.
pub const STEPS_PER_EXPRESSION: usize = 250;

/// Each expression and item of a functor's body costs this at each application, and earns nothing.
pub const STEPS_PER_EXPANDED_PART: usize = 500;

/// A step is a look at one node. The budget bounds memory too: a new node, effect or edge costs a
/// step for each four bytes or so.
pub const NODE_STEPS: usize = 16;
pub(super) const EFFECT_STEPS: usize = 48;
pub(super) const EDGE_STEPS: usize = 24;
/// A search through an array passes this many items in a step.
pub(super) const ITEMS_PER_STEP: usize = 8;

/// The steps that are left for the whole program. Once there are none, any work may be left half
/// done, because the program will be refused.
pub struct Budget(Cell<usize>);

impl Default for Budget {
    fn default() -> Self {
        Budget(Cell::new(MILLIONS_OF_STEPS * 1_000_000))
    }
}

impl Budget {
    pub fn spend(&self, steps: usize) {
        self.0.set(self.0.get().saturating_sub(steps));
    }

    /// Spends the steps, and says whether the work may go on.
    pub fn affords(&self, steps: usize) -> bool {
        self.spend(steps);
        !self.is_spent()
    }

    /// Whether a recursion over a type may go on. No type within the limit is deeper.
    pub(super) fn affords_depth(&self, depth: usize) -> bool {
        self.affords(if depth > TYPE_SIZE_LIMIT { usize::MAX } else { 1 })
    }

    pub fn earn(&self, steps: usize) {
        self.0.update(|left| left + steps);
    }

    pub fn is_spent(&self) -> bool {
        self.0.get() == 0
    }
}

/// The earliest type in the store that has more than `TYPE_SIZE_LIMIT` parts when written out.
pub fn first_too_large(store: &Store) -> Option<Type> {
    const UNKNOWN: u32 = 0;
    let mut sizes: Table<Type, u32> = store.nodes.indices().map(|_| UNKNOWN).collect();
    let mut pending = Vec::new();
    for (root, _) in store.nodes.iter().filter(|(_, node)| matches!(node, Node::Compound(..))) {
        pending.push(root);
        while let Some(&ty) = pending.last() {
            let (waiting, mut size) = (pending.len(), 1u32);
            if sizes[ty] != UNKNOWN {
                pending.pop();
                continue;
            }
            for &part in store.compound(ty).map_or(&[][..], |(_, parts)| parts) {
                let part = store.resolve(part);
                size = size.saturating_add(sizes[part]);
                pending.extend((sizes[part] == UNKNOWN).then_some(part));
            }
            if size as usize > TYPE_SIZE_LIMIT {
                return Some(ty);
            }
            if pending.len() == waiting {
                sizes[ty] = size;
            }
        }
    }
    None
}
