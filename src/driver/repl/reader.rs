//! Gathering lines into entries, from a terminal or a pipe.

use super::stdin::Stdin;
use crate::encoding::MAX_BYTES;
use crate::repl::is_unfinished;
use anyhow::{Context, Result, ensure};
use rustyline::error::ReadlineError;
use rustyline::{Config, DefaultEditor};
use std::io::{self, BufRead, IsTerminal, Read};
use std::path::PathBuf;
use std::{env, fs};

const ENTRIES_IN_HISTORY: usize = 1000;

/// What no item starts with.
const CONTINUATIONS: [&str; 8] = [" ", "\t", "|", "and ", "in ", "in\n", "with ", "else "];

pub enum Reader {
    Terminal(Box<DefaultEditor>),
    Pipe(Stdin),
}

impl Reader {
    pub fn new(stdin: Stdin) -> Result<Reader> {
        if !io::stdin().is_terminal() {
            return Ok(Reader::Pipe(stdin));
        }
        let config = Config::builder().max_history_size(ENTRIES_IN_HISTORY)?.build();
        let mut editor = DefaultEditor::with_config(config).context("cannot use the terminal")?;
        // A history that cannot be read or written is no reason to stop.
        let _ = history_file().map(|file| editor.load_history(&file));
        Ok(Reader::Terminal(Box::new(editor)))
    }

    pub fn is_interactive(&self) -> bool {
        matches!(self, Reader::Terminal(_))
    }

    /// `None` at the end of the input.
    pub fn entry(&mut self) -> Result<Option<String>> {
        match self {
            Reader::Terminal(editor) => from_terminal(editor),
            Reader::Pipe(stdin) => loop {
                stdin.take_interrupt();
                match from_pipe(stdin) {
                    Err(_) if stdin.take_interrupt() => {}
                    entry => break entry,
                }
            },
        }
        .context("cannot read standard input")
    }
}

fn history_file() -> Option<PathBuf> {
    let absolute = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let state = absolute("XDG_STATE_HOME").or_else(|| Some(absolute("HOME")?.join(".local/state")));
    let directory = state?.join("reprise");
    fs::create_dir_all(&directory).ok()?;
    Some(directory.join("history"))
}

fn is_command(text: &str) -> bool {
    text.trim_start().starts_with(':')
}

fn is_terminated(text: &str) -> bool {
    text.trim_end().ends_with(";;")
}

fn from_terminal(editor: &mut DefaultEditor) -> Result<Option<String>> {
    let mut text = String::new();
    loop {
        let is_first = text.is_empty();
        let line = match editor.readline(if is_first { "> " } else { "  " }) {
            Ok(line) => line,
            Err(ReadlineError::Interrupted) => {
                text.clear();
                continue;
            }
            Err(ReadlineError::Eof) => return Ok((!is_first).then_some(text)),
            Err(error) => return Err(error.into()),
        };
        let is_blank = line.trim().is_empty();
        if is_first && is_blank {
            continue;
        }
        text += &line;
        text.push('\n');
        // A `match` is whole after any of its cases, so only the user knows where it ends.
        let may_end = is_first || is_blank || is_terminated(&text);
        if is_command(&text) || (may_end && !is_unfinished(&text)) {
            editor.add_history_entry(text.trim_end())?;
            let _ = history_file().map(|file| editor.append_history(&file));
            return Ok(Some(text));
        }
    }
}

fn from_pipe(stdin: &Stdin) -> Result<Option<String>> {
    let mut input = stdin.buffered();
    let mut text = String::new();
    loop {
        let room = (MAX_BYTES + 1 - text.len()) as u64;
        if input.by_ref().take(room).read_line(&mut text)? == 0 {
            return Ok((!text.is_empty()).then_some(text));
        }
        ensure!(text.len() <= MAX_BYTES, "an entry is larger than {} MB", MAX_BYTES >> 20);
        if text.trim().is_empty() {
            text.clear();
            continue;
        }
        if is_command(&text) {
            return Ok(Some(text));
        }
        let goes_on = !is_terminated(&text) && {
            let next = input.fill_buf()?;
            CONTINUATIONS.iter().any(|start| next.starts_with(start.as_bytes()))
        };
        if !goes_on && !is_unfinished(&text) {
            return Ok(Some(text));
        }
    }
}
