//! Timing executables, and summing the times up.

use crate::clock::{children_cpu_seconds, median};
use crate::table::Workload;
use anyhow::{Result, ensure};
use std::path::{Path, PathBuf};
use std::process::Command;

/// The median CPU seconds of each executable.
///
/// The runs are interleaved, and each round starts with the next executable, so that a change in the
/// machine's load falls on all alike.
pub fn median_times(executables: &[PathBuf], workload: &Workload, runs: usize) -> Result<Vec<f64>> {
    let mut times = vec![Vec::new(); executables.len()];
    for round in 0..runs {
        for turn in 0..executables.len() {
            let index = (round + turn) % executables.len();
            times[index].push(checked_run(&executables[index], workload)?);
        }
    }
    Ok(times.into_iter().map(median).collect())
}

fn checked_run(executable: &Path, workload: &Workload) -> Result<f64> {
    let before = children_cpu_seconds();
    let output =
        Command::new(executable).arg(&workload.input).env_remove("OCAMLRUNPARAM").output()?;
    let seconds = children_cpu_seconds() - before;
    ensure!(
        output.status.success() && output.stdout == workload.output.as_bytes(),
        "{} should print {:?}, but printed {:?} ({})\n{}",
        executable.display(),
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
