//! The cheapest mechanism for each operation that is right for all of its handlers.

use super::resumptions::Resumes;
use super::roots;
use crate::core::{Operation, OperationSet, Table};
use crate::ir::{Program, Term};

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
    pub fn choose(program: &Program) -> Mechanisms {
        let clauses = summarise_clauses(program);
        let exceptions = least_set(&clauses, |resumes, _| matches!(resumes, Resumes::Never));
        // Frames captured before a `resume` hold it, and can run it again.
        let frames = least_set(&clauses, |resumes, frames| match resumes {
            Resumes::Never => false,
            Resumes::Once { before, .. } => before.meets(frames),
            Resumes::Many => true,
        });
        let abandoning = least_set(&clauses, |resumes, abandoning| match resumes {
            Resumes::Never => true,
            Resumes::Once { before, on_every_path } => !on_every_path || before.meets(abandoning),
            Resumes::Many => false,
        });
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

/// How the clauses of each operation resume, taken together; `None` where it has no clause.
type Clauses = Table<Operation, Option<Resumes>>;

fn summarise_clauses(program: &Program) -> Clauses {
    let mut clauses: Clauses = program.declarations.operations.indices().map(|_| None).collect();
    for root in roots(&program.items) {
        root.walk(&mut |term| {
            let Term::Handle(_, handler) = term else { return };
            for clause in &handler.clauses {
                let summary = &mut clauses[clause.operation];
                *summary = Some(summary.take().into_iter().fold(Resumes::of(clause), Resumes::or));
            }
        });
    }
    clauses
}

/// The least set that holds each operation that `belongs` to it.
fn least_set(clauses: &Clauses, belongs: impl Fn(&Resumes, &OperationSet) -> bool) -> OperationSet {
    let mut set = OperationSet::default();
    loop {
        let mut grew = false;
        for (operation, resumes) in clauses.iter() {
            if resumes.as_ref().is_some_and(|resumes| belongs(resumes, &set)) {
                grew |= set.insert(operation);
            }
        }
        if !grew {
            return set;
        }
    }
}
