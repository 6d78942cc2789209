//! A running program's input and output.

use super::Host;
use super::stop::{Outcome, Stop};
use super::value::{Value, ill_typed};
use crate::source::Sources;
use std::io::{BufRead, BufWriter, Write};

const FAILURE_STATUS: u8 = 2;

/// As in OCaml, both outputs are buffered until `print_newline` or `prerr_newline`.
pub struct World<'a> {
    /// `Sys.argv`: one array, however often it is named.
    pub arguments: Value,
    pub output: BufWriter<&'a mut dyn Write>,
    pub errors: BufWriter<&'a mut dyn Write>,
    input: &'a mut dyn BufRead,
}

pub fn end_line(channel: &mut impl Write) -> std::io::Result<()> {
    channel.write_all(b"\n")?;
    channel.flush()
}

impl<'a> World<'a> {
    pub fn new(host: Host<'a>) -> Self {
        World {
            arguments: Value::Array(host.arguments.into_iter().map(Value::from).collect()),
            output: BufWriter::new(host.output),
            errors: BufWriter::new(host.errors),
            input: host.input,
        }
    }

    pub fn read_line(&mut self) -> Outcome<Vec<u8>> {
        self.output.flush()?;
        let mut line = Vec::new();
        if self.input.read_until(b'\n', &mut line)? == 0 {
            return Err(Stop::failure("end of input"));
        }
        line.pop_if(|last| *last == b'\n');
        Ok(line)
    }

    /// Flushes the output, reports a failure, and gives the exit status.
    pub fn finish(mut self, outcome: Outcome<()>, sources: &Sources) -> u8 {
        let flushed = self.output.flush().map_err(Box::<Stop>::from);
        let status = match outcome.and(flushed).map_err(|stop| *stop) {
            Ok(()) => 0,
            Err(Stop::Exit(status)) => status,
            Err(Stop::Stuck) => ill_typed(),
            Err(Stop::Failure { message, span }) => {
                let position = span.and_then(|span| sources.position(span));
                let place = position.map(|position| position + ": ").unwrap_or_default();
                let line = [place.as_bytes(), b"failure: ", &message, b"\n"].concat();
                // A broken error channel leaves nowhere to complain; the status still tells.
                let _ = self.errors.write_all(&line);
                FAILURE_STATUS
            }
        };
        let _ = self.errors.flush();
        status
    }
}
