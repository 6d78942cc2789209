//! Running instructions: most of them in `dispatch`, and the rarer ones in `control`.

mod control;
mod dispatch;
mod registers;

use super::code::{Address, Code};
use super::ending::{Stopped, run_hooks};
use super::stack::Stack;
use super::stop::Outcome;
use super::unwinding;
use super::value::Value;
use super::world::World;
use crate::core::Declarations;
use crate::source::Sources;
use registers::Registers;
use std::sync::atomic::{AtomicBool, Ordering};

static NO_INTERRUPT: AtomicBool = AtomicBool::new(false);

/// A program whose functions can be called, even after it has stopped.
pub struct Loaded<'a, 'host> {
    pub code: &'a Code,
    /// As many as the code has.
    pub globals: &'a mut [Value],
    pub declarations: &'a Declarations,
    pub sources: &'a Sources,
    pub world: &'a mut World<'host>,
}

struct Machine<'a, 'host> {
    program: Loaded<'a, 'host>,
    interrupt: &'a AtomicBool,
    stack: Stack,
    registers: Registers,
}

impl<'host> Loaded<'_, 'host> {
    /// Runs the whole program, and then its hooks.
    pub fn run(&mut self, start: Address) -> Outcome<()> {
        let outcome = self.run_until(&NO_INTERRUPT, start);
        run_hooks(self, outcome)
    }

    /// Runs to the next `Halt`, or fails soon after `interrupt` is set, and then runs no clean-up.
    pub fn run_until(&mut self, interrupt: &AtomicBool, start: Address) -> Outcome<()> {
        self.machine(interrupt).run_to_halt(start)
    }

    fn machine<'m>(&'m mut self, interrupt: &'m AtomicBool) -> Machine<'m, 'host> {
        let Loaded { code, globals, declarations, sources, world } = self;
        assert_eq!(globals.len(), code.globals.len());
        let stack = Stack::new(code.room_for_a_frame());
        let program = Loaded { code, globals, declarations, sources, world };
        Machine { program, interrupt, stack, registers: Registers::default() }
    }
}

impl<'host> Stopped<'host> for Loaded<'_, 'host> {
    fn world(&mut self) -> &mut World<'host> {
        self.world
    }

    fn call(&mut self, function: Value, argument: Value) -> Outcome<Value> {
        let mut machine = self.machine(&NO_INTERRUPT);
        machine.stack.push(function);
        machine.stack.push(argument);
        machine.run_to_halt(Code::CALL_HOOK)?;
        machine.stack.set_height(1);
        Ok(machine.stack.pop())
    }
}

impl Machine<'_, '_> {
    fn run_to_halt(&mut self, mut next: Address) -> Outcome<()> {
        loop {
            match self.run(next) {
                Err(stop) if !self.is_interrupted() => {
                    next = unwinding::unwind(&mut self.stack, stop)?;
                }
                ended => return ended,
            }
        }
    }

    #[inline(always)]
    fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }
}
