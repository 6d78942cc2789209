//! `cargo bench`: each benchmark's CPU time as a ratio to its floor's.

mod cliffs;
mod clock;
mod contenders;
mod measure;
mod report;
mod table;
#[path = "../tests/support/toolchain.rs"]
mod toolchain;

use anyhow::{Context, Result, anyhow, ensure};
use clap::Parser;
use cliffs::{Cliff, Trial};
use contenders::{Contender, PEERS, Workshop};
use report::{Report, Times};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use table::{Benchmark, GROUPS, Group, Size};
use toolchain::Toolchain;

/// Checks each benchmark's output, and prints its CPU time as a ratio to its floor's
#[derive(Parser)]
#[command(bin_name = "cargo bench --")]
struct Options {
    /// The programs, or groups (suite, styles, everyday, effect-free, exceptions, ocaml5, growth, corner), to measure [default: all]
    names: Vec<String>,
    /// How many times to run each executable
    #[arg(long, default_value = "5")]
    runs: NonZeroUsize,
    /// Which input to give
    #[arg(long, default_value = "large")]
    size: Size,
    /// What to measure, separated by commas
    #[arg(long, default_value = "reprise", value_delimiter = ',')]
    contenders: Vec<Contender>,
    /// What to compare the contenders with; a task that it lacks is left out
    #[arg(long, default_value = "floor")]
    against: Contender,
    /// Adds every peer that is installed to the contenders
    #[arg(long)]
    peers: bool,
    /// The compiler to use [default: the one that cargo has just built]
    #[arg(long, value_name = "PATH")]
    reprise: Option<PathBuf>,
    /// Cargo passes this.
    #[arg(long = "bench", hide = true)]
    _bench: bool,
}

fn main() -> Result<()> {
    let options = Options::parse();
    let benchmarks = chosen_benchmarks(&options.names)?;
    let contenders = installed_contenders(&options);

    let reprise = options.reprise.as_deref().unwrap_or(env!("CARGO_BIN_EXE_reprise").as_ref());
    let toolchain = Toolchain::locate(reprise).map_err(|reason| anyhow!(reason))?;
    let directory = tempfile::tempdir()?;
    let workshop = Workshop { reprise, toolchain, directory: directory.path() };

    let mut over_limit = Vec::new();
    for group in GROUPS {
        let mut members: Vec<_> = benchmarks.iter().filter(|each| each.group == group).collect();
        let cliff = Cliff::of(group);
        members.retain(|each| match cliff {
            Some(_) => options.against == Contender::Floor,
            None => options.against.source(each).is_some(),
        });
        let takes_part = |contender: &Contender| {
            members.iter().any(|benchmark| contender.source(benchmark).is_some())
        };
        let contenders: Vec<_> = contenders.iter().copied().filter(takes_part).collect();
        if contenders.is_empty() {
            continue;
        }
        if let Some(cliff) = cliff {
            for contender in contenders {
                let trial = Trial {
                    workshop: &workshop,
                    cliff,
                    contender,
                    size: options.size,
                    runs: options.runs.get(),
                };
                over_limit.extend(trial.report(title(group), &members)?);
            }
            continue;
        }
        let mut report = Report::begin(title(group), options.against.name(), &contenders);
        for benchmark in members {
            let times = median_times(&workshop, benchmark, &contenders, &options)
                .with_context(|| format!("in the benchmark {}", benchmark.name))?;
            report.add(&benchmark.name, &times);
        }
        report.finish();
    }
    ensure!(over_limit.is_empty(), "over the limit: {}", over_limit.join(", "));
    Ok(())
}

fn title(group: Group) -> &'static str {
    match group {
        Group::Suite => "suite",
        Group::Styles => "styles",
        Group::Everyday => "everyday",
        Group::Growth => "growth",
        Group::Corner => "corner",
        Group::EffectFree => "effect-free",
        Group::Exceptions => "exceptions",
        Group::Ocaml5 => "ocaml5",
    }
}

fn chosen_benchmarks(names: &[String]) -> Result<Vec<Benchmark>> {
    let mut benchmarks = table::all();
    let mut known = Vec::from(GROUPS.map(title));
    known.extend(benchmarks.iter().map(|benchmark| benchmark.name.as_str()));
    for name in names {
        ensure!(known.contains(&name.as_str()), "`{name}` is not one of {}", known.join(", "));
    }
    if !names.is_empty() {
        benchmarks.retain(|each| {
            names.iter().any(|name| *name == each.name || name == title(each.group))
        });
    }
    Ok(benchmarks)
}

/// Reports those that are asked for but absent.
fn installed_contenders(options: &Options) -> Vec<Contender> {
    let mut contenders = options.contenders.clone();
    if options.peers {
        contenders.extend(PEERS.iter().filter(|peer| !options.contenders.contains(peer)));
    }
    contenders.retain(|contender| {
        let missing = contender.missing_tool();
        if let Some(tool) = missing {
            println!("{} is absent: `{tool}` is not on the PATH.\n", contender.name());
        }
        missing.is_none()
    });
    contenders
}

fn median_times(
    workshop: &Workshop,
    benchmark: &Benchmark,
    contenders: &[Contender],
    options: &Options,
) -> Result<Times> {
    let workload = benchmark.workload(options.size);
    let mut executables = Vec::new();
    for &contender in [&options.against].into_iter().chain(contenders) {
        if let Some(source) = contender.source(benchmark) {
            executables.push((workshop.build(contender, &source)?, workload));
        }
    }
    let times = measure::median_times(&executables, options.runs.get())?;
    let mut others = times[1..].iter().copied();
    let contenders = contenders.iter().map(|it| it.source(benchmark).and_then(|_| others.next()));
    Ok(Times { baseline: times[0], contenders: contenders.collect() })
}
