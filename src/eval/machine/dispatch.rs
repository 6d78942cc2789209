//! The loop that runs instructions.
//!
//! # Safety
//!
//! It rests on what `compile` promises: every jump and entry leads to an instruction, no routine runs
//! past its end, and every operand exists. The stack always has room for the widest frame. Whatever
//! changes the current frame, or borrows the stack or the globals, is followed by `find_frame`.
//! The `unsafe` methods here need the same as those of `Registers`.

use super::Machine;
use crate::core::Primitive;
use crate::eval::bits::Bits;
use crate::eval::code::{
    Address, Binary, Distance, Guard, Instruction, Operand, Orders, Slot, Unary,
};
use crate::eval::compare::{Order, compare, is_same};
use crate::eval::number::{self, wrap};
use crate::eval::stop::{Outcome, Stop};
use crate::eval::value::{Value, ill_typed};
use crate::eval::{bytes, primitives};
use std::cmp::Ordering;
use std::mem::MaybeUninit;

const MOST_OPERANDS: usize = 8;

/// The instruction after the one that is running.
type Next = *const Instruction;

/// Keeps Rust from computing `next` without a branch, for which the processor would have to wait.
#[inline(always)]
fn jump(next: &mut Next, distance: Distance) {
    std::hint::black_box(());
    *next = next.wrapping_offset(distance as isize);
}

