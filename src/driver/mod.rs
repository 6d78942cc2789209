//! Files, processes and the command line. Knows nothing of the passes' insides.

mod arguments;
mod bind;
mod cache;
mod commands;
mod dune_rule;
mod editor;
mod explain;
mod failure;
mod fingerprint;
mod handlers;
mod input;
mod json;
mod native;
mod new;
mod ocaml_form;
mod output;
pub mod project;
mod repl;
pub mod report;
mod setup;
mod terminal;
pub mod toolchain;

use anyhow::Context;
use clap::Parser;
use std::process::ExitCode;

/// Runs the `reprise` command on this process's arguments.
pub fn run_command_line() -> ExitCode {
    let command = arguments::Command::parse();
    let outcome = crate::pipeline::on_deep_stack(|| commands::execute(command))
        .context("cannot reserve the compiler's stack")
        .unwrap_or_else(|error| Err(error.into()));
    ExitCode::from(outcome.unwrap_or_else(failure::Failure::report))
}
