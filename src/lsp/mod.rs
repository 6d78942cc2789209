//! The language server. It keeps only the open texts, and checks the program anew for each question.

mod actions;
mod capabilities;
mod completion;
mod diagnostics;
mod documents;
mod messages;
mod navigation;
mod outline;
mod positions;
mod requests;
mod server;
mod transport;
mod uris;
mod watchers;

pub use documents::Disk;
pub use server::serve;
