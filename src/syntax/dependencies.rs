//! `[@@@library "name"]`, with which a file asks for an OCaml library to be linked.

use super::tokens;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{FileId, Span};

pub const LIBRARY_NAME_RULE: &str = "a library's name is made of letters, digits, `_`, `-` and `.`";

/// Whether it is safe to write in a dune file.
pub fn is_library_name(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphanumeric())
        && name.chars().all(|it| it.is_ascii_alphanumeric() || "_-.".contains(it))
}

/// The name in each such attribute of the text, or what is wrong with it.
pub fn dependencies(file: FileId, text: &str) -> Vec<Result<&str, Diagnostic>> {
    if !text.contains("[@@@") {
        return Vec::new();
    }
    let tokens = Vec::from_iter(tokens::as_compiled(text).filter(|token| !token.is_comment()));
    let mut found = Vec::new();
    for (index, bracket) in tokens.iter().enumerate().filter(|it| it.1.text == "[") {
        let [signs, word, rest @ ..] = &tokens[index + 1..] else { break };
        if signs.text != "@@@" || word.text != "library" {
            continue;
        }
        let name = match rest {
            [name, end, ..] if end.text == "]" => {
                name.text.strip_prefix('"').and_then(|it| it.strip_suffix('"'))
            }
            [dot, ..] if dot.text == "." => continue,
            _ => None,
        };
        let span = Span { file, start: bracket.start as u32, end: word.end() as u32 };
        found.push(name.filter(|name| is_library_name(name)).ok_or_else(|| {
            Diagnostic::new(Code::Syntax, "expected the name of one OCaml library, in quotes")
                .label(span, "write this as `[@@@library \"unix\"]`")
                .note(LIBRARY_NAME_RULE)
        }));
    }
    found
}
