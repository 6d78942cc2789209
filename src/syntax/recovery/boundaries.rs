//! Guessing where items start in a text that does not parse.

use crate::syntax::pieces::may_start_item;
use crate::syntax::tokens::{self, KEYWORDS, closer, is_closer, is_word, tokens};
use std::ops::Range;

/// The first line from `found` on that starts an item, other than the damaged one that follows
/// `whole_until`. A wrong guess here would report an error that is none, so only a line that
/// starts in the first column counts.
pub fn next_item(text: &str, whole_until: usize, found: usize) -> Option<usize> {
    let damaged = text.len() - text[whole_until..].trim_start().len();
    let readable = tokens::as_compiled(&text[found..]).take_while(|token| !token.is_unclosed);
    readable.map(|token| found + token.start).find(|&offset| {
        let (before, line) = text.split_at(offset);
        offset > damaged
            && before.ends_with('\n')
            && (may_start_item(before, line) || declares_exception(before, line))
            && (offset > found || !before.trim_end().ends_with(";;"))
    })
}

/// Whether `rest` starts with an `exception` item, and not with a case, a clause or the second word
/// of `let exception` or `resume exception`.
fn declares_exception(before: &str, rest: &str) -> bool {
    let before = before.trim_end();
    let last_word = &before[before.trim_end_matches(is_word).len()..];
    let mut ahead = tokens(rest).map(|token| token.text);
    ahead.next() == Some("exception")
        && !before.ends_with('|')
        && !matches!(last_word, "let" | "resume" | "with")
        && ahead.next().is_none_or(|name| name.starts_with(char::is_uppercase))
        && !matches!(ahead.next(), Some("->" | "→" | "when" | "."))
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Item,
    /// Up to and including `struct`.
    Header,
    /// The `end` of a structure.
    End,
}

/// Cuts `text` wherever keywords and indentation suggest that an item starts, in modules too. A cut
/// may be wrong, so this serves where that costs nothing but a second try.
pub fn stretches(text: &str) -> Vec<(Range<usize>, Role)> {
    let mut stretches = Vec::new();
    let (mut start, mut indentation, mut begins, mut structures) = (0, 0, 0, 0);
    let (mut previous, mut signatures) = (";;", 0);
    let last_end = tokens(text).filter(|token| token.text == "end").last();
    let is_closed = |opener: tokens::Token| last_end.is_some_and(|end| end.start > opener.start);
    let (mut uncut_until, mut is_in_open_signature) = (0, false);
    for token in tokens(text) {
        if token.start >= uncut_until && (previous, token.text) == ("(", "struct") {
            uncut_until = token.start + whole_structure(&text[token.start..]).unwrap_or(0);
        }
        if token.start < uncut_until {
            previous = token.text;
            continue;
        }
        let column = || {
            let before = text[..token.start].trim_end_matches([' ', '\t']);
            (before.is_empty() || before.ends_with('\n')).then_some(token.start - before.len())
        };
        let starts_item = match token.text {
            // A signature is part of one item.
            _ if signatures > 0 || (is_in_open_signature && column() != Some(0)) => false,
            "type" | "effect" | "external" | "module" | "open" => {
                let is_inside = ["external", "let", "module", "with", "and", "include"];
                let opens_part = matches!(previous, "(" | ":" | "=") && column().is_none();
                !is_inside.contains(&previous) && !opens_part
            }
            "include" if column().is_some() && ends_expression(previous) => true,
            "exception" if previous == "(" && column().is_none() => false,
            "exception" => declares_exception(previous, &text[token.start..]),
            "let" | "handle" | "match" | "try" | "if" | "for" | "while"
                if ends_expression(previous) =>
            {
                true
            }
            "let" => !matches!(previous, "in" | ";") && column().is_some_and(|c| c <= indentation),
            _ => matches!(previous, ";;" | "struct"),
        };
        if starts_item {
            is_in_open_signature = false;
            stretches.push((start..token.start, Role::Item));
            (start, indentation, begins) = (token.start, column().unwrap_or(indentation), 0);
        }
        match token.text {
            "sig" if matches!(previous, ":" | "=" | "->" | "include") && is_closed(token) => {
                signatures += 1
            }
            "sig" if matches!(previous, ":" | "=" | "->" | "include") => {
                is_in_open_signature = true
            }
            "struct" | "begin" if signatures > 0 => signatures += 1,
            "end" if signatures > 0 => signatures -= 1,
            "begin" => begins += 1,
            "end" if begins > 0 => begins -= 1,
            "end" if structures > 0 => {
                stretches.extend([
                    (start..token.start, Role::Item),
                    (token.start..token.end(), Role::End),
                ]);
                (start, structures) = (token.end(), structures - 1);
            }
            "struct" => {
                stretches.push((start..token.end(), Role::Header));
                (start, structures) = (token.end(), structures + 1);
            }
            _ => {}
        }
        previous = token.text;
    }
    stretches.push((start..text.len(), Role::Item));
    stretches
}

/// The length of the structure that starts `rest`, if it parses. One in parentheses is not cut then,
/// since what stands around it could not be judged by itself.
fn whole_structure(rest: &str) -> Option<usize> {
    let mut depth = 0;
    let end = tokens(rest).find(|token| {
        depth += i32::from(closer(token.text) == Some("end")) - i32::from(token.text == "end");
        depth == 0
    });
    Some(end?.end()).filter(|&end| super::parses(&format!("include {}", &rest[..end])))
}

/// Whether the `type` or `module` that starts `rest` is part of a longer phrase.
fn continues_module_type(previous: &str, rest: &str) -> bool {
    matches!(previous, "module" | "with" | "and")
        || tokens(rest).take(3).map(|token| token.text).eq(["module", "type", "of"])
}

/// Where the items of a signature start, given the text between its `sig` and `end`.
pub fn specification_starts(text: &str) -> Vec<usize> {
    let (mut starts, mut previous, mut depth) = (Vec::new(), "", 0_usize);
    for token in tokens(text) {
        match token.text {
            "sig" => depth += 1,
            "end" => depth = depth.saturating_sub(1),
            "type" | "module" if continues_module_type(previous, &text[token.start..]) => {}
            "val" | "type" | "exception" | "effect" | "external" | "module" | "open"
            | "include"
                if previous != "external"
                    && (depth == 0 || text[..token.start].ends_with('\n')) =>
            {
                starts.push(token.start);
                depth = 0;
            }
            _ => {}
        }
        previous = token.text;
    }
    starts
}

/// What stands between each `sig` and its `end`, inner ones first.
pub fn signatures(text: &str) -> Vec<Range<usize>> {
    /// Each is parsed again with every one around it.
    const DEEPEST: usize = 8;
    let (mut open, mut found) = (Vec::new(), Vec::new());
    for token in tokens(text) {
        match token.text {
            "sig" => open.push(token.end()),
            "let" | "struct" => open.clear(),
            "end" => {
                found.extend(open.pop().filter(|_| open.len() < DEEPEST).map(|it| it..token.start));
            }
            _ => {}
        }
    }
    found
}

fn ends_expression(token: &str) -> bool {
    let is_constant_or_name = token.starts_with(|c| is_word(c) || c == '"');
    is_closer(token)
        || matches!(token, ";;" | "struct" | "true" | "false")
        || is_constant_or_name && !KEYWORDS.contains(&token)
}

/// Where the last item of `text` starts.
pub fn last_item(text: &str) -> usize {
    stretches(text).last().map_or(0, |(range, _)| range.start)
}
