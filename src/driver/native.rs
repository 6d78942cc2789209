//! Building a project with dune, and running the result.

use super::failure::{Failure, Outcome};
use super::project::{Dependency, EXECUTABLE, Project};
use super::toolchain::{Broken, Toolchain};
use crate::pipeline::Style;
use anyhow::{Context, anyhow};
use std::env;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Seek};
use std::os::fd::AsRawFd;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use tempfile::TempDir;

/// What OCaml and dune say when the machine lacks something that this program needs.
const SIGNS_OF_THE_MACHINES_FAULT: [&str; 4] =
    ["Assembler error", "Error during linking", "No space left on device", "got signal KILL"];

/// Any toolchain that works can build this.
const TRIAL: &str = "let _ = Effect.perform\n";

const LOG_LINES_SHOWN: usize = 12;

/// A built program. It is held open, so that it outlasts its removal from the cache.
pub struct Executable {
    file: File,
    path: PathBuf,
    /// Where it has just been built, which is deleted when this is dropped.
    project: Option<TempDir>,
}

/// A run of dune that made no executable.
struct Failed {
    /// `None` if dune did not start.
    status: Option<ExitStatus>,
    log: String,
    project: TempDir,
}

/// `explain` is given the log of a failed build, and knows if the fault is the user's.
pub fn build(
    toolchain: &Toolchain,
    project: &Project,
    libraries: &[Dependency],
    explain: impl FnOnce(&str) -> Option<Failure>,
) -> Outcome<Result<Executable, Broken>> {
    let failed = match run_dune(toolchain, project, libraries)? {
        Ok(executable) => return Ok(Ok(executable)),
        Err(failed) => failed,
    };
    // The log of a broken toolchain can look like anyone's fault.
    if let Err(broken) = try_out(toolchain)? {
        return Ok(Err(broken));
    }
    let users = missing_library(libraries, &failed.log).or_else(|| explain(&failed.log));
    Err(users.unwrap_or_else(|| blame(toolchain, failed)))
}

/// Whether the toolchain can build a program at all.
pub fn try_out(toolchain: &Toolchain) -> Outcome<Result<(), Broken>> {
    let built = run_dune(toolchain, &Project::executable(TRIAL, &[], Style::Direct), &[])?;
    Ok(built.map(drop).map_err(|Failed { status, log, .. }| match status {
        Some(status) if log.trim().is_empty() => Broken(format!("dune made nothing ({status})")),
        _ => Broken(Vec::from_iter(log.lines().take(LOG_LINES_SHOWN)).join("\n")),
    }))
}

fn run_dune(
    toolchain: &Toolchain,
    project: &Project,
    libraries: &[Dependency],
) -> anyhow::Result<Result<Executable, Failed>> {
    let directory = TempDir::with_prefix("reprise-")
        .context("cannot make a directory to build in; see TMPDIR")?;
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
        .output();
    let (status, log) = match output {
        Ok(output) => (Some(output.status), String::from_utf8_lossy(&output.stderr).into_owned()),
        Err(error) => (None, format!("cannot run dune: {error}")),
    };
    Ok(match Executable::open(directory.path().join("_build/default").join(EXECUTABLE)) {
        Ok(built) if status.is_some_and(|status| status.success()) => {
            Ok(Executable { project: Some(directory), ..built })
        }
        _ => Err(Failed { status, log, project: directory }),
    })
}

/// Where dune is to look for libraries. It runs elsewhere, so no directory may be relative.
pub fn library_path(libraries: &[Dependency]) -> Option<(&'static str, OsString)> {
    let given = env::var_os("OCAMLPATH").filter(|_| !libraries.is_empty())?;
    let directories = env::split_paths(&given).flat_map(std::path::absolute);
    Some(("OCAMLPATH", env::join_paths(directories).ok()?))
}

pub fn missing_library(libraries: &[Dependency], log: &str) -> Option<Failure> {
    let mut names = libraries.iter().map(Dependency::name);
    let name = names.find(|name| log.contains(&format!("Library \"{name}\" not found")))?;
    Some(anyhow!("OCaml has no library `{name}`; install it, or add its place to OCAMLPATH").into())
}

/// For a build that failed on a toolchain that works.
fn blame(toolchain: &Toolchain, Failed { status, log, project }: Failed) -> Failure {
    let kept = project.keep();
    let details = format!("{}\nThe generated files are kept in {}", log.trim_end(), kept.display());
    // OCaml quotes the program's own text only when it rejects it, and that text can say anything.
    let names_our_code = log.contains("File \"main.ml\", line") && log.contains(" | ");
    let shows_a_sign = SIGNS_OF_THE_MACHINES_FAULT.iter().any(|sign| log.contains(sign));
    let was_refused = status.and_then(|status| status.code()).is_some_and(|code| code != 0);
    if !was_refused || (shows_a_sign && !names_our_code) {
        let status = status.map(|status| format!(" ({status})")).unwrap_or_default();
        return Failure::Toolchain(format!(
            "the toolchain could not finish{status}\n{details}\n\
             OCaml needs its library, a C compiler, and room to work. These tools were used:\n\
             {toolchain}"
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
