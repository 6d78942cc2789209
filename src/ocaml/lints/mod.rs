//! Keeping OCaml's warnings quiet.

pub mod redundancy;
pub mod warnings;