impl Machine<'_, '_> {
    /// Runs until something stops it, even an exception that will be caught.
    pub(super) fn run(&mut self, start: Address) -> Outcome<()> {
        let code = self.program.code;
        let first = code.instructions.as_ptr();
        let instruction_at = |address: Address| first.wrapping_add(address as usize);
        let address_of =
            |next: Next| ((next.addr() - first.addr()) / size_of::<Instruction>()) as Address;
        let mut next = instruction_at(start);

        // For a failure that leaves the frame as the instruction found it.
        macro_rules! attempt {
            ($outcome:expr) => {
                match $outcome {
                    Ok(result) => result,
                    Err(stop) => return Err(self.failure_before(address_of(next), stop)),
                }
            };
        }
        macro_rules! notice_interrupt {
            () => {
                attempt!(if self.is_interrupted() { Err(interrupted()) } else { Ok(()) })
            };
        }

        // SAFETY: see above.
        unsafe {
            self.find_globals_and_frame();
            loop {
                let instruction = &*next;
                next = next.add(1);
                let registers = &mut self.registers;
                match *instruction {
                    Instruction::Copy(Unary { to, from }) => {
                        registers.put(to, registers.take(from))
                    }
                    Instruction::Clear { start, height } => registers.clear(start, height),
                    Instruction::Slide { value, start, height } => {
                        let value = registers.take(value);
                        registers.clear(start, height);
                        registers.put(start, value);
                    }

                    Instruction::Jump(distance) => jump(&mut next, distance),
                    Instruction::Loop(distance) => {
                        notice_interrupt!();
                        jump(&mut next, distance);
                    }
                    Instruction::JumpIf { truth, condition, distance } => {
                        if registers.read(condition).bool() == truth {
                            jump(&mut next, distance);
                        }
                    }
                    Instruction::JumpIfOrdered { orders, left, right, distance } => {
                        if attempt!(self.is_ordered(orders, left, right)) {
                            jump(&mut next, distance);
                        }
                    }
                    Instruction::JumpUnlessConstant { subject, constructor, distance } => {
                        if !matches!(*registers.read(subject), Value::Constant(it) if it == constructor)
                        {
                            jump(&mut next, distance);
                        }
                    }
                    Instruction::Switch { subject, first, ref distances } => {
                        let key = match *registers.read(subject) {
                            Value::Constant(it) | Value::Variant(it, _) => it.0.into(),
                            Value::Int(number) => number,
                            Value::Char(byte) => byte.into(),
                            _ => number::MAX_INT,
                        };
                        let index = (key - i64::from(first)) as usize;
                        jump(&mut next, distances[index.min(distances.len() - 1)]);
                    }
                    Instruction::UnpackOrJump { subject, constructor, distance, ref fields } => {
                        match *registers.read(subject) {
                            Value::Variant(it, _) if it == constructor => {
                                registers.unpack(subject, fields);
                            }
                            _ => jump(&mut next, distance),
                        }
                    }
                    Instruction::Unpack { subject, ref fields } => {
                        registers.unpack(subject, fields)
                    }
                    Instruction::RepeatLoop { step, counter, distance } => {
                        let count = (*registers.slot(counter)).int();
                        if count != (*registers.slot(counter + 1)).int() {
                            registers.put(counter, Bits::int(count + i64::from(step)));
                            notice_interrupt!();
                            jump(&mut next, distance);
                        }
                    }

                    Instruction::Add(it) => registers.ints(it, |a, b| wrap(a + b)),
                    Instruction::Subtract(it) => registers.ints(it, |a, b| wrap(a - b)),
                    Instruction::Multiply(it) => registers.ints(it, |a, b| wrap(a.wrapping_mul(b))),
                    Instruction::Divide(it) => {
                        attempt!(primitives::require_divisor(registers.read(it.right).int()));
                        registers.ints(it, |a, b| wrap(a / b));
                    }
                    Instruction::Modulo(it) => {
                        attempt!(primitives::require_divisor(registers.read(it.right).int()));
                        registers.ints(it, |a, b| a % b);
                    }
                    Instruction::BitAnd(it) => registers.ints(it, |a, b| a & b),
                    Instruction::BitOr(it) => registers.ints(it, |a, b| a | b),
                    Instruction::BitXor(it) => registers.ints(it, |a, b| a ^ b),
                    Instruction::ShiftLeft(it) => registers.ints(it, number::shift_left),
                    Instruction::ShiftRight(it) => registers.ints(it, number::shift_right),
                    Instruction::ShiftRightSigned(it) => {
                        registers.ints(it, number::shift_right_signed)
                    }
                    Instruction::FloatAdd(it) => registers.floats(it, |a, b| a + b),
                    Instruction::FloatSubtract(it) => registers.floats(it, |a, b| a - b),
                    Instruction::FloatMultiply(it) => registers.floats(it, |a, b| a * b),
                    Instruction::FloatDivide(it) => registers.floats(it, |a, b| a / b),
                    Instruction::FloatOfInt(Unary { to, from }) => {
                        registers.put(to, Bits::float(registers.read(from).int() as f64));
                    }
                    Instruction::CharCode(Unary { to, from }) => {
                        registers.put(to, Bits::int(registers.read(from).char().into()));
                    }
                    Instruction::Not(Unary { to, from }) => {
                        registers.put(to, Bits::bool(!registers.read(from).bool()));
                    }
                    Instruction::IsOrdered(orders, Binary { to, left, right }) => {
                        let truth = attempt!(self.is_ordered(orders, left, right));
                        self.registers.put(to, Bits::bool(truth));
                    }
                    Instruction::Choose(orders, Binary { to, left, right }) => {
                        let is_left = attempt!(self.is_ordered(orders, left.kept(), right.kept()));
                        let (chosen, other) = if is_left { (left, right) } else { (right, left) };
                        let chosen = self.registers.take(chosen);
                        self.registers.finish(other);
                        self.registers.put(to, chosen);
                    }
                    Instruction::Compare(Binary { to, left, right }) => {
                        let ordering = match (registers.read(left), registers.read(right)) {
                            (Value::Int(left), Value::Int(right)) => Some(left.cmp(right)),
                            _ => attempt!(self.compare(left, right, Order::Total)),
                        };
                        self.registers.put(to, Bits::int(ordering.map_or(0, |it| it as i64)));
                    }
                    Instruction::IsSame(wanted, Binary { to, left, right }) => {
                        let layout = &self.program.world.layout;
                        let truth = is_same(registers.read(left), registers.read(right), layout);
                        registers.finish(left);
                        registers.finish(right);
                        registers.put(to, Bits::bool(truth == wanted));
                    }
                    Instruction::StringLength(Unary { to, from }) => {
                        let length = registers.read(from).bytes().len();
                        registers.finish(from);
                        registers.put(to, Bits::int(length as i64));
                    }
                    Instruction::StringGet(Binary { to, left, right }) => {
                        let (bytes, index) = (registers.read(left).bytes(), registers.read(right));
                        let byte = bytes[attempt!(primitives::index(index.int(), bytes.len()))];
                        registers.finish(left);
                        registers.put(to, Bits::char(byte));
                    }
                    Instruction::BytesGet(Binary { to, left, right }) => {
                        let (bytes, index) =
                            ((*registers.field(left, 0)).bytes(), registers.read(right));
                        let byte = bytes[attempt!(primitives::index(index.int(), bytes.len()))];
                        registers.finish(left);
                        registers.put(to, Bits::char(byte));
                    }
                    Instruction::BytesSet { bytes, index, byte } => {
                        let (index, byte) =
                            (registers.read(index).int(), registers.read(byte).char());
                        attempt!(bytes::write(registers.read(bytes), |contents| {
                            primitives::index(index, contents.len())
                                .map(|index| contents[index] = byte)
                        }));
                        registers.finish(bytes);
                    }
                    Instruction::ArrayLength(Unary { to, from }) => {
                        let length = registers.read(from).block().len();
                        registers.finish(from);
                        registers.put(to, Bits::int(length as i64));
                    }
                    Instruction::ArrayGet(Binary { to, left, right }) => {
                        let length = registers.read(left).block().len();
                        let index =
                            attempt!(primitives::index(registers.read(right).int(), length));
                        registers.get_field(to, left, index);
                    }
                    Instruction::ArraySet { array, index, value } => {
                        let length = registers.read(array).block().len();
                        let index =
                            attempt!(primitives::index(registers.read(index).int(), length));
                        registers.set_field(array, index, value);
                    }
                    Instruction::Step { step, cell } => {
                        let contents = registers.field(cell, 0);
                        Bits::int(wrap((*contents).int() + i64::from(step))).write(contents);
                        registers.finish(cell);
                    }
                    Instruction::Primitive { primitive, to, ref operands } => {
                        notice_interrupt!();
                        attempt!(self.primitive(primitive, to, operands));
                    }

                    Instruction::Make { to, head, ref fields } => {
                        let made = registers.make(head, fields);
                        registers.put(to, made);
                    }
                    Instruction::Update { to, record, ref changes } => {
                        let updated = registers.update(record, changes);
                        registers.put(to, updated);
                    }
                    Instruction::Field(index, Unary { to, from }) => {
                        registers.get_field(to, from, index as usize);
                    }
                    Instruction::SetField { index, record, value } => {
                        registers.set_field(record, index as usize, value);
                    }
                    Instruction::Sibling(function, Unary { to, from }) => {
                        let Value::Closure(_, captured) = registers.read(from) else { ill_typed() };
                        registers.put(to, Bits::of(Value::Closure(function, captured.clone())));
                    }

                    Instruction::Call { at, count, ref moves } => {
                        notice_interrupt!();
                        self.registers.make_moves(moves);
                        next = instruction_at(self.call(at, count, None, address_of(next))?);
                    }
                    Instruction::CallEarly { at, count, ref moves } => {
                        registers.make_moves(moves);
                        if self.arguments_awaited(&*self.registers.slot(at)) > count {
                            jump(&mut next, 1);
                        } else {
                            next = instruction_at(self.call(at, count, None, address_of(next))?);
                        }
                    }
                    Instruction::CallKnown { at, function, ref moves } => {
                        notice_interrupt!();
                        self.registers.make_moves(moves);
                        let function = &code.functions[function];
                        self.stack.open_inner_frame(
                            at,
                            function.arity + 1,
                            None,
                            address_of(next),
                        )?;
                        self.find_frame();
                        next = instruction_at(function.entry);
                    }
                    Instruction::CallGuarded { guard, at } => {
                        next = instruction_at(self.call(at, 0, Some(guard), address_of(next))?);
                    }
                    Instruction::TailCall { callee, count, height, ref moves } => {
                        notice_interrupt!();
                        let registers = &mut self.registers;
                        let callee = registers.take(callee);
                        registers.replace_arguments(moves, count, height);
                        // Last, since the moves may read what the old closure has captured.
                        registers.replace(registers.slot(0), callee);
                        next = instruction_at(self.enter(count)?);
                    }
                    Instruction::TailCallKnown { function, height, ref moves } => {
                        notice_interrupt!();
                        let function = code.functions[function];
                        self.registers.replace_arguments(moves, function.arity, height);
                        next = instruction_at(function.entry);
                    }
                    Instruction::Return { value, height } => {
                        let result = registers.take(value);
                        registers.clear(0, height);
                        registers.put(0, result);
                        let caller = self.stack.return_to_caller();
                        next =
                            instruction_at(caller.unwrap_or_else(|| self.leave_last_live_frame()));
                        self.find_frame();
                    }
                    Instruction::Catch { outcome, distance } => match &*registers.slot(outcome) {
                        Value::Failure(stop) => {
                            let Stop::Failure { exception, .. } = &**stop else { ill_typed() };
                            registers.put(outcome + 1, Bits::read(exception).share());
                        }
                        _ => jump(&mut next, distance),
                    },
                    Instruction::Control(ref control) => {
                        notice_interrupt!();
                        next = instruction_at(self.control(control, address_of(next))?);
                        self.find_globals_and_frame();
                    }
                    Instruction::Halt => {
                        notice_interrupt!();
                        return Ok(());
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn find_frame(&mut self) {
        // SAFETY: the stack has room for a frame there.
        unsafe { self.registers.point_at_frame(self.stack.frame_pointer()) }
    }

    #[inline(always)]
    fn find_globals_and_frame(&mut self) {
        self.registers.point_at_globals(self.program.globals);
        self.find_frame();
    }

    /// Readies the frame to be unwound from the instruction before `next`.
    #[cold]
    fn failure_before(&mut self, next: Address, stop: Box<Stop>) -> Box<Stop> {
        let site = self.program.code.sites[next as usize - 1];
        self.stack.set_height(site.height);
        stop.at(site.span)
    }

    #[inline(always)]
    unsafe fn is_ordered(
        &mut self,
        orders: Orders,
        left: Operand,
        right: Operand,
    ) -> Outcome<bool> {
        unsafe {
            let operands = (self.registers.read(left), self.registers.read(right));
            if let (Value::Int(left), Value::Int(right)) = operands {
                return Ok(orders.contains(Some(left.cmp(right))));
            }
            // Keeps the test for integers out of the table of jumps that the rest may become.
            std::hint::black_box(());
            Ok(match operands {
                (Value::Char(left), Value::Char(right)) => orders.contains(Some(left.cmp(right))),
                (Value::Float(left), Value::Float(right)) => {
                    orders.contains(left.partial_cmp(right))
                }
                _ => orders.contains(self.compare(left, right, Order::Partial)?),
            })
        }
    }

    #[inline(never)]
    unsafe fn compare(
        &mut self,
        left: Operand,
        right: Operand,
        order: Order,
    ) -> Outcome<Option<Ordering>> {
        let (registers, layout) = (&mut self.registers, &self.program.world.layout);
        unsafe {
            let ordering = compare(registers.read(left), registers.read(right), order, layout)?;
            registers.finish(left);
            registers.finish(right);
            Ok(ordering)
        }
    }

    #[inline(never)]
    unsafe fn primitive(
        &mut self,
        primitive: Primitive,
        to: Slot,
        operands: &[Operand],
    ) -> Outcome<()> {
        unsafe {
            // These copies own nothing. No primitive can change where the originals are.
            let mut copies = [const { MaybeUninit::<Value>::uninit() }; MOST_OPERANDS];
            for (copy, &operand) in copies[..operands.len()].iter_mut().zip(operands) {
                Bits::read(self.registers.read(operand)).write(copy.as_mut_ptr());
            }
            let copies = std::slice::from_raw_parts(copies.as_ptr().cast(), operands.len());
            let result = loop {
                match primitives::apply(primitive, copies, self.program.world) {
                    Ok(result) => break result,
                    Err(_) if self.free_descriptors() => self.find_globals_and_frame(),
                    Err(stop) => return Err(stop),
                }
            };
            operands.iter().for_each(|&operand| self.registers.finish(operand));
            self.registers.put(to, Bits::of(result));
        }
        Ok(())
    }

    /// How many more arguments the function takes before it acts. For what `CalledEarly` leaves, 0.
    #[inline(always)]
    fn arguments_awaited(&self, function: &Value) -> u32 {
        let arity = |closure: &Value| match *closure {
            Value::Closure(function, _) => self.program.code.functions[function].arity,
            _ => 0,
        };
        match function {
            Value::Partial(partial) => arity(&partial.fields()[0]) - (partial.len() as u32 - 1),
            _ => arity(function),
        }
    }

    #[inline(always)]
    unsafe fn call(
        &mut self,
        at: Slot,
        count: u32,
        guard: Option<Guard>,
        next: Address,
    ) -> Outcome<Address> {
        self.stack.open_inner_frame(at, count + 1, guard, next)?;
        unsafe { self.enter(count) }
    }

    /// Starts the call whose function and `count` arguments are the current frame.
    #[inline(always)]
    pub(super) unsafe fn enter(&mut self, mut count: u32) -> Outcome<Address> {
        unsafe {
            self.find_frame();
            if matches!(*self.registers.slot(0), Value::Partial(_)) {
                count = self.registers.unpack_callee(count);
                self.find_frame();
            }
            if let Value::Closure(function, _) = *self.registers.slot(0)
                && let function = self.program.code.functions[function]
                && function.arity == count
            {
                return Ok(function.entry);
            }
        }
        let next = self.enter_unevenly(count);
        self.find_frame();
        next
    }
}

#[cold]
fn interrupted() -> Box<Stop> {
    Stop::failure("interrupted")
}
