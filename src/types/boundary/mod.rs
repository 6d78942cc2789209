//! What crosses between a program and OCaml: externals come in, and exports go out.

pub mod exports;
pub mod externals;
pub mod released;
mod shared;
