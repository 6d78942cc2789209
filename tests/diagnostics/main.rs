//! Errors and warnings as a user meets them: a program in, and what `reprise check` says of it out.
//!
//! Each snapshot holds the program and the messages. Every fix that they offer is applied, and the
//! program must then be accepted.

mod coverage;
mod declarations;
mod discipline;
mod explain;
mod labels;
mod mismatches;
mod names;
mod ocaml_effects;
mod order;
mod output;
mod paths;
mod project;
mod recovery;
mod signatures;
mod syntax;
mod warnings;
mod weakness;
