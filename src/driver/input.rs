//! Reading source files.

use super::arguments::Search;
use super::failure::{Failure, Outcome};
use super::{dune_rule, report};
use crate::diagnostic::{Code, Diagnostic};
use crate::encoding::{self, MAX_BYTES};
use crate::pipeline::Finder;
use crate::source::{FileId, FileKind, Sources};
use crate::stray_bytes;
use anyhow::{Context, anyhow};
use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

/// The files of one program, read as it asks for them.
pub struct Inputs {
    /// Where modules are looked for, in order.
    directories: Vec<PathBuf>,
    /// Every file read, the entry first.
    paths: Vec<(FileId, PathBuf)>,
    pub entry: FileId,
    /// Why a module could not be read. That is no fault of the program.
    failure: Option<anyhow::Error>,
}

impl Inputs {
    /// Adds the entry file at `path` to `sources`.
    pub fn start(sources: &mut Sources, path: &Path, search: &Search) -> Outcome<Inputs> {
        Inputs::with_entry(sources, path, read(path)?, search)
    }

    /// As `start`, for text that is in no file. Its modules are in the current directory.
    pub fn unsaved(
        sources: &mut Sources,
        name: &str,
        bytes: Vec<u8>,
        search: &Search,
    ) -> Outcome<Inputs> {
        Inputs::with_entry(sources, Path::new(name), bytes, search)
    }

    /// As `start`, where `-` stands for standard input.
    pub fn start_or_stdin(sources: &mut Sources, path: &Path, search: &Search) -> Outcome<Inputs> {
        if path != Path::new("-") {
            return Inputs::start(sources, path, search);
        }
        let bytes = read_to_limit(io::stdin()).context("cannot read standard input")?;
        Inputs::unsaved(sources, "<stdin>", bytes, search)
    }

    fn with_entry(
        sources: &mut Sources,
        path: &Path,
        bytes: Vec<u8>,
        search: &Search,
    ) -> Outcome<Inputs> {
        if let Some(wrong) = search.directories.iter().find(|directory| !directory.is_dir()) {
            return Err(anyhow!("there is no directory {}", wrong.display()).into());
        }
        let entry = add(sources, path, bytes).map_err(|error| reject(sources, &[error]))?;
        let beside = path.parent().map(Path::to_owned);
        let directories = beside.into_iter().chain(search.directories.iter().cloned()).collect();
        Ok(Inputs { directories, paths: vec![(entry, path.to_owned())], entry, failure: None })
    }

    /// Forgets all but the entry file, which may be a pipe and so is not read again.
    pub fn restart(&mut self, sources: &mut Sources) -> Outcome<()> {
        let text = std::mem::take(sources).file(self.entry).text.clone();
        self.paths.truncate(1);
        let entry = add(sources, self.entry_path(), stray_bytes::saved(&text));
        self.entry = entry.map_err(|error| reject(sources, &[error]))?;
        self.paths[0].0 = self.entry;
        Ok(())
    }

    /// Shows why the program is not accepted.
    pub fn explain(&mut self, sources: &Sources, errors: &[Diagnostic]) -> Failure {
        self.failure.take().map_or_else(|| reject(sources, errors), Failure::General)
    }

    /// An interface stands for its implementation, and without one it can only be checked.
    pub fn require_implementation(&self, sources: &Sources) -> Outcome<()> {
        let entry = sources.file(self.entry);
        match entry.partner_extension().map(|it| self.entry_path().with_extension(it)) {
            Some(missing) if entry.kind().is_interface() && !missing.is_file() => {
                let (name, missing) = (&entry.path, missing.display());
                Err(anyhow!("{name} is only an interface, and there is no {missing}").into())
            }
            _ => Ok(()),
        }
    }

    pub fn entry_path(&self) -> &Path {
        &self.paths[0].1
    }

    /// Whether `path` leads to a file that has been read, by whatever links.
    pub fn include(&self, path: &Path) -> bool {
        self.paths.iter().any(|(_, input)| is_same_file(path, input))
    }

    /// Adds the file at `path` to `sources`, unless it is the entry file.
    fn take(&mut self, path: PathBuf, sources: &mut Sources) -> Result<FileId, Diagnostic> {
        if is_same_file(&path, self.entry_path()) {
            return Ok(self.entry);
        }
        let bytes = read(&path).map_err(|failure| {
            let error = Diagnostic::new(Code::Unbound, failure.to_string());
            self.failure.get_or_insert(failure);
            error
        })?;
        let file = add(sources, &path, bytes)?;
        self.paths.push((file, path));
        Ok(file)
    }
}

impl Finder for Inputs {
    fn find(
        &mut self,
        name: &str,
        kind: FileKind,
        sources: &mut Sources,
    ) -> Result<Option<FileId>, Diagnostic> {
        let names = kind.files_of(name);
        let in_each = self.directories.iter().flat_map(|d| names.iter().map(|name| d.join(name)));
        let Some(path) = { in_each }.find(|path| path.is_file()) else { return Ok(None) };
        self.take(path, sources).map(Some)
    }

    fn find_partner(
        &mut self,
        file: FileId,
        sources: &mut Sources,
    ) -> Result<Option<FileId>, Diagnostic> {
        let own = self.paths.iter().rfind(|(id, _)| *id == file).map(|(_, path)| path);
        let path =
            own.zip(sources.file(file).partner_extension()).map(|(own, it)| own.with_extension(it));
        path.filter(|path| path.is_file()).map(|path| self.take(path, sources)).transpose()
    }
}

fn is_same_file(first: &Path, second: &Path) -> bool {
    let identity = |path| fs::metadata(path).map(|file| (file.dev(), file.ino())).ok();
    identity(first).is_some_and(|first| Some(first) == identity(second))
}

fn reject(sources: &Sources, errors: &[Diagnostic]) -> Failure {
    report::show(sources, errors);
    Failure::Rejected
}

pub fn read(path: &Path) -> anyhow::Result<Vec<u8>> {
    File::open(path)
        .and_then(read_to_limit)
        .with_context(|| format!("cannot read {}", path.display()))
}

/// A pipe or a device has no length to ask for, and may have no end.
fn read_to_limit(input: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    input.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes).map(|_| bytes)
}

pub fn add(sources: &mut Sources, path: &Path, bytes: Vec<u8>) -> Result<FileId, Diagnostic> {
    let added = encoding::add(sources, path.display().to_string(), bytes);
    // A file that is not text may be added all the same, for its error to point into.
    let file =
        added.as_ref().map_or_else(|error| Some(error.labels.first()?.span.file), |it| Some(*it));
    if let (Some(rule), Some(file)) = (&*dune_rule::CURRENT, file) {
        sources.set_workspace_path(file, rule.locate(path));
    }
    added
}
