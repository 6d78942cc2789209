//! The ways to turn a benchmark into an executable.

use crate::table::Benchmark;
use crate::toolchain::Toolchain;
use anyhow::{Context, Result, ensure};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

#[derive(Clone, Copy)]
pub struct Contender {
    pub name: &'static str,
    recipe: Recipe,
}

#[derive(Clone, Copy)]
enum Recipe {
    /// `NAME.rep`, through `reprise build` with these options.
    Reprise(&'static [&'static str]),
    /// The OCaml file with this extension.
    Ocaml(&'static str),
}

/// What the others are measured against.
pub const FLOOR: Contender = Contender { name: "floor", recipe: Recipe::Ocaml("ml") };

pub const CONTENDERS: [Contender; 2] = [
    Contender { name: "reprise", recipe: Recipe::Reprise(&[]) },
    Contender { name: "no-opt", recipe: Recipe::Reprise(&["--no-opt"]) },
];

pub struct Workshop<'a> {
    pub reprise: &'a Path,
    pub toolchain: Toolchain,
    pub directory: &'a Path,
}

impl Workshop<'_> {
    pub fn build(&self, benchmark: &Benchmark, contender: Contender) -> Result<PathBuf> {
        let place = self.directory.join(format!("{}-{}", benchmark.name, contender.name));
        let reprise = |command: &str, options: &[&str]| {
            let mut reprise = Command::new(self.reprise);
            reprise.env("XDG_CACHE_HOME", self.directory).env("PATH", &self.toolchain.search_path);
            succeed(
                reprise
                    .arg(command)
                    .args(options)
                    .arg(benchmark.source("rep"))
                    .arg("-o")
                    .arg(&place),
            )
        };
        match contender.recipe {
            Recipe::Reprise(options) => {
                reprise("build", options)?;
                Ok(place)
            }
            // Built in the project that Reprise writes, so that both sides get the same flags.
            Recipe::Ocaml(extension) => {
                reprise("emit", &[])?;
                fs::copy(benchmark.source(extension), place.join("main.ml"))?;
                succeed(self.toolchain.dune_build(&place, "release").arg("./main.exe"))?;
                Ok(place.join("_build/default/main.exe"))
            }
        }
    }
}

fn succeed(command: &mut Command) -> Result<()> {
    let program = command.get_program().display().to_string();
    let output = command.output().with_context(|| format!("cannot run {program}"))?;
    let errors = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{program} failed ({})\n{errors}", output.status);
    Ok(())
}
