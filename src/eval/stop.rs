//! The ways in which a program ends early. No handler sees them.

use crate::source::Span;

/// Boxed, so that the result of every step stays small.
pub type Outcome<T> = Result<T, Box<Stop>>;

pub enum Stop {
    Exit(u8),
    /// Values of different types have met, which only unsound rules let happen.
    Stuck,
    Failure {
        message: Vec<u8>,
        span: Option<Span>,
    },
}

impl Stop {
    #[cold]
    pub fn failure(message: impl Into<Vec<u8>>) -> Box<Stop> {
        Box::new(Stop::Failure { message: message.into(), span: None })
    }

    #[cold]
    pub fn out_of_memory() -> Box<Stop> {
        Stop::failure("out of memory")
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
}

impl From<std::io::Error> for Box<Stop> {
    fn from(error: std::io::Error) -> Self {
        Stop::failure(Stop::describe(&error))
    }
}
