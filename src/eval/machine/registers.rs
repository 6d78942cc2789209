//! The machine's quick way to operands and slots.
//!
//! # Safety
//!
//! Each `unsafe` method needs the registers to point at the current frame and at the globals, and its
//! operands and slots to be those of the running instruction. `Bits` that one takes or gives are owned.

use crate::eval::bits::{Bits, Head};
use crate::eval::block::Pool;
use crate::eval::code::{Area, Binary, Operand, Slot, Unary};
use crate::eval::value::Value;
use std::mem::MaybeUninit;

pub struct Registers {
    /// Where each `Area` starts. The captured one is unset in a function that has captured nothing.
    areas: [MaybeUninit<*mut Value>; 4],
    pool: Pool,
}

impl Default for Registers {
    fn default() -> Registers {
        Registers { areas: [MaybeUninit::uninit(); 4], pool: Pool::default() }
    }
}

/// # Safety
/// See above, with `areas` for the registers.
#[inline(always)]
unsafe fn place(areas: &[MaybeUninit<*mut Value>; 4], operand: Operand) -> *mut Value {
    unsafe { areas[operand.area()].assume_init().byte_add(operand.offset()) }
}

/// Moves the value out at its last use, and otherwise shares it.
///
/// # Safety
/// As for `place`.
#[inline(always)]
unsafe fn take(areas: &[MaybeUninit<*mut Value>; 4], operand: Operand) -> Bits {
    unsafe {
        let place = place(areas, operand);
        let bits = Bits::read(place);
        if bits.is_counted() {
            if operand.is_last_use() { Bits::vacate(place) } else { _ = bits.share() }
        }
        bits
    }
}

impl Registers {
    pub fn point_at_globals(&mut self, globals: &mut [Value]) {
        self.areas[Area::Globals as usize].write(globals.as_mut_ptr());
    }

    /// `frame` must be a slot of the stack.
    #[inline(always)]
    pub unsafe fn point_at_frame(&mut self, frame: *mut Value) {
        self.areas[Area::Frame as usize].write(frame);
        // A closure's second word is its block.
        self.areas[Area::Captured as usize] =
            unsafe { frame.cast::<MaybeUninit<_>>().add(1).read() };
    }

    #[inline(always)]
    pub unsafe fn slot(&self, slot: Slot) -> *mut Value {
        unsafe { self.areas[Area::Frame as usize].assume_init().add(slot as usize) }
    }

    /// For a last use of what may hold a reference, `finish` has to follow.
    #[inline(always)]
    pub unsafe fn read(&self, operand: Operand) -> &Value {
        unsafe { &*place(&self.areas, operand) }
    }

    #[inline(always)]
    pub unsafe fn finish(&mut self, operand: Operand) {
        if operand.is_last_use() {
            unsafe { self.vacate(place(&self.areas, operand)) }
        }
    }

    #[inline(always)]
    pub unsafe fn take(&self, operand: Operand) -> Bits {
        unsafe { take(&self.areas, operand) }
    }

    /// The slot is vacant.
    #[inline(always)]
    pub unsafe fn put(&self, slot: Slot, value: Bits) {
        unsafe {
            debug_assert!(!Bits::read(self.slot(slot)).is_counted());
            value.write(self.slot(slot));
        }
    }

    /// Drops what was at `place`, which may be a field too.
    #[inline(always)]
    pub unsafe fn replace(&mut self, place: *mut Value, value: Bits) {
        unsafe {
            let old = Bits::read(place);
            value.write(place);
            old.release_with(|block| self.pool.release(block));
        }
    }

    #[inline(always)]
    unsafe fn vacate(&mut self, place: *mut Value) {
        unsafe {
            let old = Bits::read(place);
            if old.is_counted() {
                Bits::vacate(place);
                old.release_with(|block| self.pool.release(block));
            }
        }
    }

    #[inline(always)]
    pub unsafe fn clear(&mut self, start: Slot, height: Slot) {
        unsafe {
            let (mut place, end) = (self.slot(start), self.slot(height));
            while place < end {
                self.vacate(place);
                place = place.add(1);
            }
        }
    }

