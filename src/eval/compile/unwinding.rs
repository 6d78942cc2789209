//! The code of `try`, of clean-ups and of local exceptions.

use super::emit::UNKNOWN;
use super::{Compiler, Place, RESUMPTION};
use crate::core::{Constructor, Expr, Handler, OnExit, Variable};
use crate::eval::code::{Area, Control, Guard, Instruction, Operand, Position};

/// Stands for the stamp of a local exception, which its `let exception` binds.
fn stamp(constructor: Constructor) -> Variable {
    Variable(RESUMPTION.0 - 1 - constructor.0)
}

fn contains(expr: &Expr, is_wanted: fn(&Expr) -> bool) -> bool {
    let mut found = is_wanted(expr);
    expr.for_each_part(|part| found = found || contains(part, is_wanted));
    found
}

impl Compiler<'_> {
    /// Pushes a closure that takes no argument.
    fn delay(&mut self, body: &Expr) {
        let (function, captures) = self.in_new_scope(false, |it| it.anonymous_function(&[], body));
        let closure = self.closure(function, &captures);
        self.push(closure);
    }

    fn guarded(&mut self, body: &Expr, guard: Guard) -> Operand {
        let at = self.scope.height;
        self.delay(body);
        self.produce(at, Instruction::CallGuarded { guard, at })
    }

    /// The *outcome* of a handler's body is its value, or else the failure that the handler's
    /// exception cases are to see.
    pub(super) fn outcome(&mut self, body: &Expr, handler: &Handler, position: Position) {
        if handler.exception_cases.is_empty() {
            return self.expression(body, position);
        }
        let outcome = self.guarded(body, Guard::Catch);
        self.deliver(outcome, position);
    }

    /// Replaces the outcome on top of the frame by the handler's answer.
    pub(super) fn answer(&mut self, handler: &Handler, position: Position) {
        let outcome = self.scope.height - 1;
        let mut to_end = Vec::new();
        if !handler.exception_cases.is_empty() {
            let to_value = self.emit(Instruction::Catch { outcome, distance: UNKNOWN });
            self.scope.height += 1;
            let cases: Vec<_> = handler.exception_cases.iter().collect();
            to_end = self.cases(&[Operand::local(outcome + 1)], &cases, false, outcome, position);
            self.clear_from(outcome + 1);
            self.emit(Instruction::Control(Control::RaiseAgain));
            self.land([to_value]);
        }
        match &handler.return_clause {
            None => self.deliver(Operand::temporary(outcome), position),
            Some((parameter, body)) => {
                self.bind(&[Operand::local(outcome)], parameter);
                self.result(body, outcome, position);
            }
        }
        self.land(to_end);
    }

    pub(super) fn on_exit(&mut self, guarded: &OnExit, position: Position) {
        let start = self.scope.height;
        self.delay(&guarded.action);
        let value =
            self.guarded(&guarded.body, Guard::Cleanup { on_exception: guarded.on_exception });
        match position {
            Position::Tail => self.deliver(value, position),
            _ => _ = self.emit(Instruction::Slide { value, start, height: start + 1 }),
        }
    }

    /// Lets go of the computation if `done` has abandoned it, and the `rest` of the clause has no
    /// use for it. Otherwise its files would stay open for as long as the clause runs.
    pub(super) fn forget_abandoned(&mut self, done: &Expr, rest: &Expr) {
        if let Some(Place::At(resumption)) = self.scope.places.get(&RESUMPTION)
            && let Some(start) = resumption.index_in(Area::Frame)
            && contains(done, |it| matches!(it, Expr::Abandon))
            && !contains(rest, |it| matches!(it, Expr::Abandon | Expr::Resume(_)))
        {
            self.emit(Instruction::Clear { start, height: start + 1 });
        }
    }

    pub(super) fn declare_exception(&mut self, constructor: Constructor) {
        self.name(stamp(constructor), Operand::local(self.scope.height));
        self.control(Control::NewStamp, 0, 1);
    }

    /// Whether it is a local exception.
    pub(super) fn is_stamped(&self, constructor: Constructor) -> bool {
        self.declarations.exceptions.get(&constructor).is_some_and(|it| it.is_local)
    }

    pub(super) fn stamp_of(&mut self, constructor: Constructor) -> Option<Operand> {
        self.is_stamped(constructor).then(|| self.read(stamp(constructor)))
    }
}
