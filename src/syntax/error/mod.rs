//! Says what is wrong with a text that does not parse.

mod expected;
mod slips;
mod trace;
mod unsupported;

use std::ops::Range;

use super::convert;
use super::tokens::{is_operator, is_word};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{FileId, Name, Span};
use trace::{Symbol, Trace};

pub use unsupported::{no_gadts, no_objects};

pub const RESUME_AS_ARGUMENT: &str =
    "as an argument, write `(resume v)` for its result, or `(fun v -> resume v)` for the function";

pub const MISPLACED_ASSIGNMENT: &str =
    "`<-` assigns to `r.field` and `a.(i)`; a `ref` is assigned with `:=`";

/// An error, and what it takes to carry on after it.
pub struct Explanation<'a> {
    pub error: Diagnostic,
    /// The end of the whole items before it.
    pub whole_until: usize,
    /// The start of the token that the parser could not take.
    pub found: usize,
    /// That token, if the file could have ended there.
    pub stray: Option<&'a str>,
    /// The tokens that would close what was open, outermost first.
    pub open: Vec<&'static str>,
    /// Whether it is no longer plain what is code, and what a string or a comment.
    pub hides_the_rest: bool,
}

/// Explains the first syntax error in `text` from `start` on, where a line and an item start.
/// `parsed` is the same text as the parser gets it.
pub fn explain(file: FileId, [text, parsed]: [&str; 2], start: usize) -> Explanation<'_> {
    let text = &text[start..];
    let mut trace = Trace::of(&parsed[start..]);
    // Where `->` is no use, the lexer settles for `-`. The whole token is the one at fault.
    if let Some(piece) = trace.stack.pop_if(|last| {
        let token = token_at(text, last.range.start);
        let is_symbolic = text[token.clone()].starts_with(|c| is_operator(c) || c == ';');
        is_symbolic && token.end > last.range.end && !last.name.ends_with("_text")
    }) {
        trace.lookahead = piece;
    }
    let found = token_at(text, trace.lookahead.range.start);
    let acceptable = trace.acceptable();
    let failure = Failure { file, start, text, acceptable, trace, found: found.clone() };
    let too_deep = failure.trace.is_too_deep().then(|| convert::too_deep(failure.found_span()));
    let unclosed = too_deep.or_else(|| failure.unclosed_text());
    let open: Vec<_> = failure.open().into_iter().map(|(_, closer)| closer).collect();
    let is_whole = |symbol: &&Symbol| {
        symbol.is(";;") || symbol.name.starts_with("source_file") || symbol.name.ends_with("_item")
    };
    let whole = failure.trace.stack.iter().take_while(is_whole).last();
    Explanation {
        whole_until: start + whole.map_or(0, |last| last.range.end),
        found: start + found.start,
        stray: (open.is_empty() && failure.accepts("end")).then(|| &text[found]),
        open,
        hides_the_rest: unclosed.is_some(),
        error: unclosed
            .or_else(|| failure.unsupported())
            .or_else(|| failure.stray_character())
            .or_else(|| failure.slip())
            .unwrap_or_else(|| failure.unexpected_token()),
    }
}

struct Failure<'a> {
    file: FileId,
    /// Where `text` starts in the file.
    start: usize,
    text: &'a str,
    trace: Trace,
    acceptable: Vec<Name>,
    /// The token that the parser could not take; empty at the end of the file.
    found: Range<usize>,
}

fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\r' | '\n' | '\x0c' | '\u{a0}')
}

fn is_curly_quote(c: char) -> bool {
    ('‘'..='‟').contains(&c)
}

fn skip_space(text: &str, offset: usize) -> usize {
    let rest = if offset == 0 { text.trim_start_matches('\u{feff}') } else { &text[offset..] };
    text.len() - rest.trim_start_matches(is_space).len()
}

/// The next token as a reader sees it. The lexer's own idea depends on what it hoped to find.
fn token_at(text: &str, offset: usize) -> Range<usize> {
    let start = skip_space(text, offset);
    let rest = &text[start..];
    let run = |member: fn(char) -> bool| rest.find(|c| !member(c)).unwrap_or(rest.len());
    let length = match rest.chars().next() {
        None => 0,
        Some(_) if ["[|", "|]", ";;", "*)"].iter().any(|token| rest.starts_with(token)) => 2,
        Some(c) if is_word(c) => run(is_word),
        Some(c) if is_operator(c) => run(is_operator),
        Some(c) => c.len_utf8(),
    };
    start..start + length
}

