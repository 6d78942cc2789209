//! Timing commands side by side.

use crate::clock::{children_cpu_seconds, median};
use anyhow::{Context, Result, ensure};
use std::process::Command;
use std::time::Instant;

#[derive(Clone, Copy)]
pub struct Time {
    pub wall: f64,
    /// User and system time, with that of the command's children.
    pub cpu: f64,
}

/// The median time of each command, in seconds. `prepare` comes before every run, and is not timed.
///
/// The commands take turns, so that a change in the machine's load falls on all alike.
pub fn medians<const N: usize>(
    mut commands: [Command; N],
    runs: usize,
    prepare: impl Fn() -> Result<()>,
) -> Result<[Time; N]> {
    let mut times = [const { Vec::new() }; N];
    for round in 0..runs {
        for turn in 0..N {
            let index = (round + turn) % N;
            prepare()?;
            let (start, cpu_before) = (Instant::now(), children_cpu_seconds());
            succeed(&mut commands[index])?;
            let cpu = children_cpu_seconds() - cpu_before;
            times[index].push(Time { wall: start.elapsed().as_secs_f64(), cpu });
        }
    }
    Ok(times.map(|times| Time {
        wall: median(times.iter().map(|time| time.wall).collect()),
        cpu: median(times.iter().map(|time| time.cpu).collect()),
    }))
}

/// Gives what the command prints.
pub fn succeed(command: &mut Command) -> Result<Vec<u8>> {
    let output = command.output().with_context(|| format!("cannot run {command:?}"))?;
    let errors = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{command:?} failed ({})\n{errors}", output.status);
    Ok(output.stdout)
}
