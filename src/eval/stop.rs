//! The ways in which an evaluation ends without a value.

use super::value::{Block, Value};
use crate::core::{Assertion, Constructor};
use crate::source::{Sources, Span};

/// Boxed, so that the result of every step stays small.
pub type Outcome<T> = Result<T, Box<Stop>>;

#[derive(Clone)]
pub enum Stop {
    Exit(u8),
    /// Values of different types have met, which only unsound rules let happen.
    Stuck,
    /// An exception on its way out. If it is uncaught, it is reported at `span`.
    Failure {
        exception: Value,
        span: Option<Span>,
        /// No exception case sees a fatal failure.
        is_fatal: bool,
    },
}

impl Stop {
    #[cold]
    pub fn raise(exception: Value) -> Box<Stop> {
        Box::new(Stop::Failure { exception, span: None, is_fatal: false })
    }

    /// Raises an exception that has no argument.
    #[cold]
    pub fn constant(constructor: Constructor) -> Box<Stop> {
        Stop::raise(Value::Constant(constructor))
    }

    #[cold]
    fn with_text(constructor: Constructor, text: Vec<u8>) -> Box<Stop> {
        Stop::raise(Value::Variant(constructor, Block::from_iter([text.into()])))
    }

    pub fn failure(text: impl Into<Vec<u8>>) -> Box<Stop> {
        Stop::with_text(Constructor::FAILURE, text.into())
    }

    pub fn invalid_argument(text: impl Into<Vec<u8>>) -> Box<Stop> {
        Stop::with_text(Constructor::INVALID_ARGUMENT, text.into())
    }

    pub fn system_error(text: impl Into<Vec<u8>>) -> Box<Stop> {
        Stop::with_text(Constructor::SYS_ERROR, text.into())
    }

    pub fn out_of_memory() -> Box<Stop> {
        Stop::constant(Constructor::OUT_OF_MEMORY)
    }

    /// `Assert_failure` for an `assert`, and a fatal failure for any other assertion.
    #[cold]
    pub fn assertion(assertion: Assertion, sources: &Sources) -> Box<Stop> {
        let span = assertion.span;
        if !assertion.is_written() {
            return Stop::failure(assertion.message).at(Some(span)).fatal();
        }
        let (file, start) = (sources.file(span.file), span.start as usize);
        let (line, column) = file.line_and_byte(start);
        let [line, column] = [line, column].map(|it| Value::Int(it as i64));
        let parts = Block::from_iter([file.name().as_bytes().to_vec().into(), line, column]);
        Stop::raise(Value::Variant(Constructor::ASSERT_FAILURE, parts)).at(Some(span))
    }

    /// The system's own words, as OCaml gives them.
    pub fn describe(error: &std::io::Error) -> String {
        let text = error.to_string();
        text.split(" (os error").next().unwrap_or_default().to_owned()
    }

    #[cold]
    pub fn at(mut self: Box<Self>, place: Option<Span>) -> Box<Stop> {
        if let Stop::Failure { span, .. } = &mut *self {
            *span = place;
        }
        self
    }

    #[cold]
    pub fn fatal(mut self: Box<Self>) -> Box<Stop> {
        if let Stop::Failure { is_fatal, .. } = &mut *self {
            *is_fatal = true;
        }
        self
    }
}

impl From<std::io::Error> for Box<Stop> {
    fn from(error: std::io::Error) -> Self {
        Stop::system_error(Stop::describe(&error))
    }
}
