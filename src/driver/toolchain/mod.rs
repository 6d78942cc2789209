//! `ocamlopt` and `dune`: what is needed of them, and how they are started.

pub mod launchers;
mod places;
mod search;

pub use places::{CACHED_TOOLCHAIN, cache_directory, describe_surroundings, describe_tools_in};
pub use search::{Broken, Missing, find, find_in, first_that_can};

use crate::pipeline::Dialect;
use std::env;
use std::ffi::OsStr;
use std::fmt;
use std::path::{self, Path, PathBuf};
use std::process::Command;

struct Requirement {
    name: &'static str,
    version_flag: &'static str,
    oldest: (u32, u32),
    /// The code that is generated depends on OCaml's version, but not on dune's.
    must_tell_version: bool,
}

const OCAMLOPT: Requirement = Requirement {
    name: "ocamlopt",
    version_flag: "-version",
    oldest: (5, 1),
    must_tell_version: true,
};
const DUNE: Requirement = Requirement {
    name: "dune",
    version_flag: "--version",
    oldest: (3, 0),
    must_tell_version: false,
};

#[derive(Clone)]
struct Tool {
    path: PathBuf,
    version: String,
}

/// How an `ocamlopt` comes by OCaml's standard library.
#[derive(Clone)]
enum StandardLibrary {
    Known,
    /// From the user's `OCAMLLIB`.
    Given(PathBuf),
    /// It looks where it was built, as conda's does, and must be told of `lib/ocaml` in this prefix.
    MovedTo(PathBuf),
}

#[derive(Clone)]
pub struct Toolchain {
    ocamlopt: Tool,
    standard_library: StandardLibrary,
    dune: Tool,
    opam_switch: Option<PathBuf>,
}

/// Where an installation of OCaml keeps its standard library.
fn standard_library_in(prefix: &Path) -> PathBuf {
    prefix.join("lib/ocaml")
}

/// What a command prints, if it succeeds.
fn answer_of(program: &Path, arguments: &[&str]) -> Option<String> {
    let output = unconfigured(program, &[]).args(arguments).output().ok()?;
    let answer = String::from_utf8(output.stdout).ok()?;
    output.status.success().then(|| answer.trim().to_owned())
}

fn major_and_minor(version: &str) -> Option<(u32, u32)> {
    let mut numbers = version.split(|c: char| !c.is_ascii_digit()).map(str::parse);
    Some((numbers.next()?.ok()?, numbers.next()?.ok()?))
}

/// How the OCaml of this version writes a handler.
pub fn parse_dialect(version: &str) -> Result<Dialect, &'static str> {
    match major_and_minor(version) {
        None => Err("expected a version such as 5.1"),
        Some(found) if found < OCAMLOPT.oldest => Err("Reprise needs OCaml 5.1 or later"),
        Some(found) if found < (5, 3) => Ok(Dialect::EffectDeep),
        Some(_) => Ok(Dialect::EffectPatterns),
    }
}

/// That of the OCaml which a dune started here would use, or else the newest.
pub fn dialect_on_path() -> Dialect {
    let version = answer_of(Path::new(OCAMLOPT.name), &[OCAMLOPT.version_flag]);
    version.and_then(|version| parse_dialect(&version).ok()).unwrap_or(Dialect::EffectPatterns)
}

/// A command that looks in the directories `first` before PATH, without the variables that steer
/// OCaml, dune and make. It may be run in any directory.
pub fn isolated(program: impl AsRef<OsStr>, first: &[&Path]) -> Command {
    const PREFIXES: [&str; 6] = ["DUNE_", "INSIDE_DUNE", "OCAML", "CAML", "MAKE", "DESTDIR"];
    let mut command = Command::new(program);
    remove_variables(&mut command, &PREFIXES);
    let usual = env::var_os("PATH").unwrap_or_else(|| "/usr/bin:/bin".into());
    let directories = first.iter().map(PathBuf::from).chain(env::split_paths(&usual));
    if let Ok(path) = env::join_paths(directories.flat_map(path::absolute)) {
        command.env("PATH", path);
    }
    match env::var_os("TMPDIR").map(path::absolute) {
        Some(Ok(directory)) => command.env("TMPDIR", directory),
        _ => command.env_remove("TMPDIR"),
    };
    command
}

