//! The `reprise` command, as a user meets it.

mod cache;
mod checking;
mod discovery;
mod outputs;
mod running;
mod sandbox;
mod setup;
#[path = "../support/toolchain.rs"]
mod toolchain;
