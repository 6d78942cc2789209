//! Making a text parse while it is being typed, without moving anything in it.

use super::tokens::{KEYWORDS, Token, closer, is_closer, is_word, tokens, with_comments};
use crate::source::FileId;
use crate::syntax;
use std::ops::Range;

pub fn parses(text: &str) -> bool {
    syntax::parse(FileId::default(), text).is_ok()
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Item,
    /// Up to and including `struct`.
    Header,
    /// The `end` of a structure.
    End,
}

/// Guesses where each item starts, from keywords and indentation.
fn pieces(text: &str) -> Vec<(Range<usize>, Role)> {
    let mut pieces = Vec::new();
    let (mut start, mut indentation, mut begins, mut structures) = (0, 0, 0, 0);
    let mut previous = ";;";
    for token in tokens(text) {
        let column = || {
            let before = text[..token.start].trim_end_matches([' ', '\t']);
            (before.is_empty() || before.ends_with('\n')).then_some(token.start - before.len())
        };
        let starts_item = match token.text {
            "type" | "effect" | "external" | "module" | "open" => {
                !matches!(previous, "external" | "let")
            }
            "let" | "handle" | "match" | "if" | "for" | "while" if ends_expression(previous) => {
                true
            }
            "let" => !matches!(previous, "in" | ";") && column().is_some_and(|c| c <= indentation),
            _ => matches!(previous, ";;" | "struct"),
        };
        if starts_item {
            pieces.push((start..token.start, Role::Item));
            (start, indentation, begins) = (token.start, column().unwrap_or(indentation), 0);
        }
        match token.text {
            "begin" => begins += 1,
            "end" if begins > 0 => begins -= 1,
            "end" if structures > 0 => {
                pieces.extend([
                    (start..token.start, Role::Item),
                    (token.start..token.end(), Role::End),
                ]);
                (start, structures) = (token.end(), structures - 1);
            }
            "struct" => {
                pieces.push((start..token.end(), Role::Header));
                (start, structures) = (token.end(), structures + 1);
            }
            _ => {}
        }
        previous = token.text;
    }
    pieces.push((start..text.len(), Role::Item));
    pieces
}

fn ends_expression(token: &str) -> bool {
    let is_constant_or_name = token.starts_with(|c| is_word(c) || c == '"');
    is_closer(token)
        || matches!(token, ";;" | "struct" | "true" | "false")
        || is_constant_or_name && !KEYWORDS.contains(&token)
}

/// `text` with blanks for each item that does not parse, and an `end` for each open structure.
pub fn whole_items(text: &str) -> String {
    if parses(text) {
        return text.to_owned();
    }
    let text = &without_unclosed_comments(text);
    let mut mended = String::with_capacity(text.len());
    let mut kept_headers = Vec::new();
    let mut pieces = pieces(text).into_iter().peekable();
    while let Some((mut range, role)) = pieces.next() {
        let is_whole = match role {
            Role::Header => parses(&format!("{} end", &text[range.clone()])),
            Role::End => kept_headers.pop().unwrap_or(false),
            // The cut may have been a wrong guess.
            Role::Item => {
                let joins = |(next, role): &(Range<usize>, Role)| {
                    *role == Role::Item && parses(&text[range.start..next.end])
                };
                parses(&text[range.clone()])
                    || pieces.next_if(joins).map(|(next, _)| range.end = next.end).is_some()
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
    for comment in with_comments(text).filter(|token| token.is_comment() && token.is_unclosed) {
        rest.replace_range(comment.start..comment.end(), &" ".repeat(comment.text.len()));
    }
    rest
}

/// `text` as far as the broken item at `offset`, with that item finished. It keeps all that has been
/// written of the item if it can, and otherwise stops after the token at `offset`.
pub fn finish_item(text: &str, offset: usize) -> Option<String> {
    let (item, _) = pieces(text).into_iter().find(|(range, _)| range.contains(&offset))?;
    let mut ends = tokens(&text[item.clone()]).map(|token| item.start + token.end());
    let near = ends.find(|&end| end > offset)?;
    let far = ends.last().unwrap_or(near);
    [(far, ""), (far, " (assert false)"), (near, "")].into_iter().find_map(|(end, operand)| {
        let written = format!("{}{operand}", &text[item.start..end]);
        let finished = format!("{written}{}", ending(&written));
        parses(&finished).then(|| format!("{}{finished}", &text[..item.start]))
    })
}

/// Where the last item of `text` starts.
pub fn last_item(text: &str) -> usize {
    pieces(text).last().map_or(0, |(range, _)| range.start)
}

/// A handler's `with`.
const CLAUSES: &str = "the clauses";
/// The `.` or arrow of a `λ`.
const LAMBDA_BODY: &str = "the body";

/// What an unfinished construct waits for, in order.
fn awaited(opener: &str) -> &'static [&'static str] {
    match opener {
        "let" => &["=", "in"],
        "if" => &["then"],
        "match" => &["with", "->"],
        "handle" => &[CLAUSES, "->"],
        "fun" | "function" | "|" => &["->"],
        "λ" => &[LAMBDA_BODY],
        "effect" => &["~>"],
        "while" => &["do"],
        "for" => &["=", "to", "do"],
        _ => &[],
    }
}

/// Text that finishes `item`, which stops just after a name.
pub fn ending(item: &str) -> String {
    let mut pending: Vec<&str> = Vec::new();
    let is_declaration = item.starts_with("type") || item.starts_with("effect");
    for (index, Token { text: token, .. }) in tokens(item).enumerate() {
        let token = match token {
            "→" => "->",
            "downto" => "to",
            "↪" => "~>",
            other => other,
        };
        let arrives = match pending.last() {
            Some(&LAMBDA_BODY) => token == "->" || token == ".",
            Some(&CLAUSES) => token == "with",
            awaited => awaited == Some(&token),
        };
        if arrives {
            pending.pop();
        } else if token == "in" || is_closer(token) {
            let unfinished = pending.iter().rposition(|&awaited| awaited == token);
            pending.truncate(unfinished.unwrap_or(pending.len()));
        }
        match token {
            "let" if index == 0 => pending.push("="),
            "|" if is_declaration || pending.last() == Some(&"->") => {}
            _ => pending.extend(closer(token).iter().chain(awaited(token).iter().rev())),
        }
    }
    let supply = |awaited: &str| match awaited {
        "with" => " with x".to_owned(),
        "do" => " do () done".to_owned(),
        "~>" => " ~> unit".to_owned(),
        LAMBDA_BODY => " -> ()".to_owned(),
        CLAUSES => " with return x".to_owned(),
        _ if is_closer(awaited) => format!(" {awaited}"),
        _ => format!(" {awaited} ()"),
    };
    let ending: String = pending.into_iter().rev().map(supply).collect();
    // If the name heads a clause, a parameter comes next.
    if parses(&format!("{item}{ending}")) { ending } else { format!(" x{ending}") }
}
