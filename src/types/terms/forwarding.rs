//! Clauses of the stdlib that only watch an operation go by: `op x -> …; #op x`.
//!
//! By the paper's rule such a handler performs `op` whatever its body does, so `Exn.protect` would
//! need a handler around it even where nothing raises. But the clause runs only if the body performs
//! `op`. So here the operation stays in the body's effect, and the clause adds none of its own.

use crate::core::{OperationSet, Type};
use crate::source::Origin;
use crate::syntax::ast::{self, ClauseHead, ExprKind, PatternKind};
use crate::types::Inference;
use crate::types::solver::arguments::Demand;

impl Inference {
    /// A program's own handlers follow the paper.
    pub(super) fn forwards(&self, head: &ClauseHead, cases: &[&ast::Case]) -> bool {
        self.structure.origin == Origin::Stdlib && matches!(cases, [only] if forwards(head, only))
    }

    /// The handler's `effect`, and also the forwarded operation at the arguments of `fixed`.
    pub(super) fn effect_of_forwarding_clause(&mut self, effect: Type, fixed: &Demand) -> Type {
        let own = self.store.effect_variable(self.level);
        self.store.add_operation(own, fixed.operation, &fixed.arguments, fixed.span);
        self.store.include(own, &OperationSet::from_iter([fixed.operation]), effect, None);
        own
    }
}

/// Whether the clause ends by performing its own operation on its own parameter.
fn forwards(head: &ClauseHead, clause: &ast::Case) -> bool {
    let last = match &clause.body.kind {
        ExprKind::Sequence(parts) => parts.last(),
        _ => Some(&clause.body),
    };
    match (head, &clause.pattern.kind, last.map(|last| &last.kind)) {
        (
            ClauseHead::Operation(handled),
            PatternKind::Variable(parameter),
            Some(ExprKind::Perform(performed, argument)),
        ) => {
            performed.name == handled.name
                && matches!(&argument.kind, ExprKind::Variable(it) if it.name == *parameter)
        }
        _ => false,
    }
}
