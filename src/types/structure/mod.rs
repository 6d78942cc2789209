//! Declarations, scopes and modules.

pub mod declarations;
pub mod items;
pub mod modules;
pub mod operations;
pub mod scope;
pub mod templates;
