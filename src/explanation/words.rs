//! The phrases for mechanisms and for reasons.

use super::{Fate, Outcome, Reason, Subject, is_in_program};
use crate::core::{ClausePlace, Operation};
use crate::ir::Repetition;
use crate::ir::decisions::{Obstacle, Refusal, Rewrite};
use crate::ocaml::{Mechanism, Style};
use crate::source::Span;

const UNREACHED: &str = "nothing";

/// A longer list ends with the number of the others.
const MOST_LISTED: usize = 6;

fn list(mut items: Vec<String>) -> String {
    if items.len() > MOST_LISTED {
        let others = items.split_off(MOST_LISTED - 1).len();
        items.push(format!("{others} more"));
    }
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} and {last}", items.join(", ")),
        last => last.unwrap_or_default(),
    }
}

/// Each key once, in order of appearance, with its values.
fn group<Value>(pairs: impl Iterator<Item = (String, Value)>) -> Vec<(String, Vec<Value>)> {
    let mut groups: Vec<(String, Vec<Value>)> = Vec::new();
    for (key, value) in pairs {
        match groups.iter_mut().find(|group| group.0 == key) {
            Some((_, values)) => values.push(value),
            None => groups.push((key, vec![value])),
        }
    }
    groups
}

impl Fate {
    fn phrase(self) -> &'static str {
        match self {
            Fate::Rewritten(Rewrite::Direct) => "plain calls",
            Fate::Rewritten(Rewrite::Continuations) => "continuation-passing code",
            Fate::Rewritten(Rewrite::Slot) => "a slot",
            Fate::Kept(Mechanism::Exception) => "an exception",
            Fate::Kept(Mechanism::Native) => "an OCaml effect",
            Fate::Kept(Mechanism::Frames) => "reusable frames",
        }
    }

    fn stays(self) -> bool {
        matches!(self, Fate::Kept(_) | Fate::Rewritten(Rewrite::Slot))
    }
}

fn mechanism_of_clause(fates: &[Fate]) -> String {
    match fates {
        [] => UNREACHED.to_owned(),
        [Fate::Rewritten(Rewrite::Slot), kept @ Fate::Kept(_)] => {
            format!("a slot ({} where it does not resume last)", kept.phrase())
        }
        _ => Vec::from_iter(fates.iter().map(|fate| fate.phrase())).join(" or "),
    }
}