/// As `isolated`, and without the user's configuration. Recent dunes read that even when they are told
/// not to, and crash if it is wrong.
fn unconfigured(program: &Path, first: &[&Path]) -> Command {
    let mut command = isolated(program, first);
    command.env("XDG_CONFIG_HOME", "/nonexistent");
    command
}

pub fn remove_variables(command: &mut Command, prefixes: &[&str]) {
    for (name, _) in env::vars_os() {
        if prefixes.iter().any(|prefix| name.as_encoded_bytes().starts_with(prefix.as_bytes())) {
            command.env_remove(name);
        }
    }
}

impl Toolchain {
    /// That of this machine, for the tests that build.
    #[cfg(test)]
    pub fn real() -> &'static Toolchain {
        static REAL: std::sync::OnceLock<Toolchain> = std::sync::OnceLock::new();
        let fail = |missing| panic!("{missing}\nscripts/test sets them up");
        REAL.get_or_init(|| find().unwrap().unwrap_or_else(fail))
    }

    /// Where opam's switch keeps its programs, if the search went that far.
    pub fn opam_switch(&self) -> Option<&Path> {
        self.opam_switch.as_deref()
    }

    pub fn dialect(&self) -> Dialect {
        parse_dialect(&self.ocamlopt.version).unwrap_or(Dialect::EffectPatterns)
    }

    /// Dune, set to use our OCaml even where an older one comes first on PATH.
    pub fn dune(&self) -> Command {
        self.command(&self.dune)
    }

    pub fn ocamlopt(&self) -> Command {
        self.command(&self.ocamlopt)
    }

    fn command(&self, tool: &Tool) -> Command {
        let (library, companions) = match &self.standard_library {
            StandardLibrary::Known => (None, None),
            StandardLibrary::Given(library) => (Some(library.clone()), None),
            // Such an OCaml may bring its own assembler and linker.
            StandardLibrary::MovedTo(prefix) => {
                (Some(standard_library_in(prefix)), Some(prefix.join("bin")))
            }
        };
        let first =
            Vec::from_iter(self.ocamlopt.path.parent().into_iter().chain(companions.as_deref()));
        let mut command = unconfigured(&tool.path, &first);
        command.envs(library.map(|library| ("OCAMLLIB", library)));
        command
    }

    /// The shell command after which the user's own `dune` uses these tools, if one is needed.
    pub fn command_to_reach(&self) -> Option<String> {
        let tools = [(OCAMLOPT, &self.ocamlopt), (DUNE, &self.dune)];
        if tools.iter().all(|(wanted, tool)| wanted.is_first_on_path(&tool.path)) {
            return None;
        }
        let mut directories = Vec::from_iter(tools.iter().filter_map(|it| it.1.path.parent()));
        directories.dedup();
        let directories = env::join_paths(directories).ok()?;
        Some(format!("export PATH={}:\"$PATH\"", launchers::quoted(directories).display()))
    }
}

impl Requirement {
    fn is_first_on_path(&self, path: &Path) -> bool {
        which::which(self.name).is_ok_and(|first| path::absolute(first).is_ok_and(|it| it == path))
    }
}

/// A line for each tool: its name, version and path.
impl fmt::Display for Toolchain {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for (wanted, tool) in [(OCAMLOPT, &self.ocamlopt), (DUNE, &self.dune)] {
            writeln!(f, "{} {} {}", wanted.name, tool.version, tool.path.display())?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::major_and_minor;

    #[test]
    fn versions_are_read_as_numbers() {
        assert_eq!(major_and_minor("5.10.0+dev0-2025"), Some((5, 10)));
        assert_eq!(major_and_minor("4.02.3"), Some((4, 2)));
        assert_eq!(major_and_minor("5.3~beta1"), Some((5, 3)));
        assert_eq!(major_and_minor("n/a"), None);
        assert_eq!(major_and_minor(""), None);
    }
}
