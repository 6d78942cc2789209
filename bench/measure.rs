//! Timing executables, and summing the times up.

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

/// User and system time of all the children that have ended.
fn children_cpu_seconds() -> f64 {
    // SAFETY: `rusage` holds only integers, and the pointer is valid for the call.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        assert_eq!(libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage), 0);
        usage
    };
    [usage.ru_utime, usage.ru_stime].iter().map(|t| t.tv_sec as f64 + t.tv_usec as f64 / 1e6).sum()
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

pub fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}
