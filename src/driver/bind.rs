//! `reprise bind`: finding an installed module with dune, and asking `ocamlopt` for its signature.

use super::arguments::Bind;
use super::failure::{Failure, Outcome};
use super::project::{DUNE_LANGUAGE, Dependency};
use super::toolchain::{self, Toolchain};
use super::{native, setup, terminal};
use crate::bind::{self, Refusal};
use crate::pipeline;
use anyhow::{Context, anyhow};
use std::fs;
use tempfile::TempDir;

/// No installed module has this name, so the file hides none.
const PROBE: &str = "reprise_bind_probe";

/// The modules that come with OCaml outside its standard library, each with its library.
const DISTRIBUTED: [(&str, &str); 7] = [
    ("Unix", "unix"),
    ("UnixLabels", "unix"),
    ("Str", "str"),
    ("Thread", "threads"),
    ("Event", "threads"),
    ("Dynlink", "dynlink"),
    ("Runtime_events", "runtime_events"),
];

pub fn parse_module(path: &str) -> Result<String, &'static str> {
    let is_name = |name: &str| {
        name.starts_with(|first: char| first.is_ascii_uppercase())
            && name.chars().all(|it| it.is_ascii_alphanumeric() || "_'".contains(it))
    };
    let rule = "expected the name of a module, such as Unix or Unix.LargeFile";
    path.split('.').all(is_name).then(|| path.to_owned()).ok_or(rule)
}

pub fn run(Bind { module, mut libraries }: Bind) -> Outcome<()> {
    let toolchain = toolchain::find()?.map_err(setup::explain)?;
    let root = module.split('.').next().unwrap_or(&module);
    let distributed = DISTRIBUTED.iter().find(|it| it.0 == root).map(|it| it.1);
    let is_given =
        |name: &str| libraries.iter().any(|it| it.name().split('.').next() == Some(name));
    libraries
        .extend(distributed.filter(|it| !is_given(it)).and_then(|it| Dependency::parse(it).ok()));
    let mut probe = Probe::new(&toolchain, libraries)?;
    if probe.libraries.is_empty() && matches!(probe.signature(root), Err(Refusal::NoSuchModule)) {
        // Most libraries are named after their module.
        let guesses = [root.to_lowercase(), root.to_lowercase().replace('_', "-")];
        let mut guesses = guesses.iter().filter_map(|name| Dependency::parse(name).ok());
        probe = guesses.find_map(|it| Probe::new(&toolchain, vec![it]).ok()).unwrap_or(probe);
    }
    let names = Vec::from_iter(probe.libraries.iter().map(Dependency::name));
    let text = bind::bind(&module, &names, &|path| probe.signature(path), pipeline::errors_of_text);
    let text = text.map_err(|refusal| match (refusal, &names[..]) {
        (Refusal::NoSuchModule, []) if root == module => {
            anyhow!("OCaml has no module `{module}`; install it, and name its library with `--library NAME`")
        }
        (Refusal::NoSuchModule, []) => anyhow!("OCaml has no module `{module}`"),
        (Refusal::NoSuchModule, _) => {
            anyhow!("OCaml has no module `{module}` in the library `{}`", names.join("` or `"))
        }
        (Refusal::Functor, _) => {
            anyhow!("`{module}` is a functor; apply it in an OCaml library, and bind the result")
        }
        (Refusal::Other(said), _) => anyhow!("cannot bind `{module}`: {said}"),
    })?;
    Ok(terminal::print(&text)?)
}

/// A directory in which OCaml sees some libraries.
struct Probe<'t> {
    toolchain: &'t Toolchain,
    libraries: Vec<Dependency>,
    directory: TempDir,
    /// Where the compiled interfaces of the libraries are, and of those that they need.
    includes: Vec<String>,
}

impl<'t> Probe<'t> {
    fn new(toolchain: &'t Toolchain, libraries: Vec<Dependency>) -> Outcome<Probe<'t>> {
        let directory = TempDir::with_prefix("reprise-")
            .context("cannot make a directory to work in; see TMPDIR")?;
        let mut probe = Probe { toolchain, libraries, directory, includes: Vec::new() };
        if !probe.libraries.is_empty() {
            probe.includes = probe.locate_libraries()?;
        }
        Ok(probe)
    }

    /// `dune top` prints `#directory "…";;` for each.
    fn locate_libraries(&self) -> Outcome<Vec<String>> {
        let names = Vec::from_iter(self.libraries.iter().map(Dependency::name)).join(" ");
        let stanza = format!("(library (name {PROBE}) (modules) (libraries {names}))\n");
        for (name, text) in [("dune-project", DUNE_LANGUAGE), ("dune", &stanza)] {
            fs::write(self.directory.path().join(name), text).context("cannot write to TMPDIR")?;
        }
        let mut dune = self.toolchain.dune();
        dune.args(["top", "--root", ".", "--no-config", "--cache=disabled"]);
        dune.envs(native::library_path(&self.libraries)).current_dir(&self.directory);
        let output =
            dune.output().map_err(|it| Failure::Toolchain(format!("cannot run dune: {it}")))?;
        if !output.status.success() {
            let log = String::from_utf8_lossy(&output.stderr);
            let other =
                || Failure::Toolchain(format!("dune cannot load `{names}`\n{}", log.trim_end()));
            return Err(native::missing_library(&self.libraries, &log).unwrap_or_else(other));
        }
        let directory = |line: &str| {
            let quoted = line.strip_prefix("#directory ")?.strip_suffix(";;")?;
            pipeline::string_literal(quoted)
        };
        Ok(String::from_utf8_lossy(&output.stdout).lines().filter_map(directory).collect())
    }

    fn signature(&self, module: &str) -> Result<String, Refusal> {
        let file = format!("{PROBE}_source.ml");
        let mut ocamlopt = self.toolchain.ocamlopt();
        ocamlopt.args(self.includes.iter().flat_map(|directory| ["-I", directory]));
        ocamlopt.args(["-w", "-a", "-alert", "-all", "-color", "never", "-i", &file]);
        let output = fs::write(self.directory.path().join(&file), format!("include {module}\n"))
            .and_then(|()| ocamlopt.current_dir(&self.directory).output())
            .map_err(|error| Refusal::Other(format!("cannot run ocamlopt: {error}")))?;
        let log = String::from_utf8_lossy(&output.stderr);
        match log.split_once("Error: ").map_or(&*log, |it| it.1).trim_end() {
            _ if output.status.success() => {
                Ok(String::from_utf8_lossy(&output.stdout).into_owned())
            }
            said if said.starts_with("Unbound module") => Err(Refusal::NoSuchModule),
            said if said.contains("not a structure") || said.contains("is a functor") => {
                Err(Refusal::Functor)
            }
            said => Err(Refusal::Other(said.to_owned())),
        }
    }
}
