//! Running the long commands of an installation: with progress shown, output logged, and a clean
//! stop on a signal.

use crate::driver::failure::{Failure, Outcome};
use crate::driver::terminal;
use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};
use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Duration;

const POLL_INTERVAL: Duration = Duration::from_millis(100);
const LOG_LINES_SHOWN: usize = 20;

/// While this lives, SIGINT and SIGTERM make [`Steps::run`] fail instead of ending the process.
pub struct Steps {
    log: File,
    log_path: PathBuf,
    begun: usize,
    total: usize,
    spinner: ProgressBar,
    /// The signal that has arrived, or zero.
    signal: Arc<AtomicUsize>,
    /// A handler cannot be removed, so this makes it do what the signal does by default.
    is_over: Arc<AtomicBool>,
}

impl Steps {
    pub fn new(log_path: PathBuf) -> io::Result<Steps> {
        let steps = Steps {
            log: File::create(&log_path)?,
            log_path,
            begun: 0,
            total: 0,
            spinner: ProgressBar::hidden(),
            signal: Arc::default(),
            is_over: Arc::default(),
        };
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register_conditional_default(signal, steps.is_over.clone())?;
            signal_hook::flag::register_usize(signal, steps.signal.clone(), signal as usize)?;
        }
        Ok(steps)
    }

    /// Starts to count again, up to `total`.
    pub fn plan(&mut self, total: usize) {
        (self.begun, self.total) = (0, total);
    }

    /// Prints a line, and on a terminal keeps a running clock under it.
    pub fn begin(&mut self, title: &str) {
        self.spinner.finish_and_clear();
        self.begun += 1;
        terminal::tell(&format!("[{}/{}] {title}", self.begun, self.total));
        let style = ProgressStyle::with_template("      {spinner} {elapsed_precise}");
        self.spinner = ProgressBar::new_spinner()
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
    }

    pub fn finish(&self) {
        self.spinner.finish_and_clear();
    }

    pub fn run(&mut self, command: &mut Command) -> Outcome<()> {
        self.check_for_signal()?;
        let status = self.wait_for(command);
        self.check_for_signal()?;
        let program = command.get_program().display();
        match status {
            Ok(status) if status.success() => Ok(()),
            Ok(status) => Err(self.failure(format!("`{program}` failed ({status})"))),
            Err(error) => Err(self.failure(format!("cannot run `{program}`: {error}"))),
        }
    }

    pub fn check_for_signal(&self) -> Outcome<()> {
        match self.signal.load(Ordering::SeqCst) {
            0 => Ok(()),
            signal => Err(Failure::Interrupted(signal as u8)),
        }
    }

    fn wait_for(&mut self, command: &mut Command) -> io::Result<ExitStatus> {
        writeln!(self.log, "$ {}", command.get_program().display())?;
        command.stdin(Stdio::null()).stdout(self.log.try_clone()?).stderr(self.log.try_clone()?);
        // In a group of its own, so that all that make starts can be stopped before we clean up.
        let mut child = command.process_group(0).spawn()?;
        loop {
            if let Some(status) = child.try_wait()? {
                return Ok(status);
            }
            if self.signal.load(Ordering::SeqCst) != 0 {
                // SAFETY: no memory is involved, and the child is not yet reaped, so the id is its own.
                unsafe { libc::killpg(child.id() as libc::pid_t, libc::SIGKILL) };
                return child.wait();
            }
            self.spinner.tick();
            std::thread::sleep(POLL_INTERVAL);
        }
    }

    fn failure(&self, cause: String) -> Failure {
        let log = fs::read(&self.log_path).unwrap_or_default();
        let log = String::from_utf8_lossy(&log);
        let lines: Vec<_> = log.lines().collect();
        Failure::Toolchain(format!(
            "{cause}, and nothing was installed. The log, {}, ends:\n  {}",
            self.log_path.display(),
            lines[lines.len().saturating_sub(LOG_LINES_SHOWN)..].join("\n  ")
        ))
    }
}

impl Drop for Steps {
    fn drop(&mut self) {
        self.finish();
        self.is_over.store(true, Ordering::SeqCst);
    }
}
