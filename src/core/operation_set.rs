//! Finite sets of operations: the paper's ε.

use super::Operation;
use smallvec::SmallVec;

/// Kept sorted, so that it iterates in order of declaration.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct OperationSet(SmallVec<[Operation; 4]>);

impl OperationSet {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn contains(&self, operation: Operation) -> bool {
        self.0.binary_search(&operation).is_ok()
    }

    pub fn iter(&self) -> impl Iterator<Item = Operation> + '_ {
        self.0.iter().copied()
    }

    /// Says whether the set grew.
    pub fn insert(&mut self, operation: Operation) -> bool {
        let missing = self.0.binary_search(&operation).err();
        missing.inspect(|&position| self.0.insert(position, operation)).is_some()
    }

    /// Says whether the set grew.
    pub fn insert_all(&mut self, other: &Self) -> bool {
        let grows = *self != *other && !other.is_subset(self);
        if grows {
            *self = self.union(other);
        }
        grows
    }

    pub fn union(&self, other: &Self) -> Self {
        let mut both = self.clone();
        both.0.extend_from_slice(&other.0);
        both.0.sort();
        both.0.dedup();
        both
    }

    pub fn intersection(&self, other: &Self) -> Self {
        OperationSet(self.iter().filter(|&operation| other.contains(operation)).collect())
    }

    pub fn without(&self, other: &Self) -> Self {
        OperationSet(self.iter().filter(|&operation| !other.contains(operation)).collect())
    }

    pub fn meets(&self, other: &Self) -> bool {
        self.iter().any(|operation| other.contains(operation))
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        self.iter().all(|operation| other.contains(operation))
    }
}

impl FromIterator<Operation> for OperationSet {
    fn from_iter<Operations: IntoIterator<Item = Operation>>(operations: Operations) -> Self {
        let mut set = OperationSet::default();
        for operation in operations {
            set.insert(operation);
        }
        set
    }
}
