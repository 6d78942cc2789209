//! The code of `try`, of clean-ups and of local exceptions.

use super::{Compiler, RESUMPTION, UNKNOWN};
use crate::core::{Constructor, Expr, Handler, OnExit, Variable};
use crate::eval::code::{Guard, Instruction, Place, Position};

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
        self.closures(1, |compiler| compiler.anonymous_function(&[], body));
    }

    /// The *outcome* of a handler's body is its value, or else the failure that the handler's
    /// exception cases are to see.
    pub(super) fn outcome(&mut self, body: &Expr, handler: &Handler, position: Position) {
        if handler.exception_cases.is_empty() {
            return self.expression(body, position);
        }
        self.delay(body);
        self.emit(Instruction::CallGuarded(Guard::Catch));
        self.deliver(position);
    }

    /// Replaces the outcome on top of the frame by the handler's answer.
    pub(super) fn answer(&mut self, handler: &Handler, position: Position) {
        let outcome = self.scope.height - 1;
        let mut to_end = Vec::new();
        if !handler.exception_cases.is_empty() {
            let to_value = self.operate(Instruction::Catch { otherwise: UNKNOWN }, 0, 1);
            to_end = self.cases(outcome + 1, &handler.exception_cases, outcome, position);
            self.truncate(outcome + 1);
            self.emit(Instruction::RaiseAgain);
            self.land(to_value);
        }
        match &handler.return_clause {
            None => self.deliver(position),
            Some((parameter, body)) => {
                self.bind(outcome, parameter);
                self.result(body, outcome, position);
            }
        }
        to_end.into_iter().for_each(|jump| self.land(jump));
    }

    pub(super) fn on_exit(&mut self, guarded: &OnExit, position: Position) {
        let start = self.scope.height;
        self.delay(&guarded.action);
        self.delay(&guarded.body);
        self.emit(Instruction::CallGuarded(Guard::Cleanup { on_exception: guarded.on_exception }));
        self.emit(match position {
            Position::Tail => Instruction::Return,
            Position::Inner => Instruction::Slide(start),
        });
    }

    /// Lets go of the computation if `done` has abandoned it, and the `rest` of the clause has no
    /// use for it. Otherwise its files would stay open for as long as the clause runs.
    pub(super) fn forget_abandoned(&mut self, done: &Expr, rest: &Expr) {
        if let Some(&Place::Local(slot)) = self.scope.places.get(&RESUMPTION)
            && contains(done, |it| matches!(it, Expr::Abandon))
            && !contains(rest, |it| matches!(it, Expr::Abandon | Expr::Resume(_)))
        {
            self.emit(Instruction::Forget(slot));
        }
    }

    pub(super) fn declare_exception(&mut self, constructor: Constructor) {
        self.scope.places.insert(stamp(constructor), Place::Local(self.scope.height));
        self.operate(Instruction::NewStamp, 0, 1);
    }

    /// `None` unless the constructor is a local exception.
    pub(super) fn place_of_stamp(&mut self, constructor: Constructor) -> Option<Place> {
        let is_local = self.declarations.exceptions.get(&constructor)?.is_local;
        is_local.then(|| self.place(stamp(constructor)))
    }
}
