//! Errors about an operation that reaches a set which cannot hold it, with the way that it took.

use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::types::Inference;
use crate::types::solver::effects::{Limit, Violation};
use rustc_hash::FxHashSet;

/// How many places at each end of a long path an error points at.
const ENDS_SHOWN: usize = 4;

impl Inference {
    /// One error for each operation and each set that refused it in the current item. The top level
    /// counts only for an operation that no declared arrow has stopped.
    pub fn report_refusals(&mut self) {
        let violations = std::mem::take(&mut self.store.violations);
        let is_declared = |violation: &&Violation| violation.limit != Limit::TopLevel;
        let stopped: FxHashSet<_> =
            violations.iter().filter(is_declared).map(|it| it.operation).collect();
        let mut seen = FxHashSet::default();
        for violation in &violations {
            if (is_declared(&violation) || !stopped.contains(&violation.operation))
                && !self.has_enough_errors()
                && seen.insert((violation.operation, violation.limit))
            {
                self.report(self.refusal(violation));
            }
        }
    }

    fn refusal(&self, violation: &Violation) -> Diagnostic {
        let name = self.scope.visible.spell_operation(violation.operation, &self.declarations);
        let mut path: Vec<Span> = self.store.path(violation.cause).collect();
        path.dedup();
        let mut error = match violation.limit {
            Limit::TopLevel => {
                Diagnostic::new(Code::UnhandledOperation, format!("nothing handles `{name}`"))
            }
            Limit::Declared(_) => {
                Diagnostic::new(Code::EffectNotAllowed, format!("`{name}` is not allowed here"))
            }
        };
        let ending = match violation.limit {
            Limit::TopLevel => "with no handler around it",
            Limit::Declared(_) => "in a function that may not perform it",
        };
        for (index, &span) in path.iter().enumerate() {
            let step = path.len() - index;
            let text = match (step, index) {
                (1, 0) => format!("`{name}` starts here, {ending}"),
                (1, _) => format!("1. `{name}` starts here"),
                (_, 0) => format!("{step}. it comes out of this call, {ending}"),
                _ if step <= ENDS_SHOWN || index < ENDS_SHOWN => {
                    format!("{step}. it passes through this call")
                }
                _ => continue,
            };
            error = error.label(span, text);
        }
        if path.len() > 2 * ENDS_SHOWN {
            let last = path.len() - ENDS_SHOWN;
            error = error.note(format!("calls {} to {last} are not shown", ENDS_SHOWN + 1));
        }
        let mut own = self.usage.clauses.iter().filter(|it| it.operation == violation.operation);
        if let Some(clause) = own.find(|it| {
            path.iter().any(|&step| it.handler.contains(step) && !it.handled.contains(step))
        }) {
            error =
                error.label(clause.head, "this does not help: clauses run outside their handler");
        }
        match violation.limit {
            Limit::TopLevel => {
                error.note(format!("put a handler around it: `handle … with {name} x -> …`"))
            }
            Limit::Declared(span) => error
                .label(span, format!("this has a function type without `{name}`"))
                .note(format!(
                    "handle it inside the function, or allow it on the arrow: `! {{{name}}}`"
                ))
                .note("in a `type` or an `effect`, an arrow with no `!` is pure"),
        }
    }
}
