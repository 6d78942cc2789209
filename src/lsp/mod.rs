//! The language server. It keeps only the open texts, and checks the program anew for each question.

mod completion;
mod diagnostics;
mod documents;
mod navigation;
mod outline;
mod positions;
mod server;
mod transport;

pub use documents::Disk;
pub use server::serve;
