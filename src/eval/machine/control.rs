//! The rarer work of the machine: handlers, and calls with too few or too many arguments.

use super::Machine;
use crate::core::{Operation, TypeName};
use crate::eval::code::{Address, Code, Control, Handler, Position};
use crate::eval::reachable::reachable;
use crate::eval::stack::{Installed, Receiver, Resumption};
use crate::eval::stop::{Outcome, Stop};
use crate::eval::value::{Value, ill_typed};
use crate::eval::{print, unwinding};
use std::mem::take;
use std::rc::Rc;

impl Machine<'_, '_> {
    /// Runs the instruction before `next`, and gives the address at which to go on.
    #[inline(never)]
    pub(super) fn control(&mut self, control: &Control, next: Address) -> Outcome<Address> {
        let Machine { stack, program, .. } = self;
        stack.set_height(program.code.sites[next as usize - 1].height);
        match *control {
            Control::Define(global) => program.globals[global as usize] = stack.pop(),
            Control::Print(ty) => {
                let output = &mut program.world.channels.output;
                print::item(stack.pop(), ty, program.declarations, output)?;
            }
            Control::FailAssertion(ref assertion) => {
                return Err(Stop::assertion(**assertion, program.sources));
            }
            Control::Unreachable => ill_typed(),

            Control::Spread(constructor) => {
                let parts = stack.pop().block().copy();
                stack.push(Value::Variant(constructor, parts));
            }
            Control::Gather => {
                let parts = stack.pop().block().clone();
                stack.push(Value::Tuple(parts));
            }

            Control::CalledEarly(count) => {
                let result = stack.pop();
                (0..count).for_each(|_| stack.push(Value::Int(count.into())));
                stack.push(result);
            }
            Control::ApplyResult => {
                let count = stack.frame()[0].int() as u32;
                stack.set_height(count + 2);
                stack.frame()[0] = stack.pop();
                // SAFETY: the frame is a function and so many arguments.
                return unsafe { self.enter(count) };
            }

            Control::Handle(handler, position) => {
                stack.open_frame(1, position, next)?;
                return self.handle(handler);
            }
            Control::Perform(operation, position) => {
                stack.open_frame(1, position, next)?;
                return self.perform(operation);
            }
            Control::Resume(position) => {
                let argument = self.resume(position, next)?;
                return Ok(self.leave(argument));
            }
            Control::ResumeRaising(position) => {
                return Err(Stop::raise(self.resume(position, next)?));
            }
            Control::Abandon(position) => {
                let resumption = self.open_resumption_frame(1, position, next);
                unwinding::abandon(&mut self.stack, &resumption);
                return Ok(self.leave(Value::Unit));
            }

            Control::RaiseAgain => {
                let Value::Failure(stop) = stack.pop() else { ill_typed() };
                return Err(Box::new(Rc::unwrap_or_clone(stop)));
            }
            Control::NewStamp => stack.push(Value::Int(program.world.new_stamp())),
            Control::Stamp => {
                let stamp = stack.pop().int();
                let exception = stack.pop().stamped(stamp);
                stack.push(exception);
            }
            Control::Unstamp => {
                let (exception, stamp) = match stack.pop() {
                    Value::Record(TypeName::EXN, stamped) => (stamped.get(1), stamped.get(0)),
                    exception => (exception, Value::Int(0)),
                };
                stack.push(exception);
                stack.push(stamp);
            }
        }
        Ok(next)
    }

    /// If descriptors have just run out, closes the files that only garbage holds, and tells whether
    /// there were any.
    #[cold]
    pub(super) fn free_descriptors(&mut self) -> bool {
        let world = &mut *self.program.world;
        take(&mut world.channels.is_exhausted) && {
            let roots = self.program.globals.iter().chain(world.hooks.all());
            let reachable = reachable(roots, &self.stack);
            world.channels.close_unless(|_, handle| reachable.contains(&handle.address()))
        }
    }

    /// Starts a call whose frame is not simply a closure and the `count` arguments that it takes.
    #[inline(never)]
    pub(super) fn enter_unevenly(&mut self, count: u32) -> Outcome<Address> {
        let stack = &mut self.stack;
        stack.set_height(count + 1);
        let function = match stack.frame()[0] {
            Value::Closure(function, _) => self.program.code.functions[function],
            // See `Control::CalledEarly`.
            Value::Int(applied) => {
                let count = count - applied as u32;
                stack.open_frame(count as usize + 1, Position::Tail, 0)?;
                // SAFETY: the frame is a function and so many arguments.
                return unsafe { self.enter(count) };
            }
            _ => ill_typed(),
        };
        if count < function.arity {
            let partial = stack.frame().iter_mut().map(take).collect();
            return Ok(self.leave(Value::Partial(partial)));
        }
        let (used, left_over) = (function.arity as usize + 1, count - function.arity);
        stack.push(Value::Int(left_over.into()));
        stack.frame()[used..].rotate_right(1);
        stack.frame().rotate_left(used);
        stack.open_frame(used, Position::Inner, Code::APPLY_RESULT)?;
        Ok(function.entry)
    }

    /// Ends the current frame with the value in its first slot, which is its only one.
    #[inline(never)]
    pub(super) fn leave_last_live_frame(&mut self) -> Address {
        self.stack.set_height(1);
        let result = self.stack.pop();
        self.leave(result)
    }

    /// Ends the current frame. Where that leaves a handler, this is R_Return.
    fn leave(&mut self, result: Value) -> Address {
        let code = self.program.code;
        let next = loop {
            match self.stack.close_frame() {
                Receiver::Caller(next) => break next,
                Receiver::Handler(Installed { handler, captured }) => {
                    if let Some(clause) = code.handlers[handler].return_clause {
                        self.stack.push(Value::Closure(clause, captured));
                        break code.functions[clause].entry;
                    }
                }
            }
        };
        self.stack.push(result);
        next
    }

    /// Runs the closure that is the current frame inside the handler.
    fn handle(&mut self, handler: Handler) -> Outcome<Address> {
        let Value::Closure(_, captured) = self.stack.frame()[0].clone() else { ill_typed() };
        self.stack.install(Installed { handler, captured })?;
        let code = self.program.code;
        Ok(code.functions[code.handlers[handler].body].entry)
    }

    /// R_Handle: hands the argument that is the current frame to the nearest clause for it.
    fn perform(&mut self, operation: Operation) -> Outcome<Address> {
        let code = self.program.code;
        let (clause, captured, resumption) = self.stack.capture(|handler| {
            let clauses = &code.handlers[handler].clauses;
            clauses.iter().find(|(handled, _)| *handled == operation).map(|&(_, clause)| clause)
        })?;
        let argument = self.stack.pop();
        self.stack.push(Value::Closure(clause, captured));
        self.stack.push(argument);
        self.stack.push(Value::Resumption(Rc::new(resumption)));
        Ok(code.functions[clause].entry)
    }

    /// Makes a frame of the top `count` values, and gives the first of them.
    fn open_resumption_frame(
        &mut self,
        count: usize,
        position: Position,
        next: Address,
    ) -> Rc<Resumption> {
        // An overflow waits until the resumption's clean-ups are on the stack, and can notice it.
        let _ = self.stack.open_frame(count, position, next);
        let Value::Resumption(resumption) = take(&mut self.stack.frame()[0]) else { ill_typed() };
        resumption
    }

    /// Puts the resumption back under a frame of its own, and gives its argument.
    fn resume(&mut self, position: Position, next: Address) -> Outcome<Value> {
        let resumption = self.open_resumption_frame(2, position, next);
        self.stack.reinstate(&resumption)?;
        Ok(self.stack.pop())
    }
}
