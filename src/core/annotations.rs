//! What inference knows beyond `Program`, and only the explicit calculus needs.

use super::{Operation, OperationSet, Pattern, Table, Type, Variable};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

pub struct Annotations {
    pub variable_types: Table<Variable, Type>,
    /// The generics of a `let` or a clause that may occur in the type of something stored.
    pub weak: FxHashSet<Type>,
    /// For each effect, the one among its equals that `effects` describes.
    pub representatives: Table<Type, Type>,
    pub effects: FxHashMap<Type, EffectNode>,
    /// For a generic effect, the only arguments at which an instance may hold some operations.
    pub demands: FxHashMap<Type, Vec<(Operation, Vec<Type>)>>,
    pub field_uses: FxHashMap<Variable, FieldUse>,
    /// For each variable of a case that looks at a snapshot, the case's pattern for the value itself.
    pub direct_patterns: FxHashMap<Variable, Rc<Pattern>>,
}

/// What each use of a variable does besides, for the sake of a polymorphic field.
pub struct FieldUse {
    /// The abstract types that stand for the field's variables.
    pub variables: Vec<Type>,
    /// What each of those is here.
    pub instance: Vec<Type>,
    pub direction: Direction,
}

pub enum Direction {
    /// The use puts the value in the field. The instance is made of the variable's generics.
    In,
    /// The variable holds what was in the field. Its `generics` may be among the instance.
    Out { generics: Vec<Type>, is_bound_by_let: bool },
}

/// A vertex in the graph of inclusions between effects.
pub struct EffectNode {
    /// A generic's level is that of its `let`'s right-hand side. What is lower lies outside the `let`.
    pub level: u32,
    /// The operations that it holds in every instance.
    pub operations: OperationSet,
    /// For those of them that have parameters.
    pub arguments: Vec<(Operation, Vec<Type>)>,
    /// Each `(superset, except)` says that `self \ except ⊆ superset`.
    pub supersets: Vec<(Type, OperationSet)>,
}
