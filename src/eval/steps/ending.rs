//! The steps of the functions that a program leaves to be called when it ends.

use super::machine::Machine;
use super::{Ending, Halt, LARGEST_TERM, Observer, Stepped};
use crate::core::TypeName;
use crate::core::explicit::{Form, Head, Term, Ty};
use crate::eval::ending::{Stopped, run_hooks};
use crate::eval::stop::{Outcome, Stop};
use crate::eval::value::Value;
use crate::eval::world::World;

struct Ended<'m, 'a, 'host> {
    machine: &'m mut Machine<'a, 'host>,
    observer: &'m mut dyn Observer,
    /// Why no more steps can be taken, if it is not the program that has stopped.
    halt: Option<Halt>,
}

pub(super) fn end(
    machine: &mut Machine,
    observer: &mut dyn Observer,
    outcome: Outcome<()>,
) -> Stepped<()> {
    let mut ended = Ended { machine, observer, halt: None };
    let outcome = run_hooks(&mut ended, outcome);
    ended.halt.map_or(outcome.map_err(Halt::Stop), Err)
}

impl Ended<'_, '_, '_> {
    fn apply(&mut self, parts: [Value; 2]) -> Stepped<Value> {
        let Ended { machine, observer, .. } = self;
        while machine.pop_frame().is_some() {}
        machine.generics.clear();
        let exception = Ty::new(Head::Named(TypeName::EXN), Vec::new());
        let function = machine.term_of(&parts[0], &Ty::bottom())?;
        let argument = machine.term_of(&parts[1], &exception)?;
        machine.focus = Term::new(Form::Apply, vec![function, argument], None);
        while machine.find_redex() {
            if machine.size() > LARGEST_TERM {
                return Err(Halt::Ended(Ending::TooLarge));
            }
            observer.before_step(machine)?;
            let rule = machine.step()?;
            observer.after_step(machine, rule)?;
        }
        machine.value_of(&machine.focus.clone())
    }
}

impl<'host> Stopped<'host> for Ended<'_, '_, 'host> {
    fn world(&mut self) -> &mut World<'host> {
        &mut self.machine.world
    }

    fn call(&mut self, function: Value, argument: Value) -> Outcome<Value> {
        if self.halt.is_none() {
            match self.apply([function, argument]) {
                Ok(result) => return Ok(result),
                Err(Halt::Stop(stop)) => return Err(stop),
                Err(halt) => self.halt = Some(halt),
            }
        }
        Err(Box::new(Stop::Stuck))
    }
}
