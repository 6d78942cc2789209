//! Timing executables, and summing the times up.

use crate::clock::{children_cpu_seconds, median};
use crate::table::Workload;
use anyhow::{Result, ensure};
use std::path::PathBuf;
use std::process::Command;

/// A command that takes a task's input as its last argument.
#[derive(Clone)]
pub struct Executable {
    pub program: PathBuf,
    pub arguments: Vec<PathBuf>,
}

impl From<PathBuf> for Executable {
    fn from(program: PathBuf) -> Executable {
        Executable { program, arguments: Vec::new() }
    }
}

/// The median CPU seconds of each executable on its workload.
///
/// The runs are interleaved, and each round starts with the next executable, so that a change in the
/// machine's load falls on all alike.
pub fn median_times(executables: &[(Executable, &Workload)], runs: usize) -> Result<Vec<f64>> {
    let mut times = vec![Vec::new(); executables.len()];
    for round in 0..runs {
        for turn in 0..executables.len() {
            let index = (round + turn) % executables.len();
            let (executable, workload) = &executables[index];
            times[index].push(checked_run(executable, workload)?);
        }
    }
    Ok(times.into_iter().map(median).collect())
}

fn checked_run(executable: &Executable, workload: &Workload) -> Result<f64> {
    let before = children_cpu_seconds();
    let mut command = Command::new(&executable.program);
    let output = command
        .args(&executable.arguments)
        .arg(&workload.input)
        .env_remove("OCAMLRUNPARAM")
        .output()?;
    let seconds = children_cpu_seconds() - before;
    ensure!(
        output.status.success() && output.stdout == workload.output.as_bytes(),
        "{} should print {:?}, but printed {:?} ({})\n{}",
        executable.program.display(),
        workload.output,
        String::from_utf8_lossy(&output.stdout),
        output.status,
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(seconds)
}

pub fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}