impl Failure<'_> {
    fn span(&self, range: Range<usize>) -> Span {
        let [start, end] = [range.start, range.end].map(|offset| (self.start + offset) as u32);
        Span { file: self.file, start, end }
    }

    fn range_of(&self, symbol: &Symbol) -> Range<usize> {
        skip_space(self.text, symbol.range.start).min(symbol.range.end)..symbol.range.end
    }

    fn span_of(&self, symbol: &Symbol) -> Span {
        self.span(self.range_of(symbol))
    }

    fn source_of(&self, symbol: &Symbol) -> &str {
        &self.text[self.range_of(symbol)]
    }

    fn found(&self) -> &str {
        &self.text[self.found.clone()]
    }

    /// The end of the file is shown just after the last token, where something is missing.
    fn found_span(&self) -> Span {
        let end = self.recent(0).map_or(0, |last| last.range.end);
        self.span(if self.found.is_empty() { end..end } else { self.found.clone() })
    }

    /// The symbol that is `depth` below the top of the stack.
    fn recent(&self, depth: usize) -> Option<&Symbol> {
        self.trace.stack.iter().rev().nth(depth)
    }

    fn follows(&self, token: &str) -> bool {
        self.recent(0).is_some_and(|symbol| symbol.is(token))
    }

    /// Whether this token is part of something unfinished.
    fn is_open(&self, token: &str) -> bool {
        self.trace.stack.iter().any(|symbol| symbol.is(token))
    }

    /// Whether this token or rule could have come next.
    fn accepts(&self, symbol: &str) -> bool {
        self.acceptable.iter().any(|name| name == symbol)
    }

    /// A comment or a string that runs to the end of the file.
    fn unclosed_text(&self) -> Option<Diagnostic> {
        let unclosed = |what: &str, span: Span, closer: &str| {
            Diagnostic::new(Code::Syntax, format!("this {what} is never closed"))
                .label(span, format!("expected a matching `{closer}`"))
        };
        if self.follows("_comment_text") {
            let error = unclosed("comment", self.span_of(self.recent(1)?), "*)");
            let inside = self.source_of(self.recent(0)?);
            return Some(if inside.starts_with(')') {
                error.note("`(*)` opens a comment: write `( * )` for the operator")
            } else if inside.contains("*)") {
                error.note("comments nest, and a `\"` inside one starts a string")
            } else {
                error
            });
        }
        if self.follows("_attribute_text") {
            return Some(unclosed("attribute", self.span_of(self.recent(1)?), "]"));
        }
        if self.follows("quoted_text") {
            let (brace, inside) = (self.span_of(self.recent(1)?), self.source_of(self.recent(0)?));
            let tag = inside.split('|').next()?;
            let opener = Span { end: brace.end + tag.len() as u32 + 1, ..brace };
            return Some(unclosed("string", opener, &format!("|{tag}}}")));
        }
        (self.found() == "\"" && !self.trace.lookahead.is("string")).then(|| {
            let mut error = unclosed("string", self.found_span(), "\"");
            let line = self.text[self.found.start..].lines().next().unwrap_or_default();
            if let Some((offset, quote)) = line.rmatch_indices(is_curly_quote).next() {
                let start = self.found.start + offset;
                let span = self.span(start..start + quote.len());
                error = error.label(span, "a curly quote closes no string: write a straight one");
            }
            self.runaway_string().into_iter().fold(error, |error, quote| {
                error.label(quote, "this string runs past its line; is its closing `\"` missing?")
            })
        })
    }

    /// A character that starts no token.
    fn stray_character(&self) -> Option<Diagnostic> {
        let character = self.found().chars().next()?;
        let hint = match character {
            '\'' if !["character", "type_variable"].contains(&&*self.trace.lookahead.name) => {
                "a character is written `'c'`, and a string `\"text\"`"
            }
            _ if is_curly_quote(character) => "a curly quote: write a straight one",
            '\\' => "a function is written `fun x -> …`",
            'α'..='ω' | '→' | '↪' | '×' | '∀' => return None,
            _ if character.is_ascii_graphic() => return None,
            _ if character.is_alphabetic() => {
                "a name is made of ASCII letters, digits, `_` and `'`"
            }
            _ => "this can only be in a string or a comment",
        };
        let shown = match character {
            '\'' | '\\' => format!("`{character}`"),
            _ if character.escape_debug().len() == 1 => format!("`{character}`"),
            _ => format!("U+{:04X}", u32::from(character)),
        };
        let span = self.span(self.found.start..self.found.start + character.len_utf8());
        Some(
            Diagnostic::new(Code::Syntax, format!("unexpected character {shown}"))
                .label(span, hint),
        )
    }
}
