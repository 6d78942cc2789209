//! Whether abandoning uses up the one `resume` of a `[@@once]` operation.
//!
//! It does if a clean-up runs. That shows only where the clause is itself captured, and one run of it
//! abandons before another resumes. So in a program that has such a clause, each clean-up sets a
//! global flag, which the clause reads after it has abandoned.
//!
//! An OCaml effect could not be resumed by then. The operation therefore loses its mark once its
//! clauses are written, and the back end treats it as any other. The clauses' own flags keep the limit.

use super::clause::resumes;
use super::flag::{then, truth};
use crate::core::{Effect, Expr, Item, OperationSet, Table, Type, Variable};
use crate::source::Origin;
use crate::types::Inference;

/// The `[@@once]` operations whose clauses look whether a clean-up ran. For any other, abandoning
/// always counts.
pub struct Watch {
    pub operations: OperationSet,
    /// The global `bool ref` that each clean-up sets.
    pub cleaned_up: Variable,
}

impl Inference {
    /// Makes `cleaned_up` the program's first item.
    pub(in crate::types) fn declare_cleaned_up(&mut self) -> Variable {
        let flag = self.new_flag("cleaned_up");
        self.items.insert(0, (Origin::Stdlib, Item::Let(self.flag_binding(flag))));
        *self.cleaned_up.insert(flag)
    }

    /// `None` if no run of the program could tell. `under_cleanups` are the operations that abandon.
    pub(super) fn watch_if_needed(
        &mut self,
        under_cleanups: &OperationSet,
        effects: &Table<Type, Effect>,
    ) -> Option<Watch> {
        let mut operations: OperationSet =
            under_cleanups.iter().filter(|&it| self.declarations.once.contains(it)).collect();
        operations = operations.without(&self.declarations.ocaml_effects.all());
        if operations.is_empty() {
            return None;
        }
        // What passes through OCaml code has to stay an OCaml effect.
        let crossing = self.crossings(&operations).into_iter().map(|(_, operation, _)| operation);
        operations = operations.without(&crossing.collect());
        let mut items = std::mem::take(&mut self.items);
        let mut roots = items.iter_mut().flat_map(|(_, item)| item.roots_mut());
        let is_needed = roots.any(|root| self.may_run_twice(root, &operations, effects));
        drop(roots);
        self.items = items;
        is_needed.then(|| Watch { operations, cleaned_up: self.declare_cleaned_up() })
    }

    /// Whether `expr` has a clause that resumes one of `operations`, and may be captured by an
    /// operation that has no limit.
    fn may_run_twice(
        &self,
        expr: &Expr,
        operations: &OperationSet,
        effects: &Table<Type, Effect>,
    ) -> bool {
        let mut found = false;
        if let Expr::Handle(_, handler) = expr {
            let performed = &effects[self.store.resolve(handler.effect)].reach;
            let mut clauses = handler.clauses.iter();
            found = clauses.any(|it| operations.contains(it.operation) && resumes(&it.body))
                && !performed.without(&self.declarations.once).is_empty();
        }
        expr.for_each_part(|part| found = found || self.may_run_twice(part, operations, effects));
        found
    }

    /// Has each clean-up set `cleaned_up`. An action that only abandons in its turn is no clean-up,
    /// and neither is any in an `#if_under_cleanup`.
    pub(super) fn report_cleanups(&self, expr: &mut Expr, cleaned_up: Variable) {
        if self.operation_asked_about(expr).is_some() {
            return;
        }
        expr.for_each_part_mut(|part| self.report_cleanups(part, cleaned_up));
        if let Expr::OnExit(guarded) = expr
            && !matches!(guarded.action, Expr::Abandon)
        {
            guarded.action = then(self.write_flag(cleaned_up, truth(true)), guarded.action.take());
        }
    }
}
