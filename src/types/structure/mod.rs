//! Declarations, scopes and modules.

pub mod added_names;
pub mod declarations;
pub mod items;
pub mod modules;
pub mod named_sets;
pub mod operations;
pub mod scope;
pub mod templates;
pub mod unwritten;
