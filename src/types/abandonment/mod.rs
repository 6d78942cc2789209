//! Writes into core the points at which a clause abandons its computation, so that every way of
//! running takes the same ones.
//!
//! Abandoning only runs clean-ups. So the clauses of an operation are left as they are unless, somewhere
//! in the program, it can be performed under a clean-up.

mod clause;
mod flag;

use super::Inference;
use super::to_core::effects_over_all_instances;
use crate::core::{Effect, Expr, Operation, OperationSet, Table, Type};

/// Code of the stdlib that has to be told when it is unwound.
pub struct Cleanup {
    /// The effect of that code.
    pub effect: Type,
    /// Given if it then only abandons, in its turn, a computation that waits at this operation.
    pub abandons: Option<Operation>,
}

impl Inference {
    /// The effects `from_ocaml` are as for `core_types`.
    pub(super) fn mark_points_of_abandonment(&mut self, from_ocaml: &[Type]) {
        // Every form of clean-up makes an entry, or stands beside one that does.
        if !self.cleanups.is_empty() {
            let effects =
                effects_over_all_instances(&self.store, from_ocaml, &self.declarations.once);
            let operations = self.operations_under_cleanups(&effects);
            self.mark_with(&operations, Some(&effects));
        }
    }

    /// For a program that may grow, and so put a clean-up under any handler.
    pub(super) fn mark_every_point_of_abandonment(&mut self) {
        let every_operation = self.declarations.operations.indices().collect();
        self.mark_with(&every_operation, None);
    }

    fn mark_with(&mut self, operations: &OperationSet, effects: Option<&Table<Type, Effect>>) {
        let mut items = std::mem::take(&mut self.items);
        for root in items.iter_mut().flat_map(|(_, item)| item.roots_mut()) {
            self.pick_branches(root, operations);
            walk_clauses(root, &mut |clause| match operations.contains(clause.operation) {
                true => clause::mark(self, effects, clause),
                false => clause::remove_abandonment(&mut clause.body),
            });
        }
        self.items = items;
    }

    /// Decides each `#if_under_cleanup`.
    fn pick_branches(&self, expr: &mut Expr, operations: &OperationSet) {
        expr.for_each_part_mut(|part| self.pick_branches(part, operations));
        if let Expr::If(condition, yes, no) = expr
            && let Expr::Variable { variable, .. } = **condition
            && let Some(&operation) = self.cleanup_conditions.get(&variable)
        {
            *expr = if operations.contains(operation) { yes.take() } else { no.take() };
        }
    }

    /// A clause that holds a clean-up is like one itself: it must be told if it is abandoned.
    fn operations_under_cleanups(&mut self, effects: &Table<Type, Effect>) -> OperationSet {
        let mut holders: Vec<_> = self.cleanups.iter().map(|it| (it.abandons, it.effect)).collect();
        for root in self.items.iter_mut().flat_map(|(_, item)| item.roots_mut()) {
            collect_holders(root, &mut holders);
        }
        let (mut operations, mut has_grown) = (OperationSet::default(), true);
        while std::mem::take(&mut has_grown) {
            for &(held, effect) in &holders {
                if held.is_none_or(|held| operations.contains(held)) {
                    has_grown |= operations.insert_all(&effects[effect].reach);
                }
            }
        }
        operations
    }
}

/// Adds the operation and the effect of each clause that can resume.
fn collect_holders(expr: &Expr, holders: &mut Vec<(Option<Operation>, Type)>) {
    if let Expr::Handle(_, handler) = expr {
        let resuming = handler.clauses.iter().filter(|it| clause::resumes(&it.body));
        holders.extend(resuming.map(|clause| (Some(clause.operation), handler.effect)));
    }
    expr.for_each_part(|part| collect_holders(part, holders));
}

/// Visits every operation clause, innermost first.
fn walk_clauses(expr: &mut Expr, visit: &mut impl FnMut(&mut crate::core::Clause)) {
    expr.for_each_part_mut(|part| walk_clauses(part, visit));
    if let Expr::Handle(_, handler) = expr {
        handler.clauses.iter_mut().for_each(visit);
    }
}
