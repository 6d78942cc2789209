//! Running instructions.

use super::code::{Address, Code, Function, Handler, Instruction, Place, Position};
use super::ending::{Stopped, run_hooks};
use super::reachable::reachable;
use super::stack::{Installed, Receiver, Resumption, Stack};
use super::stop::{Outcome, Stop};
use super::value::{Block, Value, ill_typed};
use super::world::World;
use super::{primitives, print, unwinding};
use crate::core::{Declarations, Operation, Primitive};
use crate::source::Sources;
use std::rc::Rc;

struct Machine<'a> {
    code: &'a Code,
    globals: &'a mut [Value],
    stack: Stack,
}

pub fn run(
    code: &Code,
    declarations: &Declarations,
    sources: &Sources,
    world: &mut World,
) -> Outcome<()> {
    let globals = &mut code.globals.clone();
    let outcome = run_from(Code::START, code, globals, declarations, sources, world, || false);
    run_hooks(&mut Ended { code, globals, declarations, sources, world }, outcome)
}

/// A program that has stopped, whose functions can still be called.
pub struct Ended<'a, 'host> {
    pub code: &'a Code,
    pub globals: &'a mut [Value],
    pub declarations: &'a Declarations,
    pub sources: &'a Sources,
    pub world: &'a mut World<'host>,
}

impl<'host> Stopped<'host> for Ended<'_, 'host> {
    fn world(&mut self) -> &mut World<'host> {
        self.world
    }

    fn call(&mut self, function: Value, argument: Value) -> Outcome<Value> {
        let Ended { code, globals, declarations, sources, world } = self;
        let mut machine = Machine { code, globals, stack: Stack::default() };
        machine.stack.values.extend([function, argument]);
        machine.run_to_halt(Code::CALL_HOOK, declarations, sources, world, || false)?;
        Ok(machine.stack.pop())
    }
}

/// Runs to the next `Halt`, or fails as soon as `is_interrupted`, and then runs no clean-up.
pub fn run_from(
    next: Address,
    code: &Code,
    globals: &mut [Value],
    declarations: &Declarations,
    sources: &Sources,
    world: &mut World,
    is_interrupted: impl Fn() -> bool,
) -> Outcome<()> {
    let mut machine = Machine { code, globals, stack: Stack::default() };
    machine.run_to_halt(next, declarations, sources, world, is_interrupted)
}

