//! The shapes of values, as a graph that unification merges.
//!
//! A node is like a type, but can have the parts of several types at once, so unification never fails.

use crate::core::{Constructor, Table, index_type};
use rustc_hash::{FxHashMap, FxHashSet};

index_type!(Node);

/// A function whose shape has more nodes of its own shares that shape between all its uses, so that
/// copying stays linear.
const LARGEST_COPIED: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Label {
    /// Stands for a function's code, which no use of the function copies.
    Class,
    Parameter,
    Result,
    /// What a list, an option, a `ref`, an array, a queue or a table holds.
    Item,
    Key,
    /// Of a tuple or a record.
    Part(usize),
    Argument(Constructor, usize),
}

struct Entry {
    same_as: Node,
    /// How many definitions are around the outermost variable that leads to it.
    level: usize,
    parts: Vec<(Label, Node)>,
}

/// A shape whose nodes above `level` are copied at each use.
#[derive(Clone, Copy)]
pub struct Scheme {
    node: Node,
    level: usize,
}

impl From<Node> for Scheme {
    fn from(node: Node) -> Scheme {
        Scheme { node, level: usize::MAX }
    }
}

#[derive(Default)]
pub struct Graph {
    entries: Table<Node, Entry>,
    /// How many definitions of functions are around the term at hand.
    pub level: usize,
}

impl Graph {
    pub fn fresh(&mut self) -> Node {
        self.add(self.level)
    }

    /// A node that is never copied.
    pub fn global(&mut self) -> Node {
        self.add(0)
    }

    fn add(&mut self, level: usize) -> Node {
        let same_as = Node(self.entries.len() as u32);
        self.entries.push(Entry { same_as, level, parts: Vec::new() })
    }

    pub fn root(&mut self, mut node: Node) -> Node {
        while self.entries[node].same_as != node {
            let further = self.entries[self.entries[node].same_as].same_as;
            self.entries[node].same_as = further;
            node = further;
        }
        node
    }

    fn existing_part(&self, root: Node, label: Label) -> Option<Node> {
        self.entries[root].parts.iter().find(|it| it.0 == label).map(|it| it.1)
    }

    pub fn part(&mut self, node: Node, label: Label) -> Node {
        let root = self.root(node);
        self.existing_part(root, label).unwrap_or_else(|| {
            let part = self.add(if label == Label::Class { 0 } else { self.entries[root].level });
            self.entries[root].parts.push((label, part));
            part
        })
    }

    pub fn unify_part(&mut self, node: Node, label: Label, other: Node) {
        let part = self.part(node, label);
        self.unify(part, other);
    }

    pub fn unify(&mut self, first: Node, second: Node) {
        let mut pending = vec![(first, second)];
        while let Some((first, second)) = pending.pop() {
            let mut roots = [self.root(first), self.root(second)];
            roots.sort_by_key(|&root| self.entries[root].parts.len());
            let [absorbed, kept] = roots;
            if absorbed == kept {
                continue;
            }
            self.lower(kept, self.entries[absorbed].level);
            self.lower(absorbed, self.entries[kept].level);
            self.entries[absorbed].same_as = kept;
            for (label, part) in std::mem::take(&mut self.entries[absorbed].parts) {
                match self.existing_part(kept, label) {
                    Some(other) => pending.push((part, other)),
                    None => self.entries[kept].parts.push((label, part)),
                }
            }
        }
    }

    fn lower(&mut self, node: Node, level: usize) {
        let root = self.root(node);
        if self.entries[root].level > level {
            self.entries[root].level = level;
            for index in 0..self.entries[root].parts.len() {
                self.lower(self.entries[root].parts[index].1, level);
            }
        }
    }

    /// For a function whose definition has just been left.
    pub fn generalise(&mut self, node: Node) -> Scheme {
        let level = self.level;
        if self.reachable(vec![node], level + 1).len() > LARGEST_COPIED {
            self.lower(node, level);
        }
        Scheme { node, level }
    }

    pub fn instantiate(&mut self, scheme: Scheme) -> Node {
        self.copy(scheme.node, scheme.level, &mut FxHashMap::default())
    }

    fn copy(&mut self, node: Node, level: usize, copies: &mut FxHashMap<Node, Node>) -> Node {
        let root = self.root(node);
        if self.entries[root].level <= level {
            return root;
        }
        if let Some(&copy) = copies.get(&root) {
            return copy;
        }
        let copy = self.fresh();
        copies.insert(root, copy);
        let mut parts = self.entries[root].parts.clone();
        parts.iter_mut().for_each(|(_, part)| *part = self.copy(*part, level, copies));
        self.entries[copy].parts = parts;
        copy
    }

    /// The roots that `pending` leads to, without passing below `level`.
    pub fn reachable(&mut self, mut pending: Vec<Node>, level: usize) -> FxHashSet<Node> {
        let mut found = FxHashSet::default();
        while let Some(node) = pending.pop() {
            let root = self.root(node);
            if self.entries[root].level >= level && found.insert(root) {
                pending.extend(self.entries[root].parts.iter().map(|it| it.1));
            }
        }
        found
    }
}
