//! The arguments of parameterised operations, in the graph of effects.
//!
//! A set holds an operation at one type: `{int get}` cannot also hold `string get`. Once that type is
//! known, because the set holds the operation or a handler removes it, every subset gets a *demand*:
//! "if you ever hold `get`, it is at `int`". Demands are not compared with each other, so a pure
//! function can run under handlers at two types; an operation that does arrive must fit them all.
//! A variable thus carries all that is asked of it, and a scheme need only copy that.
//!
//! Changing the graph cannot fail. It leaves obligations, which `settle` meets.

use super::effects::EffectVariable;
use super::limits::EDGE_STEPS;
use super::store::{Level, Parts, Store};
use super::unify::Conflict;
use crate::core::{Operation, OperationSet, Type};
use crate::sabotage::Sabotage;
use crate::source::Span;

/// The most demands that one effect variable may carry. A chain of definitions can double them.
pub const DEMAND_LIMIT: usize = 1000;

/// Larger arguments are not compared, and count as different demands.
const PARTS_COMPARED: usize = 64;

/// If the set holds `operation`, it does so at `arguments`.
#[derive(Clone, Debug)]
pub struct Demand {
    pub operation: Operation,
    pub arguments: Parts,
    pub reason: Reason,
    /// The operation, the clause or the written set that chose the arguments.
    pub span: Span,
}

/// Why there is a demand, from the weakest reason to the strongest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reason {
    /// A superset holds the operation.
    Beside,
    /// A handler removes it from this set or from a superset.
    Handled,
    /// The set holds it, and has no other demand for it.
    Held,
}

/// A check that is put off until `settle`, because it can fail.
pub enum Obligation {
    /// An operation has arrived where there is a demand for it.
    Meet { arrived: Demand, wanted: Demand },
    /// The arguments occur in a variable of this level.
    Lower(Demand, Level),
    /// The arguments occur in a variable that this place made weak.
    Weaken(Demand, Span),
    /// A variable has passed `DEMAND_LIMIT`. This always fails.
    StayWithinLimit,
}

/// Why an obligation has failed.
pub enum Unmet {
    Clash { conflict: Conflict, arrived: Demand, wanted: Demand },
    Refused(Conflict, Demand),
    TooMany,
}

impl EffectVariable {
    pub fn arguments(&self) -> impl DoubleEndedIterator<Item = Type> {
        self.demands.iter().flat_map(|demand| demand.arguments.iter().copied())
    }

    pub fn held(&self, operation: Operation) -> Option<&Demand> {
        self.demands.iter().find(|it| it.operation == operation && it.reason == Reason::Held)
    }
}

impl Store {
    /// Notes that the operation has reached `effect`, at the arguments of `arrived`.
    pub(super) fn hold(&mut self, effect: Type, arrived: &Demand) {
        if let Some(held) = self.effect(effect).held(arrived.operation).cloned() {
            if !Sabotage::TwoTypesInASet.is_on() {
                self.meet(arrived, held);
            }
            return;
        }
        let demands = &mut self.effect_mut(effect).demands;
        let earlier: Vec<_> =
            demands.extract_if(.., |it| it.operation == arrived.operation).collect();
        self.record(effect, Demand { reason: Reason::Held, ..arrived.clone() });
        if earlier.is_empty() {
            self.demand(self.subsets_with(effect, arrived.operation), arrived);
        }
        earlier.into_iter().for_each(|wanted| self.meet(arrived, wanted));
    }

    /// Makes `demand` of `effects`, and of all that can pass its operation to them.
    pub fn demand(&mut self, mut effects: Vec<Type>, demand: &Demand) {
        let operation = demand.operation;
        let reason = if demand.reason == Reason::Held { Reason::Beside } else { demand.reason };
        while let Some(effect) = effects.pop() {
            let variable = self.effect(effect);
            if !self.budget.affords(1 + variable.demands.len()) {
                return;
            }
            if let Some(held) = variable.held(operation).cloned() {
                self.meet(&held, demand.clone());
                continue;
            }
            let says_as_much = |known: &Demand| {
                known.operation == operation
                    && known.reason >= reason
                    && self.are_alike(&known.arguments, &demand.arguments, &mut { PARTS_COMPARED })
            };
            if variable.limit.is_some()
                || variable.is_closed
                || variable.demands.iter().any(says_as_much)
            {
                continue;
            }
            if variable.demands.len() >= DEMAND_LIMIT {
                return self.obligations.push_back(Obligation::StayWithinLimit);
            }
            self.record(effect, Demand { reason, ..demand.clone() });
            effects.extend(self.subsets_with(effect, operation));
        }
    }

