//! The paper's small steps, by substitution on explicit terms. Slow, and meant to be plainly right.
//!
//! `machine` finds the redex, `reduce`, `handlers` and `unwinding` hold the rules, and `store`
//! lends the interpreter's values and primitives. `trace` shows the steps.

mod ending;
mod handlers;
mod machine;
mod matching;
mod primitives;
mod reduce;
mod seal;
mod store;
#[cfg(test)]
mod tests;
mod trace;
mod unwinding;

pub use trace::trace;

use super::Host;
use super::stop::Stop;
use super::world::World;
use crate::core::explicit::{Body, Explicit, Memo, Printer};
use crate::source::{Origin, Sources};
use machine::Machine;

/// The most nodes that a term may have. Substitution can double a term at every step.
const LARGEST_TERM: usize = 2_000_000;

#[derive(Clone, Copy)]
pub struct StepOptions {
    /// The most steps to take; for `trace`, the most to show.
    pub limit: usize,
    /// Whether to check the term before the first step and after each: preservation.
    pub verify: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    /// With this status: 0, or what the program gave to `exit`.
    Finished(u8),
    /// By an exception that nothing caught, or a fatal failure. The message has gone to the host, and this is the status.
    Failed(u8),
    /// No rule applies to this term.
    Stuck(String),
    /// The checker refuses a term, for this reason.
    IllTyped(String),
    OutOfSteps,
    /// The term has outgrown what substitution can cope with.
    TooLarge,
}

/// Why there is no next step.
enum Halt {
    Stop(Box<Stop>),
    Stuck,
    Ended(Ending),
}

impl From<Box<Stop>> for Halt {
    fn from(stop: Box<Stop>) -> Halt {
        if let Stop::Stuck = *stop { Halt::Stuck } else { Halt::Stop(stop) }
    }
}

type Stepped<T> = Result<T, Halt>;

/// Watches the program's own items run, and can end the run.
trait Observer {
    /// Comes before each step, with the machine at the redex.
    fn before_step(&mut self, machine: &mut Machine) -> Stepped<()>;

    fn after_step(&mut self, _machine: &mut Machine, _rule: &str) -> Stepped<()> {
        Ok(())
    }

    fn start_item(&mut self, _machine: &mut Machine) -> Stepped<()> {
        Ok(())
    }

    /// Comes however the item ends.
    fn end_item(&mut self, _machine: &mut Machine) -> Stepped<()> {
        Ok(())
    }
}

struct Countdown(usize);

impl Observer for Countdown {
    fn before_step(&mut self, _: &mut Machine) -> Stepped<()> {
        self.0 = self.0.checked_sub(1).ok_or(Halt::Ended(Ending::OutOfSteps))?;
        Ok(())
    }
}

/// Runs the program without showing its steps. Those inside the library count too.
pub fn run(explicit: &Explicit, sources: &Sources, host: Host, options: StepOptions) -> Ending {
    observe(explicit, sources, host, options.verify, &mut Countdown(options.limit))
}

fn observe(
    explicit: &Explicit,
    sources: &Sources,
    host: Host,
    verify: bool,
    observer: &mut dyn Observer,
) -> Ending {
    let mut machine = Machine::new(explicit, sources, World::new(host, &explicit.program));
    let origins = explicit.program.items.iter().map(|(origin, _)| *origin).enumerate();
    let mut active = origins.filter(|&(index, _)| !explicit.is_inert(index));
    let outcome = active.try_for_each(|(index, origin)| match origin {
        Origin::Stdlib => run_item(&mut machine, index, false, &mut Countdown(usize::MAX)),
        Origin::Program => {
            let outcome = run_item(&mut machine, index, verify, observer);
            observer.end_item(&mut machine).and(outcome)
        }
    });
    let outcome = match outcome {
        Ok(()) => ending::end(&mut machine, observer, Ok(())),
        Err(Halt::Stop(stop)) => ending::end(&mut machine, observer, Err(stop)),
        Err(halt) => Err(halt),
    };
    let (outcome, ending) = match outcome {
        Ok(()) => (Ok(()), None),
        Err(Halt::Stop(stop)) => (Err(stop), None),
        Err(Halt::Ended(ending)) => (Ok(()), Some(ending)),
        Err(Halt::Stuck) => {
            let redex = Printer::for_trace(explicit).show(&machine.generics, &machine.focus, 0);
            (Ok(()), Some(Ending::Stuck(redex)))
        }
    };
    let has_failed = outcome.as_ref().is_err_and(|stop| matches!(**stop, Stop::Failure { .. }));
    let status = machine.world.finish(outcome, sources);
    ending.unwrap_or(if has_failed { Ending::Failed(status) } else { Ending::Finished(status) })
}

fn run_item(
    machine: &mut Machine,
    index: usize,
    verify: bool,
    observer: &mut dyn Observer,
) -> Stepped<()> {
    let explicit = machine.explicit;
    let item = explicit.item(index);
    let (Body::Value(term, _) | Body::Expression(term, _)) = &item.body else { return Ok(()) };
    machine.start(index, term);
    observer.start_item(machine)?;
    let (mut last_rule, mut memo) = ("elaboration", Memo::default());
    loop {
        if machine.size() > LARGEST_TERM {
            return Err(Halt::Ended(Ending::TooLarge));
        }
        if verify
            && let Err(fault) =
                explicit.check_state(index, &machine.term(), &machine.store.types, &mut memo)
        {
            return Err(Halt::Ended(Ending::IllTyped(format!("after {last_rule}, {fault}"))));
        }
        if !machine.find_redex() {
            break;
        }
        observer.before_step(machine)?;
        last_rule = machine.step()?;
        observer.after_step(machine, last_rule)?;
    }
    let result = machine.focus.clone();
    if let Body::Value(..) = item.body {
        let values = machine.bind(&item.binder, &item.binder.generics, &result)?;
        machine.globals.extend(values);
        return Ok(());
    }
    let (_, crate::core::Item::Expression(_, ty)) = explicit.program.items[index] else {
        return Ok(());
    };
    let (value, output) = (machine.value_of(&result)?, &mut machine.world.channels.output);
    let printed = super::print::item(value, ty, explicit.declarations(), output);
    printed.map_err(|error| Halt::Stop(error.into()))
}
