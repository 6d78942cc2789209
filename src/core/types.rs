//! The types and effects that annotate core, as a graph in one table.

use super::{OperationSet, Table, TypeName, index_type};

index_type!(
    /// A type or an effect.
    Type
);

#[derive(Clone, Debug)]
pub enum TypeNode {
    /// Identified by its own index. One that no `Λ` binds is a type that nothing constrains.
    Variable(Type),
    /// Never an alias. An argument is an effect where the declaration's parameter is one.
    Named(TypeName, Vec<Type>),
    Tuple(Vec<Type>),
    Arrow {
        parameter: Type,
        effect: Type,
        result: Type,
    },
    Effect(Effect),
}

/// What a call can do, over every instance of the enclosing definitions in the whole program.
#[derive(Clone, Debug, Default)]
pub struct Effect {
    pub reach: OperationSet,
    /// False where every function of this arrow only returns another function.
    pub does_work: bool,
}

pub type Types = Table<Type, TypeNode>;
