//! Writes into core the points at which a clause abandons its computation, so that every way of
//! running takes the same ones.
//!
//! Abandoning only runs clean-ups. So the clauses of an operation are left as they are unless, somewhere
//! in the program, it can be performed under a clean-up.

mod clause;
mod flag;
mod once;

use super::Inference;
use super::to_core::effects_over_all_instances;
use crate::core::{Effect, Expr, Operation, OperationSet, Table, Type};
use once::Watch;

/// Code of the stdlib that has to be told when it is unwound.
pub struct Cleanup {
    /// The effect of that code.
    pub effect: Type,
    /// Given if it then only abandons, in its turn, a computation that waits at this operation.
    pub abandons: Option<Operation>,
}

impl Inference {
    /// A library gives the effects `from_ocaml`, as for `core_types`.
    pub(super) fn mark_points_of_abandonment(&mut self, from_ocaml: Option<&[Type]>) {
        // Every form of clean-up makes an entry, or stands beside one that does.
        if !self.cleanups.is_empty() {
            let (inputs, once) = (from_ocaml.unwrap_or_default(), &self.declarations.once);
            let effects = effects_over_all_instances(&self.store, inputs, once);
            let operations = self.operations_under_cleanups(&effects);
            // OCaml code can perform and handle a library's operations, under clean-ups of its own.
            let watch = match from_ocaml {
                Some(_) => None,
                None => self.watch_if_needed(&operations, &effects),
            };
            self.mark_with(&operations, Some(&effects), watch.as_ref());
            if let Some(watch) = watch {
                self.declarations.once = self.declarations.once.without(&watch.operations);
            }
        }
    }

    /// For a program that may grow, and so put a clean-up under any handler.
    pub(super) fn mark_every_point_of_abandonment(&mut self) {
        let cleaned_up = self.cleaned_up.expect("a session declares it with its first part");
        let every_operation = self.declarations.operations.indices().collect();
        let watch = Watch { operations: self.declarations.once.clone(), cleaned_up };
        self.mark_with(&every_operation, None, Some(&watch));
    }

    fn mark_with(
        &mut self,
        operations: &OperationSet,
        effects: Option<&Table<Type, Effect>>,
        watch: Option<&Watch>,
    ) {
        let mut items = std::mem::take(&mut self.items);
        for root in items.iter_mut().flat_map(|(_, item)| item.roots_mut()) {
            if let Some(watch) = watch {
                self.report_cleanups(root, watch.cleaned_up);
            }
            self.pick_branches(root, operations);
            walk_clauses(root, &mut |clause| match operations.contains(clause.operation) {
                _ if self.declarations.ocaml_effects.contains(clause.operation) => {}
                true => clause::mark(self, effects, watch, clause),
                false => clause::remove_abandonment(&mut clause.body),
            });
        }
        self.items = items;
    }

    /// Decides each `#if_under_cleanup`.
    fn pick_branches(&self, expr: &mut Expr, operations: &OperationSet) {
        expr.for_each_part_mut(|part| self.pick_branches(part, operations));
        if let Some(operation) = self.operation_asked_about(expr)
            && let Expr::If(_, yes, no) = expr
        {
            *expr = if operations.contains(operation) { yes.take() } else { no.take() };
        }
    }

    /// The operation of an `#if_under_cleanup`, if `expr` is one.
    fn operation_asked_about(&self, expr: &Expr) -> Option<Operation> {
        let Expr::If(condition, ..) = expr else { return None };
        let Expr::Variable { variable, .. } = **condition else { return None };
        self.cleanup_conditions.get(&variable).copied()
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
