//! `cargo bench --bench compiler`: the compiler's own speed, as ratios measured side by side.

#[path = "../clock.rs"]
mod clock;
mod inputs;
mod timing;
#[path = "../../tests/support/toolchain.rs"]
mod toolchain;

use anyhow::{Result, anyhow};
use clap::{Parser, ValueEnum};
use std::fs;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::Command;
use timing::{Time, medians, succeed};
use toolchain::Toolchain;

/// Measures the compiler itself, on programs that it generates
#[derive(Parser)]
#[command(bin_name = "cargo bench --bench compiler --")]
struct Options {
    /// What to measure [default: all]
    parts: Vec<Part>,
    /// How many times to run each command
    #[arg(long, default_value = "5")]
    runs: NonZeroUsize,
    /// Divide the size of every program by this
    #[arg(long, default_value = "1", value_name = "N")]
    shrink: NonZeroUsize,
    /// Work in DIR, and leave the programs there
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
    /// The compiler to use [default: the one that cargo has just built]
    #[arg(long, value_name = "PATH")]
    reprise: Option<PathBuf>,
    /// Cargo passes this.
    #[arg(long = "bench", hide = true)]
    _bench: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Part {
    /// `check` against `ocamlc -stop-after typing`
    Check,
    /// `check` on ten times the lines
    Scaling,
    /// `build` against dune alone
    Build,
    /// `emit -O` as provoking programs double
    Growth,
}

fn main() -> Result<()> {
    let options = Options::parse();
    let reprise =
        fs::canonicalize(options.reprise.unwrap_or(env!("CARGO_BIN_EXE_reprise").into()))?;
    let scratch = tempfile::tempdir()?;
    let directory = std::path::absolute(options.keep.as_deref().unwrap_or(scratch.path()))?;
    fs::create_dir_all(&directory)?;
    let bench = Bench {
        toolchain: Toolchain::locate(&reprise).map_err(|reason| anyhow!(reason))?,
        reprise,
        directory,
        scratch: scratch.path().to_owned(),
        runs: options.runs.get(),
        shrink: options.shrink.get(),
    };
    for part in if options.parts.is_empty() { Part::value_variants() } else { &options.parts } {
        match part {
            Part::Check => bench.check()?,
            Part::Scaling => bench.scaling()?,
            Part::Build => bench.build()?,
            Part::Growth => bench.growth()?,
        }
        println!();
    }
    Ok(())
}

struct Bench {
    reprise: PathBuf,
    toolchain: Toolchain,
    /// Holds the programs.
    directory: PathBuf,
    /// Holds the cache and dune's projects.
    scratch: PathBuf,
    runs: usize,
    shrink: usize,
}

impl Bench {
    fn check(&self) -> Result<()> {
        let lines = self.size(10_000);
        println!("check against ocamlc -stop-after typing, {lines} lines (target: at least 5)");
        print_headings("ocamlc", "check");
        for (name, generate) in inputs::PLAIN {
            let file = self.write(name, lines, generate)?;
            let mut ocamlc = Command::new("ocamlc");
            ocamlc.args(["-stop-after", "typing", "-c", "-impl", &file]);
            ocamlc.env("PATH", &self.toolchain.search_path).current_dir(&self.directory);
            let check = self.reprise(&["check", &file]);
            print_ratio(name, medians([ocamlc, check], self.runs, || Ok(()))?);
        }
        Ok(())
    }

    fn scaling(&self) -> Result<()> {
        let (few, many) = (self.size(10_000), self.size(100_000));
        println!("check at {many} lines over {few} (target: at most 13)");
        print_headings("long", "short");
        for (name, generate) in inputs::PLAIN {
            let files = [self.write(name, many, generate)?, self.write(name, few, generate)?];
            let checks = files.map(|file| self.reprise(&["check", &file]));
            print_ratio(name, medians(checks, self.runs, || Ok(()))?);
        }
        Ok(())
    }

    fn build(&self) -> Result<()> {
        println!("build, with an empty cache, over dune alone (target: at most 1.25)");
        print_headings("build", "dune");
        for lines in [50, 1_000, 10_000].map(|lines| self.size(lines)) {
            let file = self.write("ordinary", lines, inputs::ordinary)?;
            let project = self.scratch.join("project");
            succeed(self.reprise(&["emit", "-O", &file, "-o"]).arg(&project))?;
            let mut dune = self.toolchain.dune_build(&project, "release");
            dune.args(["--cache=disabled", "./main.exe"]);
            let mut build = self.reprise(&["build", &file, "-o"]);
            build.arg(self.scratch.join("built"));
            let start_afresh = || {
                succeed(&mut self.reprise(&["clean"]))?;
                let built = project.join("_build");
                Ok(if built.exists() { fs::remove_dir_all(built) } else { Ok(()) }?)
            };
            let times = medians([build, dune], self.runs, start_afresh)?;
            print_ratio(&format!("ordinary, {lines} lines"), times);
        }
        Ok(())
    }

    fn growth(&self) -> Result<()> {
        println!("emit -O as the program doubles three times (target: each step near 2)");
        print_row("", ["size", "CPU s", "time, steps", "bytes", "bytes, steps"].map(String::from));
        for (name, size, generate) in inputs::PROVOKING {
            let size = self.size(size);
            let [a, b, c, d] = [1, 2, 4, 8].map(|factor| self.write(name, size * factor, generate));
            let mut emits = [a?, b?, c?, d?].map(|file| self.reprise(&["emit", "-O", &file]));
            let lengths = emits.iter_mut().map(|emit| Ok(succeed(emit)?.len() as f64));
            let bytes = lengths.collect::<Result<Vec<_>>>()?;
            let times = medians(emits, self.runs, || Ok(()))?.map(|time| time.cpu);
            let first = (format!("{:.3}", times[0]), bytes[0].to_string());
            print_row(name, [size.to_string(), first.0, steps(&times), first.1, steps(&bytes)]);
        }
        Ok(())
    }

    fn size(&self, full: usize) -> usize {
        full.div_ceil(self.shrink)
    }

    /// Gives the file's name, which suits an OCaml module too.
    fn write(&self, name: &str, size: usize, generate: inputs::Generator) -> Result<String> {
        let words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        let file = format!("{}_{size}.rep", words.collect::<Vec<_>>().join("_"));
        fs::write(self.directory.join(&file), generate(size))?;
        Ok(file)
    }

    fn reprise(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(&self.reprise);
        command.args(arguments).current_dir(&self.directory);
        command.env("PATH", &self.toolchain.search_path).env("XDG_CACHE_HOME", &self.scratch);
        command
    }
}

/// Each value over the one before it.
fn steps(values: &[f64]) -> String {
    values.windows(2).map(|pair| format!("{:5.1}", pair[1] / pair[0])).collect()
}

fn print_headings(first: &str, second: &str) {
    print_row(
        "",
        [format!("{first} s"), format!("{second} s"), "ratio".into(), "CPU ratio".into()],
    );
}

fn print_ratio(name: &str, [first, second]: [Time; 2]) {
    let [a, b] = [first.wall, second.wall].map(|seconds| format!("{seconds:.3}"));
    let [c, d] = [first.wall / second.wall, first.cpu / second.cpu].map(|r| format!("{r:.2}"));
    print_row(name, [a, b, c, d]);
}

fn print_row<const N: usize>(name: &str, cells: [String; N]) {
    const WIDTHS: [usize; 5] = [10, 10, 17, 11, 17];
    let cells = cells.iter().zip(WIDTHS).map(|(cell, width)| format!("{cell:>width$}"));
    println!("  {name:<27}{}", cells.collect::<String>());
}
