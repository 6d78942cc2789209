//! Choosing the names that the output uses.

pub mod declared;
pub mod lexical;
pub mod modules;
pub mod variables;
