//! Where a `(` after a module starts the next item, though it could be a functor's argument.
//!
//! In a `.rep` file that is so if it starts a line no further right than the item's keyword. The
//! parser is given a form feed before it, which its scanner looks for. Offsets stay the same.

use super::tokens;
use std::borrow::Cow;

/// Marks each such place of `text` in `parsed`, which is as long.
pub fn mark(text: &str, parsed: &mut Cow<str>) {
    let opens = |line: &str| line.starts_with('(') && !line.starts_with("(*");
    if !text.lines().map(str::trim_start).any(opens) {
        return;
    }
    // Where the keyword of the latest item that names a module is, here and outside each bracket.
    let (mut keyword, mut outer) = (None, Vec::new());
    let mut previous = "";
    for token in tokens::as_compiled(text).filter(|token| !token.is_comment()) {
        if token.text == "(" && keyword.is_some_and(|it| is_outdented(text, token.start, it)) {
            parsed.to_mut().replace_range(token.start - 1..token.start, "\x0c");
        }
        match (previous, token.text) {
            (_, "let") | ("let", "module" | "open") => keyword = None,
            ("with" | "and" | "include" | ":" | "=", "module") => {}
            (_, "module" | "open" | "include") => keyword = Some(token.start),
            (_, word) if tokens::closer(word).is_some() => outer.push(keyword.take()),
            (_, word) if tokens::is_closer(word) => keyword = outer.pop().flatten(),
            _ => {}
        }
        previous = token.text;
    }
}

/// Whether `offset` starts a line, and is no further right than the earlier `keyword`.
fn is_outdented(text: &str, offset: usize, keyword: usize) -> bool {
    let before = text[..offset].trim_end_matches([' ', '\t']);
    let indentation = offset - before.len();
    let left_of_keyword = text[..keyword].chars().rev().take_while(|&it| it != '\n');
    before.ends_with('\n') && left_of_keyword.take(indentation).count() == indentation
}