    /// Into vacant slots.
    #[inline(always)]
    pub unsafe fn make_moves(&self, moves: &[Unary]) {
        for &Unary { to, from } in moves {
            unsafe { self.put(to, self.take(from)) }
        }
    }

    /// Leaves the frame with the closure that it has, and `count` new arguments.
    #[inline(always)]
    pub unsafe fn replace_arguments(&mut self, moves: &[Unary], count: u32, height: Slot) {
        unsafe {
            for &Unary { to, from } in moves {
                self.replace(self.slot(to), self.take(from));
            }
            self.clear(count + 1, height);
        }
    }

    #[inline(always)]
    pub unsafe fn ints(&self, binary: Binary, operation: impl FnOnce(i64, i64) -> i64) {
        unsafe {
            let result = operation(self.read(binary.left).int(), self.read(binary.right).int());
            self.put(binary.to, Bits::int(result));
        }
    }

    #[inline(always)]
    pub unsafe fn floats(&self, binary: Binary, operation: impl FnOnce(f64, f64) -> f64) {
        unsafe {
            let result = operation(self.read(binary.left).float(), self.read(binary.right).float());
            self.put(binary.to, Bits::float(result));
        }
    }

    #[inline(always)]
    pub unsafe fn field(&self, holder: Operand, index: usize) -> *mut Value {
        unsafe { self.read(holder).block().field_pointer(index) }
    }

    #[inline(always)]
    pub unsafe fn get_field(&mut self, to: Slot, holder: Operand, index: usize) {
        unsafe {
            let field = Bits::read(self.field(holder, index)).share();
            self.finish(holder);
            self.put(to, field);
        }
    }

    #[inline(always)]
    pub unsafe fn set_field(&mut self, holder: Operand, index: usize, value: Operand) {
        unsafe {
            self.replace(self.field(holder, index), self.take(value));
            self.finish(holder);
        }
    }

    #[inline(always)]
    pub unsafe fn unpack(&self, subject: Operand, fields: &[(u32, Slot)]) {
        unsafe {
            let block = self.read(subject).block();
            for &(index, to) in fields {
                self.put(to, Bits::read(block.field_pointer(index as usize)).share());
            }
        }
    }

    #[inline(always)]
    pub unsafe fn make(&mut self, head: Head, fields: &[Operand]) -> Bits {
        let Registers { areas, pool } = self;
        Bits::block(head, unsafe { pool.make(fields.len(), |index| take(areas, fields[index])) })
    }

    #[inline(never)]
    pub unsafe fn update(&mut self, record: Operand, changes: &[(u32, Operand)]) -> Bits {
        unsafe {
            let Value::Record(name, old) = &*place(&self.areas, record) else {
                crate::eval::value::ill_typed()
            };
            let head = Head::record(*name);
            let new =
                self.pool.make(old.len(), |index| Bits::read(old.field_pointer(index)).share());
            for &(index, value) in changes {
                self.replace(new.field_pointer(index as usize), self.take(value));
            }
            self.finish(record);
            Bits::block(head, new)
        }
    }

    /// If the function before the frame's `count` arguments is a partial application, puts its
    /// contents in its place. Gives how many arguments there are then.
    #[inline(always)]
    pub unsafe fn unpack_callee(&mut self, count: u32) -> u32 {
        unsafe {
            let Value::Partial(partial) = &*self.slot(0) else { return count };
            let (contents, held) = (partial.field_pointer(0), partial.len() as u32 - 1);
            let partial = Bits::read(self.slot(0));
            for slot in (1..count + 1).rev() {
                Bits::read(self.slot(slot)).write(self.slot(slot + held));
            }
            for slot in 0..held + 1 {
                Bits::read(contents.add(slot as usize)).share().write(self.slot(slot));
            }
            partial.release_with(|block| self.pool.release(block));
            count + held
        }
    }
}
