//! The cheapest mechanism for each operation that is right for all of its handlers.

use super::Style;
use crate::core::{Operation, OperationSet};
use crate::ir::{Program, Resumptions};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mechanism {
    /// No clause resumes.
    Exception,
    /// An OCaml effect: every clause resumes at most once.
    Native,
    /// The runtime's reusable frames.
    Frames,
}

pub struct Mechanisms {
    exceptions: OperationSet,
    frames: OperationSet,
    /// The operations after which the code that performed them may be unwound, not resumed.
    abandoning: OperationSet,
}

impl Mechanisms {
    pub fn choose(program: &Program, style: Style) -> Mechanisms {
        let Resumptions { never: exceptions, many: frames, abandoning } = match style {
            Style::Direct => Resumptions::of(program),
            // A handler with both would make a new fiber each time that frames are resumed.
            Style::Optimised => Resumptions::by_handler(program),
        };
        Mechanisms { exceptions, frames, abandoning }
    }

    pub fn of(&self, operation: Operation) -> Mechanism {
        if self.frames.contains(operation) {
            Mechanism::Frames
        } else if self.exceptions.contains(operation) {
            Mechanism::Exception
        } else {
            Mechanism::Native
        }
    }

    pub fn uses_frames(&self) -> bool {
        !self.frames.is_empty()
    }

    /// Whether code that performs these can be captured as frames.
    pub fn can_capture(&self, performs: &OperationSet) -> bool {
        performs.meets(&self.frames)
    }

    /// Whether code that performs these can be left by an exception.
    pub fn can_abandon(&self, performs: &OperationSet) -> bool {
        performs.meets(&self.abandoning)
    }
}
