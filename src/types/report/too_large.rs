//! Refusing a program whose types are too large, or that has spent the solver's budget.

use crate::core::{TableIndex, Type};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax;
use crate::types::solver::limits::first_too_large;
use crate::types::solver::store::TYPE_SIZE_LIMIT;
use crate::types::{Fallible, Inference};

pub fn too_large(span: Span) -> Box<Diagnostic> {
    Diagnostic::new(Code::TooLarge, "this type is too large")
        .label(span, format!("written out, it has more than {TYPE_SIZE_LIMIT} parts"))
        .into()
}

fn too_much_work(span: Span) -> Box<Diagnostic> {
    Diagnostic::new(Code::TooLarge, "this program is too much work to check")
        .label(span, "the limit is reached here")
        .note("look for a very large type, set of operations, match or module")
        .into()
}

impl Inference {
    pub fn require_budget(&self, span: Span) -> Fallible<()> {
        if self.store.budget.is_spent() { Err(too_much_work(span)) } else { Ok(()) }
    }

    /// Replaces the errors from `first_error` on if the budget has run out, since they may be false.
    pub fn stop_if_spent(&mut self, first_error: usize) -> Fallible<()> {
        if !self.store.budget.is_spent() {
            return Ok(());
        }
        self.errors.truncate(first_error);
        Err(too_much_work(self.item_that_made(usize::MAX)))
    }

    /// The parser has measured each expression, but not one in a functor's body together with those
    /// around the application.
    pub fn require_shallow(&self, span: Span) -> Fallible<()> {
        let is_too_deep = self.modules.is_expanding() && self.nesting > syntax::MAX_DEPTH;
        if is_too_deep { Err(syntax::too_deep(span).into()) } else { Ok(()) }
    }

    pub fn require_small(&self, ty: Type, span: Span) -> Fallible<()> {
        if self.store.is_too_large(ty) { Err(too_large(span)) } else { Ok(()) }
    }

    /// Runs after the last item: a type that no `let` binds has not been measured, and a weak one
    /// can have grown since it was.
    pub fn require_all_small(&mut self) {
        if !self.errors.is_empty() {
            return;
        }
        if let Err(error) = self.prepare_to_reveal() {
            return self.errors.push(*error);
        }
        self.swap_revelations();
        if let Some(ty) = first_too_large(&self.store) {
            self.errors.push(*too_large(self.item_that_made(ty.position())));
        }
        self.swap_revelations();
    }

    /// The item that was being checked when the store made its node at `position`.
    pub fn item_that_made(&self, position: usize) -> Span {
        let later = self.item_starts.partition_point(|&(start, _)| start <= position);
        self.item_starts[later - 1].1
    }
}
