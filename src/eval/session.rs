//! Running a program that grows, an item at a time.
//!
//! The whole program is compiled again whenever it has grown. Its earlier items then get the same
//! code as before, so the values that they have made stay good, and only the new items run.

use super::compile::{self, Itemised};
use super::layout::Layout;
use super::stop::Stop;
use super::value::Value;
use super::world::World;
use super::{Host, machine, print};
use crate::core::{Item, Program, Template, Variable};
use crate::source::Sources;
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};

/// A longer answer is cut short.
const MAX_SHOWN_BYTES: usize = 4000;

/// Why an item did not run to its end.
pub enum Halt {
    /// The message has been written.
    Failed,
    Interrupted,
    Exit(u8),
}

pub struct Session<'a> {
    world: World<'a>,
    globals: Vec<Value>,
    interrupt: &'a AtomicBool,
}

/// The session with the code of its latest program.
pub struct Round<'s, 'a> {
    session: &'s mut Session<'a>,
    program: &'s Program,
    compiled: Itemised,
}

impl<'a> Session<'a> {
    /// An item stops soon after `interrupt` is set.
    pub fn new(host: Host<'a>, interrupt: &'a AtomicBool) -> Self {
        Session { world: World::with_layout(host, Layout::default()), globals: vec![], interrupt }
    }

    /// The items of `program` before `first_new` are those that this session has met already.
    pub fn grow<'s>(&'s mut self, program: &'s Program, first_new: usize) -> Round<'s, 'a> {
        let compiled = compile::itemise(program);
        self.globals.truncate(compiled.earlier_globals[first_new]);
        self.globals.extend_from_slice(&compiled.code.globals[self.globals.len()..]);
        self.world.layout = Layout::of(&program.declarations);
        Round { session: self, program, compiled }
    }
}

impl Round<'_, '_> {
    /// Runs one item. An expression's value is printed as in a file, unless there is a `heading`.
    pub fn run(
        &mut self,
        item: usize,
        heading: Option<&str>,
        sources: &Sources,
    ) -> Result<(), Halt> {
        let Session { world, globals, interrupt } = self.session;
        let is_interrupted = || interrupt.load(Ordering::Relaxed);
        let start = self.compiled.addresses[item];
        let (code, declarations) = (&self.compiled.code, &self.program.declarations);
        let mut loaded = machine::Loaded { code, globals, declarations, sources, world };
        let mut outcome = loaded.run_until(interrupt, start);
        if outcome.as_ref().is_err_and(|stop| matches!(**stop, Stop::Exit(_))) {
            outcome = super::ending::run_hooks(&mut loaded, outcome);
        }
        let halt = match outcome.as_ref().map_err(Box::as_ref) {
            Ok(()) => None,
            Err(Stop::Exit(status)) => Some(Halt::Exit(*status)),
            Err(_) if is_interrupted() => Some(Halt::Interrupted),
            Err(_) => Some(Halt::Failed),
        };
        let is_silent = matches!(halt, Some(Halt::Interrupted));
        world.settle(if is_silent { Ok(()) } else { outcome }, sources);
        if let Some(halt) = halt {
            return Err(halt);
        }
        if let Some(&global) = self.compiled.results.get(&item)
            && let (_, Item::Expression(_, ty)) = self.program.items[item]
        {
            let value = std::mem::replace(&mut globals[global as usize], Value::Unit);
            match heading {
                Some(heading) => self.answer(heading, value, declarations.printed_type(ty)),
                None => _ = print::item(value, ty, declarations, &mut world.channels.output),
            }
        }
        Ok(())
    }

    /// Prints `heading = value` for a top-level variable that has been defined.
    pub fn show(&mut self, heading: &str, variable: Variable) {
        let global = self.compiled.global_of(variable);
        let ty = self.program.declarations.printed_variable(variable);
        self.answer(heading, self.session.globals[global as usize].clone(), ty);
    }

    fn answer(&mut self, heading: &str, value: Value, ty: &Template) {
        let mut buffer = [0; MAX_SHOWN_BYTES];
        let mut room = &mut buffer[..];
        let is_whole = print::print(value, ty, &self.program.declarations, &mut room).is_ok();
        let length = MAX_SHOWN_BYTES - room.len();
        let shown = String::from_utf8_lossy(&buffer[..length]);
        let output = &mut self.session.world.channels.output;
        // With nobody to read the answers, the entries still run.
        let _ = writeln!(output, "{heading} = {shown}{}", if is_whole { "" } else { " ..." });
        let _ = output.flush();
    }
}
