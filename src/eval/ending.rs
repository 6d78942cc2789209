//! The functions that a program leaves to be called when it ends.

use super::exception;
use super::stop::{Outcome, Stop};
use super::value::Value;
use super::world::{FAILURE_STATUS, World};

#[derive(Default)]
pub struct Hooks {
    /// The last runs first.
    pub at_exit: Vec<Value>,
    /// Replaces the report of an uncaught exception.
    pub on_uncaught: Option<Value>,
    /// May give the text for that report.
    pub printer: Option<Value>,
}

impl Hooks {
    pub fn all(&self) -> impl Iterator<Item = &Value> {
        self.at_exit.iter().chain(&self.on_uncaught).chain(&self.printer)
    }
}

/// An evaluator whose program has stopped.
pub trait Stopped<'host> {
    fn world(&mut self) -> &mut World<'host>;

    /// The argument is `()` or an exception.
    fn call(&mut self, function: Value, argument: Value) -> Outcome<Value>;
}

/// Calls the hooks of a program that has come to `outcome`, and gives how it ends after all.
pub fn run_hooks<'host>(
    evaluator: &mut impl Stopped<'host>,
    mut outcome: Outcome<()>,
) -> Outcome<()> {
    let mut pending = std::mem::take(&mut evaluator.world().hooks.at_exit);
    while let Some(action) = pending.pop() {
        let Err(stop) = evaluator.call(action, Value::Unit) else { continue };
        // As in OCaml, a function that is added this late runs only if the program ends once more.
        pending.append(&mut evaluator.world().hooks.at_exit);
        outcome = Err(stop);
    }
    let Err(Stop::Failure { exception, span, .. }) = outcome.as_ref().map_err(Box::as_ref) else {
        return outcome;
    };
    let world = evaluator.world();
    if let Some(handler) = world.hooks.on_uncaught.take() {
        let _ = world.channels.flush_all();
        evaluator.call(handler, exception.clone())?;
        return Err(Box::new(Stop::Exit(FAILURE_STATUS)));
    }
    if let Some(printer) = world.hooks.printer.take()
        && exception::own_message(exception).is_none()
        && let Value::Variant(_, text) = evaluator.call(printer, exception.clone())?
    {
        return Err(Stop::failure(text.get(0).bytes()).at(*span));
    }
    outcome
}
