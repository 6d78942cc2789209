//! The ways to turn a benchmark into an executable.

use crate::table::{Benchmark, Group};
use crate::toolchain::Toolchain;
use anyhow::{Context, Result, ensure};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Contender {
    /// `reprise build`
    Reprise,
    /// `reprise build --no-opt`
    NoOpt,
    /// OCaml 5's own effects, for the tasks that resume at most once
    Ocaml5,
    /// Effekt's LLVM back end, for the suite
    Effekt,
}

pub const PEERS: [Contender; 2] = [Contender::Ocaml5, Contender::Effekt];

impl Contender {
    pub fn name(self) -> &'static str {
        match self {
            Contender::Reprise => "reprise",
            Contender::NoOpt => "no-opt",
            Contender::Ocaml5 => "ocaml5",
            Contender::Effekt => "effekt",
        }
    }

    /// Its version of the task, if it has one.
    pub fn source(self, benchmark: &Benchmark) -> Option<PathBuf> {
        let peer = |extension| {
            let peers = Path::new(env!("CARGO_MANIFEST_DIR")).join("bench/peers");
            let file = peers.join(self.name()).join(&benchmark.name).with_extension(extension);
            file.exists().then_some(file)
        };
        match self {
            Contender::Reprise | Contender::NoOpt => Some(benchmark.program()),
            _ if benchmark.group == Group::Ocaml5 => None,
            Contender::Ocaml5 => peer("ml"),
            Contender::Effekt => peer("effekt"),
        }
    }

    /// A program that it needs and that is not on the PATH.
    pub fn missing_tool(self) -> Option<&'static str> {
        let tools: &[_] =
            if self == Contender::Effekt { &["effekt", "java", "clang-19"] } else { &[] };
        tools.iter().copied().find(|tool| which::which(tool).is_err())
    }
}

pub struct Workshop<'a> {
    pub reprise: &'a Path,
    pub toolchain: Toolchain,
    pub directory: &'a Path,
}

impl Workshop<'_> {
    pub fn build_floor(&self, benchmark: &Benchmark) -> Result<PathBuf> {
        let source =
            benchmark.source(if benchmark.group == Group::EffectFree { "rep" } else { "ml" });
        self.build_ocaml(benchmark, &source, &self.place(benchmark, "floor"))
    }

    /// `None` if the contender has no version of the task.
    pub fn build(&self, benchmark: &Benchmark, contender: Contender) -> Result<Option<PathBuf>> {
        let Some(source) = contender.source(benchmark) else { return Ok(None) };
        let place = self.place(benchmark, contender.name());
        let executable = match contender {
            Contender::Reprise => self.reprise(&["build"], &source, &place).map(|()| place),
            Contender::NoOpt => {
                self.reprise(&["build", "--no-opt"], &source, &place).map(|()| place)
            }
            Contender::Ocaml5 => self.build_ocaml(benchmark, &source, &place),
            Contender::Effekt => build_effekt(benchmark, &source, &place),
        };
        executable.map(Some)
    }

    fn place(&self, benchmark: &Benchmark, side: &str) -> PathBuf {
        self.directory.join(format!("{}-{side}", benchmark.name))
    }

    fn reprise(&self, command: &[&str], source: &Path, place: &Path) -> Result<()> {
        let mut reprise = Command::new(self.reprise);
        reprise.env("XDG_CACHE_HOME", self.directory).env("PATH", &self.toolchain.search_path);
        succeed(reprise.args(command).arg(source).arg("-o").arg(place))
    }

    /// Builds in the project that Reprise writes, so that both sides get the same flags.
    fn build_ocaml(&self, benchmark: &Benchmark, source: &Path, place: &Path) -> Result<PathBuf> {
        self.reprise(&["emit"], &benchmark.program(), place)?;
        fs::copy(source, place.join("main.ml"))?;
        succeed(self.toolchain.dune_build(place, "release").arg("./main.exe"))?;
        Ok(place.join("_build/default/main.exe"))
    }
}

fn build_effekt(benchmark: &Benchmark, source: &Path, place: &Path) -> Result<PathBuf> {
    // Effekt names the executable after the path that it is given.
    let file = Path::new(&benchmark.name).with_extension("effekt");
    fs::create_dir_all(place)?;
    fs::copy(source, place.join(&file))?;
    let options = ["--backend", "llvm", "--llvm-version", "19", "--build", "--out", "out"];
    succeed(Command::new("effekt").args(options).arg(file).current_dir(place))?;
    Ok(place.join("out").join(&benchmark.name))
}

fn succeed(command: &mut Command) -> Result<()> {
    let program = command.get_program().display().to_string();
    let output = command.output().with_context(|| format!("cannot run {program}"))?;
    let said = [output.stdout, output.stderr].concat();
    let said = String::from_utf8_lossy(&said);
    ensure!(output.status.success(), "{program} failed ({})\n{said}", output.status);
    Ok(())
}
