//! A directory that works by itself on PATH, for an OCaml that does not.
//!
//! Conda's OCaml needs `OCAMLLIB`, and the C compiler beside it. That compiler must not come first on
//! the user's own PATH, so each of OCaml's programs gets a script that sets both for it alone.

use super::{StandardLibrary, Toolchain, cache_directory, standard_library_in};
use crate::driver::fingerprint::Fingerprint;
use std::ffi::{OsStr, OsString};
use std::fs::{self, Permissions};
use std::io;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use tempfile::TempDir;

/// Fills `directory` with launchers of the OCaml in `prefix`, and a link to `dune`.
pub fn write(directory: &Path, prefix: &Path, dune: &Path) -> io::Result<()> {
    let bin = prefix.join("bin");
    // Conda's C compiler cannot link from a path with a space, so there the system's is preferred.
    let (before_bin, after_bin) = match bin.as_os_str().as_bytes().contains(&b' ') {
        true => ("export PATH=\"$PATH\":", "\n"),
        false => ("export PATH=", ":\"$PATH\"\n"),
    };
    fs::create_dir_all(directory)?;
    for entry in fs::read_dir(&bin)? {
        let name = entry?.file_name();
        if name.as_bytes().starts_with(b"ocaml") {
            let mut script = OsString::from("#!/bin/sh\n");
            for (before, path, after) in [
                ("export OCAMLLIB=", &standard_library_in(prefix), "\n"),
                (before_bin, &bin, after_bin),
                ("exec ", &bin.join(&name), " \"$@\"\n"),
            ] {
                script.extend([before.into(), quoted(path), after.into()]);
            }
            let launcher = directory.join(name);
            fs::write(&launcher, script.as_bytes())?;
            fs::set_permissions(launcher, Permissions::from_mode(0o755))?;
        }
    }
    symlink(dune, directory.join("dune"))
}

/// As one word of the shell.
pub fn quoted(path: impl AsRef<OsStr>) -> OsString {
    // Only a zero byte cannot be quoted, and no path has one.
    OsString::from_vec(shlex::bytes::try_quote(path.as_ref().as_bytes()).unwrap_or_default().into())
}

impl Toolchain {
    /// The same tools, by launchers in the cache if they need them and it can be written.
    pub fn with_launchers(mut self) -> Toolchain {
        if let StandardLibrary::MovedTo(prefix) = &self.standard_library
            && let Some(directory) = cached(prefix, &self.dune.path)
        {
            self.ocamlopt.path = directory.join("ocamlopt");
            self.dune.path = directory.join("dune");
            self.standard_library = StandardLibrary::Known;
        }
        self
    }
}

fn cached(prefix: &Path, dune: &Path) -> Option<PathBuf> {
    let mut key = Fingerprint::default();
    key.add(prefix.as_os_str().as_bytes());
    key.add(dune.as_os_str().as_bytes());
    let root = cache_directory()?.join("launchers");
    let directory = root.join(&key.finish().to_hex()[..12]);
    if !directory.exists() {
        fs::create_dir_all(&root).ok()?;
        let draft = TempDir::with_prefix_in("draft-", &root).ok()?;
        let bin = draft.path().join("bin");
        write(&bin, prefix, dune).ok()?;
        // This fails if another run has got there first, with the same files.
        let _ = fs::rename(bin, &directory);
    }
    directory.exists().then_some(directory)
}
