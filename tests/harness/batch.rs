//! Compiling many programs in one dune workspace, which is kept so that the next run rebuilds only
//! the programs whose OCaml has changed.

use crate::cases::Case;
use crate::toolchain::Toolchain;
use crate::{REPRISE, finish};
use libtest_mimic::Failed;
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

/// Dune shows a warning only when it first compiles a file, but an error every time.
const WORKSPACE: &str = "(lang dune 3.0)\n(env (dev (flags (:standard -warn-error +a))))\n";

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// Built under dune's default profile, where it must raise no warning.
    Direct,
    /// Built under the release profile, as `reprise build` does.
    Optimised,
    /// As `Direct`, for an OCaml in which `effect` is no keyword.
    Older,
}

impl Style {
    pub fn mode(self) -> &'static str {
        match self {
            Style::Direct => "no-opt",
            Style::Optimised => "native",
            Style::Older => "ocaml-5.1",
        }
    }
}

#[derive(Clone)]
pub struct Built {
    pub executable: PathBuf,
    /// What Reprise wrote to stderr.
    pub warnings: Vec<u8>,
}

type Results = BTreeMap<String, Result<Built, Failed>>;

pub struct Batch {
    pub style: Style,
    root: PathBuf,
    members: Mutex<Vec<Arc<Case>>>,
    results: OnceLock<Result<Results, Failed>>,
}

impl Batch {
    pub fn new(style: Style) -> Batch {
        let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join(style.mode());
        Batch { style, root, members: Mutex::default(), results: OnceLock::new() }
    }

    pub fn add(&self, case: Arc<Case>) {
        self.members.lock().unwrap().push(case);
    }

    /// The first call builds every member.
    pub fn built(&self, case: &Case) -> Result<Built, Failed> {
        self.results.get_or_init(|| self.build()).as_ref().map_err(Failed::clone)?[&case.name]
            .clone()
    }

    fn build(&self) -> Result<Results, Failed> {
        let toolchain = Toolchain::locate(REPRISE.as_ref())?;
        fs::create_dir_all(&self.root)?;
        // A runner may give each test a process of its own.
        let lock = File::create(self.root.with_extension("lock"))?;
        lock.lock()?;
        let flags = if self.style == Style::Older { "+a -keywords 5.2" } else { "+a" };
        fs::write(self.root.join("dune-workspace"), WORKSPACE.replace("+a", flags))?;

        let members = self.members.lock().unwrap();
        let mut results: Results =
            members.iter().map(|case| (case.name.clone(), self.emit(case))).collect();
        let emitted: Vec<_> =
            results.iter().filter(|(_, result)| result.is_ok()).map(|(name, _)| &**name).collect();
        for (name, failure) in self.failures(&toolchain, &emitted)? {
            results.insert(name, Err(failure));
        }
        Ok(results)
    }

    fn emit(&self, case: &Case) -> Result<Built, Failed> {
        let mut command = case.reprise(match self.style {
            Style::Direct => &["emit"],
            Style::Older => &["emit", "--ocaml", "5.1"],
            Style::Optimised => &["emit", "-O"],
        });
        command.arg("-o").arg(self.root.join(&case.name));
        let output = finish(command, b"")?;
        if !output.status.success() {
            let errors = String::from_utf8_lossy(&output.stderr);
            return Err(format!("`reprise emit` failed ({})\n{errors}", output.status).into());
        }
        let executable = self.root.join("_build/default").join(target(&case.name));
        Ok(Built { executable, warnings: output.stderr })
    }

    /// Builds the named programs, and gives those that OCaml refuses.
    fn failures(&self, dune: &Toolchain, names: &[&str]) -> Result<Vec<(String, Failed)>, Failed> {
        if names.is_empty() {
            return Ok(Vec::new());
        }
        let profile = match self.style {
            Style::Direct | Style::Older => "dev",
            Style::Optimised => "release",
        };
        let targets = names.iter().map(|name| target(name));
        let output = dune.dune_build(&self.root, profile).args(targets).output()?;
        if output.status.success() {
            return Ok(Vec::new());
        }
        let log = String::from_utf8_lossy(&output.stderr);
        let mut failures = Vec::new();
        let mut others = Vec::new();
        for &name in names {
            let is_about_it = |report: &&str| report.starts_with(&format!("{name}/"));
            let reports = log.split("File \"").filter(is_about_it);
            let full_path = |report| format!("File \"{}/{report}", self.root.display());
            match reports.map(full_path).collect::<String>() {
                reports if reports.is_empty() => others.push(name),
                reports => failures.push((name.to_owned(), reports.into())),
            }
        }
        if failures.is_empty() {
            return Err(format!("dune failed in {}\n{log}", self.root.display()).into());
        }
        // Only a build that succeeds shows that no executable is left over from an earlier run.
        failures.extend(self.failures(dune, &others)?);
        Ok(failures)
    }
}

fn target(name: &str) -> String {
    format!("{name}/main.exe")
}
