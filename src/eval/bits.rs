//! A value as two machine words, which is how the machine moves, shares and drops it.
//!
//! Rust's own code for these would look at each kind of value in turn. It would also write a value
//! in pieces and read it back whole, at which a processor stalls.

use super::block::Block;
use super::code::Function;
use super::release::release;
use super::value::Value;
use crate::core::{Constructor, TypeName};
use std::mem::{ManuallyDrop, MaybeUninit, forget, transmute};

/// The discriminants of `Value`. Those that own nothing come first, and those with a block last.
pub mod tag {
    pub const UNIT: u32 = 0;
    pub const BOOL: u32 = 1;
    pub const INT: u32 = 2;
    pub const SIZED: u32 = 3;
    pub const FLOAT: u32 = 4;
    pub const CHAR: u32 = 5;
    pub const CONSTANT: u32 = 6;
    pub const STRING: u32 = 7;
    pub const RESUMPTION: u32 = 8;
    pub const FAILURE: u32 = 9;
    pub const VARIANT: u32 = 10;
    pub const TUPLE: u32 = 11;
    pub const RECORD: u32 = 12;
    pub const ARRAY: u32 = 13;
    pub const PARTIAL: u32 = 14;
    pub const CLOSURE: u32 = 15;
}

/// A word of which some bytes may be padding.
type Word = MaybeUninit<u64>;

/// The first word of a value with a block: its tag, and its constructor, type or function.
#[derive(Clone, Copy)]
pub struct Head(u64);

const fn first_word(tag: u32, label: [u8; 4]) -> u64 {
    let [a, b, c, d] = tag.to_ne_bytes();
    u64::from_ne_bytes([a, b, c, d, label[0], label[1], label[2], label[3]])
}

impl Head {
    pub const TUPLE: Head = Head::new(tag::TUPLE, 0);
    pub const ARRAY: Head = Head::new(tag::ARRAY, 0);
    pub const PARTIAL: Head = Head::new(tag::PARTIAL, 0);

    const fn new(tag: u32, label: u32) -> Head {
        Head(first_word(tag, label.to_ne_bytes()))
    }

    pub fn variant(constructor: Constructor) -> Head {
        Head::new(tag::VARIANT, constructor.0)
    }

    pub fn record(name: TypeName) -> Head {
        Head::new(tag::RECORD, name.0)
    }

    pub fn closure(function: Function) -> Head {
        Head::new(tag::CLOSURE, function.0)
    }
}

/// The bytes of a `Value`. Copying them counts no reference, so their user has to know whether it
/// *owns* the value, and must then write or release it just once.
///
/// `repr(u32)` fixes the layout: the tag, then a field of up to four bytes, and in the second word a
/// number or a pointer.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Bits {
    first: Word,
    second: Word,
}

const _: () = assert!(size_of::<Value>() == size_of::<Bits>() && size_of::<Block>() == 8);

impl Bits {
    #[inline(always)]
    fn new(first: u64, second: Word) -> Bits {
        Bits { first: Word::new(first), second }
    }

    #[inline(always)]
    pub fn bool(truth: bool) -> Bits {
        Bits::new(first_word(tag::BOOL, [truth.into(), 0, 0, 0]), Word::uninit())
    }

    #[inline(always)]
    pub fn char(byte: u8) -> Bits {
        Bits::new(first_word(tag::CHAR, [byte, 0, 0, 0]), Word::uninit())
    }

    #[inline(always)]
    pub fn int(number: i64) -> Bits {
        Bits::new(first_word(tag::INT, [0; 4]), Word::new(number as u64))
    }

    #[inline(always)]
    pub fn float(number: f64) -> Bits {
        Bits::new(first_word(tag::FLOAT, [0; 4]), Word::new(number.to_bits()))
    }

    #[inline(always)]
    pub fn block(head: Head, block: Block) -> Bits {
        // SAFETY: any bytes make a `Word`.
        Bits::new(head.0, unsafe { transmute::<Block, Word>(block) })
    }

