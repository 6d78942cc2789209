//! `cargo bench`: each benchmark's CPU time as a ratio to its floor's.

mod contenders;
mod measure;
mod table;
#[path = "../tests/support/toolchain.rs"]
mod toolchain;

use anyhow::{Context, Result, anyhow};
use clap::Parser;
use contenders::{CONTENDERS, Contender, FLOOR, Workshop};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use table::{Benchmark, Size};
use toolchain::Toolchain;

/// Checks each benchmark's output, and prints its CPU time as a ratio to its floor's
#[derive(Parser)]
#[command(bin_name = "cargo bench --")]
struct Options {
    /// The programs to measure [default: all of inputs.tsv]
    programs: Vec<String>,
    /// How many times to run each executable
    #[arg(long, default_value = "5")]
    runs: NonZeroUsize,
    /// Which input to give
    #[arg(long, default_value = "large")]
    size: Size,
    /// What to compare with the floor, separated by commas: reprise, no-opt
    #[arg(long, default_value = "reprise", value_delimiter = ',')]
    contenders: Vec<String>,
    /// The compiler to use [default: the one that cargo has just built]
    #[arg(long, value_name = "PATH")]
    reprise: Option<PathBuf>,
    /// Cargo passes this.
    #[arg(long = "bench", hide = true)]
    _bench: bool,
}

fn main() -> Result<()> {
    let options = Options::parse();
    let all = table::all();
    let benchmarks = if options.programs.is_empty() {
        all.iter().collect()
    } else {
        choose(&all, |benchmark| &benchmark.name, &options.programs)?
    };
    let contenders = choose(&CONTENDERS, |contender| contender.name, &options.contenders)?;

    let reprise = options.reprise.as_deref().unwrap_or(env!("CARGO_BIN_EXE_reprise").as_ref());
    let toolchain = Toolchain::locate(reprise).map_err(|reason| anyhow!(reason))?;
    let directory = tempfile::tempdir()?;
    let workshop = Workshop { reprise, toolchain, directory: directory.path() };

    let headings = contenders.iter().map(|each| (format!("{} s", each.name), "ratio".to_owned()));
    print_row("program", "floor s", headings);
    let mut ratios = vec![Vec::new(); contenders.len()];
    for benchmark in benchmarks {
        let times = median_times(&workshop, benchmark, &contenders, &options)
            .with_context(|| format!("in the benchmark {}", benchmark.name))?;
        let floor = times[0];
        let cells = times[1..].iter().zip(&mut ratios).map(|(time, ratios)| {
            ratios.push(time / floor);
            (format!("{time:.3}"), format!("{:.2}", time / floor))
        });
        print_row(&benchmark.name, &format!("{floor:.3}"), cells);
    }
    let means = ratios.iter().map(|ratios| measure::geometric_mean(ratios));
    print_row("geometric mean", "", means.map(|mean| (String::new(), format!("{mean:.2}"))));
    Ok(())
}

/// The floor's time, and then each contender's.
fn median_times(
    workshop: &Workshop,
    benchmark: &Benchmark,
    contenders: &[&Contender],
    options: &Options,
) -> Result<Vec<f64>> {
    let sides = [&FLOOR].into_iter().chain(contenders.iter().copied());
    let executables: Vec<_> =
        sides.map(|&side| workshop.build(benchmark, side)).collect::<Result<_>>()?;
    measure::median_times(&executables, benchmark.workload(options.size), options.runs.get())
}

fn choose<'a, T>(all: &'a [T], name: impl Fn(&T) -> &str, wanted: &[String]) -> Result<Vec<&'a T>> {
    let find = |wanted: &String| {
        all.iter().find(|item| name(item) == wanted).with_context(|| {
            format!(
                "`{wanted}` is not one of {}",
                all.iter().map(&name).collect::<Vec<_>>().join(", ")
            )
        })
    };
    wanted.iter().map(find).collect()
}

fn print_row(name: &str, floor: &str, cells: impl Iterator<Item = (String, String)>) {
    let cells: String = cells.map(|(time, ratio)| format!("{time:>12}{ratio:>8}")).collect();
    println!("{name:<22}{floor:>8}{cells}");
}
