//! `reprise lsp`: gives the language server its streams and its files.

use super::arguments::Lsp;
use super::failure::Outcome;
use super::input;
use crate::diagnostic::{Code, Diagnostic};
use crate::lsp::{self, Disk};
use crate::source::Sources;
use anyhow::Context;
use std::io::{self, BufReader};
use std::path::{Path, PathBuf};

struct Files;

impl Disk for Files {
    fn read(&self, path: &Path) -> Option<Result<String, Diagnostic>> {
        path.is_file().then(|| {
            let unreadable = |error| Diagnostic::new(Code::Unbound, format!("{error:#}"));
            let (bytes, mut sources) = (input::read(path).map_err(unreadable)?, Sources::default());
            // An error's labels would point into `sources`, which the server never sees.
            let file = input::add(&mut sources, path, bytes)
                .map_err(|error| Diagnostic { labels: Vec::new(), ..error })?;
            Ok(sources.file(file).text.clone())
        })
    }

    fn list(&self, directory: &Path) -> Vec<PathBuf> {
        directory.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()).collect()
    }

    fn resolve(&self, path: &Path) -> PathBuf {
        let unsaved = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
        path.canonicalize().ok().or_else(unsaved).unwrap_or_else(|| path.to_owned())
    }
}

/// The protocol asks for status 1 if the client leaves without `shutdown`.
pub fn serve(options: Lsp) -> Outcome<u8> {
    let absolute = |directory: &PathBuf| {
        let missing = || format!("there is no directory {}", directory.display());
        directory.canonicalize().with_context(missing)
    };
    let directories = options.search.directories.iter().map(absolute).collect::<Result<_, _>>()?;
    match lsp::serve(BufReader::new(io::stdin()), io::stdout().lock(), &Files, directories) {
        Ok(was_shut_down) => Ok(u8::from(!was_shut_down)),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(1),
        Err(error) => Err(anyhow::Error::new(error).context("cannot serve the editor").into()),
    }
}
