//! The compiler against the paper's theorems, on random programs. See `docs/testing.md`.

mod campaign;
mod clean_ups;
mod conditions;
mod generate;
mod judge;
mod mutate;
mod native;
mod sensitivity;
mod shrink;
mod steps;
mod theorems;
mod towers;
mod tree;

/// As in the binary. The system's allocator takes a fifth of a long run.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;
