//! Variables and applications. `f a b` is `(f a) b`, but is one call wherever that cannot show.

use super::{Compiler, UNKNOWN};
use crate::core::{Expr, Primitive, Variable};
use crate::eval::code::{FunctionInfo, Instruction, Place, Position};
use crate::eval::value::Value;
use crate::source::Span;

/// Whether it makes no difference when the expression is evaluated.
fn is_inert(expr: &Expr) -> bool {
    matches!(expr, Expr::Variable { .. } | Expr::Literal(_) | Expr::Lambda(_))
}

fn instruction(primitive: Primitive, span: Span) -> Instruction {
    let span = primitive.is_located().then_some(span);
    Instruction::Primitive { primitive, arity: primitive.arity() as u8, span }
}

impl Compiler<'_> {
    pub(super) fn variable(&mut self, variable: Variable, span: Span) {
        match self.primitives.get(&variable).copied() {
            None => self.push_variable(variable),
            Some(constant) if constant.arity() == 0 => {
                self.operate(instruction(constant, span), 0, 1);
            }
            Some(primitive) => {
                let closure = self.primitive_closure(primitive, span);
                self.push(closure);
            }
        }
    }

    fn primitive_closure(&mut self, primitive: Primitive, span: Span) -> Place {
        if let Some(&closure) = self.primitive_closures.get(&primitive) {
            return closure;
        }
        let past_body = self.emit(Instruction::Jump(UNKNOWN));
        let info = FunctionInfo { entry: self.here(), arity: primitive.arity() as u32 };
        let function = self.code.functions.push(info);
        self.emit(instruction(primitive, span));
        self.emit(Instruction::Return);
        self.land(past_body);
        let closure = self.constant(Value::Closure(function, None));
        if !primitive.is_located() {
            self.primitive_closures.insert(primitive, closure);
        }
        closure
    }

    pub(super) fn application(&mut self, mut head: &Expr, position: Position) {
        let mut arguments = Vec::new();
        while let Expr::Apply { function, argument, .. } = head {
            arguments.push(&**argument);
            head = function;
        }
        arguments.reverse();
        let mut rest = &arguments[..];

        // How many arguments the function on top of the frame is known to wait for.
        let mut awaited = 1;
        if let Expr::Variable { variable, span, .. } = head
            && let Some(&primitive) = self.primitives.get(variable)
            && let Some((operands, others)) = rest.split_at_checked(primitive.arity())
        {
            self.operands(operands.iter().copied());
            self.operate(instruction(primitive, *span), operands.len(), 1);
            rest = others;
            if rest.is_empty() {
                self.deliver(position);
            }
        } else {
            if let Expr::Variable { variable, .. } = head {
                awaited = self.arities.get(variable).copied().unwrap_or(1).min(rest.len());
            }
            self.expression(head, Position::Inner);
        }

        while !rest.is_empty() {
            let inert = rest[awaited..].iter().take_while(|argument| is_inert(argument)).count();
            let (group, others) = rest.split_at(awaited + inert);
            self.operands(group.iter().copied());
            let position = if others.is_empty() { position } else { Position::Inner };
            self.operate(Instruction::Call(group.len() as u32, position), group.len(), 0);
            (rest, awaited) = (others, 1);
        }
    }
}
