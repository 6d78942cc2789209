//! Errors and warnings about a program, as data. The driver renders them.

use crate::core::Type;
use crate::source::{FileId, Name, Span};

/// Declares each code with its name, and with its page in `docs/errors`, so that none lacks one.
macro_rules! codes {
    ($($code:ident = $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Code {
            $($code,)*
        }

        impl Code {
            pub const ALL: &[Code] = &[$(Code::$code,)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Code::$code => $name,)*
                }
            }

            /// In Markdown: a heading, a summary, and a wrong and a mended example.
            pub fn explanation(self) -> &'static str {
                match self {
                    $(Code::$code => include_str!(concat!("../docs/errors/", $name, ".md")),)*
                }
            }
        }
    };
}

codes! {
    Syntax = "syntax",
    Unsupported = "unsupported",
    TooLarge = "too-large",
    Unbound = "unbound",
    DuplicateDefinition = "duplicate-definition",
    ModuleCycle = "module-cycle",
    NonExhaustive = "non-exhaustive",
    TypeMismatch = "type-mismatch",
    SignatureMismatch = "signature-mismatch",
    Format = "format",
    ResumeInterference = "resume-interference",
    WeakNotAllowed = "weak-not-allowed",
    EscapingType = "escaping-type",
    NotCovariant = "not-covariant",
    ResumeOutsideClause = "resume-outside-clause",
    DuplicateClause = "duplicate-clause",
    UnhandledOperation = "unhandled-operation",
    EffectNotAllowed = "effect-not-allowed",
    DiscardedFunction = "discarded-function",
    UnreachableCase = "unreachable-case",
    UnusedVariable = "unused-variable",
    NeedlessClause = "needless-clause",
    NotExported = "not-exported",
    NotOpened = "not-opened",
    EvaluationOrder = "evaluation-order",
    LocalEffect = "local-effect",
}

impl Code {
    pub fn is_warning(self) -> bool {
        self.is_about_idle_code()
            || matches!(
                self,
                Code::DiscardedFunction
                    | Code::UnreachableCase
                    | Code::NotExported
                    | Code::NotOpened
                    | Code::EvaluationOrder
                    | Code::LocalEffect
            )
    }

    /// Such code does no harm, so whoever only runs the program is not told.
    pub fn is_about_idle_code(self) -> bool {
        matches!(self, Code::UnusedVariable | Code::NeedlessClause)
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

/// `text`, which is that of `file`, after those of `edits` that are in it. `None` if they overlap.
pub fn edited(file: FileId, text: &str, edits: &[Edit]) -> Option<String> {
    let mut edits: Vec<_> = edits.iter().filter(|edit| edit.span.file == file).collect();
    edits.sort_by_key(|edit| (edit.span.start, edit.span.end));
    let (mut result, mut done) = (String::new(), 0);
    for Edit { span, replacement } in edits {
        result += text.get(done..span.range().start)?;
        result += replacement;
        done = span.range().end;
    }
    Some(result + text.get(done..)?)
}

/// What an error is about, for the code that merges errors or adds to them. That code reads this,
/// and never the wording.
#[derive(Clone, Debug, Default)]
pub enum Topic {
    #[default]
    Other,
    /// An earlier error explains this one, so it is not shown.
    Consequence,
    /// A name that is not in scope. `bare_value` is set if it is a value's, has no module before
    /// it, and is no operation's either.
    UnknownName { bare_value: Option<Box<Name>> },
    /// What the first label points at has the wrong type. `found` is that type, in the store of
    /// the inference that is under way; it is `None` if it is an operation's arguments that differ.
    Mismatch { found: Option<Type> },
    /// The resumptions of this clause interfere.
    Interference(Box<ClauseFacts>),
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
    pub topic: Topic,
}

impl Diagnostic {
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        Diagnostic {
            code,
            message: message.into(),
            labels: Vec::new(),
            notes: Vec::new(),
            fixes: Vec::new(),
            topic: Topic::Other,
        }
    }

    pub fn about(mut self, topic: Topic) -> Self {
        self.topic = topic;
        self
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
