//! The code of each form of expression.

use super::{Compiler, RESUMPTION, UNKNOWN};
use crate::core::{Case, Constructor, DataForm, Expr, Field, ForLoop};
use crate::eval::code::{Address, Instruction, Place, Position, Slot};
use crate::eval::matching::is_flat;
use crate::eval::value::Value;

impl Compiler<'_> {
    pub(super) fn expression(&mut self, expr: &Expr, position: Position) {
        let start = self.scope.height;
        match expr {
            Expr::Variable { variable, span, .. } => {
                self.variable(*variable, *span);
                self.deliver(position);
            }
            Expr::Literal(literal) => {
                self.push_constant(literal.into());
                self.deliver(position);
            }
            Expr::Lambda(lambda) => {
                self.lambda(lambda);
                self.deliver(position);
            }
            Expr::Data { form, operands, .. } => {
                self.data(form, operands);
                self.deliver(position);
            }
            Expr::While(condition, body) => {
                self.while_loop(condition, body);
                self.deliver(position);
            }
            Expr::For(for_loop) => {
                self.for_loop(for_loop);
                self.deliver(position);
            }
            Expr::Apply { .. } => self.application(expr, position),
            Expr::Let(binding, body) => {
                self.binding(binding);
                self.result(body, start, position);
            }
            Expr::LetRec(bindings, body) => {
                self.recursive_bindings(bindings);
                self.result(body, start, position);
            }
            Expr::Sequence(first, second) => {
                self.statement(first);
                if position == Position::Tail {
                    self.forget_abandoned(first, second);
                }
                self.expression(second, position);
            }
            Expr::If(condition, consequent, alternative) => {
                let to_alternative = self.condition(condition);
                self.expression(consequent, position);
                let to_end = self.leave_branch(position);
                self.land(to_alternative);
                self.scope.height = start;
                self.expression(alternative, position);
                to_end.into_iter().for_each(|jump| self.land(jump));
            }
            Expr::Match(subject, cases) => self.match_cases(subject, cases, position),
            Expr::AssertionFailure(assertion, _) => {
                self.emit(Instruction::FailAssertion(Box::new(*assertion)));
            }
            Expr::Perform { operation, argument, .. } => {
                self.expression(argument, Position::Inner);
                self.emit(Instruction::Perform(*operation, position));
            }
            Expr::LetException(constructor, body) => {
                self.declare_exception(*constructor);
                self.result(body, start, position);
            }
            Expr::OnExit(guarded) => self.on_exit(guarded, position),
            Expr::Abandon => {
                self.push_variable(RESUMPTION);
                self.emit(Instruction::Abandon(position));
            }
            Expr::Handle(body, handler) => self.handle(body, handler, position),
            Expr::Resume(resume) => {
                for copy in &resume.copies {
                    self.originals.insert(copy.copy, self.original(copy.original));
                }
                self.push_variable(RESUMPTION);
                self.expression(&resume.argument, Position::Inner);
                self.emit(match resume.raises {
                    true => Instruction::ResumeRaising(position),
                    false => Instruction::Resume(position),
                });
            }
        }
        self.scope.height = start + 1;
    }

    /// Follows code that has pushed an expression's value.
    pub(super) fn deliver(&mut self, position: Position) {
        if position == Position::Tail {
            self.emit(Instruction::Return);
        }
    }

    pub(super) fn operands<'e>(&mut self, operands: impl IntoIterator<Item = &'e Expr>) {
        operands.into_iter().for_each(|operand| self.expression(operand, Position::Inner));
    }

    /// Evaluates `body`, and ends the scope of the slots from `start` on.
    pub(super) fn result(&mut self, body: &Expr, start: Slot, position: Position) {
        let has_slots = self.scope.height > start;
        self.expression(body, position);
        if has_slots && position == Position::Inner {
            self.emit(Instruction::Slide(start));
        }
    }

    fn statement(&mut self, expr: &Expr) {
        self.expression(expr, Position::Inner);
        self.truncate(self.scope.height - 1);
    }

    /// Gives the jump that is taken where it is false.
    fn condition(&mut self, condition: &Expr) -> Address {
        self.expression(condition, Position::Inner);
        self.operate(Instruction::JumpUnless(UNKNOWN), 1, 0)
    }

    fn leave_branch(&mut self, position: Position) -> Option<Address> {
        (position == Position::Inner).then(|| self.emit(Instruction::Jump(UNKNOWN)))
    }

    fn match_cases(&mut self, subject: &Expr, cases: &[Case], position: Position) {
        let start = self.scope.height;
        let subject = self.in_slot(subject);
        self.cases(subject, cases, start, position).into_iter().for_each(|jump| self.land(jump));
    }

    /// Goes on to the next instruction if no case matches. A case that does ends the scope of the
    /// slots from `start` on, and leaves by one of the jumps that this gives.
    pub(super) fn cases(
        &mut self,
        subject: Slot,
        cases: &[Case],
        start: Slot,
        position: Position,
    ) -> Vec<Address> {
        // A guard may write to what a later pattern reads, so then all are matched beforehand.
        let is_matched_first = cases.iter().any(|case| case.guard.is_some())
            && cases.iter().any(|case| case.pattern.reads_mutable_state(self.declarations));
        let verdicts: Vec<Option<Slot>> = (cases.iter())
            .map(|case| is_matched_first.then(|| self.match_for_later(subject, case)))
            .collect();
        let height = self.scope.height;
        let mut to_end = Vec::new();
        for (case, verdict) in cases.iter().zip(verdicts) {
            self.scope.height = height;
            let on_mismatch = match verdict {
                None => self.match_slot(subject, &case.pattern),
                Some(verdict) => {
                    self.emit(Instruction::Push(Place::Local(verdict)));
                    self.emit(Instruction::JumpUnless(UNKNOWN))
                }
            };
            let on_refusal = case.guard.as_ref().map(|guard| self.condition(guard));
            self.result(&case.body, start, position);
            to_end.extend(self.leave_branch(position));
            on_refusal.into_iter().chain([on_mismatch]).for_each(|jump| self.land(jump));
        }
        to_end
    }

    /// Pushes the value unless it has a slot already.
    fn in_slot(&mut self, expr: &Expr) -> Slot {
        if let Expr::Variable { variable, .. } = expr
            && !self.primitives.contains_key(variable)
            && let Place::Local(slot) = self.place(*variable)
        {
            return slot;
        }
        self.expression(expr, Position::Inner);
        self.scope.height - 1
    }

    /// Gives the slot that tells whether the case's pattern matched.
    fn match_for_later(&mut self, subject: Slot, case: &Case) -> Slot {
        let on_mismatch = self.match_slot(subject, &case.pattern);
        let verdict = self.scope.height;
        self.push_constant(Value::Bool(true));
        let to_end = self.emit(Instruction::Jump(UNKNOWN));
        self.land(on_mismatch);
        self.scope.height = verdict;
        self.push_constant(Value::Bool(false));
        self.land(to_end);
        verdict
    }

    fn data(&mut self, form: &DataForm, operands: &[Expr]) {
        let count = operands.len() as u32;
        let indices = |fields: &[Field]| fields.iter().map(|field| field.index).collect();
        let instruction = match form {
            DataForm::Construct(constructor) => {
                self.construct(*constructor, operands);
                if let Some(stamp) = self.place_of_stamp(*constructor) {
                    self.emit(Instruction::Stamp(stamp));
                }
                return;
            }
            DataForm::Tuple => Instruction::Tuple(count),
            DataForm::List => Instruction::List(count),
            DataForm::Array => Instruction::Array(count),
            DataForm::Record(fields) => Instruction::Record(fields[0].record, indices(fields)),
            DataForm::Update(fields) => Instruction::Update(indices(fields)),
            DataForm::Field(field) => Instruction::Field(field.index),
            DataForm::SetField(field) => Instruction::SetField(field.index),
        };
        self.operands(operands);
        self.operate(instruction, operands.len(), 1);
    }

    fn construct(&mut self, constructor: Constructor, operands: &[Expr]) {
        let (operands, instruction) = match operands {
            [] => return self.push_constant(Value::Constant(constructor)),
            _ if !is_flat(constructor, self.declarations) => {
                (operands, Instruction::Variant(constructor, 1))
            }
            [Expr::Data { form: DataForm::Tuple, operands: parts, .. }] => {
                (&parts[..], Instruction::Variant(constructor, parts.len() as u32))
            }
            _ => (operands, Instruction::Spread(constructor)),
        };
        self.operands(operands);
        self.operate(instruction, operands.len(), 1);
    }

    fn while_loop(&mut self, condition: &Expr, body: &Expr) {
        let top = self.here();
        let to_exit = self.condition(condition);
        self.statement(body);
        self.emit(Instruction::Jump(top));
        self.land(to_exit);
        self.push_constant(Value::Unit);
    }

    /// The counter changes in its slot, which is safe because closures and continuations copy it.
    fn for_loop(&mut self, for_loop: &ForLoop) {
        let counter = self.scope.height;
        self.operands([&for_loop.first, &for_loop.last]);
        self.scope.places.insert(for_loop.counter, Place::Local(counter));
        let step = if for_loop.upward { 1 } else { -1 };
        let to_exit = self.emit(Instruction::EnterLoop { step, exit: UNKNOWN });
        let body = self.here();
        self.statement(&for_loop.body);
        self.emit(Instruction::RepeatLoop { step, body });
        self.land(to_exit);
        self.truncate(counter);
        self.push_constant(Value::Unit);
    }
}
