//! Getting what can be had from a text that does not parse: its errors for the compiler, and its
//! whole items for an editor.

mod boundaries;
mod finish;

use super::error::{self, Explanation};
use super::tree::Tree;
use super::{convert, pieces, size, soft_keywords, tokens};
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, FileKind};
use boundaries::Role;
use std::ops::Range;

pub use boundaries::last_item;
pub use finish::{ending, finish_item};

pub const MAX_ERRORS: usize = 20;

/// The trees of the whole items, and an error for each of the others.
pub(super) fn parse(
    file: FileId,
    text: &str,
    kind: FileKind,
    piece_bytes: usize,
) -> (Vec<Tree>, Vec<Diagnostic>) {
    let (mut trees, mut errors) = (Vec::new(), Vec::new());
    let (source, text) = (text, &*soft_keywords::for_parser(text, kind));
    // What damaged items left open. Its closers may still come, and are no errors of their own.
    let mut awaited: Vec<&str> = Vec::new();
    let mut start = 0;
    for _ in 0..MAX_ERRORS {
        let Err(damaged) = pieces::parse(text, start, piece_bytes, &mut trees) else { break };
        let Explanation { error, whole_until, open, stray, hides_the_rest, found } =
            error::explain(file, [source, text], damaged);
        trees.extend(Tree::parse(text, damaged..whole_until));
        match awaited.iter().rposition(|&closer| Some(closer) == stray) {
            Some(index) => awaited.truncate(index),
            None => errors.push(error),
        }
        awaited.extend(open);
        match boundaries::next_item(text, whole_until, found).filter(|_| !hides_the_rest) {
            Some(next) => start = next,
            None => break,
        }
    }
    (trees, errors)
}

/// Whether `text` has no syntax error. Unlike `parse`, this spends no time on explaining one.
pub fn parses(text: &str) -> bool {
    parses_as(text, FileKind::Reprise)
}

fn parses_as(text: &str, kind: FileKind) -> bool {
    let (file, mut trees, mut errors) = (FileId::default(), Vec::new(), Vec::new());
    size::excess(file, text).is_none()
        && pieces::parse(&soft_keywords::for_parser(text, kind), 0, pieces::PIECE_BYTES, &mut trees)
            .is_ok()
        && {
            convert::items(file, text, trees, &mut errors);
            errors.is_empty()
        }
}

/// The `text` of a file of this kind, with blanks for what does not parse. Every offset stays.
pub fn whole_parts(text: &str, kind: FileKind) -> String {
    let is_interface = kind.is_interface();
    let is_whole = if is_interface { is_signature } else { parses_as };
    if is_whole(text, kind) {
        return text.to_owned();
    }
    let mut text = without_unclosed_comments(text);
    let whole_file = is_interface.then_some(0..text.len());
    for inside in boundaries::signatures(&text).into_iter().chain(whole_file) {
        let mended = whole_specifications(&text[inside.clone()], kind);
        text.replace_range(inside, &mended);
    }
    if is_interface { text } else { whole_items(&text, kind) }
}

fn is_signature(text: &str, kind: FileKind) -> bool {
    super::parse_interface(FileId::default(), text, kind).is_ok()
}

fn whole_specifications(text: &str, kind: FileKind) -> String {
    let (mut mended, mut start) = (text.to_owned(), 0);
    if is_signature(text, kind) {
        return mended;
    }
    for end in boundaries::specification_starts(text).into_iter().chain([text.len()]) {
        if !is_signature(&text[start..end], kind) {
            mended.replace_range(start..end, &" ".repeat(end - start));
        }
        start = end;
    }
    mended
}

/// `text` with blanks for each item that does not parse, and an `end` for each open structure.
/// Every offset stays as it was.
fn whole_items(text: &str, kind: FileKind) -> String {
    let parses = |text: &str| parses_as(text, kind);
    if parses(text) {
        return text.to_owned();
    }
    let mut mended = String::with_capacity(text.len());
    let mut kept_headers = Vec::new();
    let mut stretches = boundaries::stretches(text).into_iter().peekable();
    while let Some((mut range, role)) = stretches.next() {
        let is_whole = match role {
            Role::Header => parses(&format!("{} end", &text[range.clone()])),
            Role::End => kept_headers.pop().unwrap_or(false),
            // The cut may have been a wrong guess.
            Role::Item => {
                let joins = |(next, role): &(Range<usize>, Role)| {
                    *role == Role::Item && parses(&text[range.start..next.end])
                };
                parses(&text[range.clone()])
                    || stretches.next_if(joins).map(|(next, _)| range.end = next.end).is_some()
            }
        };
        if role == Role::Header {
            kept_headers.push(is_whole);
        }
        if is_whole {
            mended.push_str(&text[range]);
        } else {
            let separator = if range.len() >= 2 { ";;" } else { "" };
            mended.push_str(separator);
            mended.push_str(&" ".repeat(range.len() - separator.len()));
        }
    }
    mended + &"\nend".repeat(kept_headers.into_iter().filter(|&kept| kept).count())
}

fn without_unclosed_comments(text: &str) -> String {
    let mut rest = text.to_owned();
    for comment in
        tokens::with_comments(text).filter(|token| token.is_comment() && token.is_unclosed)
    {
        rest.replace_range(comment.start..comment.end(), &" ".repeat(comment.text.len()));
    }
    rest
}
