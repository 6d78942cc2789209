//! Taking back what a piece of inference has told the nodes that were there before it.

use super::store::{Node, Store};
use crate::core::{Table, TableIndex, Type};
use rustc_hash::FxHashMap;
use std::ops::{Deref, Index, IndexMut};

/// The store's nodes. Every change goes through `IndexMut`, which saves what an undo will need.
#[derive(Default)]
pub struct Nodes {
    all: Table<Type, Node>,
    saved: Saved,
}

#[derive(Default)]
struct Saved {
    /// How many nodes are older than the innermost `Checkpoint`.
    older: usize,
    /// Those of them that may have changed, as they were.
    originals: FxHashMap<Type, Node>,
}

pub struct Checkpoint {
    enclosing: Saved,
    instances: usize,
}

impl Nodes {
    pub fn push(&mut self, node: Node) -> Type {
        self.all.push(node)
    }

    pub fn may_be_undone(&self) -> bool {
        self.saved.older > 0
    }
}

impl Deref for Nodes {
    type Target = Table<Type, Node>;

    fn deref(&self) -> &Self::Target {
        &self.all
    }
}

impl Index<Type> for Nodes {
    type Output = Node;

    fn index(&self, ty: Type) -> &Node {
        &self.all[ty]
    }
}

impl IndexMut<Type> for Nodes {
    fn index_mut(&mut self, ty: Type) -> &mut Node {
        if ty.position() < self.saved.older {
            self.saved.originals.entry(ty).or_insert_with(|| self.all[ty].clone());
        }
        &mut self.all[ty]
    }
}

impl Store {
    pub fn checkpoint(&mut self) -> Checkpoint {
        let saved = Saved { older: self.nodes.len(), originals: FxHashMap::default() };
        let enclosing = std::mem::replace(&mut self.nodes.saved, saved);
        Checkpoint { enclosing, instances: self.instances.len() }
    }

    /// Leaves the older nodes as they were. The newer ones can still be read, and pass them nothing.
    pub fn undo(&mut self, checkpoint: Checkpoint) {
        let Saved { older, originals } =
            std::mem::replace(&mut self.nodes.saved, checkpoint.enclosing);
        let all = &mut self.nodes.all;
        self.budget.spend(all.len() - older);
        for (ty, original) in originals {
            if let Node::Effect(effect) = &original {
                self.budget.spend(effect.subsets.len() + effect.supersets.len());
            }
            all[ty] = original;
        }
        for ty in (older..all.len()).map(Type::from_position) {
            if let Node::Effect(effect) = &mut all[ty] {
                effect.supersets.clear();
            }
        }
        self.instances.truncate(checkpoint.instances);
    }
}
