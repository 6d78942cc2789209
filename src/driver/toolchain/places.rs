//! The directories in which the tools are looked for: PATH, opam's switch, and then the cache.

use super::{DUNE, OCAMLOPT, answer_of};
use crate::driver::fingerprint::Fingerprint;
use std::cell::OnceCell;
use std::env;
use std::path::{Path, PathBuf};

/// The installed toolchain's name inside [`cache_directory`].
pub const CACHED_TOOLCHAIN: &str = "toolchain";

pub struct Places {
    path: Vec<PathBuf>,
    /// Asking opam is slow, so it waits until PATH has failed.
    opam_switch: OnceCell<Option<PathBuf>>,
    cached: Option<PathBuf>,
}

impl Places {
    pub fn usual() -> Places {
        Places { path: search_path(), opam_switch: OnceCell::new(), cached: cached_bin() }
    }

    pub fn only(directory: &Path) -> Places {
        Places { path: vec![directory.to_owned()], opam_switch: None.into(), cached: None }
    }

    pub fn iter(&self) -> impl Iterator<Item = &PathBuf> {
        let switch = std::iter::once_with(|| self.opam_switch.get_or_init(opam_bin)).flatten();
        self.path.iter().chain(switch).chain(&self.cached)
    }

    /// Where opam's switch keeps its programs, if the search has gone that far.
    pub fn opam_switch(&self) -> Option<PathBuf> {
        self.opam_switch.get()?.clone()
    }
}

/// Adds all that steers the search, short of what opam's switch holds, and starts no program.
pub fn describe_surroundings(fingerprint: &mut Fingerprint) {
    for directory in search_path().into_iter().chain(cached_bin()) {
        describe_tools_in(&directory, fingerprint);
    }
    for variable in ["OCAMLLIB", "OPAMROOT", "OPAMSWITCH", "OPAM_SWITCH_PREFIX"] {
        fingerprint.add(env::var_os(variable).unwrap_or_default().as_encoded_bytes());
    }
    // Opam's current switch is the nearest local one, or else the one in its configuration.
    let Ok(opam) = which::which("opam") else { return };
    let here = env::current_dir().unwrap_or_default();
    let local = here.ancestors().map(|above| above.join("_opam")).find(|switch| switch.exists());
    let root = env::var_os("OPAMROOT").map(PathBuf::from);
    let root = root.or_else(|| Some(env::home_dir()?.join(".opam")));
    for path in [Some(opam), local, root.map(|root| root.join("config"))].into_iter().flatten() {
        fingerprint.add_file(&path);
    }
}

pub fn describe_tools_in(directory: &Path, fingerprint: &mut Fingerprint) {
    for tool in [OCAMLOPT, DUNE] {
        fingerprint.add_file(&directory.join(tool.name));
    }
}

fn search_path() -> Vec<PathBuf> {
    env::var_os("PATH").iter().flat_map(env::split_paths).collect()
}

fn cached_bin() -> Option<PathBuf> {
    Some(cache_directory()?.join(CACHED_TOOLCHAIN).join("bin"))
}

/// `${XDG_CACHE_HOME:-~/.cache}/reprise`
pub fn cache_directory() -> Option<PathBuf> {
    let chosen = env::var_os("XDG_CACHE_HOME").filter(|path| !path.is_empty()).map(PathBuf::from);
    let base = chosen.or_else(|| Some(env::home_dir()?.join(".cache")))?;
    std::path::absolute(base.join("reprise")).ok()
}

fn opam_bin() -> Option<PathBuf> {
    answer_of(Path::new("opam"), &["var", "bin"])
        .map(PathBuf::from)
        .or_else(|| Some(PathBuf::from(env::var_os("OPAM_SWITCH_PREFIX")?).join("bin")))
}
