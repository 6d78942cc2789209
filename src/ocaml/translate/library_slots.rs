//! A library's slots, each use of which finds the cell of the current call from OCaml.

use super::Translator;
use crate::core::{Primitive, Provenance, Variable};
use crate::ir::{Operator, Term};
use crate::ocaml::ast::{Expr, Pattern};
use crate::ocaml::prepare::mechanism::Mechanism;

/// The largest scope of a `ref` that is searched, which keeps the time linear.
const LARGEST_SCOPE: usize = 2000;

impl Translator<'_> {
    pub(super) fn is_library_slot(&self, variable: Variable) -> bool {
        self.is_library && self.variables[variable].provenance == Provenance::Slot
    }

    pub(super) fn cell_of_slot(&self, slot: Variable) -> Expr {
        match self.found_cells.iter().find(|(own, _)| *own == slot) {
            Some(&(_, cell)) => Expr::Variable(cell),
            None => Expr::call("Slots.here", [Expr::Variable(slot)]),
        }
    }

    /// Translates any term by `translate`. A loop finds its cells before it starts, since even a call
    /// that is never made costs it its registers.
    pub(super) fn finding_cells(
        &mut self,
        term: &Term,
        translate: impl FnOnce(&mut Self) -> Expr,
    ) -> Expr {
        let slots = match term {
            _ if !self.is_library => return translate(self),
            Term::While(..) | Term::For(_) if self.found_cells.is_empty() => {
                self.slots_used_by(term)
            }
            // Better still before the loop's own variables are made.
            Term::Let(_, value, _)
                if self.found_cells.is_empty()
                    && matches!(&**value, Term::Strict(Operator::Primitive(it), _) if it.primitive == Primitive::Ref)
                    && term.size_up_to(LARGEST_SCOPE) < LARGEST_SCOPE =>
            {
                self.slots_used_by(term)
            }
            // A part of it may be resumed in a later call.
            Term::Handle(..) => Vec::new(),
            _ => return translate(self),
        };
        let found: Vec<_> = slots.into_iter().map(|slot| (slot, self.fresh("cell"))).collect();
        let outer = std::mem::replace(&mut self.found_cells, found);
        let body = translate(self);
        let found = std::mem::replace(&mut self.found_cells, outer);
        found.into_iter().fold(body, |body, (slot, cell)| {
            Expr::bind(Pattern::Variable(cell), self.cell_of_slot(slot), body)
        })
    }

    /// Those that it uses itself, unless a continuation can carry it into another call.
    fn slots_used_by(&self, whole: &Term) -> Vec<Variable> {
        let (mut slots, mut pending) = (Vec::new(), vec![whole]);
        while let Some(term) = pending.pop() {
            match term {
                Term::Variable(it) if self.is_library_slot(*it) && !slots.contains(it) => {
                    slots.push(*it)
                }
                Term::Function(_) | Term::Handle(..) => {}
                Term::LetRec(_, body) => pending.push(body),
                _ => term.for_each_part(|part| pending.push(part)),
            }
        }
        let is_captured = |operation| self.context.mechanisms.of(operation) != Mechanism::Exception;
        if !slots.is_empty() && whole.performs().iter().any(is_captured) {
            slots.clear();
        }
        slots
    }
}
