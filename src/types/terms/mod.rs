//! The typing rules of expressions and patterns. Each rule also builds its part of core.

pub mod bindings;
mod cases;
mod cleanup;
mod coercions;
pub mod data;
mod exceptions;
pub mod expressions;
pub mod formats;
mod forwarding;
mod handlers;
mod inline_records;
mod labelled_calls;
pub mod once;
mod own_lists;
pub mod packing;
mod parameters;
pub mod patterns;
mod polymorphic_fields;
pub mod polytypes;
pub mod resume;
mod stamps;
mod stdlib_helpers;
pub mod widening;
