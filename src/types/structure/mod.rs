//! Declarations, scopes and modules.

pub mod added_names;
pub mod declarations;
mod extensions;
pub mod items;
mod members;
pub mod modules;
pub mod named_sets;
pub mod ocaml_effects;
pub mod operations;
pub mod outer;
mod reexports;
pub mod same_type;
pub mod scope;
pub mod templates;
pub mod unwritten;