impl Outcome<'_> {
    /// Such as "the clause at main.rep:3:5".
    fn the(&self, thing: &str, span: Option<Span>) -> String {
        match span {
            Some(span) if is_in_program(span, self.sources) => {
                format!("the {thing} at {}", self.sources.place(span))
            }
            Some(_) => format!("a {thing} of the library's"),
            None => format!("a {thing}"),
        }
    }

    /// As the clause writes it.
    fn operation_at(&self, head: Span) -> String {
        let written = self.sources.file(head.file).text.get(head.range()).unwrap_or_default();
        format!("`{}`", written.split_whitespace().collect::<String>())
    }

    fn operation(&self, operation: Operation) -> String {
        format!("`{}`", self.declarations.operations[operation].name)
    }

    fn operations_at(&self, heads: &[Span]) -> String {
        let named = group(heads.iter().map(|&head| (self.operation_at(head), ())));
        list(named.into_iter().map(|(name, _)| name).collect())
    }

    pub(super) fn title(&self, subject: &Subject) -> String {
        let title = format!("handler of {}", self.operations_at(&subject.heads));
        subject.installer.iter().fold(title, |title, name| format!("{title} in `{name}`"))
    }

    pub(super) fn mechanism_of_copies(&self, subject: &Subject, copies: &[Option<Span>]) -> String {
        let mut groups = group(copies.iter().map(|&it| (self.mechanism(subject, it), it)));
        if let [(only, _)] = &mut groups[..] {
            return std::mem::take(only);
        }
        groups.sort_by_key(|(_, copies)| copies.contains(&None));
        let describe = |(mechanism, copies): (String, Vec<Option<Span>>)| match copies
            .into_iter()
            .map(|it| Some(self.sources.place(it?)))
            .collect()
        {
            Some(calls) => format!("when called at {}, {mechanism}", list(calls)),
            None => format!("otherwise, {mechanism}"),
        };
        Vec::from_iter(groups.into_iter().map(describe)).join("; ")
    }

    fn mechanism(&self, subject: &Subject, copy: Option<Span>) -> String {
        let clauses = Vec::from_iter(subject.heads.iter().map(|&it| (self.fates(it, copy), it)));
        let groups = group(clauses.iter().map(|(fates, head)| (mechanism_of_clause(fates), *head)));
        let stays = clauses.iter().flat_map(|it| &it.0).any(|fate| fate.stays());
        let told = groups.iter().filter(|(mechanism, _)| stays || mechanism != UNREACHED);
        let parts = told.map(|(mechanism, heads)| match groups.len() {
            1 => mechanism.clone(),
            _ => format!("{mechanism} for {}", self.operations_at(heads)),
        });
        let parts = Vec::from_iter(parts).join(", ");
        if parts.is_empty() {
            "no handler is left, since no operation reaches it".to_owned()
        } else if stays {
            parts
        } else {
            format!("no handler is left, only {parts}")
        }
    }

    /// First why the handler stays, and then why each clause has no cheaper mechanism.
    pub(super) fn reasons(&self, subject: &Subject, copies: &[Option<Span>]) -> Vec<Reason> {
        let (mut staying, mut choosing) = (Vec::new(), Vec::new());
        for (&copy, &head) in
            copies.iter().flat_map(|it| subject.heads.iter().map(move |h| (it, h)))
        {
            for fate in self.fates(head, copy).into_iter().filter(|fate| fate.stays()) {
                staying.push(self.why_it_stays(head, copy));
                if fate == Fate::Kept(Mechanism::Frames) {
                    staying.extend(self.why_not_converted(head, copy));
                }
                if let Fate::Kept(mechanism) = fate {
                    choosing.extend(self.why_no_slot(head, copy, mechanism));
                    choosing.extend(self.why_mechanism(head, mechanism));
                }
            }
        }
        let reasons = group(staying.into_iter().chain(choosing).map(|it| (it.text, it.cause)));
        reasons.into_iter().map(|(text, causes)| Reason { text, cause: causes[0] }).collect()
    }

    fn why_it_stays(&self, head: Span, copy: Option<Span>) -> Reason {
        let (why, cause) = match refusal(&self.decisions.not_removed, head, copy) {
            _ if self.style == Style::Direct => ("the optimiser is off".to_owned(), None),
            Some(refusal) => self.obstacle(refusal),
            None => self.obstacle(&Obstacle::TooLarge.into()),
        };
        Reason { text: format!("it stays because {why}"), cause }
    }

    /// `None` if that was not tried, or failed for the reason that the handler stays.
    fn why_not_converted(&self, head: Span, copy: Option<Span>) -> Option<Reason> {
        let first = refusal(&self.decisions.not_removed, head, copy).map(|it| it.obstacle);
        let refusal = refusal(&self.decisions.not_converted, head, copy);
        let (why, cause) = self.obstacle(refusal.filter(|it| Some(it.obstacle) != first)?);
        Some(Reason {
            text: format!("the functions under it take no continuation because {why}"),
            cause,
        })
    }

    fn why_no_slot(&self, head: Span, copy: Option<Span>, mechanism: Mechanism) -> Option<Reason> {
        let refusal = refusal(&self.decisions.not_in_slot, head, copy)?;
        // A slot would be no faster than an exception, and the mark has been given as a reason.
        if mechanism == Mechanism::Exception || matches!(refusal.obstacle, Obstacle::Once(_)) {
            return None;
        }
        let (why, cause) = self.obstacle(refusal);
        Some(Reason {
            text: format!("{} has no slot because {why}", self.operation_at(head)),
            cause,
        })
    }

    fn why_mechanism(&self, head: Span, mechanism: Mechanism) -> Option<Reason> {
        let name = self.operation_at(head);
        let (text, cause) = match mechanism {
            Mechanism::Exception => {
                (format!("{name} is an exception because no clause resumes it"), None)
            }
            Mechanism::Native => (
                format!("it is an OCaml effect because every clause resumes {name} at most once"),
                None,
            ),
            Mechanism::Frames => {
                let (why, cause) = self.why_frames(head)?;
                (format!("{name} needs frames because {why}"), cause)
            }
        };
        Some(Reason { text, cause })
    }

    fn why_frames(&self, head: Span) -> Option<(String, Option<Span>)> {
        let own = self.kept.iter().filter(|it| it.place.head == head);
        let operation = own.clone().next()?.operation;
        let all = own.chain(self.kept.iter().filter(|it| it.operation == operation));
        let repeating = all.filter_map(|it| Some((it.place.head, it.repetition?)));
        // Once an operation needs frames, its clauses that forward it do too. They are no cause.
        let is_cause = |it: &(Span, Repetition)| !matches!(it.1, Repetition::After(other) if other == operation);
        let Some((other, repetition)) = { repeating }.find(is_cause) else {
            let why = match self.wound.contains(operation) {
                true => "it can suspend a handler that has slots",
                false => "it shares a handler with an operation that does",
            };
            return Some((why.to_owned(), None));
        };
        let (clause, cause) = match other == head {
            true => ("its clause".to_owned(), None),
            false => self.blame("clause", other),
        };
        let why = match repetition {
            Repetition::Own => {
                format!("{clause} resumes it twice, or keeps `resume` in a function")
            }
            Repetition::After(first) => {
                format!("{clause} first performs {}, which needs them", self.operation(first))
            }
        };
        Some((why, cause))
    }

    fn blame(&self, thing: &str, span: Span) -> (String, Option<Span>) {
        (self.the(thing, Some(span)), Some(span).filter(|&it| is_in_program(it, self.sources)))
    }

    /// The words that follow "because", and the place that they blame.
    fn obstacle(&self, Refusal { obstacle, calls }: &Refusal) -> (String, Option<Span>) {
        let mut written = calls.iter().copied().filter(|&call| is_in_program(call, self.sources));
        let cause = written.next();
        let mut call = self.the("call", cause);
        if let Some(first) = written.next_back().filter(|&first| Some(first) != cause) {
            call += &format!(", reached from {},", self.sources.place(first));
        }
        let performing = match cause {
            Some(_) => format!("{call} can perform its operations"),
            None => "its operations can be performed".to_owned(),
        };
        let why = match *obstacle {
            Obstacle::UnknownFunction => {
                format!("{performing} in a function that is not known at compile time")
            }
            Obstacle::PartialApplication => {
                format!("{performing} in a function that does not take all its arguments at once")
            }
            Obstacle::Recursive => format!("{call} installs it again, inside itself"),
            Obstacle::InnerHandler(inner) => {
                let inner = inner.map(|it| self.visible_place(it));
                format!("{performing} under {}, which stays", self.the("handler", inner))
            }
            Obstacle::InnerTry => format!("{performing} under a `try`"),
            Obstacle::CleanUp => format!("{performing} under a clean-up"),
            Obstacle::ResumedWithException => {
                format!("{performing} after an inner handler has resumed with an exception")
            }
            Obstacle::ExceptionCases => {
                "it has exception cases, and a clause that does not resume last".to_owned()
            }
            Obstacle::Once(operation) => self.why_once(operation),
            Obstacle::NeverResumed => "an exception leaves the calls under it fastest".to_owned(),
            Obstacle::TooLarge => "removing it would copy too much code".to_owned(),
            Obstacle::TooManySteps => "it would take too many continuations in a row".to_owned(),
            Obstacle::TooManyLayers => {
                format!("{performing} in a function that would take too many parameters")
            }
            Obstacle::ForeignFunction => "OCaml code may make or call one of them".to_owned(),
            Obstacle::CallOutsideHandler => format!("{call} may run one of them outside it"),
            Obstacle::SharedWithCheaper(other) => {
                let other = self.the("handler", other.map(|it| self.visible_place(it)));
                format!("they also run under {other}, which is faster as it is")
            }
            Obstacle::RecursionUnderTry => "they recurse through a `try` or a clean-up".to_owned(),
            Obstacle::SeldomCaptured => "they call each other recursively, and seem to be captured seldom".to_owned(),
            Obstacle::CalledFromOcaml => "OCaml code can call the program's functions".to_owned(),
            Obstacle::NeedsContinuation => "its clause needs the rest of the computation as a value".to_owned(),
            Obstacle::NeverPerformed => "nothing performs it".to_owned(),
            Obstacle::TakesFunction => {
                "that does not pay for an operation that hands a function to a handler which captures".to_owned()
            }
            Obstacle::CaughtTooEarly(operation) => {
                format!("its clause performs {}, which an inner handler would then take", self.operation(operation))
            }
            Obstacle::StaleSlots => "its clause can be suspended, and resumed under other handlers".to_owned(),
            Obstacle::SkipsCleanUps => "its clause performs an operation that skips clean-ups".to_owned(),
            Obstacle::Captured(operation) => {
                format!("a continuation of {} can hold its handler", self.operation(operation))
            }
        };
        (why, cause)
    }

    fn why_once(&self, operation: Operation) -> String {
        let (name, effects) = (self.operation(operation), &self.declarations.ocaml_effects);
        if effects.unseen.contains(operation) {
            format!("a case for {name} keeps its continuation, or may use it twice")
        } else if effects.all().contains(operation) {
            format!("OCaml code may perform or handle {name}")
        } else {
            format!("{name} is `[@@once]`, so OCaml code may perform it")
        }
    }

    /// Where the program has the handler of this clause, or the call that installs it.
    fn visible_place(&self, clause: ClausePlace) -> Span {
        let is_written = is_in_program(clause.handler, self.sources);
        clause.inlined_at.filter(|_| !is_written).unwrap_or(clause.handler)
    }
}

/// That of the copy, or else of the original, which may have been copied after it was refused.
fn refusal(all: &[(ClausePlace, Refusal)], head: Span, copy: Option<Span>) -> Option<&Refusal> {
    let mut own = all.iter().filter(|(place, _)| place.head == head);
    let exact = own.clone().find(|(place, _)| place.inlined_at == copy);
    exact.or_else(|| own.next()).map(|(_, refusal)| refusal)
}
