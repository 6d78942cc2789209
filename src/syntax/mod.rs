//! Text to an AST with spans. The only user of tree-sitter; knows nothing of types.

pub mod ast;
mod automaton;
mod convert;
pub mod dependencies;
mod error;
mod literal;
mod next_items;
mod pieces;
mod rare_spellings;
pub mod recovery;
mod size;
mod soft_keywords;
mod surroundings;
#[cfg(test)]
mod tests;
pub mod tokens;
mod tree;
pub mod visit;

use crate::diagnostic::{Code, Diagnostic};
use crate::source::{FileId, FileKind, Span};

pub use error::{RESUME_AS_ARGUMENT, no_gadts, no_objects};
pub use surroundings::Surroundings;

pub use convert::{MAX_DEPTH, too_deep};

/// Parses a file. The result is at most `convert::MAX_DEPTH` deep, and building it recurses as far.
pub fn parse(file: FileId, text: &str, kind: FileKind) -> Result<Vec<ast::Item>, Vec<Diagnostic>> {
    let (items, errors) = parse_leniently(file, text, kind);
    if errors.is_empty() { Ok(items) } else { Err(errors) }
}

/// The items that are whole, and an error for each of the others, in the order of the text.
pub fn parse_leniently(
    file: FileId,
    text: &str,
    kind: FileKind,
) -> (Vec<ast::Item>, Vec<Diagnostic>) {
    if let Some(error) = size::excess(file, text) {
        return (Vec::new(), vec![error]);
    }
    parse_in_pieces(file, text, kind, pieces::PIECE_BYTES)
}

/// Parses an interface file, as a signature that spans it.
pub fn parse_interface(
    file: FileId,
    text: &str,
    kind: FileKind,
) -> Result<ast::ModuleType, Vec<Diagnostic>> {
    if let Some(error) = size::excess(file, text) {
        return Err(vec![error]);
    }
    let (trees, mut errors) = recovery::parse(file, text, kind, pieces::PIECE_BYTES);
    let items = convert::specifications(file, text, trees, &mut errors);
    errors.extend(dependencies::dependencies(file, text).into_iter().filter_map(Result::err));
    errors.sort_by_key(|error| error.labels.first().map(|label| label.span.start));
    let span = Span { file, start: 0, end: text.len() as u32 };
    let signature = ast::ModuleType { kind: ast::ModuleTypeKind::Signature(items), span };
    if errors.is_empty() { Ok(signature) } else { Err(errors) }
}

/// What a string in OCaml's quotes stands for, if that is text.
pub fn string_literal(quoted: &str) -> Option<String> {
    quoted.strip_prefix('"')?.strip_suffix('"')?;
    String::from_utf8(literal::string(quoted).ok()?).ok()
}

/// Whether nothing is wrong with `text` but that it stops too soon.
pub fn is_unfinished(text: &str) -> bool {
    let parsed = &*soft_keywords::for_parser(text, FileKind::Reprise);
    size::excess(FileId::default(), text).is_none()
        && tree::Tree::parse(parsed, 0..text.len()).is_none()
        && {
            let explanation = error::explain(FileId::default(), [text, parsed], 0);
            explanation.error.code != Code::TooLarge
                && (explanation.hides_the_rest || explanation.found == text.len())
        }
}

fn parse_in_pieces(
    file: FileId,
    text: &str,
    kind: FileKind,
    bytes: usize,
) -> (Vec<ast::Item>, Vec<Diagnostic>) {
    let (trees, mut errors) = recovery::parse(file, text, kind, bytes);
    let items = convert::items(file, text, trees, &mut errors);
    errors.extend(dependencies::dependencies(file, text).into_iter().filter_map(Result::err));
    errors.sort_by_key(|error| error.labels.first().map(|label| label.span.start));
    (items, errors)
}
