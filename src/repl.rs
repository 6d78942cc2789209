//! The passes, joined up for a program that grows an entry at a time. Touches no file.

use crate::diagnostic::Diagnostic;
use crate::eval::Host;
use crate::eval::session::Session;
use crate::modules::{Finder, History};
use crate::source::{FileId, Sources};
use crate::types::{self, Grown};
use std::sync::atomic::AtomicBool;

pub use crate::eval::session::Halt;
pub use crate::modules::Modules;
pub use crate::syntax::is_unfinished;
pub use crate::types::Purpose;

pub struct Repl<'a> {
    pub sources: Sources,
    history: History,
    /// How many parts of the history have run. Any others are of the entry that was checked last.
    settled: usize,
    session: Session<'a>,
}

/// An entry that has been accepted, and has not run.
pub struct Entry(Grown);

impl Entry {
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.0.warnings
    }

    /// What the answers would be, without their values.
    pub fn types(&self) -> String {
        let mut lines = String::new();
        for addition in &self.0.additions {
            let types = addition.items.clone().filter_map(|item| addition.expressions.get(&item));
            lines.extend(types.map(|ty| format!("- : {ty}\n")));
            lines.extend(addition.names.iter().map(|(_, typed_name)| format!("{typed_name}\n")));
        }
        lines
    }
}

impl<'a> Repl<'a> {
    /// A run stops soon after `interrupt` is set.
    pub fn new(host: Host<'a>, interrupt: &'a AtomicBool) -> Self {
        let session = Session::new(host, interrupt);
        Repl { sources: Sources::default(), history: History::default(), settled: 0, session }
    }

    /// Changes nothing that a later entry can see.
    pub fn check(
        &mut self,
        file: FileId,
        finder: &mut dyn Finder,
        modules: Modules,
        purpose: Purpose,
    ) -> Result<Entry, Vec<Diagnostic>> {
        self.history.parts.truncate(self.settled);
        self.history.extend(&mut self.sources, file, finder, modules)?;
        types::infer_parts(&self.history.parts, self.settled, purpose).map(Entry)
    }

    /// Runs the entry that was checked last, which must have been with `Purpose::Run`, and prints
    /// its answers. If an item halts, those before it stand.
    pub fn run(&mut self, Entry(Grown { program, additions, .. }): Entry) -> Result<(), Halt> {
        let Some(first) = additions.first() else { return Ok(()) };
        let mut round = self.session.grow(&program, first.items.start);
        for addition in additions {
            let part = &mut self.history.parts[self.settled];
            self.settled += 1;
            for item in addition.items {
                let heading = addition.expressions.get(&item).map(|ty| format!("- : {ty}"));
                let outcome = round.run(item, heading.as_deref(), &self.sources);
                outcome.inspect_err(|_| part.is_withdrawn = true)?;
            }
            addition.names.iter().for_each(|(variable, heading)| round.show(heading, *variable));
        }
        Ok(())
    }
}
