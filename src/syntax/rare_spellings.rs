//! The rare spellings of OCaml's that the grammar leaves out.
//!
//! The parser is given a text with the usual spelling in their place. Offsets stay the same.

use super::tokens::{self, Token};
use smallvec::SmallVec;
use std::borrow::Cow;
use std::ops::Range;

/// Writes over each such part of `text` in `parsed`, which is as long.
pub fn simplify(text: &str, parsed: &mut Cow<str>) {
    let signs = ["\n#", "[@@", "\"caml_", "? ", ":=", "' "];
    if !text.starts_with('#') && !signs.iter().any(|sign| text.contains(sign)) {
        return;
    }
    let mut tokens = tokens::as_compiled(text).filter(|token| !token.is_comment());
    let mut fill = |range: Range<usize>, filler: &str| {
        parsed.to_mut().replace_range(range.clone(), &filler.repeat(range.len()));
    };
    // Between `external` and its `=`.
    let mut in_external = false;
    let mut previous = "";
    while let Some(token) = &tokens.next() {
        let wanted = match token.text {
            ";" | "'" => 1,
            "#" | "?" => 2,
            "=" if in_external => 2,
            _ => 0,
        };
        let ahead: SmallVec<[Token; 2]> = tokens.clone().take(wanted).collect();
        match (token.text, &ahead[..]) {
            ("#", [number, file, ..]) if is_line_directive(text, [token, number, file]) => {
                fill(token.start..file.end(), " ");
            }
            // An item's attribute ends the item, so nothing more belongs to the sequence.
            (";", [bracket, ..]) if text[bracket.start..].starts_with("[@@") => {
                fill(token.start..token.end(), " ");
            }
            // `? label : t`
            ("?", [label, colon, ..]) if colon.text == ":" && is_spaced(text, token, label) => {
                fill(token.end()..label.start, "_");
            }
            // `' a list`
            ("'", [name, ..]) if is_spaced(text, token, name) => fill(token.end()..name.start, "_"),
            // `type t := u` is read as `type t = u`. The converter sees the colon.
            ("type" | "module", _) => {
                if !["with", "and", "module"].contains(&previous)
                    && let Some(colon) = substitution(text, tokens.clone())
                {
                    fill(colon..colon + 1, " ");
                }
            }
            ("external", _) => in_external = true,
            // The second name of a C function, which native code calls.
            ("=", [first, second, ..])
                if std::mem::take(&mut in_external)
                    && first.text.starts_with("\"caml_")
                    && second.text.starts_with('"') =>
            {
                fill(second.start..second.end(), " ");
            }
            _ => {}
        }
        previous = token.text;
    }
}

/// `# 12 "lexer.mll"`, at the start of a line.
fn is_line_directive(text: &str, [hash, number, file]: [&Token; 3]) -> bool {
    (hash.start == 0 || text[..hash.start].ends_with('\n'))
        && number.text.bytes().all(|byte| byte.is_ascii_digit())
        && file.text.starts_with('"')
        && !text[hash.start..file.end()].contains('\n')
}

/// Where the `:=` is, if these tokens start with a name, its parameters and that sign.
fn substitution<'t>(text: &str, mut tokens: impl Iterator<Item = Token<'t>>) -> Option<usize> {
    let is_parameter = |it: &Token| it.text.starts_with(['\'', '(', ',', ')']);
    let name = tokens.find(|it| !is_parameter(it))?;
    let after = text[name.end()..].trim_start();
    after.starts_with(":=").then(|| text.len() - after.len())
}

/// Whether `label` is a name with only spaces between it and its `mark`.
fn is_spaced(text: &str, mark: &Token, label: &Token) -> bool {
    label.text.starts_with(|first: char| first.is_ascii_lowercase())
        && text[mark.end()..label.start].bytes().all(|byte| byte == b' ')
}
