//! The cheapest mechanism for each operation that is right for all of its handlers.

use crate::core::{Operation, OperationSet};
use crate::ir::{Clause, Operator, Program, Repetition, Resumptions, Term, roots};
use crate::ocaml::Style;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mechanism {
    /// No clause resumes, and either none abandons or each does so at once.
    Exception,
    /// An OCaml effect: every clause resumes or abandons at most once, or the operation is `[@@once]`.
    Native,
    /// The runtime's reusable frames.
    Frames,
}

pub struct Mechanisms {
    resumptions: Resumptions,
    /// OCaml's own effects. To free a continuation that the program drops would run the clean-ups of
    /// any OCaml code in it.
    left_to_the_program: OperationSet,
    /// Whether a fatal failure can happen, and must be told apart from an exception.
    pub can_fail_fatally: bool,
}

impl Mechanisms {
    pub fn choose(program: &Program, style: Style) -> Mechanisms {
        let resumptions = match style {
            Style::Direct => Resumptions::of(program),
            // A handler with both would make a new fiber each time that frames are resumed.
            Style::Optimised => Resumptions::by_handler(program),
        };
        let declarations = &program.declarations;
        let left_to_the_program = declarations.ocaml_effects.all().intersection(&declarations.once);
        Mechanisms {
            resumptions,
            left_to_the_program,
            can_fail_fatally: program.catches && can_fail_fatally(program),
        }
    }

    pub fn of(&self, operation: Operation) -> Mechanism {
        if self.resumptions.many.contains(operation) {
            Mechanism::Frames
        } else if self.resumptions.never.contains(operation) || operation == Operation::RAISE {
            Mechanism::Exception
        } else {
            Mechanism::Native
        }
    }

    /// Whether the clause shows when its continuation is no longer needed. One for a `[@@once]`
    /// operation may instead keep it for later.
    pub fn owns_continuation(&self, clause: &Clause) -> bool {
        self.of(clause.operation) == Mechanism::Native
            && !self.left_to_the_program.contains(clause.operation)
            && self.resumptions.is_at_most_once(clause)
    }

    pub fn repetition(&self, clause: &Clause) -> Option<Repetition> {
        self.resumptions.repetition(clause)
    }

    /// Whether a clause for the operation can abandon, and so run clean-ups.
    pub fn abandons(&self, operation: Operation) -> bool {
        self.resumptions.ever_abandoned.contains(operation)
    }

    pub fn uses_frames(&self) -> bool {
        !self.resumptions.many.is_empty()
    }

    /// Whether code that performs these can be captured as frames.
    pub fn can_capture(&self, performs: &OperationSet) -> bool {
        performs.meets(&self.resumptions.many)
    }

    /// Whether code that performs these can be left by an exception.
    pub fn can_abandon(&self, performs: &OperationSet) -> bool {
        performs.meets(&self.resumptions.abandoning) || performs.contains(Operation::RAISE)
    }
}

fn can_fail_fatally(program: &Program) -> bool {
    let mut found = false;
    for root in roots(&program.items) {
        root.walk(&mut |term| {
            found |= match term {
                Term::Strict(Operator::AssertionFailure(assertion, _), _) => {
                    !assertion.is_written()
                }
                _ => matches!(term, Term::OnExit(_)),
            }
        });
    }
    found
}
