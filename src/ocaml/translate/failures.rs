//! How an exception that a primitive or `assert` raises keeps its position until it is caught.

use super::Translator;
use crate::core::{self, Assertion, Constructor, Literal};
use crate::ir::{Operator, Program, Term};
use crate::ocaml::Style;
use crate::ocaml::ast::{Case, Expr, Pattern};
use crate::source::Span;

/// Where the position goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Positions {
    /// In a `Fail.At` around the exception, which the program's cases see through.
    Carried,
    /// In a cell of the runtime. OCaml code that calls the program must see the exception itself.
    Noted,
    /// In the message of a `Failure`, for a library that has no use for exceptions.
    InMessage,
    /// Nowhere, for a library that has.
    Dropped,
}

impl Positions {
    pub fn of(program: &Program) -> Positions {
        match &program.exports {
            Some(exports) if exports.uses_exceptions => Positions::Dropped,
            Some(_) => Positions::InMessage,
            None if program.is_called_from_ocaml() => Positions::Noted,
            None => Positions::Carried,
        }
    }

    /// Texts of the runtime, each with what must stand in its place.
    pub fn changes_to_runtime(self) -> &'static [(&'static str, &'static str)] {
        const LOCATED: &str = "located position error = At (position, error)";
        match self {
            Positions::Carried => &[],
            Positions::Noted => &[
                (LOCATED, "located position error = note position error"),
                ("(locate error backtrace)", "(locate (recall error) backtrace)"),
            ],
            Positions::InMessage => {
                &[(LOCATED, "located position error = Failure (position ^ \": \" ^ message error)")]
            }
            Positions::Dropped => &[(LOCATED, "located _ error = error")],
        }
    }
}

impl Translator<'_> {
    pub(super) fn built_in_exception(&self, which: Constructor, arguments: Vec<Expr>) -> Expr {
        Expr::Construct(self.declared[which].clone(), arguments)
    }

    /// The position to report for a failure at `span`.
    pub(super) fn position(&self, span: Span) -> Option<String> {
        self.context.sources.position(span).filter(|_| self.context.positions != Positions::Dropped)
    }

    /// Raises `error` at `position`.
    pub(super) fn fail(&self, position: &str, error: Expr) -> Expr {
        let parts = vec![Expr::string(position), error];
        let located = match (self.context.target.style, self.context.positions) {
            (Style::Direct, _) => return Expr::call("Fail.at", parts),
            (_, Positions::Carried) => Expr::Construct("Fail.At".into(), parts),
            _ => Expr::call("Fail.located", parts),
        };
        Expr::call("raise_notrace", [located])
    }

    /// The primitive `raise`, which gives no position.
    pub(super) fn raise(&mut self, error: &Term) -> Expr {
        // Any other constructor makes an exception that cannot be taken for an earlier one.
        let is_new = matches!(error, Term::Strict(Operator::Construct(constructor), _)
            if ![Constructor::INVALID_ARGUMENT, Constructor::DIVISION_BY_ZERO].contains(constructor)
                && !self.declared.source.external_exceptions.contains_key(constructor));
        let mut error = self.term(error);
        if !is_new && self.context.positions == Positions::Noted {
            error = Expr::call("Fail.forget", [error]);
        }
        let function = match self.context.target.style {
            Style::Optimised if !self.is_library && is_new => "raise_notrace",
            Style::Optimised if !self.is_library => "Fail.afresh",
            _ => "raise",
        };
        Expr::call(function, [error])
    }

    pub(super) fn assertion(&mut self, condition: Expr, assertion: Assertion) -> Expr {
        match (self.position(assertion.span), self.context.target.style) {
            (Some(position), Style::Direct) if assertion.is_written() => {
                Expr::call("Checked.ensure", [condition, self.place(assertion), at(&position)])
            }
            _ => Expr::choice(condition, Expr::UNIT, self.assertion_failure(assertion)),
        }
    }

    pub(super) fn assertion_failure(&mut self, assertion: Assertion) -> Expr {
        let (which, argument) = match assertion.is_written() {
            true => (Constructor::ASSERT_FAILURE, self.place(assertion)),
            false => (Constructor::FAILURE, Expr::string(assertion.message)),
        };
        let error = self.built_in_exception(which, vec![argument]);
        match self.position(assertion.span) {
            Some(position) => self.fail(&position, error),
            None => Expr::call("raise", [error]),
        }
    }

    /// The argument of `Assert_failure`.
    fn place(&self, assertion: Assertion) -> Expr {
        let (file, offset) = (self.context.sources.file(assertion.span.file), assertion.span.start);
        let (line, column) = file.line_and_byte(offset as usize);
        let [line, column] = [line, column].map(|it| Expr::Literal(Literal::Int(it as i64)));
        Expr::Tuple(vec![Expr::string(file.name()), line, column])
    }

    /// Whether the program may have accesses that `sites` finds by the backtrace.
    pub(super) fn may_record_backtraces(&self) -> bool {
        self.context.target.style == Style::Optimised && !self.is_library && self.usage.indexes
    }

    /// The body of a handler that runs code while an exception passes. A failed bounds check has its
    /// position only in the backtrace, which that code could replace; see `sites`.
    pub(super) fn pinning_positions(&mut self, body: Expr) -> Expr {
        if !self.may_record_backtraces() {
            return body;
        }
        let [error, other] = ["error", "other"].map(|name| self.fresh(name));
        let name = self.declared[Constructor::INVALID_ARGUMENT].clone();
        let failed = Box::new(Pattern::Construct(name, vec![Pattern::Wildcard]));
        let pinned = Expr::call("Sites.pin", [Expr::Variable(error)]);
        let cases = [
            (Pattern::Alias(failed, error), pinned),
            (Pattern::Variable(other), Expr::Variable(other)),
        ];
        let cases =
            cases.map(|(pattern, error)| Case::new(pattern, Expr::call("raise_notrace", [error])));
        Expr::Try(Box::new(body), cases.into())
    }

    /// The pattern of an exception case, which also matches the exception with a position around it.
    pub(super) fn caught_pattern(&mut self, pattern: &core::Pattern) -> Pattern {
        let bare = self.monomorphic_pattern(pattern);
        let is_blind = matches!(bare, Pattern::Wildcard);
        if self.context.positions != Positions::Carried
            || is_blind
            || !may_be_located(pattern, self.declared.source)
        {
            return bare;
        }
        let inside = Pattern::Construct("Fail.At".into(), vec![Pattern::Wildcard, bare.clone()]);
        Pattern::Or(vec![inside, bare])
    }
}

/// Whether the pattern can match an exception that a primitive raises with a position.
fn may_be_located(pattern: &core::Pattern, source: &core::Declarations) -> bool {
    match pattern {
        core::Pattern::Construct(it, _) if source.external_exceptions.contains_key(it) => true,
        core::Pattern::Construct(constructor, _) => {
            (Constructor::FAILURE..=Constructor::OUT_OF_MEMORY).contains(constructor)
                && *constructor != Constructor::END_OF_FILE
        }
        core::Pattern::Or(alternatives) => alternatives.iter().any(|it| may_be_located(it, source)),
        core::Pattern::Alias(inner, _) => may_be_located(inner, source),
        _ => true,
    }
}

pub(super) fn at(position: &str) -> Expr {
    Expr::Labelled("at", Box::new(Expr::string(position)))
}
