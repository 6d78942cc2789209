//! The language server. It keeps only the open texts, and checks the program anew for each question.

mod compiled;
mod completion;
mod diagnostics;
mod documents;
mod navigation;
mod outline;
mod positions;
mod repair;
mod server;
mod tokens;
mod transport;

pub use documents::Disk;
pub use server::serve;
