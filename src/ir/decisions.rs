//! What the optimiser did with each clause that the source has, and what stopped it from doing more.
//! No pass reads this. It is for `--explain` and the editor.

use super::{Clause, Handler};
use crate::core::{ClausePlace, Operation};
use crate::source::Span;

/// A clause that is copied has an entry for each copy.
#[derive(Clone, Debug, Default)]
pub struct Decisions {
    pub rewrites: Vec<(ClausePlace, Rewrite)>,
    /// From the last attempt to eliminate handlers, with the cheapest method's first.
    pub not_removed: Vec<(ClausePlace, Refusal)>,
    /// From the last attempt to convert unknown functions in place.
    pub not_converted: Vec<(ClausePlace, Refusal)>,
    pub not_in_slot: Vec<(ClausePlace, Refusal)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rewrite {
    /// Eliminated: its operation is a call, and an abort is a jump.
    Direct,
    /// Eliminated: its resumption is a closure.
    Continuations,
    /// If the clause also stays in its handler, the slot is for the paths that resume last.
    Slot,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Refusal {
    pub obstacle: Obstacle,
    /// The call that is to blame, if any, and then the calls that lead to it from the handler.
    pub calls: Vec<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Obstacle {
    /// A function that can perform the operations is not known where it is called.
    UnknownFunction,
    /// A function that can perform them takes different numbers of arguments at different calls.
    PartialApplication,
    /// The body calls the function that the handler is in.
    Recursive,
    /// They can be performed under another handler, which stays. With a clause of it, if that is written.
    InnerHandler(Option<ClausePlace>),
    /// They can be performed under a `try`.
    InnerTry,
    /// They can be performed under a clean-up.
    CleanUp,
    /// The handler has exception cases, and a clause needs its continuation.
    ExceptionCases,
    /// They can be performed by a computation that is resumed with an exception.
    ResumedWithException,
    /// The operation has the mark `[@@once]`, as OCaml's own effects do at first.
    Once(Operation),
    /// Nothing resumes, and an exception is faster than closures.
    NeverResumed,
    TooLarge,
    TooManySteps,
    TooManyLayers,
    /// One of the unknown functions can be made or called by OCaml code.
    ForeignFunction,
    /// One of them can also be called where none of the operations is handled.
    CallOutsideHandler,
    /// One of them also runs under a handler that needs no frames.
    SharedWithCheaper(Option<ClausePlace>),
    /// They recurse through a `try` or a clean-up.
    RecursionUnderTry,
    /// They are closures that call each other recursively, and look to be captured seldom.
    SeldomCaptured,
    /// OCaml code can call the program's functions.
    CalledFromOcaml,
    /// The clause needs its continuation as a value.
    NeedsContinuation,
    /// The continuation of this operation is captured, and can hold the handler.
    Captured(Operation),
    /// The handler captures for another clause, and this one's slot would never be used.
    NeverPerformed,
    /// The handler captures for another clause, and this one's argument is a function.
    TakesFunction,
    /// The clause performs this, and a handler between the operation and its own could take that.
    CaughtTooEarly(Operation),
    /// The clause can be captured, and then goes on to use the slots that it found outside.
    StaleSlots,
    /// The clause performs what skips clean-ups, and a jump from the clause would run them.
    SkipsCleanUps,
}

impl Obstacle {
    pub fn under(handler: &Handler) -> Obstacle {
        match handler.is_try() {
            true => Obstacle::InnerTry,
            false => Obstacle::InnerHandler(handler.clauses.iter().find_map(|it| it.place)),
        }
    }
}

impl From<Obstacle> for Refusal {
    fn from(obstacle: Obstacle) -> Refusal {
        Refusal { obstacle, calls: Vec::new() }
    }
}

impl Decisions {
    pub fn rewrite(&mut self, clause: &Clause, how: Rewrite) {
        self.rewrites.extend(clause.place.map(|place| (place, how)));
    }

    pub fn refuse_removal(&mut self, clause: &Clause, why: impl Into<Refusal>) {
        self.not_removed.extend(clause.place.map(|place| (place, why.into())));
    }

    pub fn refuse_conversion(&mut self, clause: &Clause, why: &Refusal) {
        self.not_converted.extend(clause.place.map(|place| (place, why.clone())));
    }

    pub fn refuse_slot(&mut self, clause: &Clause, why: impl Into<Refusal>) {
        self.not_in_slot.extend(clause.place.map(|place| (place, why.into())));
    }
}
