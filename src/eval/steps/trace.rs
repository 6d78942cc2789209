//! Showing the steps: each rule's name, and the term that it leads to.

use super::machine::Machine;
use super::{Ending, Halt, Observer, StepOptions, Stepped, observe};
use crate::core::explicit::{Explicit, Printer};
use crate::eval::Host;
use crate::eval::stop::Stop;
use crate::source::Sources;
use std::cell::RefCell;
use std::io::{self, ErrorKind, Write};

/// The column at which terms start.
const MARGIN: usize = 12;

/// How many of the library's steps may make one line, so that the limit bounds those too.
const LONGEST_SILENCE: usize = 10_000;

/// Collects what the program prints, to be shown after the step that printed it.
struct Collector<'a>(&'a RefCell<Vec<u8>>);

impl Write for Collector<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Tracer<'a> {
    out: &'a mut dyn Write,
    printed: &'a RefCell<Vec<u8>>,
    steps_left: usize,
    /// How many steps the library has taken since the last line.
    silent_steps: usize,
    is_silent: bool,
    has_written: bool,
}

/// Runs the program, and writes its steps to the host's output with what it prints among them.
pub fn trace(explicit: &Explicit, sources: &Sources, host: Host, options: StepOptions) -> Ending {
    let printed = RefCell::default();
    let Host { arguments, input, output: out, errors } = host;
    let mut tracer = Tracer {
        out,
        printed: &printed,
        steps_left: options.limit,
        silent_steps: 0,
        is_silent: false,
        has_written: false,
    };
    let host = Host { arguments, input, output: &mut Collector(&printed), errors };
    let ending = observe(explicit, sources, host, options.verify, &mut tracer);
    if let Ending::Stuck(redex) = &ending {
        // The ending tells of this too, so nothing is lost if the line cannot be written.
        let _ = tracer.line("stuck at", &redex.replace('\n', &format!("\n{:MARGIN$}", "")));
    }
    ending
}

impl Tracer<'_> {
    fn line(&mut self, label: &str, text: &str) -> Stepped<()> {
        self.has_written = true;
        let line = format!("{label:MARGIN$}{text}");
        let written = writeln!(self.out, "{}", line.trim_end()).and_then(|()| self.out.flush());
        written.map_err(|error| match error.kind() {
            // A reader that has seen enough, such as `head`, is no error.
            ErrorKind::BrokenPipe => Halt::Stop(Box::new(Stop::Exit(0))),
            _ => Halt::Stop(error.into()),
        })
    }

    fn show_term(&mut self, label: &str, machine: &mut Machine) -> Stepped<()> {
        let term =
            Printer::for_trace(machine.explicit).show_state(machine.item, &machine.term(), MARGIN);
        self.line(label, &term)?;
        if let Some(contents) = machine.store.last_change(machine.explicit.declarations()) {
            self.line("store", &contents)?;
        }
        self.show_output(machine)
    }

    fn show_output(&mut self, machine: &mut Machine) -> Stepped<()> {
        machine.world.channels.output.flush().map_err(|error| Halt::Stop(error.into()))?;
        let printed = self.printed.take();
        String::from_utf8_lossy(&printed).lines().try_for_each(|line| self.line("output", line))
    }

    fn end_silence(&mut self, machine: &mut Machine) -> Stepped<()> {
        if std::mem::take(&mut self.silent_steps) == 0 {
            return Ok(());
        }
        self.show_term("library", machine)
    }
}

impl Observer for Tracer<'_> {
    fn start_item(&mut self, machine: &mut Machine) -> Stepped<()> {
        if self.has_written {
            self.line("", "")?;
        }
        self.show_term("", machine)
    }

    fn before_step(&mut self, machine: &mut Machine) -> Stepped<()> {
        self.is_silent = machine.is_in_stdlib();
        if !self.is_silent || self.silent_steps == LONGEST_SILENCE {
            self.end_silence(machine)?;
        }
        if self.silent_steps == 0 {
            self.steps_left =
                self.steps_left.checked_sub(1).ok_or(Halt::Ended(Ending::OutOfSteps))?;
        }
        Ok(())
    }

    fn after_step(&mut self, machine: &mut Machine, rule: &str) -> Stepped<()> {
        if machine.size() > super::LARGEST_TERM {
            self.silent_steps = 0;
        } else if self.is_silent {
            self.silent_steps += 1;
        } else {
            self.show_term(rule, machine)?;
        }
        Ok(())
    }

    fn end_item(&mut self, machine: &mut Machine) -> Stepped<()> {
        self.end_silence(machine)?;
        self.show_output(machine)
    }
}
