//! Running core. Knows nothing of OCaml's toolchain, but computes what OCaml computes.
//!
//! `compile` turns core into `code`, which `machine` runs on a `stack`. What the primitives mean
//! (`primitives` and its helpers) and how values `print` do not depend on the machine.

mod bits;
mod block;
mod bytes;
mod channels;
mod code;
mod compare;
mod compile;
mod containers;
mod ending;
mod exception;
mod float;
mod format;
mod hash;
mod layout;
mod machine;
mod memory;
mod number;
mod primitives;
mod print;
mod random;
mod reachable;
mod release;
pub mod session;
mod sized;
mod snapshots;
mod stack;
pub mod steps;
mod stop;
mod streams;
mod system;
#[cfg(test)]
mod tests;
mod text;
mod unwinding;
mod value;
mod world;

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
pub fn interpret(program: &Program, sources: &Sources, host: Host) -> u8 {
    let (code, start) = compile::compile(program);
    let mut world = world::World::new(host, program);
    let (code, globals, declarations) = (&code, &mut code.globals.clone(), &program.declarations);
    let outcome =
        machine::Loaded { code, globals, declarations, sources, world: &mut world }.run(start);
    world.finish(outcome, sources)
}
