//! The groups in which a task is compared with another form of itself, and must stay within a limit.

use crate::clock::children_cpu_seconds;
use crate::contenders::{Contender, Workshop};
use crate::measure::{Executable, median_times};
use crate::report::{Report, Times};
use crate::table::{Benchmark, Group, Size, Workload};
use anyhow::{Context, Result};
use std::fs;

/// Ends a line that stands as many times as the input says.
const REPEATED: &str = "(* repeated *)";

/// Ends a line that the baseline lacks.
const CORNER: &str = "(* corner *)";

#[derive(Clone, Copy, PartialEq)]
pub enum Cliff {
    Growth,
    Corner,
}

impl Cliff {
    pub fn of(group: Group) -> Option<Cliff> {
        match group {
            Group::Growth => Some(Cliff::Growth),
            Group::Corner => Some(Cliff::Corner),
            _ => None,
        }
    }

    /// What the baseline is called, and the highest ratio to it that is allowed.
    fn baseline_and_limit(self) -> (&'static str, f64) {
        match self {
            Cliff::Growth => ("a tenth", 15.0),
            Cliff::Corner => ("without", 4.0 / 3.0),
        }
    }
}

pub struct Trial<'a> {
    pub workshop: &'a Workshop<'a>,
    pub cliff: Cliff,
    pub contender: Contender,
    pub size: Size,
    pub runs: usize,
}

impl Trial<'_> {
    /// Prints the table, and gives the rows that are over the limit. Only large inputs are held to it.
    pub fn report(&self, title: &str, members: &[&Benchmark]) -> Result<Vec<String>> {
        let (baseline, limit) = self.cliff.baseline_and_limit();
        let mut report = Report::begin(title, baseline, &[self.contender]);
        let mut over_limit = Vec::new();
        for benchmark in members {
            let rows = self.rows(benchmark);
            let rows = rows.with_context(|| format!("in the benchmark {}", benchmark.name))?;
            for (name, [baseline, time]) in rows {
                report.add(&name, &Times { baseline, contenders: vec![Some(time)] });
                if matches!(self.size, Size::Large) && time > limit * baseline {
                    over_limit.push(format!("{name} ({})", self.contender.name()));
                }
            }
        }
        report.finish();
        Ok(over_limit)
    }

    /// The times to run, and for a task whose text grows the times to build, each after its baseline.
    fn rows(&self, benchmark: &Benchmark) -> Result<Vec<(String, [f64; 2])>> {
        let text = fs::read_to_string(benchmark.program())?;
        let workload = benchmark.workload(self.size);
        let lesser = match (self.cliff, self.size) {
            (Cliff::Growth, Size::Large) => benchmark.workload(Size::Medium),
            _ => workload,
        };
        let (baseline, baseline_build) = self.build(&written_out(&text, lesser, false)?)?;
        let (whole, whole_build) = self.build(&written_out(&text, workload, true)?)?;
        let times = median_times(&[(baseline, lesser), (whole, workload)], self.runs)?;
        let mut rows = vec![(benchmark.name.clone(), [times[0], times[1]])];
        if text.contains(REPEATED) && self.contender != Contender::Interpreter {
            rows.push((format!("{}, built", benchmark.name), [baseline_build, whole_build]));
        }
        Ok(rows)
    }

    /// With the CPU seconds that it took.
    fn build(&self, text: &str) -> Result<(Executable, f64)> {
        let source = self.workshop.new_directory()?.join("task.rep");
        fs::write(&source, text)?;
        let before = children_cpu_seconds();
        let executable = self.workshop.build(self.contender, &source)?;
        Ok((executable, children_cpu_seconds() - before))
    }
}

fn written_out(text: &str, workload: &Workload, has_corner: bool) -> Result<String> {
    let length: usize = workload.input.parse()?;
    let copies = |line: &str| match line {
        _ if line.ends_with(REPEATED) => length,
        _ if line.ends_with(CORNER) => usize::from(has_corner),
        _ => 1,
    };
    Ok(text.lines().map(|line| format!("{line}\n").repeat(copies(line))).collect())
}
