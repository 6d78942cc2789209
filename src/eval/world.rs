//! What a running program has beside its values.

use super::Host;
use super::channels::Channels;
use super::ending::Hooks;
use super::exception;
use super::layout::Layout;
use super::random::Generator;
use super::snapshots::Watches;
use super::stop::{Outcome, Stop};
use super::value::{Value, ill_typed};
use crate::core::Program;
use crate::source::Sources;
use std::io::Write;

pub const FAILURE_STATUS: u8 = 2;

pub struct World<'a> {
    /// `Sys.argv`: one array, however often it is named.
    pub arguments: Value,
    pub channels: Channels<'a>,
    pub random: Generator,
    pub layout: Layout,
    pub hooks: Hooks,
    pub watches: Watches,
    /// `Sys.executable_name`
    pub program_name: Value,
    /// What `Gc.set` has set, which changes nothing else.
    pub collector_settings: Vec<i64>,
    /// How many local exceptions have been made.
    pub stamps: i64,
}

impl<'a> World<'a> {
    pub fn new(host: Host<'a>, program: &Program) -> Self {
        World::with_layout(host, Layout::of(&program.declarations))
    }

    pub fn with_layout(host: Host<'a>, layout: Layout) -> Self {
        World {
            program_name: host.arguments.first().cloned().unwrap_or_default().into(),
            hooks: Hooks::default(),
            watches: Watches::default(),
            collector_settings: super::system::COLLECTOR_SETTINGS.into(),
            arguments: Value::Array(host.arguments.into_iter().map(Value::from).collect()),
            channels: Channels::new(host.input, host.output, host.errors),
            random: Generator::default(),
            layout,
            stamps: 0,
        }
    }

    /// The stamp for one evaluation of a `let exception`.
    pub fn new_stamp(&mut self) -> i64 {
        self.stamps += 1;
        self.stamps
    }

    /// Flushes the output, reports a failure, and gives the exit status.
    pub fn finish(mut self, outcome: Outcome<()>, sources: &Sources) -> u8 {
        self.settle(outcome, sources)
    }

    /// As `finish`, where more may run afterwards.
    pub fn settle(&mut self, outcome: Outcome<()>, sources: &Sources) -> u8 {
        let flushed = self.channels.flush_all().map_err(Box::<Stop>::from);
        // Output that is lost overrules an `exit`, but not an earlier failure.
        let outcome = match outcome {
            Err(stop) if !matches!(*stop, Stop::Exit(_)) => Err(stop),
            ended => flushed.and(ended),
        };
        let status = match outcome.map_err(|stop| *stop) {
            Ok(()) => 0,
            Err(Stop::Exit(status)) => status,
            Err(Stop::Stuck) => ill_typed(),
            Err(Stop::Failure { exception, span, .. }) => {
                let message = exception::message(&exception, &self.layout);
                let position = span.and_then(|span| sources.position(span));
                let place = position.map(|position| position + ": ").unwrap_or_default();
                let line = [place.as_bytes(), b"failure: ", &message, b"\n"].concat();
                // A broken error channel leaves nowhere to complain; the status still tells.
                let _ = self.channels.errors.write_all(&line);
                FAILURE_STATUS
            }
        };
        let _ = self.channels.errors.flush();
        status
    }
}
