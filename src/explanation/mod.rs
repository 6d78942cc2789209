//! What has become of each handler, and why. `build --explain` and the editor's hover both show this.

mod library;
mod words;

use crate::core::{ClausePlace, Declarations, Operation, OperationSet};
use crate::ir::decisions::{Decisions, Rewrite};
use crate::ir::{Clause, Program, Repetition, Term, calls, roots};
use crate::ocaml::{Mechanism, Mechanisms, Style};
use crate::source::{Name, Origin, Sources, Span};
use rustc_hash::FxHashMap;

pub use library::library_handlers;

/// A handler to be explained, or some of its clauses.
#[derive(Clone)]
pub struct Subject {
    /// The handler itself, or the call that installs it.
    pub span: Span,
    /// The stdlib's function that is called there.
    pub installer: Option<Name>,
    /// The head of each clause.
    pub heads: Vec<Span>,
}

pub struct Explanation {
    pub span: Span,
    /// Such as "handler of `get` and `put`".
    pub title: String,
    pub mechanism: String,
    pub reasons: Vec<Reason>,
}

/// Why a handler has no cheaper mechanism.
#[derive(PartialEq)]
pub struct Reason {
    pub text: String,
    /// The call or the clause that `text` blames.
    pub cause: Option<Span>,
}

/// What has become of one copy of a clause.
#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Rewritten(Rewrite),
    Kept(Mechanism),
}

/// A clause that the back end has to run.
struct Kept {
    operation: Operation,
    place: ClausePlace,
    repetition: Option<Repetition>,
}

/// What is known once a program is ready for the back end.
pub struct Outcome<'s> {
    sources: &'s Sources,
    style: Style,
    declarations: Declarations,
    decisions: Decisions,
    /// See `Program::wound`.
    wound: OperationSet,
    kept: Vec<Kept>,
    /// For the head of each clause: its copies, each with the call that it was made for.
    fates: FxHashMap<Span, Vec<(Option<Span>, Fate)>>,
}

/// The handlers that these clauses belong to. A functor's come once for each application.
pub fn own_handlers(clauses: impl Iterator<Item = ClausePlace>, sources: &Sources) -> Vec<Subject> {
    let mut own = Vec::from_iter(clauses.filter(|it| is_in_program(it.handler, sources)));
    own.sort_by_key(|it| (order_of(it.handler, sources), it.handler.end, it.head.start));
    own.dedup();
    let subject = |clauses: &[ClausePlace]| Subject {
        span: clauses[0].handler,
        installer: None,
        heads: clauses.iter().map(|it| it.head).collect(),
    };
    own.chunk_by(|a, b| a.handler == b.handler).map(subject).collect()
}

pub fn order_of(span: Span, sources: &Sources) -> (&str, u32) {
    (&sources.file(span.file).path, span.start)
}

/// A pass gives an empty span to what it makes up.
fn is_in_program(span: Span, sources: &Sources) -> bool {
    span.start < span.end && sources.file(span.file).origin == Origin::Program
}

fn for_each_clause(term: &Term, mut visit: impl FnMut(&Clause, ClausePlace)) {
    term.walk(&mut |part| {
        let Term::Handle(_, handler) = part else { return };
        for clause in &handler.clauses {
            clause.place.into_iter().for_each(|place| visit(clause, place));
        }
    });
}

impl<'s> Outcome<'s> {
    pub fn of(mut program: Program, style: Style, sources: &'s Sources) -> Self {
        calls::refine(&mut program);
        let mechanisms = Mechanisms::choose(&program, style);
        let (mut kept, mut fates) = (Vec::new(), FxHashMap::<_, Vec<_>>::default());
        let mut note = |place: ClausePlace, fate| {
            let call = place.inlined_at.filter(|&call| is_in_program(call, sources));
            fates.entry(place.head).or_default().push((call, fate));
        };
        for &(place, how) in &program.decisions.rewrites {
            note(place, Fate::Rewritten(how));
        }
        for root in roots(&program.items) {
            for_each_clause(root, |clause, place| {
                let operation = clause.operation;
                note(place, Fate::Kept(mechanisms.of(operation)));
                kept.push(Kept { operation, place, repetition: mechanisms.repetition(clause) });
            });
        }
        let Program { declarations, decisions, wound, .. } = program;
        Outcome { sources, style, declarations, decisions, wound, kept, fates }
    }

    pub fn explain(&self, subject: &Subject) -> Explanation {
        let copies = self.copies(subject);
        Explanation {
            span: subject.span,
            title: self.title(subject),
            mechanism: self.mechanism_of_copies(subject, &copies),
            reasons: self.reasons(subject, &copies),
        }
    }

    /// The calls at which the handler has been copied, with `None` for the handler where it stands.
    /// Of the stdlib's handler, only the copy that the subject's call runs.
    fn copies(&self, subject: &Subject) -> Vec<Option<Span>> {
        let fates = subject.heads.iter().filter_map(|head| self.fates.get(head)).flatten();
        let mut copies = Vec::from_iter(fates.map(|&(call, _)| call));
        if subject.installer.is_some() {
            return vec![Some(subject.span).filter(|&own| copies.contains(&Some(own)))];
        }
        copies.sort_by_key(|it| (it.is_none(), it.map(|call| order_of(call, self.sources))));
        copies.dedup();
        if copies.is_empty() { vec![None] } else { copies }
    }

    /// Empty if no operation reaches that copy. Copies of copies can give several.
    fn fates(&self, head: Span, copy: Option<Span>) -> Vec<Fate> {
        let mut fates = Vec::new();
        for &(call, fate) in self.fates.get(&head).into_iter().flatten() {
            if call == copy && !fates.contains(&fate) {
                fates.push(fate);
            }
        }
        fates
    }
}
