//! Finds the calls by which a recursion among twins can grow its continuation without end.
//!
//! In continuation-passing style that fills the heap and not the stack, so those calls are counted.
//! A function that only descends into immutable data must reach its end, and is spared the count.

use super::conventions::Conventions;
use crate::core::{Declarations, Pattern, Variable};
use crate::ir::{Case, Term};
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxHashMap, FxHashSet};

/// A call from one twin to another, or to a parameter that holds one.
struct Call {
    caller: Variable,
    callee: Variable,
    is_tail: bool,
    /// For a function's call of itself, the parameters for which it passes a part of what they hold.
    shrinking: Vec<Variable>,
}

#[derive(Default)]
pub struct Recursion {
    calls: Vec<Call>,
    /// For a variable that holds an immutable part of another's value, the outermost such other.
    wholes: FxHashMap<Variable, Variable>,
}

impl Recursion {
    pub fn note_match(&mut self, scrutinee: &Term, cases: &[Case], declarations: &Declarations) {
        let Some(matched) = scrutinee.as_variable() else { return };
        let whole = self.wholes.get(&matched).copied().unwrap_or(matched);
        for Case { pattern, .. } in cases {
            if matches!(pattern, Pattern::Construct(..))
                && !pattern.reads_mutable_state(declarations)
            {
                self.wholes.extend(pattern.variables().into_iter().map(|part| (part, whole)));
            }
        }
    }

    /// `operands` are the callee and its arguments.
    pub fn note_call(
        &mut self,
        (caller, parameters): (Variable, &[Pattern]),
        operands: &[Term],
        is_tail: bool,
    ) {
        let Some(callee) = operands[0].as_variable() else { return };
        let shrinks = |(parameter, argument): (&Pattern, &Term)| {
            let whole = *self.wholes.get(&argument.as_variable()?)?;
            let is_own = matches!(parameter, Pattern::Variable(name) if *name == whole);
            (callee == caller && is_own).then_some(whole)
        };
        let shrinking = parameters.iter().zip(&operands[1..]).filter_map(shrinks).collect();
        self.calls.push(Call { caller, callee, is_tail, shrinking });
    }

    /// The callees of the calls that have work left after them, and can recur without end.
    pub fn deepening_callees(&self, conventions: &Conventions) -> FxHashSet<Variable> {
        // A parameter and the functions that are given for it are one node.
        let ends = |call: &Call| (conventions.class(call.caller), conventions.class(call.callee));
        let graph = DiGraphMap::<_, ()>::from_edges(self.calls.iter().map(ends));
        let mut cycle_of = FxHashMap::default();
        for (cycle, nodes) in kosaraju_scc(&graph).into_iter().enumerate() {
            cycle_of.extend(nodes.into_iter().map(|node| (node, cycle)));
        }
        let mut cycles = FxHashMap::<usize, Vec<&Call>>::default();
        for call in &self.calls {
            let (caller, callee) = ends(call);
            if cycle_of[&caller] == cycle_of[&callee] {
                cycles.entry(cycle_of[&caller]).or_default().push(call);
            }
        }
        let descends = |calls: &[&Call]| {
            let always_shrinks = |name| calls.iter().all(|call| call.shrinking.contains(name));
            calls[0].shrinking.iter().any(always_shrinks)
        };
        let endless = cycles.values().filter(|calls| !descends(calls)).flatten();
        endless.filter(|call| !call.is_tail).map(|call| call.callee).collect()
    }
}