    #[inline(always)]
    pub fn of(value: Value) -> Bits {
        // SAFETY: it is a value.
        unsafe { Bits::read(&*ManuallyDrop::new(value)) }
    }

    /// # Safety
    /// `place` holds a value.
    #[inline(always)]
    pub unsafe fn read(place: *const Value) -> Bits {
        let words = place.cast::<Word>();
        // SAFETY: the caller's promise. Being volatile keeps the two reads from being joined.
        unsafe { Bits { first: words.read_volatile(), second: words.add(1).read_volatile() } }
    }

    /// Does not drop what was there.
    ///
    /// # Safety
    /// `place` has room for a value, and the caller owns this one.
    #[inline(always)]
    pub unsafe fn write(self, place: *mut Value) {
        let words = place.cast::<Word>();
        // SAFETY: the caller's promise.
        unsafe {
            words.write(self.first);
            words.add(1).write(self.second);
        }
    }

    /// Puts `()` in the place of a value that has been moved out.
    ///
    /// # Safety
    /// `place` has room for a value.
    #[inline(always)]
    pub unsafe fn vacate(place: *mut Value) {
        // SAFETY: the caller's promise.
        unsafe { place.cast::<u64>().write(first_word(tag::UNIT, [0; 4])) }
    }

    /// # Safety
    /// The caller owns the value.
    #[inline(always)]
    pub unsafe fn into_value(self) -> Value {
        // SAFETY: these are the bytes of a value.
        unsafe { transmute::<Bits, Value>(self) }
    }

    #[inline(always)]
    fn tag(self) -> u32 {
        // SAFETY: a value starts with its tag.
        unsafe { transmute::<Word, [MaybeUninit<u32>; 2]>(self.first)[0].assume_init() }
    }

    /// Whether it may hold a reference.
    #[inline(always)]
    pub fn is_counted(self) -> bool {
        self.tag() >= tag::STRING
    }

    /// Counts one more reference, which the caller then owns.
    ///
    /// # Safety
    /// The value is still alive.
    #[inline(always)]
    pub unsafe fn share(self) -> Bits {
        if self.is_counted() {
            // SAFETY: the tag says what the second word is. Nothing is dropped.
            unsafe {
                if self.tag() >= tag::VARIANT {
                    forget((*transmute::<Word, ManuallyDrop<Option<Block>>>(self.second)).clone());
                } else {
                    share_without_block(self);
                }
            }
        }
        self
    }

    /// Drops the value, but leaves its block, if it has one, to `release_block`.
    ///
    /// # Safety
    /// The caller owns the value.
    #[inline(always)]
    pub unsafe fn release_with(self, release_block: impl FnOnce(Block)) {
        if self.is_counted() {
            // SAFETY: the tag says what the second word is.
            unsafe {
                if self.tag() < tag::VARIANT {
                    release_without_block(self);
                } else if let Some(block) = transmute::<Word, Option<Block>>(self.second) {
                    release_block(block);
                }
            }
        }
    }
}

/// # Safety
/// As for `Bits::share`.
#[inline(never)]
unsafe fn share_without_block(bits: Bits) {
    // SAFETY: the value is alive, and is not dropped here.
    match &*ManuallyDrop::new(unsafe { bits.into_value() }) {
        Value::String(bytes) => forget(bytes.clone()),
        Value::Resumption(resumption) => forget(resumption.clone()),
        Value::Failure(stop) => forget(stop.clone()),
        _ => unreachable!("every other counted value has a block"),
    }
}

/// # Safety
/// The caller owns the value.
#[inline(never)]
unsafe fn release_without_block(bits: Bits) {
    // SAFETY: the caller's promise.
    match unsafe { bits.into_value() } {
        Value::String(bytes) => drop(bytes),
        holder => release(holder),
    }
}

impl Clone for Value {
    #[inline(always)]
    fn clone(&self) -> Value {
        // SAFETY: the value is alive, and the clone owns the new reference.
        unsafe { Bits::read(self).share().into_value() }
    }
}
