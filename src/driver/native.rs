//! Building a project with dune, and running the result.

use super::failure::{Failure, Outcome};
use super::project::{Dependency, EXECUTABLE, Project};
use super::toolchain::Toolchain;
use anyhow::{Context, anyhow};
use std::env;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Seek};
use std::os::fd::AsRawFd;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use tempfile::TempDir;

/// What OCaml and dune say when the fault lies with the machine, whatever the program.
const SIGNS_OF_A_BROKEN_TOOLCHAIN: [&str; 5] = [
    "Assembler error",
    "Error during linking",
    "Unbound module \"Stdlib\"",
    "not found in the tree or in PATH",
    "No space left on device",
];

/// A built program. It is held open, so that it outlasts its removal from the cache.
pub struct Executable {
    file: File,
    path: PathBuf,
    /// Where it has just been built, which is deleted when this is dropped.
    project: Option<TempDir>,
}

/// `explain` is given the log of a failed build, and knows if the fault is the user's.
pub fn build(
    toolchain: &Toolchain,
    project: &Project,
    libraries: &[Dependency],
    explain: impl FnOnce(&str) -> Option<Failure>,
) -> Outcome<Executable> {
    let directory =
        TempDir::with_prefix("reprise-").context("cannot make a directory to build in")?;
    for (name, text) in &project.files {
        let path = directory.path().join(name);
        fs::write(&path, text).with_context(|| format!("cannot write {}", path.display()))?;
    }
    // `--root` stops dune from adopting a project or workspace further up.
    let output = toolchain
        .dune()
        .args(["build", "--root", ".", "--profile", "release", "--no-config", "--cache=disabled"])
        .arg(format!("./{EXECUTABLE}"))
        .envs(library_path(libraries))
        .current_dir(&directory)
        .output()
        .map_err(|error| Failure::Toolchain(format!("cannot run dune: {error}\n{toolchain}")))?;
    if output.status.success() {
        let path = directory.path().join("_build/default").join(EXECUTABLE);
        let built = Executable::open(path).context("dune made no executable")?;
        Ok(Executable { project: Some(directory), ..built })
    } else {
        let log = String::from_utf8_lossy(&output.stderr);
        let users = missing_library(libraries, &log).or_else(|| explain(&log));
        Err(users.unwrap_or_else(|| blame(toolchain, &output, &directory.keep())))
    }
}

/// Where dune is to look for libraries. It runs elsewhere, so no directory may be relative.
fn library_path(libraries: &[Dependency]) -> Option<(&'static str, OsString)> {
    let given = env::var_os("OCAMLPATH").filter(|_| !libraries.is_empty())?;
    let directories = env::split_paths(&given).flat_map(std::path::absolute);
    Some(("OCAMLPATH", env::join_paths(directories).ok()?))
}

fn missing_library(libraries: &[Dependency], log: &str) -> Option<Failure> {
    let mut names = libraries.iter().map(Dependency::name);
    let name = names.find(|name| log.contains(&format!("Library \"{name}\" not found")))?;
    Some(anyhow!("OCaml has no library `{name}`; install it, or add its place to OCAMLPATH").into())
}

fn blame(toolchain: &Toolchain, output: &Output, kept: &Path) -> Failure {
    let log = String::from_utf8_lossy(&output.stderr);
    let details = format!("{}\nThe generated files are kept in {}", log.trim_end(), kept.display());
    // OCaml quotes the program's own text only when it rejects it, and that text can say anything.
    let names_our_code = log.contains("File \"main.ml\", line") && log.contains(" | ");
    let shows_a_sign = SIGNS_OF_A_BROKEN_TOOLCHAIN.iter().any(|sign| log.contains(sign));
    if output.status.signal().is_some() || (shows_a_sign && !names_our_code) {
        return Failure::Toolchain(format!(
            "the toolchain could not finish ({})\n{details}\n\
             OCaml needs its library, a C compiler, and room to work. These tools were used:\n\
             {toolchain}",
            output.status
        ));
    }
    anyhow!(
        "compiler bug: OCaml rejected the code that Reprise generated\n{details}\n\
         Please report this. Meanwhile, `reprise run --interpret` can run the program."
    )
    .into()
}

impl Executable {
    pub fn open(path: PathBuf) -> io::Result<Executable> {
        Ok(Executable { file: File::open(&path)?, path, project: None })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The open file, from its start.
    pub fn contents(&self) -> io::Result<&File> {
        (&self.file).rewind()?;
        Ok(&self.file)
    }

    /// Runs the program on our standard streams, and gives its status. Fails only if it cannot start.
    ///
    /// Where an open file can be run after it is deleted, the program takes over this process: it
    /// then gets our signals, and nothing is left behind however it ends.
    pub fn run(self, argv: &[OsString]) -> anyhow::Result<u8> {
        let command = |path: &Path| {
            let mut command = Command::new(path);
            command.arg0(&argv[0]).args(&argv[1..]);
            command
        };
        let open_path = PathBuf::from(format!("/proc/self/fd/{}", self.file.as_raw_fd()));
        if open_path.exists() {
            drop(self.project);
            return Err(command(&open_path).exec()).context("cannot run the program");
        }
        let status = command(&self.path).status().context("cannot run the program")?;
        Ok(status.code().unwrap_or_else(|| 128 + status.signal().unwrap_or(0)) as u8)
    }
}
