//! Which function answers each question about a document.

use super::documents::{Document, Workspace};
use super::messages::{About, At, Whole, Within};
use super::{actions, completion, navigation, outline};
use lsp_server::ErrorCode;
use lsp_types::request::{self, Request as _};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

pub type Answer = Result<Value, (ErrorCode, String)>;

/// A bug of the compiler costs one answer, and the session goes on.
pub fn surviving<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}

pub fn answer(workspace: &Workspace, method: &str, params: Value) -> Answer {
    let question = Question { workspace, method, params };
    match method {
        request::HoverRequest::METHOD => question
            .answer(|document, At { position }| navigation::hover(workspace, document, position)),
        request::GotoDefinition::METHOD => question.answer(|document, At { position }| {
            navigation::definition(workspace, document, position)
        }),
        request::Completion::METHOD => question.answer(|document, At { position }| {
            completion::complete(workspace, document, position)
        }),
        request::DocumentSymbolRequest::METHOD => question
            .answer(|document, Whole {}| outline::document_symbols(&workspace.client, document)),
        request::InlayHintRequest::METHOD => question.answer(|document, Within { range, .. }| {
            navigation::inlay_hints(workspace, document, range)
        }),
        request::CodeActionRequest::METHOD => {
            question.answer(|document, within| actions::code_actions(workspace, document, within))
        }
        _ => Err((ErrorCode::MethodNotFound, format!("the server has no method `{method}`"))),
    }
}

struct Question<'a> {
    workspace: &'a Workspace<'a>,
    method: &'a str,
    params: Value,
}

impl Question<'_> {
    /// The answer is null for a document that is not open.
    fn answer<P: DeserializeOwned, R: Serialize>(
        self,
        work: impl FnOnce(&Rc<Document>, P) -> R,
    ) -> Answer {
        let About { text_document, rest } = serde_json::from_value(self.params)
            .map_err(|error| (ErrorCode::InvalidParams, error.to_string()))?;
        let document = self.workspace.document(&text_document.uri);
        surviving(|| json!(document.map(|document| work(document, rest))))
            .ok_or_else(|| (ErrorCode::InternalError, format!("compiler bug in {}", self.method)))
    }
}
