//! Finishing the item that is being typed, without moving anything in it.

use super::{boundaries, parses};
use crate::syntax::tokens::{Token, closer, is_closer, tokens};

/// `text` as far as the broken item at `offset`, with that item finished. It keeps all that has been
/// written of the item if it can, and otherwise stops after the token at `offset`.
pub fn finish_item(text: &str, offset: usize) -> Option<String> {
    let (item, _) =
        boundaries::stretches(text).into_iter().find(|(range, _)| range.contains(&offset))?;
    let mut ends = tokens(&text[item.clone()]).map(|token| item.start + token.end());
    let near = ends.find(|&end| end > offset)?;
    let far = ends.last().unwrap_or(near);
    [(far, ""), (far, " (assert false)"), (near, "")].into_iter().find_map(|(end, operand)| {
        let written = format!("{}{operand}", &text[item.start..end]);
        let finished = format!("{written}{}", ending(&written));
        parses(&finished).then(|| format!("{}{finished}", &text[..item.start]))
    })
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
        "match" | "try" => &["with", "->"],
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
    let is_declaration =
        ["type", "effect", "module", "include"].iter().any(|it| item.starts_with(it));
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
            // `let exception` has no `=`, and is never an item.
            "exception" if pending.last() == Some(&"=") => {
                pending.pop();
                pending.extend((index == 1).then_some("in"));
            }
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
    // The name may be in a module's type, and there on the left of a `with type`.
    let of_module = [("", " = struct end"), (" = unit", ""), (" = unit", " = struct end")];
    let of_module = of_module.into_iter().filter(|_| item.starts_with("module"));
    let endings = [("", "")].into_iter().chain(of_module);
    let mut endings = endings.map(|(before, after)| format!("{before}{ending}{after}"));
    // If the name heads a clause, a parameter comes next.
    endings.find(|it| parses(&format!("{item}{it}"))).unwrap_or_else(|| format!(" x{ending}"))
}
