//! The typing rules of expressions and patterns. Each rule also builds its part of core.

pub mod bindings;
mod cases;
mod cleanup;
pub mod data;
mod exceptions;
pub mod expressions;
pub mod formats;
mod forwarding;
mod handlers;
mod labelled_calls;
pub mod once;
mod parameters;
pub mod patterns;
pub mod resume;
mod stdlib_helpers;
pub mod widening;
