//! `reprise lsp`, over its standard streams.

mod actions;
mod capabilities;
mod client;
mod completion;
mod definition;
mod diagnostics;
mod encodings;
mod hover;
mod interfaces;
mod modules;
mod outline;
mod protocol;
mod signatures;
mod sweep;
mod uris;
mod watching;
