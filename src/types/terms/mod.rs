//! The typing rules of expressions and patterns. Each rule also builds its part of core.

pub mod bindings;
mod cases;
mod cleanup;
pub mod data;
mod exceptions;
pub mod expressions;
pub mod formats;
mod forwarding;
pub mod handlers;
pub mod once;
pub mod patterns;
mod stdlib_helpers;
