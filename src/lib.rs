//! The Reprise compiler. `docs/architecture.md` describes the pipeline.

mod bind;
mod core;
mod diagnostic;
mod driver;
mod encoding;
mod eval;
mod explanation;
#[cfg(any(test, fuzzing))]
mod fuzzing;
mod ir;
mod lsp;
mod mend;
mod modules;
mod ocaml;
mod optimise;
mod order;
mod pipeline;
#[cfg(test)]
mod random;
mod repl;
mod sabotage;
mod source;
mod spelling;
mod stdlib;
mod stray_bytes;
mod syntax;
mod types;

pub use driver::run_command_line;
#[cfg(fuzzing)]
pub use fuzzing::{front_end, graft};
