//! Refusing a text whose tree would not fit in memory, before the parser sees it.

use crate::diagnostic::{Code, Diagnostic};
use crate::source::{FileId, Span};

/// Keeps every offset within 32 bits.
pub const MAX_FILE_BYTES: usize = 32 << 20;

/// A token takes hundreds of bytes while it is parsed.
pub const MAX_TOKENS: usize = 5_000_000;

pub fn excess(file: FileId, text: &str) -> Option<Diagnostic> {
    let (message, offset) = if text.len() > MAX_FILE_BYTES {
        (format!("this file is larger than the limit of {} MB", MAX_FILE_BYTES >> 20), 0)
    } else if text.len() > MAX_TOKENS {
        let millions = MAX_TOKENS / 1_000_000;
        let message = format!("this file has more than {millions} million words and symbols");
        (message, token_starts(text).nth(MAX_TOKENS)?)
    } else {
        return None;
    };
    let span = Span { file, start: offset as u32, end: offset as u32 };
    Some(Diagnostic::new(Code::TooLarge, message).label(span, "").note("split it into modules"))
}

/// Roughly, and in comments and strings too: a word or an operator is a run of its characters.
fn token_starts(text: &str) -> impl Iterator<Item = usize> {
    #[derive(PartialEq)]
    enum Class {
        Space,
        Word,
        Operator,
        Single,
    }
    let mut previous = Class::Space;
    text.char_indices().filter_map(move |(offset, character)| {
        let class = match character {
            _ if character.is_ascii_whitespace() => Class::Space,
            'a'..='z' | 'A'..='Z' | '0'..='9' | '_' => Class::Word,
            '+' | '-' | '*' | '/' | '<' | '=' | '>' | '@' | '^' | '&' => Class::Operator,
            _ => Class::Single,
        };
        let starts = class == Class::Single || (class != Class::Space && class != previous);
        previous = class;
        starts.then_some(offset)
    })
}
