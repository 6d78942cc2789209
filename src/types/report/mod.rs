//! Turning a refusal into words, and carrying on after it.

mod absent;
pub mod carriers;
pub mod errors;
pub mod exhaustiveness;
pub mod interference;
mod labels;
pub mod mismatch;
pub mod ocaml_effects;
pub mod print;
pub mod recovery;
pub mod refusals;
pub mod signatures;
mod spellings;
pub mod too_large;
mod type_paths;
pub mod unbound;
pub mod usage;
pub mod warnings;
pub mod weakness;
