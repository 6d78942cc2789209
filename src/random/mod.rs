//! The compiler against the paper's theorems, on random programs. See `docs/testing.md`.

mod campaign;
mod generate;
mod judge;
mod mutate;
mod native;
mod sensitivity;
mod shrink;
mod steps;
mod theorems;
mod tree;

thread_local! {
    /// Makes "resumes at most once" forget that an outer handler can run a clause twice.
    pub static IS_ANALYSIS_OPTIMISTIC: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// As in the binary. The system's allocator takes a fifth of a long run.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;
