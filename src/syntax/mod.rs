//! Text to an AST with spans. The only user of tree-sitter; knows nothing of types.

mod allocator;
pub mod ast;
mod convert;
mod error;
mod literal;
mod pieces;
#[cfg(test)]
mod tests;
mod tree;

use crate::diagnostic::{Code, Diagnostic};
use crate::source::{FileId, Span};

/// Keeps the parser's time and memory in bounds, and every offset within 32 bits.
const MAX_FILE_BYTES: usize = 32 << 20;

/// Parses a file. The result is at most `convert::MAX_DEPTH` deep, and building it recurses as far.
pub fn parse(file: FileId, text: &str) -> Result<Vec<ast::Item>, Vec<Diagnostic>> {
    if text.len() > MAX_FILE_BYTES {
        let message = format!("this file is larger than {} MiB", MAX_FILE_BYTES >> 20);
        let start = Span { file, start: 0, end: 0 };
        return Err(vec![Diagnostic::new(Code::TooLarge, message).label(start, "")]);
    }
    match pieces::parse(text, pieces::PIECE_BYTES) {
        Some(trees) => convert::items(file, text, trees),
        None => Err(vec![error::explain(file, text)]),
    }
}
