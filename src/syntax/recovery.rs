//! Carrying on after a syntax error: the damaged item is left out, up to a line that starts another.

use super::error::{self, Explanation};
use super::pieces;
use super::tree::Tree;
use crate::diagnostic::Diagnostic;
use crate::source::FileId;

pub const MAX_ERRORS: usize = 20;

/// The trees of the whole items, and an error for each of the others.
pub fn parse(file: FileId, text: &str, piece_bytes: usize) -> (Vec<Tree>, Vec<Diagnostic>) {
    let (mut trees, mut errors) = (Vec::new(), Vec::new());
    // What damaged items left open. Its closers may still come, and are no errors of their own.
    let mut awaited: Vec<&str> = Vec::new();
    let mut start = 0;
    for _ in 0..MAX_ERRORS {
        let Err(damaged) = pieces::parse(text, start, piece_bytes, &mut trees) else { break };
        let Explanation { error, whole_until, open, stray, hides_the_rest, found } =
            error::explain(file, text, damaged);
        trees.extend(Tree::parse(text, damaged..whole_until));
        match awaited.iter().rposition(|&closer| Some(closer) == stray) {
            Some(index) => awaited.truncate(index),
            None => errors.push(error),
        }
        awaited.extend(open);
        match next_item(text, whole_until, found).filter(|_| !hides_the_rest) {
            Some(next) => start = next,
            None => break,
        }
    }
    (trees, errors)
}

/// The first line from `found` on that starts an item, other than the damaged one that follows
/// `whole_until`.
fn next_item(text: &str, whole_until: usize, found: usize) -> Option<usize> {
    let damaged = text.len() - text[whole_until..].trim_start().len();
    let mut offset = found;
    let mut comments = 0usize;
    while let Some(&byte) = text.as_bytes().get(offset) {
        if comments == 0
            && offset > damaged
            && text.as_bytes()[offset - 1] == b'\n'
            && !byte.is_ascii_whitespace()
            && pieces::may_start_item(&text[..offset], &text[offset..])
            && (offset > found || !text[..offset].trim_end().ends_with(";;"))
        {
            return Some(offset);
        }
        offset += match text.as_bytes()[offset..] {
            [b'(', b'*', ..] => {
                comments += 1;
                2
            }
            [b'*', b')', ..] => {
                comments = comments.saturating_sub(1);
                2
            }
            [b'\'', b'"', b'\'', ..] => 3,
            [b'\\', b'"', ..] => 2,
            [b'"', ..] => string_length(&text.as_bytes()[offset..])?,
            [b'{', b'|', ..] => text[offset..].find("|}")? + 1,
            _ => 1,
        };
    }
    None
}

fn string_length(bytes: &[u8]) -> Option<usize> {
    let mut length = 1;
    loop {
        match bytes.get(length)? {
            b'"' => return Some(length + 1),
            b'\\' => length += 2,
            _ => length += 1,
        }
    }
}