impl Machine<'_> {
    fn run_to_halt(
        &mut self,
        mut next: Address,
        declarations: &Declarations,
        sources: &Sources,
        world: &mut World,
        is_interrupted: impl Fn() -> bool,
    ) -> Outcome<()> {
        loop {
            match self.run(next, declarations, sources, world, &is_interrupted) {
                Err(stop) if !is_interrupted() => next = unwinding::unwind(&mut self.stack, stop)?,
                ended => return ended,
            }
        }
    }

    /// Runs until something stops it, even an exception that will be caught.
    fn run(
        &mut self,
        mut next: Address,
        declarations: &Declarations,
        sources: &Sources,
        world: &mut World,
        is_interrupted: impl Fn() -> bool,
    ) -> Outcome<()> {
        let instructions = &self.code.instructions[..];
        loop {
            if is_interrupted() {
                return Err(Stop::failure("interrupted"));
            }
            let instruction = &instructions[next as usize];
            next += 1;
            match *instruction {
                Instruction::Push(place) => {
                    let value = self.read(place);
                    self.stack.push(value);
                }
                Instruction::Truncate(height) => self.stack.resize_frame(height),
                Instruction::Slide(slot) => {
                    let value = self.stack.pop();
                    self.stack.resize_frame(slot);
                    self.stack.push(value);
                }
                Instruction::Forget(slot) => self.stack.frame()[slot as usize] = Value::Unit,
                Instruction::Define(global) => self.globals[global as usize] = self.stack.pop(),
                Instruction::Print(ty) => {
                    print::item(self.stack.pop(), ty, declarations, &mut world.channels.output)?;
                }
                Instruction::Halt => return Ok(()),

                Instruction::Jump(target) => next = target,
                Instruction::JumpUnless(target) => {
                    if !self.stack.pop().bool() {
                        next = target;
                    }
                }
                Instruction::Match { subject, ref matcher, height, otherwise } => {
                    let subject = self.stack.slot(subject).clone();
                    self.stack.resize_frame(height);
                    if !matcher.matches(&subject, self.stack.frame()) {
                        next = otherwise;
                    }
                }
                Instruction::EnterLoop { step, exit } => {
                    let (counter, last) = self.loop_bounds();
                    if (last - *counter).signum() == -i64::from(step) {
                        next = exit;
                    }
                }
                Instruction::RepeatLoop { step, body } => {
                    let (counter, last) = self.loop_bounds();
                    if *counter != last {
                        *counter += i64::from(step);
                        next = body;
                    }
                }
                Instruction::FailAssertion(ref assertion) => {
                    return Err(Stop::assertion(**assertion, sources));
                }

                Instruction::Primitive { primitive, arity, ref span } => {
                    if let Err(stop) = self.primitive(primitive, arity.into(), world) {
                        if !self.free_descriptors(world) {
                            return Err(stop.at(*span));
                        }
                        next -= 1;
                    }
                }
                Instruction::Tuple(count) => self.make(count, Value::Tuple),
                Instruction::Array(count) => self.make(count, Value::Array),
                Instruction::Variant(constructor, count) => {
                    self.make(count, |block| Value::Variant(constructor, block));
                }
                Instruction::Spread(constructor) => {
                    let parts = self.stack.pop().block().copy();
                    self.stack.push(Value::Variant(constructor, parts));
                }
                Instruction::List(count) => {
                    let list = Value::list(self.stack.pop_many(count as usize));
                    self.stack.push(list);
                }
                Instruction::Record(record, ref indices) => {
                    let block = indices.iter().map(|_| Value::Unit).collect();
                    self.pop_into(&block, indices);
                    self.stack.push(Value::Record(record, block));
                }
                Instruction::Update(ref indices) => self.update(indices),
                Instruction::Field(index) => {
                    let field = self.stack.pop().block().get(index);
                    self.stack.push(field);
                }
                Instruction::SetField(index) => {
                    let value = self.stack.pop();
                    self.stack.pop().block().set(index, value);
                    self.stack.push(Value::Unit);
                }

                Instruction::Closures { first, count, ref captures } => {
                    let captured = (!captures.is_empty())
                        .then(|| captures.iter().map(|&place| self.read(place)).collect());
                    for function in (first.0..first.0 + count).map(Function) {
                        self.stack.push(Value::Closure(function, captured.clone()));
                    }
                }
                Instruction::Call(count, position) => {
                    self.stack.open_frame(count as usize + 1, position, next)?;
                    next = self.enter()?;
                }
                Instruction::ApplyResult => {
                    self.stack.frame().rotate_right(1);
                    next = self.enter()?;
                }
                Instruction::Return => next = self.leave(),

                Instruction::Handle(handler, position) => {
                    self.stack.open_frame(1, position, next)?;
                    next = self.handle(handler)?;
                }
                Instruction::Perform(operation, position) => {
                    self.stack.open_frame(1, position, next)?;
                    next = self.perform(operation)?;
                }
                Instruction::Resume(position) => {
                    self.resume(position, next)?;
                    next = Code::RETURN;
                }
                Instruction::ResumeRaising(position) => {
                    self.resume(position, next)?;
                    return Err(Stop::raise(self.stack.pop()));
                }
                Instruction::Abandon(position) => {
                    let resumption = self.open_resumption_frame(1, position, next);
                    next = unwinding::abandon(&mut self.stack, &resumption);
                }

                Instruction::CallGuarded(guard) => {
                    self.stack.open_guarded_frame(1, guard, next)?;
                    next = self.enter()?;
                }
                Instruction::Catch { otherwise } => match self.caught() {
                    Some(exception) => self.stack.push(exception),
                    None => next = otherwise,
                },
                Instruction::RaiseAgain => {
                    let Value::Failure(stop) = self.stack.pop() else { ill_typed() };
                    return Err(Box::new(Rc::unwrap_or_clone(stop)));
                }
                Instruction::NewStamp => self.stack.push(Value::Int(world.new_stamp())),
                Instruction::Stamp(place) => {
                    let exception = self.stack.pop().stamped(self.read(place).int());
                    self.stack.push(exception);
                }
            }
        }
    }

    /// If descriptors have just run out, closes the files that only garbage holds, and tells whether
    /// there were any.
    #[cold]
    fn free_descriptors(&self, world: &mut World) -> bool {
        std::mem::take(&mut world.channels.is_exhausted) && {
            let reachable = reachable(self.globals.iter().chain(world.hooks.all()), &self.stack);
            world.channels.close_unless(|_, handle| reachable.contains(&handle.address()))
        }
    }

    /// The exception, if a failure is on top.
    fn caught(&self) -> Option<Value> {
        let Value::Failure(stop) = self.stack.values.last()? else { return None };
        let Stop::Failure { exception, .. } = &**stop else { ill_typed() };
        Some(exception.clone())
    }

    /// Makes a frame of the top `count` values, and gives the first of them.
    #[inline]
    fn open_resumption_frame(
        &mut self,
        count: usize,
        position: Position,
        next: Address,
    ) -> Rc<Resumption> {
        // An overflow waits until the resumption's clean-ups are on the stack, and can notice it.
        let _ = self.stack.open_frame(count, position, next);
        let Value::Resumption(resumption) = self.stack.slot(0).clone() else { ill_typed() };
        resumption
    }

    #[inline]
    fn resume(&mut self, position: Position, next: Address) -> Outcome<()> {
        let resumption = self.open_resumption_frame(2, position, next);
        self.stack.reinstate(&resumption)
    }

    /// What the running function has captured.
    #[inline]
    fn captured(&self) -> &Option<Block> {
        if let Value::Closure(_, captured) = self.stack.slot(0) { captured } else { ill_typed() }
    }

    #[inline(always)]
    fn read(&self, place: Place) -> Value {
        match place {
            Place::Local(slot) => self.stack.slot(slot).clone(),
            Place::Global(global) => self.globals[global as usize].clone(),
            Place::Sibling(function) => Value::Closure(function, self.captured().clone()),
            Place::Captured(index) => {
                self.captured().as_ref().unwrap_or_else(|| ill_typed()).get(index as usize)
            }
        }
    }

    fn loop_bounds(&mut self) -> (&mut i64, i64) {
        let [.., Value::Int(counter), Value::Int(last)] = self.stack.frame() else { ill_typed() };
        (counter, *last)
    }

    #[inline(always)]
    fn primitive(&mut self, primitive: Primitive, arity: usize, world: &mut World) -> Outcome<()> {
        let values = &mut self.stack.values;
        let start = values.len() - arity;
        let result = match values[start..] {
            [Value::Int(left), Value::Int(right)] => {
                primitives::apply_to_ints(primitive, left, right)
            }
            _ => None,
        };
        let result = match result {
            Some(result) => result,
            None => primitives::apply(primitive, &values[start..], world)?,
        };
        values.truncate(start);
        values.push(result);
        Ok(())
    }

    fn make(&mut self, count: u32, wrap: impl FnOnce(Block) -> Value) {
        let block = self.stack.pop_many(count as usize).collect();
        self.stack.push(wrap(block));
    }

    fn pop_into(&mut self, block: &Block, indices: &[usize]) {
        for (&index, value) in indices.iter().zip(self.stack.pop_many(indices.len())) {
            block.set(index, value);
        }
    }

    fn update(&mut self, indices: &[usize]) {
        let place = self.stack.values.len() - indices.len() - 1;
        let Value::Record(record, base) = &self.stack.values[place] else { ill_typed() };
        let (record, block) = (*record, base.copy());
        self.pop_into(&block, indices);
        self.stack.values[place] = Value::Record(record, block);
    }

    /// Starts the call whose function and arguments are the current frame.
    #[inline(always)]
    fn enter(&mut self) -> Outcome<Address> {
        if let Value::Partial(partial) = self.stack.slot(0) {
            self.stack.unpack_callee(&partial.clone());
        }
        let [Value::Closure(function, _), arguments @ ..] = self.stack.frame() else { ill_typed() };
        let function = self.code.functions[*function];
        let (given, arity) = (arguments.len(), function.arity as usize);
        if given < arity {
            self.make(given as u32 + 1, Value::Partial);
            return Ok(Code::RETURN);
        }
        if given > arity {
            self.stack.frame().rotate_left(arity + 1);
            self.stack.open_frame(arity + 1, Position::Inner, Code::APPLY_RESULT)?;
        }
        Ok(function.entry)
    }

    /// Ends the current frame with its top value. Where that leaves a handler, this is R_Return.
    #[inline(always)]
    fn leave(&mut self) -> Address {
        let result = self.stack.pop();
        let next = match self.stack.close_frame() {
            Receiver::Caller(next) => next,
            Receiver::Handler(Installed { handler, captured }) => {
                self.code.handlers[handler].return_clause.map_or(Code::RETURN, |clause| {
                    self.stack.push(Value::Closure(clause, captured));
                    self.code.functions[clause].entry
                })
            }
        };
        self.stack.push(result);
        next
    }

    /// Runs the closure that is the current frame inside the handler.
    fn handle(&mut self, handler: Handler) -> Outcome<Address> {
        self.stack.install(Installed { handler, captured: self.captured().clone() })?;
        Ok(self.code.functions[self.code.handlers[handler].body].entry)
    }

    /// R_Handle: hands the argument that is the current frame to the nearest clause for it.
    fn perform(&mut self, operation: Operation) -> Outcome<Address> {
        let code = self.code;
        let (clause, captured, resumption) = self.stack.capture(|handler| {
            let clauses = &code.handlers[handler].clauses;
            clauses.iter().find(|(handled, _)| *handled == operation).map(|&(_, clause)| clause)
        })?;
        let argument = self.stack.pop();
        let resumption = Value::Resumption(Rc::new(resumption));
        self.stack.values.extend([Value::Closure(clause, captured), argument, resumption]);
        Ok(code.functions[clause].entry)
    }
}
