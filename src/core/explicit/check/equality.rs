//! Inclusion of effects under the bounds in scope, and equality of types up to that.

use super::{Checker, Judged, fault};
use crate::core::explicit::{Applied, Effects, Printer, Ty, TypeVariable};
use crate::core::{Operation, OperationSet};
use rustc_hash::FxHashMap;

impl Checker<'_> {
    pub(super) fn same(&self, found: &Ty, expected: &Ty) -> Judged<()> {
        if self.is_equal(found, expected) {
            return Ok(());
        }
        let [found, expected] = Printer::for_trace(self.explicit).show_types([found, expected]);
        Err(fault(format!("found {found} where {expected} is needed")))
    }

    /// `ε ⊆ ε'`
    pub(super) fn included(&self, subset: &Effects, superset: &Effects) -> Judged<()> {
        if self.is_included(subset, superset) {
            return Ok(());
        }
        let both = [&subset.clone().into(), &superset.clone().into()];
        let [subset, superset] = Printer::for_trace(self.explicit).show_types(both);
        Err(fault(format!("the effect {subset} is not included in {superset}")))
    }

    pub(super) fn is_equal(&self, first: &Ty, second: &Ty) -> bool {
        if first.is_same(second) {
            return true;
        }
        if let (Some(first), Some(second)) = (first.effects(), second.effects()) {
            return self.is_included(first, second) && self.is_included(second, first);
        }
        first.head == second.head
            && first.parts.len() == second.parts.len()
            && first.parts.iter().zip(&second.parts).all(|(a, b)| self.is_equal(a, b))
    }

    /// Whether `effects` is sure to hold `wanted`.
    fn holds(&self, effects: &Effects, wanted: &Applied) -> bool {
        let mut candidates = effects.applied.iter().filter(|it| it.operation == wanted.operation);
        candidates.any(|held| {
            held.arguments.len() == wanted.arguments.len()
                && held
                    .arguments
                    .iter()
                    .zip(&wanted.arguments)
                    .all(|(a, b)| self.is_same_argument(a, b))
        })
    }

    /// Arguments can occur in themselves, so two are equal unless assuming so shows a difference.
    fn is_same_argument(&self, first: &Ty, second: &Ty) -> bool {
        let pair = (first.clone(), second.clone());
        if first == second || self.assumed.borrow().contains(&pair) {
            return true;
        }
        self.assumed.borrow_mut().push(pair);
        let is_equal = self.is_equal(&first.unfold(), &second.unfold());
        self.assumed.borrow_mut().pop();
        is_equal
    }

    /// Whether `effects` holds the demand's operation at no other arguments than the demand's.
    pub(super) fn meets(&self, effects: &Effects, demand: &Applied) -> bool {
        let limit = Effects { applied: vec![demand.clone()], ..Effects::default() };
        !self.excess(effects, &limit, &mut FxHashMap::default()).contains(demand.operation)
    }

    fn is_included(&self, subset: &Effects, superset: &Effects) -> bool {
        self.excess(subset, superset, &mut FxHashMap::default()).is_empty()
    }

    /// The operations that, in some instance that respects the bounds, are in `effects` but not in
    /// `limit` at the same arguments. `known` remembers this for variables.
    fn excess(
        &self,
        effects: &Effects,
        limit: &Effects,
        known: &mut FxHashMap<TypeVariable, OperationSet>,
    ) -> OperationSet {
        let mut excess = effects.operations.clone();
        for applied in &effects.applied {
            if !limit.operations.contains(applied.operation) && !self.holds(limit, applied) {
                excess.insert(applied.operation);
            }
        }
        for (variable, except) in &effects.variables {
            if !known.contains_key(variable) {
                let own = self.excess_of_variable(*variable, limit, known);
                known.insert(*variable, own);
            }
            excess.insert_all(&known[variable].without(except));
        }
        excess.without(&limit.operations)
    }

    fn excess_of_variable(
        &self,
        variable: TypeVariable,
        limit: &Effects,
        known: &mut FxHashMap<TypeVariable, OperationSet>,
    ) -> OperationSet {
        let mut excess = match limit.variables.iter().find(|part| part.0 == variable) {
            Some((_, except)) => except.clone(),
            // One more than are declared, to stand for the operations of programs yet unwritten.
            None => {
                (0..=self.explicit.declarations().operations.len() as u32).map(Operation).collect()
            }
        };
        let Some(generic) = self.generics.get(&variable) else { return excess };
        for demand in &generic.demands {
            if excess.contains(demand.operation) && self.holds(limit, demand) {
                excess = excess.without(&OperationSet::from_iter([demand.operation]));
            }
        }
        for bound in generic.bounds.iter().filter_map(Ty::effects) {
            if !excess.is_empty() {
                excess = excess.intersection(&self.excess(bound, limit, known));
            }
        }
        excess
    }
}
