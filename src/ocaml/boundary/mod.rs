//! Where the output meets other OCaml code: a program's externals, and a library's exports.

pub mod entries;
pub mod exports;
pub mod externals;
pub mod interface;
pub mod labels;
pub mod sealed;