    /// Makes the demands on `from` of `to` as well, but for those on `except`.
    pub(super) fn pass_demands(&mut self, from: Type, except: &OperationSet, to: Type) {
        for demand in self.effect(from).demands.clone() {
            if !except.contains(demand.operation) {
                self.demand(vec![to], &demand);
            }
        }
    }

    fn subsets_with(&self, effect: Type, operation: Operation) -> Vec<Type> {
        let edges = self.effect(effect).subsets.iter();
        edges.filter(|edge| !edge.except.contains(operation)).map(|edge| edge.other).collect()
    }

    fn meet(&mut self, arrived: &Demand, wanted: Demand) {
        if arrived.arguments != wanted.arguments {
            self.obligations.push_back(Obligation::Meet { arrived: arrived.clone(), wanted });
        }
    }

    /// Adds `demand` to `effect`. Its arguments are then part of that variable, so they share its
    /// level and its weakness.
    fn record(&mut self, effect: Type, demand: Demand) {
        self.budget.spend(EDGE_STEPS);
        let &EffectVariable { level, weak, .. } = self.effect(effect);
        self.obligations.push_back(Obligation::Lower(demand.clone(), level));
        self.obligations.extend(weak.and_then(|origin| demand.weakening(origin)));
        self.effect_mut(effect).demands.push(demand);
    }

    fn are_alike(&self, first: &[Type], second: &[Type], fuel: &mut usize) -> bool {
        let mut is_alike = |(&first, &second): (&Type, &Type)| {
            *fuel = fuel.saturating_sub(1);
            self.resolve(first) == self.resolve(second)
                || match (self.compound(first), self.compound(second)) {
                    (Some((head, parts)), Some((other_head, other_parts))) => {
                        *fuel > 0 && head == other_head && self.are_alike(parts, other_parts, fuel)
                    }
                    _ => false,
                }
        };
        first.len() == second.len() && first.iter().zip(second).all(&mut is_alike)
    }

    pub(super) fn lower_effect(&mut self, effect: Type, level: Level) {
        let variable = self.effect_mut(effect);
        if level < variable.level {
            variable.level = level;
            let demands = variable.demands.clone().into_iter();
            self.obligations.extend(demands.map(|demand| Obligation::Lower(demand, level)));
        }
    }

    /// Meets every obligation that it can, so that levels are right even after an error.
    pub fn settle(&mut self) -> Result<(), Box<Unmet>> {
        let mut outcome = Ok(());
        while let Some(obligation) = self.obligations.pop_front() {
            if self.budget.affords(1) {
                outcome = outcome.and(self.fulfil(obligation));
            }
        }
        outcome
    }

    fn fulfil(&mut self, obligation: Obligation) -> Result<(), Box<Unmet>> {
        let (outcome, demand) = match obligation {
            Obligation::Lower(..) if Sabotage::ArgumentsKeepTheirLevel.is_on() => return Ok(()),
            Obligation::Weaken(..) if Sabotage::ArgumentsStayStrong.is_on() => return Ok(()),
            Obligation::Meet { arrived, wanted } => {
                let mut pairs = arrived.arguments.iter().zip(&wanted.arguments);
                let outcome = pairs.try_for_each(|(&first, &second)| self.unify(first, second));
                return outcome
                    .map_err(|conflict| Box::new(Unmet::Clash { conflict, arrived, wanted }));
            }
            Obligation::Lower(demand, level) => {
                let leaves = self.leaves(&demand.arguments).into_iter();
                (leaves.map(|leaf| self.lower(leaf, level)).fold(Ok(()), Result::and), demand)
            }
            Obligation::Weaken(demand, origin) => {
                (demand.arguments.iter().try_for_each(|&ty| self.weaken(ty, origin)), demand)
            }
            Obligation::StayWithinLimit => return Err(Box::new(Unmet::TooMany)),
        };
        outcome.map_err(|conflict| Box::new(Unmet::Refused(conflict, demand)))
    }
}

impl Demand {
    /// What to do when the demand's variable becomes weak. Nothing if only a superset holds the
    /// operation, since a stored function does not perform it.
    pub(super) fn weakening(&self, origin: Span) -> Option<Obligation> {
        (self.reason != Reason::Beside).then(|| Obligation::Weaken(self.clone(), origin))
    }
}
