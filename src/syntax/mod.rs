//! Text to an AST with spans. The only user of tree-sitter; knows nothing of types.

pub mod ast;

use crate::diagnostic::Diagnostic;
use crate::source::FileId;

pub fn parse(_file: FileId, _text: &str) -> Result<Vec<ast::Item>, Vec<Diagnostic>> {
    todo!()
}
