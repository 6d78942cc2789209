//! Installing the toolchain in the user's cache.
//!
//! OCaml records its prefix when it is built, so a finished tree cannot be moved into place.
//! Instead each attempt installs under a name of its own, and the last step points the link
//! `toolchain` at it. Until then, a search finds nothing.

mod debian;
mod steps;
mod system;

use super::failure::{Failure, Outcome};
use super::terminal;
use super::toolchain::{self, CACHED_TOOLCHAIN, Missing, Toolchain};
use anyhow::Context;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::Path;
use steps::Steps;
use system::System;
use tempfile::TempDir;

/// Starts the name of each directory that an attempt makes in the cache.
const ATTEMPT: &str = "ocaml-";

/// The failure of a command that needs the toolchain and may not install it.
pub fn explain(missing: Missing) -> Failure {
    let system = System::detect();
    let remedy = match system.debian_release() {
        Some(_) => {
            "Run `reprise setup` to build them into your cache, in about five minutes.".into()
        }
        None => system.instructions(),
    };
    Failure::Toolchain(format!("{missing}\n{remedy}"))
}

pub fn install(missing: Missing) -> Outcome<Toolchain> {
    let system = System::detect();
    let Some(release) = system.debian_release() else {
        return Err(explain(missing));
    };
    debian::check_prerequisites()?;
    let cache = toolchain::cache_directory().context("set HOME or XDG_CACHE_HOME")?;
    let unwritable = || format!("cannot write in {}", cache.display());
    let _lock = lock(&cache).with_context(unwritable)?;
    // Another run may have finished while this one waited.
    if let Ok(toolchain) = toolchain::find() {
        return Ok(toolchain);
    }
    terminal::tell(&format!(
        "{missing}\nBuilding them from Debian's sources into {}. This takes about five minutes.",
        cache.display()
    ));
    remove_earlier_attempts(&cache).with_context(unwritable)?;

    // Made before the directories, so that signals are held off until both are cleaned up.
    let mut steps = Steps::new(cache.join("setup.log"), debian::STEPS).with_context(unwritable)?;
    let work = TempDir::with_prefix_in(ATTEMPT, &cache).with_context(unwritable)?;
    let mut prefix = TempDir::with_prefix_in(ATTEMPT, &cache).with_context(unwritable)?;
    debian::build(&mut steps, release, work.path(), prefix.path())?;
    publish(prefix.path(), &cache.join(CACHED_TOOLCHAIN), work.path()).with_context(unwritable)?;
    prefix.disable_cleanup(true);
    toolchain::find().map_err(|missing| {
        Failure::Toolchain(format!("the toolchain was built, but does not work: {missing}"))
    })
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

/// A run that is killed outright cannot clean up after itself.
fn remove_earlier_attempts(cache: &Path) -> io::Result<()> {
    for entry in fs::read_dir(cache)? {
        let entry = entry?;
        if entry.file_name().to_string_lossy().starts_with(ATTEMPT) {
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
