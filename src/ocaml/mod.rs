//! The IR to OCaml text. Knows nothing of files.

use crate::ir::Program;
use crate::source::Sources;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// For people to read and commit.
    Direct,
    /// For speed.
    Optimised,
}

/// One self-contained OCaml file.
pub fn emit(_program: Program, _sources: &Sources, _style: Style) -> String {
    todo!()
}
