//! The fixes of errors and warnings, as code actions.

use super::capabilities::{APPLY_FIX, Fixes};
use super::diagnostics::{self, Problem};
use super::documents::{Document, Files, Workspace};
use super::messages::Within;
use crate::diagnostic::Fix;
use lsp_types::{CodeActionKind, Range, TextEdit};
use serde_json::{Map, Value, json};
use std::collections::BTreeMap;
use std::rc::Rc;

/// The fixes of the problems that have a label on the lines of `range`.
pub fn code_actions(
    workspace: &Workspace,
    document: &Rc<Document>,
    Within { range, context }: Within,
) -> Vec<Value> {
    let (client, kind) = (&workspace.client, CodeActionKind::QUICKFIX);
    // The empty kind is above every other.
    let only = context.only.unwrap_or_default();
    let is_wanted = only.is_empty() || only.iter().any(|it| it.is_empty() || it == kind.as_str());
    if !is_wanted || client.fixes == Fixes::Unsupported {
        return Vec::new();
    }
    let meets =
        |place: &Range| place.start.line <= range.end.line && range.start.line <= place.end.line;
    let (problems, files) = diagnostics::problems(workspace, document);
    let mut actions = Vec::new();
    for Problem { shown, fixes, .. } in problems.iter().filter(|it| it.places.iter().any(meets)) {
        for fix @ Fix { title, .. } in fixes {
            let Some(edit) = workspace_edit(&files, fix, client.versioned_edits) else { continue };
            actions.push(match client.fixes {
                Fixes::Literals => {
                    json!({"title": title, "kind": kind, "diagnostics": [shown], "edit": edit})
                }
                _ => json!({"title": title, "command": APPLY_FIX, "arguments": [edit]}),
            });
        }
    }
    actions
}

/// `None` if the fix would change the stdlib, or copy a character that did not arrive intact.
fn workspace_edit(files: &Files, fix: &Fix, is_versioned: bool) -> Option<Value> {
    let mut changes = BTreeMap::<&str, (_, Vec<_>)>::new();
    for edit in &fix.edits {
        if edit.replacement.contains(char::REPLACEMENT_CHARACTER) {
            return None;
        }
        let Document { uri, text, version, .. } = files.document(edit.span.file)?;
        let (_, edits) = changes.entry(uri).or_insert((version, Vec::new()));
        edits.push(TextEdit::new(text.range(edit.span), edit.replacement.clone()));
    }
    let changes = changes.into_iter();
    Some(if is_versioned {
        let changes = changes.map(|(uri, (version, edits))| {
            json!({"textDocument": {"uri": uri, "version": version}, "edits": edits})
        });
        json!({"documentChanges": Vec::from_iter(changes)})
    } else {
        let changes = changes.map(|(uri, (_, edits))| (uri.to_owned(), json!(edits)));
        json!({"changes": Map::from_iter(changes)})
    })
}
