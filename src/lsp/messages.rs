//! The parts of the client's messages that the server reads. Unlike those of `lsp_types`, they keep
//! a URI as it is spelled, and a fault in a part that is not read does not lose the message.

use lsp_types::{Position, Range};
use serde::Deserialize;
use serde_json::Value;

/// A message about one document.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct About<T> {
    pub text_document: DocumentId,
    #[serde(flatten)]
    pub rest: T,
}

#[derive(Deserialize)]
pub struct DocumentId {
    pub uri: String,
    #[serde(default)]
    pub version: Value,
    /// Only when it is opened.
    pub text: Option<String>,
}

#[derive(Deserialize)]
pub struct Whole {}

#[derive(Deserialize)]
pub struct At {
    pub position: Position,
}

#[derive(Deserialize)]
pub struct Within {
    pub range: Range,
    #[serde(default)]
    pub context: Context,
}

#[derive(Default, Deserialize)]
pub struct Context {
    /// The kinds of code action that are wanted.
    pub only: Option<Vec<String>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Edits {
    pub content_changes: Vec<Edit>,
}

#[derive(Deserialize)]
pub struct Edit {
    /// `None` for the whole text.
    pub range: Option<Range>,
    pub text: String,
}
