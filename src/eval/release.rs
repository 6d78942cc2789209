//! Freeing long chains of values and frames in bounded Rust stack.

use std::any::Any;
use std::cell::{Cell, RefCell};

const DEEPEST: u32 = 128;

thread_local! {
    /// How many calls of `release` are under way.
    static DEPTH: Cell<u32> = const { Cell::new(0) };
    static POSTPONED: RefCell<Vec<Box<dyn Any>>> = const { RefCell::new(Vec::new()) };
}

/// Drops `contents`, or leaves that to the outermost call if too many are nested. Every way for
/// one value to own another must pass through here, except a block's, which frees blocks in a loop.
pub fn release<T: Any>(contents: T) {
    let depth = DEPTH.get();
    if depth == DEEPEST {
        return POSTPONED.with_borrow_mut(|postponed| postponed.push(Box::new(contents)));
    }
    DEPTH.set(depth + 1);
    drop(contents);
    if depth == 0 {
        while let Some(postponed) = POSTPONED.with_borrow_mut(Vec::pop) {
            drop(postponed);
        }
    }
    DEPTH.set(depth);
}
