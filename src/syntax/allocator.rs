//! tree-sitter allocates every node by itself, so it gets the fast allocator that Rust's side uses.

use libmimalloc_sys::{mi_calloc, mi_free, mi_malloc, mi_realloc};
use std::ffi::c_void;
use std::sync::Once;
use tree_sitter::Allocator;

/// Must come before any other use of tree-sitter.
pub fn install() {
    static INSTALLED: Once = Once::new();
    // SAFETY: the four belong together, align as `malloc` does, and never give null. Every use of
    // tree-sitter starts from `tree::language`, which waits here.
    INSTALLED.call_once(|| unsafe {
        tree_sitter::set_allocator(Some(Allocator { malloc, calloc, realloc, free: mi_free }));
    });
}

unsafe extern "C" fn malloc(size: usize) -> *mut c_void {
    or_abort(unsafe { mi_malloc(size) })
}

unsafe extern "C" fn calloc(count: usize, size: usize) -> *mut c_void {
    or_abort(unsafe { mi_calloc(count, size) })
}

unsafe extern "C" fn realloc(block: *mut c_void, size: usize) -> *mut c_void {
    or_abort(unsafe { mi_realloc(block, size) })
}

/// As Rust does when memory runs out.
fn or_abort(block: *mut c_void) -> *mut c_void {
    if block.is_null() { std::process::abort() } else { block }
}
