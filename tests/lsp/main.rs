//! `reprise lsp`, over its standard streams.

mod actions;
mod client;
mod completion;
mod definition;
mod diagnostics;
mod hover;
mod modules;
mod outline;
mod protocol;
mod sweep;
