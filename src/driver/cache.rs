//! The executables of earlier builds, kept so that an unchanged program starts no OCaml tool.
//!
//! An entry is a directory, named by its key, that holds an executable and a receipt. It is renamed
//! into place whole, and checked against its receipt at every use. So no lock is needed, and whatever
//! goes wrong here costs only a build.

use super::arguments::Compilation;
use super::fingerprint::Fingerprint;
use super::native::Executable;
use super::toolchain::{self, Toolchain};
use crate::source::{Origin, Sources};
use anyhow::Context;
use blake3::Hash;
use std::ffi::OsStr;
use std::fs::{self, DirBuilder, File};
use std::io::{self, ErrorKind};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use tempfile::TempDir;

const MAX_BYTES: u64 = 256 << 20;

const EXECUTABLE: &str = "program";

/// Holds the seal, and then the directory of opam's switch if the search for tools went there.
/// Only opam can name that directory, so it cannot be part of the key.
const RECEIPT: &str = "receipt";

/// The place of one program's executable.
pub struct Entry {
    root: PathBuf,
    key: Hash,
}

impl Entry {
    /// `None` where there can be no cache.
    pub fn of(sources: &Sources, options: &Compilation) -> Option<Entry> {
        // Any other library can change without a sign.
        if !options.ocaml.libraries.iter().all(|library| library.comes_with_ocaml()) {
            return None;
        }
        let mut key = Fingerprint::default();
        // The compiler stands for its library, its runtime and the flags that it gives to OCaml.
        if !key.add_file(&std::env::current_exe().ok()?) {
            return None;
        }
        key.add([options.style() as u8]);
        key.add(Vec::from_iter(options.ocaml.dialect.map(|dialect| dialect as u8)));
        key.add(Vec::from_iter(options.ocaml.libraries.iter().map(|it| it.name())).join(" "));
        toolchain::describe_surroundings(&mut key);
        for file in sources.files().filter(|file| file.origin == Origin::Program) {
            key.add(file.name());
            key.add(&file.text);
        }
        Some(Entry { root: root()?, key: key.finish() })
    }

    fn directory(&self) -> PathBuf {
        self.root.join(self.key.to_hex().as_str())
    }

    /// The executable, if it is there, intact and up to date.
    pub fn fetch(&self) -> Option<Executable> {
        let directory = self.directory();
        let receipt = fs::read(directory.join(RECEIPT)).ok()?;
        let (recorded, switch) = receipt.split_at_checked(blake3::OUT_LEN)?;
        let switch = (!switch.is_empty()).then(|| Path::new(OsStr::from_bytes(switch)));
        let executable = Executable::open(directory.join(EXECUTABLE)).ok()?;
        if self.seal(&executable, switch).ok()? != *recorded {
            return None;
        }
        // Marks the entry as in use. A cache that is read-only still serves.
        let _ = File::open(directory).and_then(|entry| entry.set_modified(SystemTime::now()));
        Some(executable)
    }

    pub fn store(&self, executable: &Executable, toolchain: &Toolchain) {
        let _ = self.write(executable, toolchain.opam_switch());
        let _ = trim(&self.root);
    }

    fn write(&self, executable: &Executable, switch: Option<&Path>) -> io::Result<()> {
        DirBuilder::new().recursive(true).mode(0o700).create(&self.root)?;
        let mut draft = TempDir::with_prefix_in("draft-", &self.root)?;
        fs::copy(executable.path(), draft.path().join(EXECUTABLE))?;
        let mut receipt = self.seal(executable, switch)?.as_bytes().to_vec();
        receipt.extend(switch.iter().flat_map(|switch| switch.as_os_str().as_bytes()));
        fs::write(draft.path().join(RECEIPT), receipt)?;
        remove(&self.directory())?;
        fs::rename(draft.path(), self.directory())?;
        draft.disable_cleanup(true);
        Ok(())
    }

    /// Ties an executable's bytes to this key, and to the tools that are now in `switch`.
    fn seal(&self, executable: &Executable, switch: Option<&Path>) -> io::Result<Hash> {
        let mut seal = Fingerprint::default();
        seal.add(self.key.as_bytes());
        if let Some(switch) = switch {
            toolchain::describe_tools_in(switch, &mut seal);
        }
        seal.add_contents(executable.contents()?)?;
        Ok(seal.finish())
    }
}

fn root() -> Option<PathBuf> {
    Some(toolchain::cache_directory()?.join("executables"))
}

/// Removes every executable. The toolchain lies elsewhere.
pub fn clean() -> anyhow::Result<()> {
    let Some(root) = root() else { return Ok(()) };
    match remove(&root) {
        // Another run has stored something meanwhile.
        Err(error) if error.kind() == ErrorKind::DirectoryNotEmpty => Ok(()),
        result => result.with_context(|| format!("cannot remove {}", root.display())),
    }
}

/// Keeps the most recently used entries that fit. The draft of a killed run ages like any other.
fn trim(root: &Path) -> io::Result<()> {
    let mut entries: Vec<_> = fs::read_dir(root)?
        .flatten()
        .filter_map(|entry| Some((entry.metadata().ok()?.modified().ok()?, entry.path())))
        .collect();
    entries.sort();
    let mut total = 0_u64;
    for (_, path) in entries.iter().rev() {
        total = total.saturating_add(size(path));
        if total > MAX_BYTES {
            let _ = remove(path);
        }
    }
    Ok(())
}

fn size(path: &Path) -> u64 {
    let Ok(metadata) = path.symlink_metadata() else { return 0 };
    if !metadata.is_dir() {
        return metadata.len();
    }
    let entries = fs::read_dir(path).into_iter().flatten().flatten();
    entries.map(|entry| size(&entry.path())).fold(0, u64::saturating_add)
}

/// Removes whatever is at `path`, if anything is. Follows no link.
fn remove(path: &Path) -> io::Result<()> {
    let removal = path.symlink_metadata().and_then(|metadata| {
        if metadata.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) }
    });
    removal.or_else(|error| match error.kind() {
        ErrorKind::NotFound | ErrorKind::NotADirectory => Ok(()),
        _ => Err(error),
    })
}
