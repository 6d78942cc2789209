//! A diagnostic, or what has become of a handler, as one line of JSON.
//! `docs/command-line.md` describes the fields.

use crate::diagnostic::{Diagnostic, Edit, Fix, Label};
use crate::pipeline::Explanation;
use crate::source::{Sources, Span};
use crate::stray_bytes;
use serde_json::{Value, json};

/// `rendered` is what a person would have been shown.
pub fn line(sources: &Sources, diagnostic: &Diagnostic, rendered: &str) -> String {
    let label = |Label { span, text }: &Label| place(sources, *span, "message", text);
    let edit =
        |Edit { span, replacement }: &Edit| place(sources, *span, "replacement", replacement);
    let fix = |Fix { title, edits }: &Fix| json!({ "title": title, "edits": Value::from_iter(edits.iter().map(edit)) });
    let object = json!({
        "severity": if diagnostic.code.is_warning() { "warning" } else { "error" },
        "code": diagnostic.code.name(),
        "message": diagnostic.message,
        "labels": Value::from_iter(diagnostic.labels.iter().map(label)),
        "notes": diagnostic.notes,
        "fixes": Value::from_iter(diagnostic.fixes.iter().map(fix)),
        "rendered": rendered,
    });
    format!("{object}\n")
}

/// With the fields of a diagnostic, so that a tool which shows those can show this.
pub fn handler(sources: &Sources, explanation: &Explanation, rendered: &str) -> String {
    let Explanation { span, title, mechanism, reasons } = explanation;
    let causes = reasons.iter().filter_map(|reason| Some((reason.cause?, &reason.text)));
    let labels = std::iter::once((*span, mechanism)).chain(causes);
    let object = json!({
        "severity": "note",
        "code": "handler",
        "message": format!("{title}: {mechanism}"),
        "labels": Value::from_iter(labels.map(|(span, text)| place(sources, span, "message", text))),
        "notes": Value::from_iter(reasons.iter().map(|reason| reason.text.as_str())),
        "fixes": [],
        "rendered": rendered,
    });
    format!("{object}\n")
}

fn place(sources: &Sources, span: Span, key: &str, text: &str) -> Value {
    let file = sources.file(span.file);
    let position = |offset: u32| {
        let (line, column) = file.line_and_column(offset as usize);
        let offset = stray_bytes::saved_length(&file.text[..offset as usize]);
        json!({ "line": line, "column": column, "offset": offset })
    };
    json!({ "file": file.path, "start": position(span.start), "end": position(span.end), key: text })
}
