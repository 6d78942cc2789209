//! `reprise repl`: reading entries and commands, and reporting on each.

mod reader;
mod stdin;
mod stdout;

use super::arguments::Search;
use super::failure::Outcome;
use super::input::Inputs;
use super::{report, terminal};
use crate::pipeline::Host;
use crate::repl::{Entry, Halt, Modules, Purpose, Repl};
use anyhow::{Context, anyhow};
use reader::Reader;
use std::io::{self, BufReader};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use stdin::Stdin;
use stdout::Stdout;

const HELP: &str = "\
Enter a definition or an expression. One of several lines ends at `;;` or an empty line.
  :type EXPRESSION   print its type, and do not run it
  :load FILE         run a file, and keep its definitions
  :help              print this
  :quit              leave, as Ctrl-D does
Ctrl-C drops the entry, or stops its run.
";

/// What to do after an entry.
enum Next {
    Continue,
    /// The entry went wrong, as this status would say of a file.
    Forgive(u8),
    Leave(Option<u8>),
}

/// Gives the exit status: that of `exit`, or else in a pipe that of the first entry to go wrong.
pub fn run(search: &Search) -> Outcome<u8> {
    let interrupt = Arc::new(AtomicBool::new(false));
    let stdin = Stdin::new(interrupt.clone());
    // The program must not read ahead into the next entry.
    let mut input = BufReader::with_capacity(1, stdin.clone());
    let stdout = Stdout::default();
    let (output, errors) = (&mut &stdout, &mut io::stderr());
    let host = Host { arguments: vec![b"repl".to_vec()], input: &mut input, output, errors };
    let mut shell = Shell { repl: Repl::new(host, &interrupt), search, entries: 0 };
    // The library runs before anything can interrupt it.
    let library = shell.check_text("", Purpose::Run)?;
    shell.run(library);
    signal_hook::flag::register(libc::SIGINT, interrupt.clone()).context("cannot catch Ctrl-C")?;

    let mut reader = Reader::new(stdin)?;
    if reader.is_interactive() {
        terminal::tell(concat!("Reprise ", env!("CARGO_PKG_VERSION"), ". For help, type :help"));
    }
    let mut first_fault = None;
    while let Some(text) = reader.entry()? {
        interrupt.store(false, Ordering::Relaxed);
        match shell.obey(&text).unwrap_or_else(|failure| Next::Forgive(failure.report())) {
            Next::Continue => {}
            Next::Forgive(status) => _ = first_fault.get_or_insert(status),
            Next::Leave(Some(status)) => return Ok(status),
            Next::Leave(None) => break,
        }
        if reader.is_interactive() {
            stdout.end_line();
        }
    }
    Ok(first_fault.filter(|_| !reader.is_interactive()).unwrap_or(0))
}

struct Shell<'a> {
    repl: Repl<'a>,
    search: &'a Search,
    entries: usize,
}

impl Shell<'_> {
    fn obey(&mut self, text: &str) -> Outcome<Next> {
        let Some(command) = text.trim().strip_prefix(':') else {
            let entry = self.check_text(text, Purpose::Run)?;
            return Ok(self.run(entry));
        };
        let command = command.trim_end_matches(";;");
        let (word, rest) = command.split_once(char::is_whitespace).unwrap_or((command, ""));
        let is = |name: &str| !word.is_empty() && name.starts_with(word);
        match rest.trim() {
            "" if is("type") => return Err(anyhow!("`:type` needs an expression").into()),
            "" if is("load") => return Err(anyhow!("`:load` needs a file").into()),
            expression if is("type") => {
                terminal::print(&self.check_text(expression, Purpose::Describe)?.types())?
            }
            file if is("load") => {
                let path = Path::new(file.trim_matches('"'));
                let inputs = Inputs::start(&mut self.repl.sources, path, self.search)?;
                let entry = self.check(inputs, Modules::Afresh, Purpose::Run)?;
                return Ok(self.run(entry));
            }
            _ if is("help") => terminal::print(HELP)?,
            _ if is("quit") => return Ok(Next::Leave(None)),
            _ => return Err(anyhow!("there is no command `:{word}`; `:help` lists them").into()),
        }
        Ok(Next::Continue)
    }

    fn check_text(&mut self, text: &str, purpose: Purpose) -> Outcome<Entry> {
        let name = format!("<entry {}>", self.entries);
        self.entries += 1;
        let inputs = Inputs::unsaved(&mut self.repl.sources, &name, text.into(), self.search)?;
        self.check(inputs, Modules::AsLoaded, purpose)
    }

    fn check(&mut self, mut inputs: Inputs, modules: Modules, purpose: Purpose) -> Outcome<Entry> {
        let entry = self.repl.check(inputs.entry, &mut inputs, modules, purpose);
        let entry = entry.map_err(|errors| inputs.explain(&self.repl.sources, &errors))?;
        report::show(&self.repl.sources, entry.warnings());
        Ok(entry)
    }

    fn run(&mut self, entry: Entry) -> Next {
        match self.repl.run(entry) {
            Ok(()) => Next::Continue,
            Err(Halt::Exit(status)) => Next::Leave(Some(status)),
            Err(Halt::Failed) => Next::Forgive(2),
            Err(Halt::Interrupted) => {
                terminal::tell("interrupted");
                Next::Forgive(128 + libc::SIGINT as u8)
            }
        }
    }
}
