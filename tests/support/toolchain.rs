//! The real OCaml toolchain, as `reprise` finds it. Shared by the tests and the benchmarks.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

#[derive(Clone)]
pub struct Toolchain {
    /// The directories of `ocamlopt` and `dune`, and then the usual PATH.
    pub search_path: String,
    dune: PathBuf,
}

impl Toolchain {
    pub fn locate(reprise: &Path) -> Result<Toolchain, String> {
        // Each search builds a trial program, so it is made once.
        static FOUND: OnceLock<Result<Toolchain, String>> = OnceLock::new();
        FOUND.get_or_init(|| Toolchain::ask(reprise)).clone()
    }

    fn ask(reprise: &Path) -> Result<Toolchain, String> {
        let answer = |arguments: &[&str]| {
            let output = Command::new(reprise).args(arguments).output();
            output.map_err(|error| format!("cannot run {}: {error}", reprise.display()))
        };
        // A test must install nothing. But only `setup` names tools that work by themselves on PATH.
        let mut output = answer(&["setup", "--check"])?;
        if output.status.success() {
            output = answer(&["setup"])?;
        }
        let listing = String::from_utf8_lossy(&output.stdout);
        // Each line is a name, a version and a path.
        let paths = listing.lines().filter_map(|line| line.splitn(3, ' ').nth(2)).map(Path::new);
        let [ocamlopt, dune] = paths.collect::<Vec<_>>()[..] else {
            let reason = String::from_utf8_lossy(&output.stderr);
            return Err(format!("{reason}Use scripts/test, which sets the toolchain up first."));
        };
        let [first, second] = [ocamlopt, dune].map(|tool| tool.parent().unwrap().display());
        let usual = std::env::var("PATH").unwrap_or_default();
        Ok(Toolchain { search_path: format!("{first}:{second}:{usual}"), dune: dune.to_owned() })
    }

    /// `dune build` in `project`, whatever lies above it.
    pub fn dune_build(&self, project: &Path, profile: &str) -> Command {
        let mut command = Command::new(&self.dune);
        command.args(["build", "--root", ".", "--no-config", "--profile", profile]);
        command.env("PATH", &self.search_path).env_remove("DUNE_BUILD_DIR").current_dir(project);
        command
    }
}
