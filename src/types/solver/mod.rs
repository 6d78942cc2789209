//! Types, sets of operations and the constraints on them. Knows no syntax, and words no message.

pub mod arguments;
pub mod effects;
pub mod extensions;
pub mod idle;
pub mod limits;
pub mod scheme;
pub mod scopes;
pub mod store;
pub mod undo;
pub mod unify;
