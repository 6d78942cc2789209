//! The operations that are declared, performed and handled in OCaml's own syntax.

use super::{Declarations, Operation, OperationSet, TypeName, VariableInfo};
use std::collections::BTreeMap;

#[derive(Clone, Debug, Default)]
pub struct OcamlEffects {
    /// Each with the number of its constructor's arguments. All are `[@@once]`, but their clauses
    /// have no flag, since the continuation keeps its own, and they never abandon.
    pub arities: BTreeMap<Operation, usize>,
    /// Those that no OCaml code can perform, handle or stand in the way of. Given after inference.
    pub unseen: OperationSet,
    /// `Effect.t`, once the stdlib's `Effect` is loaded.
    pub effect: Option<TypeName>,
    pub continuation: Option<TypeName>,
}

impl OcamlEffects {
    pub fn contains(&self, operation: Operation) -> bool {
        self.arities.contains_key(&operation)
    }

    pub fn all(&self) -> OperationSet {
        self.arities.keys().copied().collect()
    }
}

impl Declarations {
    /// Whether native code has OCaml's own type for this one, and so does not declare it.
    pub fn is_supplied_by_ocaml(&self, name: TypeName) -> bool {
        name.is_built_in() || self.ocaml_effects.continuation == Some(name)
    }
}

impl VariableInfo {
    /// Its name, if it is a member of the stdlib's `Effect` or `Effect.Deep`, public or not.
    pub fn name_in_effect_module(&self) -> Option<&str> {
        let is_member = matches!(self.home.as_deref(), Some("Effect" | "Effect.Deep"));
        (is_member && self.is_predefined()).then_some(&self.name)
    }
}
