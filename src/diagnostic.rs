//! Errors and warnings about a program, as data. The driver renders them.

use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Code {
    Syntax,
    /// A part of OCaml that Reprise does not have.
    Unsupported,
    /// The program is past a limit of the compiler.
    TooLarge,
    Unbound,
    DuplicateDefinition,
    ModuleCycle,
    NonExhaustive,
    TypeMismatch,
    ResumeInterference,
    WeakNotAllowed,
    EscapingType,
    NotCovariant,
    ResumeOutsideClause,
    DuplicateClause,
    UnhandledOperation,
    EffectNotAllowed,
    /// A format of `Printf` is not a literal, or not valid.
    Format,
    /// A warning: the left side of `;` is a function.
    DiscardedFunction,
    /// A warning: a library leaves out a value that OCaml code could not use safely.
    NotExported,
}

impl Code {
    pub fn name(self) -> &'static str {
        match self {
            Code::Syntax => "syntax",
            Code::Unsupported => "unsupported",
            Code::TooLarge => "too-large",
            Code::Unbound => "unbound",
            Code::DuplicateDefinition => "duplicate-definition",
            Code::ModuleCycle => "module-cycle",
            Code::NonExhaustive => "non-exhaustive",
            Code::TypeMismatch => "type-mismatch",
            Code::ResumeInterference => "resume-interference",
            Code::WeakNotAllowed => "weak-not-allowed",
            Code::EscapingType => "escaping-type",
            Code::NotCovariant => "not-covariant",
            Code::ResumeOutsideClause => "resume-outside-clause",
            Code::DuplicateClause => "duplicate-clause",
            Code::UnhandledOperation => "unhandled-operation",
            Code::EffectNotAllowed => "effect-not-allowed",
            Code::Format => "format",
            Code::DiscardedFunction => "discarded-function",
            Code::NotExported => "not-exported",
        }
    }

    pub fn is_warning(self) -> bool {
        matches!(self, Code::DiscardedFunction | Code::NotExported)
    }
}

#[derive(Clone, Debug)]
pub struct Label {
    pub span: Span,
    pub text: String,
}

/// Replaces the text of `span`; an empty span inserts.
#[derive(Clone, Debug)]
pub struct Edit {
    pub span: Span,
    pub replacement: String,
}

impl Edit {
    pub fn replace(span: Span, text: impl Into<String>) -> Edit {
        Edit { span, replacement: text.into() }
    }

    pub fn before(span: Span, text: impl Into<String>) -> Edit {
        Edit::replace(Span { end: span.start, ..span }, text)
    }

    pub fn after(span: Span, text: impl Into<String>) -> Edit {
        Edit::replace(Span { start: span.end, ..span }, text)
    }
}

/// What inference knows of a clause whose resumptions interfere, from which fixes are made.
#[derive(Clone, Debug)]
pub struct ClauseFacts {
    /// The operation's name in the clause.
    pub head: Span,
    /// Its name in its declaration.
    pub declaration: Option<Span>,
    pub may_be_covariant: bool,
    /// Each variable that the clause binds, and whether its type has a variable of the `forall`.
    pub bindings: Vec<(Span, bool)>,
    /// Each use of a variable, and where the program binds that.
    pub uses: Vec<(Span, Option<Span>)>,
}

/// A change to the program that an editor can offer. Its edits do not overlap, and all speak of the text as it was.
#[derive(Clone, Debug)]
pub struct Fix {
    pub title: String,
    pub edits: Vec<Edit>,
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub code: Code,
    pub message: String,
    /// The first label is the primary one.
    pub labels: Vec<Label>,
    pub notes: Vec<String>,
    pub fixes: Vec<Fix>,
    pub clause: Option<Box<ClauseFacts>>,
}

impl Diagnostic {
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        Diagnostic {
            code,
            message: message.into(),
            labels: Vec::new(),
            notes: Vec::new(),
            fixes: Vec::new(),
            clause: None,
        }
    }

    pub fn label(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push(Label { span, text: text.into() });
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub fn fix(mut self, title: impl Into<String>, edits: Vec<Edit>) -> Self {
        self.fixes.push(Fix { title: title.into(), edits });
        self
    }
}

/// How to do the job of `try`, `exception` and `raise`, for the errors that refuse them.
pub const EXCEPTIONS_AS_EFFECTS: &str = "\
an effect does the same job:
    effect fail : forall 'a. string ~> 'a
    handle #fail \"reason\" with fail reason -> ...";
