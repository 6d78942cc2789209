//! Sets that are written as some operations and a tail, such as `{ask | 'e}`.

use super::store::{Level, Parts, Store};
use crate::core::{Operation, OperationSet, Type};
use crate::source::Span;

/// Operations, each with its arguments.
pub type Applied<Arguments> = Vec<(Operation, Arguments)>;

/// `effect = {operations | tail}`
#[derive(Clone)]
pub struct Extension {
    pub effect: Type,
    pub operations: OperationSet,
    pub applied: Applied<Parts>,
    pub tail: Type,
}

impl Store {
    /// `{operations | tail}`: a variable that holds the operations, and agrees with `tail` elsewhere.
    pub fn extend(
        &mut self,
        operations: &OperationSet,
        applied: Applied<Parts>,
        tail: Type,
        level: Level,
        span: Span,
    ) -> Type {
        let effect = self.effect_variable(level);
        for (operation, arguments) in &applied {
            self.add_operation(effect, *operation, arguments, span);
        }
        for operation in operations.iter() {
            self.add_operation(effect, operation, &[], span);
        }
        self.include(effect, operations, tail, None);
        self.include(tail, operations, effect, None);
        let is_closed = self.effect(tail).limit.is_some() || self.effect(tail).is_closed;
        let variable = self.effect_mut(effect);
        (variable.does_work, variable.is_closed) = (true, is_closed);
        self.extensions.push(Extension { effect, operations: operations.clone(), applied, tail });
        effect
    }
}
