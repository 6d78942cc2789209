//! The code of each form of expression.

use super::emit::{Label, UNKNOWN, distance, last_use_from};
use super::primitives::orders_of;
use super::{Compiler, RESUMPTION};
use crate::core::{Expr, ForLoop, Literal, Primitive};
use crate::eval::code::{Control, Instruction, Operand, Orders, Position, Slot};

impl Compiler<'_> {
    pub(super) fn expression(&mut self, expr: &Expr, position: Position) {
        let start = self.scope.height;
        match self.straight(expr) {
            Some(value) => self.deliver(value, position),
            None => self.branching(expr, position),
        }
        self.scope.height = start + Slot::from(position == Position::Inner);
    }

    pub(super) fn operand(&mut self, expr: &Expr) -> Operand {
        let start = self.scope.height;
        self.straight(expr).unwrap_or_else(|| {
            self.branching(expr, Position::Inner);
            self.scope.height = start + 1;
            Operand::temporary(start)
        })
    }

    pub(super) fn operands<'e, All: FromIterator<Operand>>(
        &mut self,
        operands: impl IntoIterator<Item = &'e Expr>,
    ) -> All {
        operands.into_iter().map(|operand| self.operand(operand)).collect()
    }

    /// Compiles those expressions whose code is the same in every position.
    fn straight(&mut self, expr: &Expr) -> Option<Operand> {
        Some(match expr {
            Expr::Variable { variable, span, .. } => self.variable(*variable, *span),
            Expr::Literal(literal) => self.literal(literal),
            Expr::Lambda(lambda) => self.lambda(lambda, false).1,
            Expr::Data { form, operands, .. } => self.data(form, operands),
            Expr::While(condition, body) => self.while_loop(condition, body),
            Expr::For(for_loop) => self.for_loop(for_loop),
            _ => {
                let (primitive, span, operands) = self.as_primitive(expr)?;
                self.primitive_call(primitive, span, &operands)
            }
        })
    }

    /// Compiles all the others, and leaves it to its caller to set the height.
    fn branching(&mut self, expr: &Expr, position: Position) {
        let start = self.scope.height;
        match expr {
            Expr::Variable { .. }
            | Expr::Literal(_)
            | Expr::Lambda(_)
            | Expr::Data { .. }
            | Expr::While(..)
            | Expr::For(_) => unreachable!("`straight` takes these"),
            Expr::Apply { .. } => self.application(expr, position),
            Expr::Let(..) | Expr::LetRec(..) | Expr::LetException(..) | Expr::Sequence(..) => {
                let last = self.leading_steps(expr, position);
                self.result(last, start, position);
            }
            Expr::If(condition, consequent, alternative) => {
                let to_alternative = self.jump_if(condition, false);
                self.expression(consequent, position);
                let does_nothing =
                    position == Position::Statement && matches!(**alternative, Expr::Literal(_));
                let to_end = if does_nothing { None } else { self.leave_branch(position) };
                self.land(to_alternative);
                self.scope.height = start;
                self.expression(alternative, position);
                self.land(to_end);
            }
            Expr::Match(subject, cases) => self.match_cases(subject, cases, position),
            Expr::AssertionFailure(assertion, _) => {
                self.control(Control::FailAssertion(Box::new(*assertion)), 0, 0);
            }
            Expr::Perform { operation, argument, .. } => {
                self.expression(argument, Position::Inner);
                self.control(Control::Perform(*operation, position), 1, 1);
            }
            Expr::OnExit(guarded) => self.on_exit(guarded, position),
            Expr::Abandon => {
                let resumption = self.read(RESUMPTION);
                self.push(resumption);
                self.control(Control::Abandon(position), 1, 1);
            }
            Expr::Handle(body, handler) => self.handle(body, handler, position),
            Expr::Resume(resume) => {
                for copy in &resume.copies {
                    self.originals.insert(copy.copy, self.original(copy.original));
                }
                let resumption = self.read(RESUMPTION);
                self.push(resumption);
                self.expression(&resume.argument, Position::Inner);
                let control = if resume.raises { Control::ResumeRaising } else { Control::Resume };
                self.control(control(position), 2, 1);
            }
        }
    }

    /// Compiles the `let`s and statements with which `expr` starts, and gives what follows them.
    fn leading_steps<'e>(&mut self, mut expr: &'e Expr, position: Position) -> &'e Expr {
        loop {
            expr = match expr {
                Expr::Let(binding, body) => {
                    self.binding(binding, false);
                    body
                }
                Expr::LetRec(bindings, body) => {
                    self.recursive_bindings(bindings, false);
                    body
                }
                Expr::LetException(constructor, body) => {
                    self.declare_exception(*constructor);
                    body
                }
                Expr::Sequence(first, second) => {
                    self.expression(first, Position::Statement);
                    if position == Position::Tail {
                        self.forget_abandoned(first, second);
                    }
                    second
                }
                _ => return expr,
            }
        }
    }

    /// Evaluates `body`, and ends the scope of the slots from `start` on.
    pub(super) fn result(&mut self, body: &Expr, start: Slot, position: Position) {
        let height = self.scope.height;
        if position == Position::Inner && height > start {
            let value = last_use_from(start, self.operand(body));
            self.produce(start, Instruction::Slide { value, start, height });
            return;
        }
        self.expression(body, position);
        if position == Position::Statement {
            self.clear_from(start);
        }
    }

    pub(super) fn leave_branch(&mut self, position: Position) -> Option<Label> {
        (position != Position::Tail).then(|| self.jump())
    }

    /// Gives the jumps that are taken where the condition has this `truth`.
    pub(super) fn jump_if(&mut self, condition: &Expr, truth: bool) -> Vec<Label> {
        // `&&` and `||`: one truth of the first operand settles the result.
        if let Expr::If(first, yes, no) = condition
            && let Some((settling, result, second)) = match (&**yes, &**no) {
                (Expr::Literal(Literal::Bool(result)), second) => Some((true, *result, second)),
                (second, Expr::Literal(Literal::Bool(result))) => Some((false, *result, second)),
                _ => None,
            }
        {
            let settled = self.jump_if(first, settling);
            let mut jumps = self.jump_if(second, truth);
            if result == truth {
                jumps.extend(settled)
            } else {
                self.land(settled)
            }
            return jumps;
        }
        let start = self.scope.height;
        let jump = match self.as_primitive(condition) {
            Some((Primitive::Not, _, operands)) => return self.jump_if(operands[0], !truth),
            Some((primitive, _, operands)) => orders_of(primitive).map(|orders| {
                let (left, right) = (self.operand(operands[0]), self.operand(operands[1]));
                self.jump_if_ordered(if truth { orders } else { orders.others() }, left, right)
            }),
            None => None,
        };
        let jump = jump.unwrap_or_else(|| {
            let condition = self.operand(condition);
            self.emit(Instruction::JumpIf { truth, condition, distance: UNKNOWN })
        });
        self.scope.height = start;
        vec![jump]
    }

    pub(super) fn jump_if_ordered(
        &mut self,
        orders: Orders,
        left: Operand,
        right: Operand,
    ) -> Label {
        self.emit(Instruction::JumpIfOrdered { orders, left, right, distance: UNKNOWN })
    }

    fn while_loop(&mut self, condition: &Expr, body: &Expr) -> Operand {
        let top = self.here();
        let to_exit = self.jump_if(condition, false);
        self.expression(body, Position::Statement);
        self.emit(Instruction::Loop(distance(self.here(), top)));
        self.land(to_exit);
        Operand::UNIT
    }

    /// The counter changes in its slot, which is safe because closures and continuations copy it.
    fn for_loop(&mut self, for_loop: &ForLoop) -> Operand {
        let counter = self.scope.height;
        self.expression(&for_loop.first, Position::Inner);
        self.expression(&for_loop.last, Position::Inner);
        let (first, last) = (Operand::local(counter), Operand::local(counter + 1));
        self.name(for_loop.counter, first);
        let (step, past) = if for_loop.upward { (1, Orders::GREATER) } else { (-1, Orders::LESS) };
        let to_exit = self.jump_if_ordered(past, first, last);
        let body = self.here();
        self.expression(&for_loop.body, Position::Statement);
        let distance = distance(self.here(), body);
        self.consume(counter, Instruction::RepeatLoop { step, counter, distance });
        self.land([to_exit]);
        Operand::UNIT
    }
}
