//! The code of primitives. The commonest have instructions of their own.

use super::Compiler;
use super::calls::spine;
use crate::core::{Expr, Primitive, TextPrimitive, TypeName, Variable};
use crate::eval::bits::Head;
use crate::eval::code::{Binary, Instruction, Operand, Orders, Position, Slot, Unary};
use crate::eval::value::Value;
use crate::source::Span;

/// If the primitive is `=`, `<` or their kin: where it gives `true`.
pub fn orders_of(primitive: Primitive) -> Option<Orders> {
    Some(match primitive {
        Primitive::Equal => Orders::EQUAL,
        Primitive::NotEqual => Orders::EQUAL.others(),
        Primitive::Less => Orders::LESS,
        Primitive::LessOrEqual => Orders::LESS.or_equal(),
        Primitive::Greater => Orders::GREATER,
        Primitive::GreaterOrEqual => Orders::GREATER.or_equal(),
        _ => return None,
    })
}

fn unary(primitive: Primitive, it: Unary) -> Option<Instruction> {
    Some(match primitive {
        Primitive::FloatOfInt => Instruction::FloatOfInt(it),
        Primitive::CharCode => Instruction::CharCode(it),
        Primitive::Not => Instruction::Not(it),
        Primitive::StringLength => Instruction::StringLength(it),
        Primitive::ArrayLength => Instruction::ArrayLength(it),
        Primitive::First | Primitive::Dereference => Instruction::Field(0, it),
        Primitive::Second => Instruction::Field(1, it),
        Primitive::Ref => Instruction::Make {
            to: it.to,
            head: Head::record(TypeName::REF),
            fields: [it.from].into(),
        },
        _ => return None,
    })
}

fn binary(primitive: Primitive, it: Binary) -> Option<Instruction> {
    Some(match primitive {
        Primitive::Add => Instruction::Add(it),
        Primitive::Subtract => Instruction::Subtract(it),
        Primitive::Multiply => Instruction::Multiply(it),
        Primitive::Divide => Instruction::Divide(it),
        Primitive::Modulo => Instruction::Modulo(it),
        Primitive::BitAnd => Instruction::BitAnd(it),
        Primitive::BitOr => Instruction::BitOr(it),
        Primitive::BitXor => Instruction::BitXor(it),
        Primitive::ShiftLeft => Instruction::ShiftLeft(it),
        Primitive::ShiftRight => Instruction::ShiftRight(it),
        Primitive::ShiftRightSigned => Instruction::ShiftRightSigned(it),
        Primitive::FloatAdd => Instruction::FloatAdd(it),
        Primitive::FloatSubtract => Instruction::FloatSubtract(it),
        Primitive::FloatMultiply => Instruction::FloatMultiply(it),
        Primitive::FloatDivide => Instruction::FloatDivide(it),
        Primitive::Min => Instruction::Choose(Orders::LESS.or_equal(), it),
        Primitive::Max => Instruction::Choose(Orders::GREATER.or_equal(), it),
        Primitive::Compare => Instruction::Compare(it),
        Primitive::Same => Instruction::IsSame(true, it),
        Primitive::NotSame => Instruction::IsSame(false, it),
        Primitive::StringGet | Primitive::Text(TextPrimitive::StringUnsafeGet) => {
            Instruction::StringGet(it)
        }
        Primitive::Text(TextPrimitive::Get | TextPrimitive::UnsafeGet) => Instruction::BytesGet(it),
        Primitive::ArrayGet => Instruction::ArrayGet(it),
        _ => Instruction::IsOrdered(orders_of(primitive)?, it),
    })
}

impl Compiler<'_> {
    pub(super) fn variable(&mut self, variable: Variable, span: Span) -> Operand {
        match self.primitives.get(&variable).copied() {
            None => self.read(variable),
            Some(constant) if constant.arity() == 0 => self.primitive_call(constant, span, &[]),
            Some(primitive) => self.primitive_closure(primitive, span),
        }
    }

    pub(super) fn primitive_named(&self, expr: &Expr) -> Option<(Primitive, Span)> {
        let Expr::Variable { variable, span, .. } = expr else { return None };
        Some((*self.primitives.get(variable)?, *span))
    }

    /// If the expression applies a primitive to just the operands that it takes.
    pub(super) fn as_primitive<'e>(
        &self,
        expr: &'e Expr,
    ) -> Option<(Primitive, Span, Vec<&'e Expr>)> {
        let (head, operands) = spine(expr);
        let (primitive, span) = self.primitive_named(head)?;
        (operands.len() == primitive.arity()).then_some((primitive, span, operands))
    }

    fn primitive_closure(&mut self, primitive: Primitive, span: Span) -> Operand {
        if let Some(&closure) = self.primitive_closures.get(&primitive) {
            return closure;
        }
        let (function, _) = self.in_new_scope(true, |compiler| {
            let function = compiler.start_anonymous_function(primitive.arity());
            let start = compiler.scope.height;
            let operands: Vec<_> = (1..start).map(Operand::local).collect();
            let result = compiler.apply_primitive(primitive, span, start, &operands);
            compiler.deliver(result, Position::Tail);
            function
        });
        let closure = self.constant(Value::Closure(function, None));
        if !primitive.is_located() {
            self.primitive_closures.insert(primitive, closure);
        }
        closure
    }

    pub(super) fn primitive_call(
        &mut self,
        primitive: Primitive,
        span: Span,
        operands: &[&Expr],
    ) -> Operand {
        let start = self.scope.height;
        let operands: Vec<_> = self.operands(operands.iter().copied());
        self.apply_primitive(primitive, span, start, &operands)
    }

    /// The temporaries among the operands are in the slots from `to` on.
    fn apply_primitive(
        &mut self,
        primitive: Primitive,
        span: Span,
        to: Slot,
        operands: &[Operand],
    ) -> Operand {
        let label = self.here();
        let result = match (primitive, operands) {
            (Primitive::Ignore, _) => {
                self.clear_from(to);
                Operand::UNIT
            }
            (Primitive::Assign, &[record, value]) => {
                self.consume(to, Instruction::SetField { index: 0, record, value })
            }
            (Primitive::Increment, &[cell]) => {
                self.consume(to, Instruction::Step { step: 1, cell })
            }
            (Primitive::Decrement, &[cell]) => {
                self.consume(to, Instruction::Step { step: -1, cell })
            }
            (
                Primitive::Text(TextPrimitive::Set | TextPrimitive::UnsafeSet),
                &[bytes, index, byte],
            ) => self.consume(to, Instruction::BytesSet { bytes, index, byte }),
            (Primitive::ArraySet, &[array, index, value]) => {
                self.consume(to, Instruction::ArraySet { array, index, value })
            }
            _ => {
                let own = match *operands {
                    [from] => unary(primitive, Unary { to, from }),
                    [left, right] => binary(primitive, Binary { to, left, right }),
                    _ => None,
                };
                let general =
                    || Instruction::Primitive { primitive, to, operands: operands.into() };
                self.produce(to, own.unwrap_or_else(general))
            }
        };
        if primitive.is_located() {
            self.scope.instructions[label].1.span = Some(span);
        }
        result
    }
}
