//! The compiler against the paper's theorems, on random programs. See `docs/testing.md`.

mod campaign;
mod generate;
mod judge;
mod native;
mod properties;
mod shrink;
mod tree;
