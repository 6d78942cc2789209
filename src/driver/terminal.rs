//! Writing to the standard streams. Unlike `println!`, nothing here panics on a closed pipe.

use anyhow::Context;
use codespan_reporting::term::termcolor::{Buffer, Color, ColorSpec, WriteColor};
use std::io::{self, ErrorKind, IsTerminal, Write};

/// Writes a command's result. A reader that has seen enough, such as `head`, is no error.
pub fn print(text: &str) -> anyhow::Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}

/// Writes a line about the compiler's own work.
pub fn tell(line: &str) {
    to_stderr(|buffer| writeln!(buffer, "{line}"));
}

pub fn error(message: &str) {
    to_stderr(|buffer| {
        buffer.set_color(ColorSpec::new().set_bold(true).set_fg(Some(Color::Red)))?;
        write!(buffer, "error")?;
        buffer.reset()?;
        writeln!(buffer, ": {}", message.trim_end())
    });
}

/// Shows what `write` produces, in colour where that is wanted.
pub fn to_stderr(write: impl FnOnce(&mut Buffer) -> io::Result<()>) {
    let mut buffer = if wants_colour() { Buffer::ansi() } else { Buffer::no_color() };
    // There is nowhere left to report a failure of stderr, and the status still tells.
    let _ = write(&mut buffer);
    let _ = io::stderr().write_all(buffer.as_slice());
}

fn wants_colour() -> bool {
    io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}
