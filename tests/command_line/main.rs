//! The `reprise` command, as a user meets it.

mod binding;
mod boundary;
mod cache;
mod calculus;
mod checking;
mod cleanup;
mod discovery;
mod dune_check;
mod echo_server;
mod exhaustion;
mod explaining;
mod files;
mod interop;
mod large_programs;
mod limits;
mod manual;
mod memory;
mod modules;
mod outputs;
mod released;
mod repl;
mod running;
mod sandbox;
mod saved_files;
mod setup;
#[path = "../support/toolchain.rs"]
mod toolchain;
