//! Finding `ocamlopt` and `dune`.

use super::fingerprint::Fingerprint;
use crate::pipeline::Dialect;
use std::cell::OnceCell;
use std::env;
use std::ffi::OsStr;
use std::fmt;
use std::path::{Path, PathBuf};
use std::process::Command;

struct Requirement {
    name: &'static str,
    version_flag: &'static str,
    oldest: (u32, u32),
}

const OCAMLOPT: Requirement =
    Requirement { name: "ocamlopt", version_flag: "-version", oldest: (5, 1) };
const DUNE: Requirement = Requirement { name: "dune", version_flag: "--version", oldest: (3, 0) };

/// The installed toolchain's name inside [`cache_directory`].
pub const CACHED_TOOLCHAIN: &str = "toolchain";

struct Tool {
    path: PathBuf,
    version: String,
}

pub struct Toolchain {
    ocamlopt: Tool,
    dune: Tool,
    opam_switch: Option<PathBuf>,
}

/// What a search that failed did find, a line each.
pub struct Missing(Vec<String>);

/// Takes the first of each tool that is new enough: on PATH, in opam's switch, then in the cache.
pub fn find() -> Result<Toolchain, Missing> {
    let path = search_path();
    // Asking opam is slow, so it waits until PATH has failed.
    let switch = OnceCell::new();
    let elsewhere =
        || -> Vec<_> { switch.get_or_init(opam_bin).iter().cloned().chain(cached_bin()).collect() };
    let mut findings = Vec::new();
    let [ocamlopt, dune] = [OCAMLOPT, DUNE].map(|wanted| {
        let mut seen = Vec::new();
        let tool = (wanted.search(&path, &mut seen, &mut findings))
            .or_else(|| wanted.search(&elsewhere(), &mut seen, &mut findings));
        if seen.is_empty() {
            let places = "on PATH, in opam's current switch, or in the cache";
            findings.push(format!("there is no {} {places}", wanted.name));
        }
        tool
    });
    match (ocamlopt, dune) {
        (Some(ocamlopt), Some(dune)) => {
            Ok(Toolchain { ocamlopt, dune, opam_switch: switch.into_inner().flatten() })
        }
        _ => Err(Missing(findings)),
    }
}

/// Adds all that steers [`find`], short of what opam's switch holds, and starts no program.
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

/// What a command prints, if it succeeds.
fn answer_of(program: &Path, arguments: &[&str]) -> Option<String> {
    let output = isolated(program, None).args(arguments).output().ok()?;
    let answer = String::from_utf8(output.stdout).ok()?;
    output.status.success().then(|| answer.trim().to_owned())
}

impl Requirement {
    /// Tries each directory once, under however many names it is listed.
    fn search(
        &self,
        directories: &[PathBuf],
        seen: &mut Vec<PathBuf>,
        findings: &mut Vec<String>,
    ) -> Option<Tool> {
        directories.iter().find_map(|directory| {
            let path = which::which(std::path::absolute(directory.join(self.name)).ok()?).ok()?;
            let real_directory = directory.canonicalize().ok()?;
            if seen.contains(&real_directory) {
                return None;
            }
            seen.push(real_directory);
            let version = answer_of(&path, &[self.version_flag]).unwrap_or_default();
            let is_new_enough = major_and_minor(&version).map(|found| found >= self.oldest);
            findings.push(match is_new_enough {
                Some(true) => format!("{} is version {version}, which will do", path.display()),
                Some(false) => format!("{} is version {version}, which is too old", path.display()),
                None => format!("{} does not tell its version", path.display()),
            });
            is_new_enough?.then_some(Tool { path, version })
        })
    }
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

/// A command that looks in `bin` first, without the variables that steer OCaml, dune and make.
pub fn isolated(program: impl AsRef<OsStr>, bin: Option<&Path>) -> Command {
    const PREFIXES: [&str; 6] = ["DUNE_", "INSIDE_DUNE", "OCAML", "CAML", "MAKE", "DESTDIR"];
    let mut command = Command::new(program);
    for (name, _) in env::vars_os() {
        if PREFIXES.iter().any(|prefix| name.as_encoded_bytes().starts_with(prefix.as_bytes())) {
            command.env_remove(name);
        }
    }
    if let Some(bin) = bin {
        let mut path = bin.as_os_str().to_owned();
        path.push(":");
        path.push(env::var_os("PATH").unwrap_or_else(|| "/usr/bin:/bin".into()));
        command.env("PATH", path);
    }
    command
}

impl Toolchain {
    /// Where opam's switch keeps its programs, if the search went that far.
    pub fn opam_switch(&self) -> Option<&Path> {
        self.opam_switch.as_deref()
    }

    pub fn dialect(&self) -> Dialect {
        parse_dialect(&self.ocamlopt.version).unwrap_or(Dialect::EffectPatterns)
    }

    /// Dune, set to use our OCaml even where an older one comes first on PATH.
    pub fn dune(&self) -> Command {
        let mut dune = isolated(&self.dune.path, self.ocamlopt.path.parent());
        // A relocated OCaml needs OCAMLLIB, but the variable speaks only for the first on PATH.
        if let Some(library) = env::var_os("OCAMLLIB")
            && which::which(OCAMLOPT.name).is_ok_and(|first| first == self.ocamlopt.path)
        {
            dune.env("OCAMLLIB", library);
        }
        dune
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

impl fmt::Display for Missing {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "native code needs OCaml 5.1 or later, and dune 3")?;
        self.0.iter().try_for_each(|finding| write!(f, "\n  {finding}"))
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
