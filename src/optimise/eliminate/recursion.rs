//! Finds the calls by which a recursion among twins can grow its continuation without end.
//!
//! In continuation-passing style that fills the heap and not the stack, so those calls are counted.
//! A function that only descends into immutable data must reach its end, and is spared the count.

use crate::core::{Declarations, Pattern, Variable};
use crate::ir::{Case, Term};
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::{DiGraphMap, NodeTrait};
use petgraph::visit::Dfs;
use rustc_hash::{FxHashMap, FxHashSet};

/// A call from one twin to another, or to a parameter that holds one.
struct Call<End> {
    /// What stands for the caller and for the callee.
    ends: (End, End),
    callee: Variable,
    is_tail: bool,
    /// For a function's call of itself, the parameters for which it passes a part of what they hold.
    shrinking: Vec<Variable>,
}

pub struct Recursion<End> {
    calls: Vec<Call<End>>,
    /// For a variable that holds an immutable part of another's value, the outermost such other.
    wholes: FxHashMap<Variable, Variable>,
}

impl<End> Default for Recursion<End> {
    fn default() -> Self {
        Recursion { calls: Vec::new(), wholes: FxHashMap::default() }
    }
}

impl<End: NodeTrait> Recursion<End> {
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
        ends: (End, End),
        (caller, parameters): (Option<Variable>, &[Pattern]),
        operands: &[Term],
        is_tail: bool,
    ) {
        let Some(callee) = operands[0].as_variable() else { return };
        let shrinks = |(parameter, argument): (&Pattern, &Term)| {
            let whole = *self.wholes.get(&argument.as_variable()?)?;
            let is_own = matches!(parameter, Pattern::Variable(name) if *name == whole);
            (Some(callee) == caller && is_own).then_some(whole)
        };
        let shrinking = parameters.iter().zip(&operands[1..]).filter_map(shrinks).collect();
        self.calls.push(Call { ends, callee, is_tail, shrinking });
    }

    /// Numbers the ends, so that those which can call each other have the same number.
    fn cycles<Class: NodeTrait>(&self, class: impl Fn(End) -> Class) -> FxHashMap<Class, usize> {
        let edges = self.calls.iter().map(|call| (class(call.ends.0), class(call.ends.1)));
        let cycles = kosaraju_scc(&DiGraphMap::<_, ()>::from_edges(edges)).into_iter().enumerate();
        cycles.flat_map(|(cycle, nodes)| nodes.into_iter().map(move |node| (node, cycle))).collect()
    }

    /// The callers of those of these calls, which have been noted, that can lead to themselves.
    pub fn recurring(&self, calls: impl Iterator<Item = (End, End)>) -> Vec<End> {
        let cycle_of = self.cycles(|end| end);
        let recurs = |(caller, callee): &(End, End)| cycle_of[caller] == cycle_of[callee];
        calls.filter(recurs).map(|(caller, _)| caller).collect()
    }

    pub fn calls_with_work_left(&self) -> impl Iterator<Item = (End, End)> {
        self.calls.iter().filter(|call| !call.is_tail).map(|call| call.ends)
    }

    /// Whether any of `callers` is, or can come to call, one that is wanted.
    pub fn reaches(&self, callers: Vec<End>, is_wanted: impl FnMut(End) -> bool) -> bool {
        let graph = DiGraphMap::<_, ()>::from_edges(self.calls.iter().map(|call| call.ends));
        let mut search = Dfs::empty(&graph);
        search.stack = callers;
        std::iter::from_fn(|| search.next(&graph)).any(is_wanted)
    }

    /// The callees of the calls that have work left after them, and can recur without end.
    /// A parameter and the functions that are given for it have one `class`.
    pub fn deepening_callees<Class: NodeTrait>(
        &self,
        class: impl Fn(End) -> Class,
    ) -> FxHashSet<Variable> {
        let cycle_of = self.cycles(&class);
        let mut cycles = FxHashMap::<usize, Vec<&Call<End>>>::default();
        for call in &self.calls {
            let (caller, callee) = (class(call.ends.0), class(call.ends.1));
            if cycle_of[&caller] == cycle_of[&callee] {
                cycles.entry(cycle_of[&caller]).or_default().push(call);
            }
        }
        let descends = |calls: &[&Call<End>]| {
            let always_shrinks = |name| calls.iter().all(|call| call.shrinking.contains(name));
            calls[0].shrinking.iter().any(always_shrinks)
        };
        let endless = cycles.values().filter(|calls| !descends(calls)).flatten();
        endless.filter(|call| !call.is_tail).map(|call| call.callee).collect()
    }
}
