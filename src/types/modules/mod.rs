//! Signatures and functors. Core has no modules, so both are gone once they are checked.
//!
//! - A functor and a module type are kept as their text, with the names that were in scope there.
//! - Applying a functor checks its body again, which gives core a copy of the body's items.
//! - *Fitting* a module to a module type reads that text again, beside the module. So each type and
//!   value gets the effects that this implementation has.
//! - With no module beside it, the same reading makes a *stand-in*: a module that has what the text
//!   lists and performs nothing. A functor's body is first checked with one, in a *trial*, whose items
//!   are thrown away.

mod applicative;
mod expressions;
mod fit_types;
mod fit_values;
mod functors;
mod local;
mod outside;
pub mod reveal;
mod signatures;
mod type_of;
mod type_paths;

use super::structure::scope::{Namespace, Scope};
use super::{Fallible, Inference};
use crate::core::{Constructor, TypeName};
use crate::source::{Name, Span};
use crate::types::solver::limits::NODE_STEPS;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

pub use applicative::Identity;
pub use functors::Functor;
pub use signatures::Signature;

#[derive(Default)]
pub struct Modules {
    applicative: applicative::Log,
    /// How many applications are being expanded.
    depth: usize,
    /// The abstract types that the text at hand sees through, since it stands behind their signature.
    revealed: Vec<TypeName>,
    /// The types that later applications share, and that are named after a local module so far.
    locally_named: FxHashSet<TypeName>,
    /// Those that the program's applications and their arguments have declared. One may have a path
    /// such as `Set.Make(Int).t`.
    pub applied_types: FxHashMap<TypeName, Option<Name>>,
    /// Where the program declares each, for a mismatch to point at.
    type_sites: FxHashMap<TypeName, Span>,
    pub constructor_sites: FxHashMap<Constructor, Span>,
}

impl Modules {
    /// Whether the text at hand is a functor's body, which has been checked before.
    pub fn is_expanding(&self) -> bool {
        self.depth > 0
    }
}

impl Inference {
    /// The names in scope, to read some text under them later.
    fn names_here(&mut self) -> Rc<Namespace> {
        self.store.budget.spend(NODE_STEPS * self.scope.visible.size());
        Rc::new(self.scope.visible.clone())
    }

    /// Runs `check` with only `names` in scope.
    fn under_names<T>(&mut self, names: &Namespace, check: impl FnOnce(&mut Self) -> T) -> T {
        self.store.budget.spend(NODE_STEPS * names.size());
        let outer = std::mem::replace(&mut self.scope, Scope::of(names.clone()));
        let checked = check(self);
        self.scope = outer;
        checked
    }

    /// What `check` defines. None of it stays in scope.
    fn members_from(
        &mut self,
        check: impl FnOnce(&mut Self) -> Fallible<()>,
    ) -> Fallible<Namespace> {
        let (outer, outside) = (std::mem::take(&mut self.scope.exports), self.scope.mark());
        let checked = check(self);
        self.scope.unwind(outside);
        let members = std::mem::replace(&mut self.scope.exports, outer);
        checked.map(|()| members)
    }

    /// Runs `check` for its errors and its types. Nothing of it is ever evaluated, so the weak
    /// variables and the sets around it learn nothing from it.
    fn trial<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let (items, top_level) = (self.items.len(), self.top_level.len());
        let (cleanups, warnings) = (self.cleanups.len(), self.warnings.len());
        let checkpoint = self.store.checkpoint();
        let anything = self.store.effect_variable(self.level);
        let ambient = std::mem::replace(&mut self.ambient, anything);
        let checked = self.outside_applications(check);
        self.ambient = ambient;
        self.items.truncate(items);
        self.top_level.truncate(top_level);
        self.cleanups.truncate(cleanups);
        _ = self.store.settle();
        self.store.undo(checkpoint);
        // A stand-in performs nothing, but an argument may.
        let mut added = self.warnings.split_off(warnings);
        added.retain(|warning| warning.code != crate::diagnostic::Code::NeedlessClause);
        self.warnings.append(&mut added);
        checked
    }
}
