//! Allocations whose size the program chooses, which fail as they do in native code.

use super::stop::{Outcome, Stop};
use super::value::{Block, Value};
use std::alloc::{GlobalAlloc, Layout, System};

/// `Sys.max_array_length` and `Sys.max_string_length`
pub const LONGEST_ARRAY: i64 = (1 << 54) - 1;
pub const LONGEST_STRING: i64 = (1 << 57) - 9;

/// A smaller request is not worth a question to the system.
const LARGE_BYTES: usize = 1 << 26;

/// Fails unless the system would give `count` items in one piece.
///
/// The binary's allocator reserves any amount unchecked, and filling that would take all the
/// memory. OCaml uses the system's allocator, which refuses what the machine cannot hold.
pub fn require_room<T>(count: usize) -> Outcome<()> {
    let layout = Layout::array::<T>(count).map_err(|_| Stop::out_of_memory())?;
    if layout.size() >= LARGE_BYTES {
        // SAFETY: the size is not zero. `black_box` keeps the compiler from dropping the call.
        let block = std::hint::black_box(unsafe { System.alloc(layout) });
        if block.is_null() {
            return Err(Stop::out_of_memory());
        }
        // SAFETY: `System` has just given this block, with this layout.
        unsafe { System.dealloc(block, layout) };
    }
    Ok(())
}

/// Makes room in `items` for so many `more`.
pub fn reserve<T>(items: &mut Vec<T>, more: usize) -> Outcome<()> {
    if items.capacity() - items.len() < more {
        require_room::<T>(items.len().saturating_add(more))?;
        items.try_reserve(more).map_err(|_| Stop::out_of_memory())?;
    }
    Ok(())
}

pub fn repeat<T: Clone>(item: T, count: usize) -> Outcome<Vec<T>> {
    let mut items = Vec::new();
    reserve(&mut items, count)?;
    items.resize(count, item);
    Ok(items)
}

/// A block of the first `length` of `values`.
pub fn block(length: usize, values: impl Iterator<Item = Value>) -> Outcome<Block> {
    require_room::<Value>(length)?;
    Block::try_new(length, values).ok_or_else(Stop::out_of_memory)
}

/// The `parts` in a row, with `separator` between them.
pub fn join<T: Clone>(
    parts: &[impl std::ops::Deref<Target = [T]>],
    separator: &[T],
) -> Outcome<Vec<T>> {
    let mut items = Vec::new();
    let separators = separator.len().saturating_mul(parts.len().saturating_sub(1));
    reserve(&mut items, parts.iter().fold(separators, |sum, it| sum.saturating_add(it.len())))?;
    for (index, part) in parts.iter().enumerate() {
        if index > 0 {
            items.extend_from_slice(separator);
        }
        items.extend_from_slice(part);
    }
    Ok(items)
}

/// The length of a new array, or OCaml's failure if no array can have it.
pub fn array_length(length: i64) -> Outcome<usize> {
    let is_valid = (0..=LONGEST_ARRAY).contains(&length);
    if is_valid { Ok(length as usize) } else { Err(Stop::invalid_argument("Array.make")) }
}

/// The same for a string.
pub fn string_length(length: i64) -> Outcome<usize> {
    let is_valid = (0..=LONGEST_STRING).contains(&length);
    if is_valid { Ok(length as usize) } else { Err(Stop::invalid_argument("Bytes.create")) }
}
