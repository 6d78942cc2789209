//! The ways to turn a benchmark into an executable.

use crate::measure::Executable;
use crate::table::{Benchmark, Group};
use crate::toolchain::Toolchain;
use anyhow::{Context, Result, ensure};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Contender {
    /// The task's `.ml` file, which has no handlers
    Floor,
    /// `reprise build`
    Reprise,
    /// `reprise build --no-opt`
    NoOpt,
    /// `reprise emit --lib -O`, under dune's default flags for the dev profile
    LibDev,
    /// The same for the release profile
    LibRelease,
    /// `reprise run --interpret`
    Interpreter,
    /// The floor, compiled by `ocamlc`
    Bytecode,
    /// OCaml 5's own effects, for the tasks that resume at most once
    Ocaml5,
    /// Effekt's LLVM back end, for the suite
    Effekt,
}

pub const PEERS: [Contender; 2] = [Contender::Ocaml5, Contender::Effekt];

impl Contender {
    pub fn name(self) -> &'static str {
        match self {
            Contender::Floor => "floor",
            Contender::Reprise => "reprise",
            Contender::NoOpt => "no-opt",
            Contender::LibDev => "lib-dev",
            Contender::LibRelease => "lib-release",
            Contender::Interpreter => "interpreter",
            Contender::Bytecode => "bytecode",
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
            Contender::Reprise
            | Contender::NoOpt
            | Contender::LibDev
            | Contender::LibRelease
            | Contender::Interpreter => Some(benchmark.program()),
            Contender::Floor | Contender::Bytecode => match benchmark.group {
                Group::Growth | Group::Corner => None,
                Group::EffectFree => Some(benchmark.program()),
                _ => Some(benchmark.source("ml")),
            },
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
    /// `source` is the contender's version of a task.
    pub fn build(&self, contender: Contender, source: &Path) -> Result<Executable> {
        let place = self.new_directory()?;
        let built = place.join("built");
        let program = match contender {
            Contender::Reprise => self.reprise(&["build"], source, &built).map(|()| built),
            Contender::NoOpt => {
                self.reprise(&["build", "--no-opt"], source, &built).map(|()| built)
            }
            Contender::LibDev => self.build_library(source, &place, "dev"),
            Contender::LibRelease => self.build_library(source, &place, "release"),
            Contender::Floor | Contender::Ocaml5 => self.build_ocaml(source, &place),
            Contender::Bytecode => self.build_bytecode(source, &place),
            Contender::Effekt => build_effekt(source, &place),
            Contender::Interpreter => {
                let arguments = vec!["run".into(), "--interpret".into(), source.into()];
                return Ok(Executable { program: self.reprise.into(), arguments });
            }
        };
        program.map(Executable::from)
    }

    pub fn new_directory(&self) -> Result<PathBuf> {
        Ok(tempfile::tempdir_in(self.directory)?.keep())
    }

    fn reprise(&self, command: &[&str], source: &Path, place: &Path) -> Result<()> {
        let mut reprise = Command::new(self.reprise);
        reprise.env("XDG_CACHE_HOME", self.directory).env("PATH", &self.toolchain.search_path);
        succeed(reprise.args(command).arg(source).arg("-o").arg(place))
    }

    fn dune(&self, project: &Path, profile: &str, target: &str) -> Result<PathBuf> {
        succeed(self.toolchain.dune_build(project, profile).arg(format!("./{target}")))?;
        Ok(project.join("_build/default").join(target))
    }

    /// Builds in the project that Reprise writes, so that both sides get the same flags.
    fn build_ocaml(&self, source: &Path, place: &Path) -> Result<PathBuf> {
        let (empty, project) = (place.join("empty.rep"), place.join("project"));
        fs::write(&empty, "")?;
        self.reprise(&["emit", "-O"], &empty, &project)?;
        fs::copy(source, project.join("main.ml"))?;
        self.dune(&project, "release", "main.exe")
    }

    fn build_bytecode(&self, source: &Path, place: &Path) -> Result<PathBuf> {
        write_project(place, "(executable (name main) (modes byte))")?;
        fs::copy(source, place.join("main.ml"))?;
        self.dune(place, "release", "main.bc")
    }

    /// Takes only the library's module, as a user's dune rule does. The task runs as that starts.
    fn build_library(&self, source: &Path, place: &Path, profile: &str) -> Result<PathBuf> {
        let (emitted, project) = (place.join("emitted"), place.join("project"));
        self.reprise(&["emit", "--lib", "-O"], source, &emitted)?;
        write_project(&project, "(executable (name main))")?;
        let module = emitted.join(source.file_name().context("no file name")?).with_extension("ml");
        fs::copy(module, project.join("task.ml"))?;
        fs::write(project.join("main.ml"), "[@@@warning \"-a\"]\ninclude Task\n")?;
        self.dune(&project, profile, "main.exe")
    }
}

fn write_project(place: &Path, stanza: &str) -> Result<()> {
    fs::create_dir_all(place)?;
    fs::write(place.join("dune-project"), "(lang dune 3.0)\n")?;
    Ok(fs::write(place.join("dune"), stanza)?)
}

fn build_effekt(source: &Path, place: &Path) -> Result<PathBuf> {
    // Effekt names the executable after the path that it is given.
    let file = Path::new(source.file_name().context("no file name")?);
    fs::copy(source, place.join(file))?;
    let options = ["--backend", "llvm", "--llvm-version", "19", "--build", "--out", "out"];
    succeed(Command::new("effekt").args(options).arg(file).current_dir(place))?;
    Ok(place.join("out").join(file.with_extension("")))
}

fn succeed(command: &mut Command) -> Result<()> {
    let program = command.get_program().display().to_string();
    let output = command.output().with_context(|| format!("cannot run {program}"))?;
    let said = [output.stdout, output.stderr].concat();
    let said = String::from_utf8_lossy(&said);
    ensure!(output.status.success(), "{program} failed ({})\n{said}", output.status);
    Ok(())
}
