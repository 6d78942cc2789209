//! Running core. Knows nothing of OCaml.

use crate::core::Program;
use crate::source::Sources;
use std::io::{BufRead, Write};

/// What a running program sees of the world.
pub struct Host<'a> {
    /// `Sys.argv`
    pub arguments: Vec<Vec<u8>>,
    pub input: &'a mut dyn BufRead,
    pub output: &'a mut dyn Write,
    pub errors: &'a mut dyn Write,
}

/// Runs the program to its end, and gives its exit status.
pub fn interpret(_program: &Program, _sources: &Sources, _host: Host) -> u8 {
    todo!()
}
