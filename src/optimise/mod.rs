//! IR to IR, a pass a file. Knows nothing of OCaml's syntax.

use crate::ir::Program;

pub fn optimise(program: Program) -> Program {
    program
}
