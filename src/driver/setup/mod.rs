//! Installing the toolchain in the user's cache.
//!
//! OCaml records its prefix when it is built, so a finished tree cannot be moved into place.
//! Instead each attempt installs under a name of its own, and the last step points the link
//! `toolchain` at it. Until then, a search finds nothing.

mod conda;
mod debian;
mod opam;
mod steps;
mod system;
mod way;

use super::failure::{Failure, Outcome};
use super::terminal;
use super::toolchain::{self, CACHED_TOOLCHAIN, Missing};
use anyhow::Context;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::Path;
use steps::Steps;
use system::System;
use tempfile::TempDir;
use way::Way;

/// Starts the name of each directory that an attempt makes in the cache.
const ATTEMPT: &str = "ocaml-";

/// `reprise setup --check`
pub fn check() -> Outcome<()> {
    Ok(terminal::print(&toolchain::find()?.map_err(explain)?.to_string())?)
}

/// `reprise setup`
pub fn run() -> Outcome<()> {
    let (found, is_new) = match toolchain::find()? {
        Ok(found) => (found, false),
        Err(missing) => {
            install(&missing)?;
            (toolchain::find()?.map_err(explain)?, true)
        }
    };
    let found = found.with_launchers();
    if is_new && let Some(command) = found.command_to_reach() {
        terminal::tell(&format!("Reprise finds them there. To run dune yourself:\n    {command}"));
    }
    Ok(terminal::print(&found.to_string())?)
}

/// The failure of a command that needs the toolchain and may not install it.
pub fn explain(missing: Missing) -> Failure {
    let system = System::detect();
    Failure::Toolchain(format!("{missing}\n{}", remedy(&system, Way::all(&system).first())))
}

fn remedy(system: &System, quickest: Option<&Way>) -> String {
    match (system.command_for_packages(), quickest) {
        (Some(command), None) => format!("Install them with:\n    {command}"),
        (Some(command), Some(way)) => {
            format!("Install them with:\n    {command}\nor run `reprise setup` to get them {way}.")
        }
        (None, Some(way)) => format!("Run `reprise setup` to get them {way}."),
        (None, None) => format!(
            "Install micromamba, mamba, conda or opam, and then run `reprise setup`.{}",
            system.command_for_opam().map(|it| format!(" For opam:\n    {it}")).unwrap_or_default()
        ),
    }
}

/// Tries each way that this machine has, the quickest first, until one gives tools that work.
pub fn install(missing: &Missing) -> Outcome<()> {
    let system = System::detect();
    let ways = Way::all(&system);
    if ways.is_empty() {
        let remedy = remedy(&system, None);
        let message = format!("{missing}\nReprise has no way to install them here. {remedy}");
        return Err(Failure::Toolchain(message));
    }
    let advice = system.command_for_packages();
    let advice = advice.map(|it| format!("\nThe system's own packages will do too:\n    {it}"));
    let why = match install_by_any(&ways, missing, advice.as_deref().unwrap_or_default()) {
        Err(Failure::Toolchain(why)) => why,
        Err(Failure::General(error)) => format!("{error:#}"),
        outcome => return outcome,
    };
    Err(Failure::Toolchain(why + &advice.unwrap_or_default()))
}

fn install_by_any(ways: &[Way], missing: &Missing, advice: &str) -> Outcome<()> {
    let cache = toolchain::cache_directory().context("set HOME or XDG_CACHE_HOME")?;
    let _lock = lock(&cache).with_context(|| unwritable(&cache))?;
    // Another run may have finished while this one waited.
    if toolchain::find_in(&cache.join(CACHED_TOOLCHAIN).join("bin"))?.is_ok() {
        return Ok(());
    }
    terminal::tell(&format!("{missing}{advice}"));
    remove_earlier_attempts(&cache).with_context(|| unwritable(&cache))?;
    // Made before any directory, so that signals are held off until all are cleaned up.
    let mut steps = Steps::new(cache.join("setup.log")).with_context(|| unwritable(&cache))?;
    let mut outcome = Ok(());
    for way in ways {
        if let Err(Failure::Toolchain(why)) = &outcome {
            terminal::tell(why);
        }
        outcome = attempt(way, &mut steps, &cache);
        steps.finish();
        if !matches!(outcome, Err(Failure::Toolchain(_))) {
            break;
        }
    }
    outcome
}

fn attempt(way: &Way, steps: &mut Steps, cache: &Path) -> Outcome<()> {
    let directory = || TempDir::with_prefix_in(ATTEMPT, cache).with_context(|| unwritable(cache));
    terminal::tell(&format!("Installing them in {}, {way}.", cache.display()));
    let mut prefix = directory()?;
    way.install(steps, directory()?.path(), prefix.path())?;
    let found = toolchain::find_in(&prefix.path().join("bin"))?;
    steps.check_for_signal()?;
    found.map_err(|missing| {
        Failure::Toolchain(format!("the new toolchain does not work, and is not kept: {missing}"))
    })?;
    publish(prefix.path(), &cache.join(CACHED_TOOLCHAIN), directory()?.path())
        .with_context(|| unwritable(cache))?;
    prefix.disable_cleanup(true);
    Ok(remove_earlier_attempts(cache).with_context(|| unwritable(cache))?)
}

fn unwritable(directory: &Path) -> String {
    format!("cannot write in {}", directory.display())
}

/// The system releases the lock however this process ends.
fn lock(cache: &Path) -> io::Result<File> {
    fs::create_dir_all(cache)?;
    let file = File::create(cache.join("setup.lock"))?;
    match file.try_lock() {
        Ok(()) => {}
        Err(TryLockError::Error(error)) => return Err(error),
        Err(TryLockError::WouldBlock) => {
            terminal::tell("Waiting for another `reprise setup` to finish.");
            file.lock()?;
        }
    }
    Ok(file)
}

/// A run that is killed outright cannot clean up after itself. The published attempt stays until it
/// is replaced: what stops it from working may lie outside it.
fn remove_earlier_attempts(cache: &Path) -> io::Result<()> {
    let published = fs::read_link(cache.join(CACHED_TOOLCHAIN)).unwrap_or_default();
    for entry in fs::read_dir(cache)? {
        let entry = entry?;
        let name = entry.file_name();
        if name.to_string_lossy().starts_with(ATTEMPT) && published.file_name() != Some(&name) {
            // What cannot be removed only takes up room.
            let _ = fs::remove_dir_all(entry.path());
        }
    }
    Ok(())
}

/// Points `link` at `prefix`. Whatever was there did not work, and goes to `discarded`.
fn publish(prefix: &Path, link: &Path, discarded: &Path) -> io::Result<()> {
    if link.symlink_metadata().is_ok() {
        fs::rename(link, discarded.join("replaced"))?;
    }
    std::os::unix::fs::symlink(prefix, link)
}
