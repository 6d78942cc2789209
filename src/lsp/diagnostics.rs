//! Errors and warnings.

use super::documents::{Document, Files, Workspace};
use crate::diagnostic::{Diagnostic, Fix, Label};
use crate::pipeline;
use crate::source::FileKind;
use crate::syntax::tokens::tokens;
use lsp_types::{DiagnosticSeverity, Range};
use serde_json::{Value, json};
use std::rc::Rc;

pub struct Problem {
    pub shown: Value,
    /// Where its labels are in the document.
    pub places: Vec<Range>,
    pub fixes: Vec<Fix>,
}

/// What `reprise check` says of `document`, less the warnings about other files; and the files.
pub fn problems<'a>(
    workspace: &'a Workspace,
    document: &Rc<Document>,
) -> (Vec<Problem>, Files<'a>) {
    let content = &document.text.content;
    let (mut files, mut sources) =
        Files::start(workspace, document, content, |text, _| text.to_owned());
    let diagnostics = match pipeline::check_program(&mut sources, files.entry, &mut files) {
        Ok(checked) => checked.warnings().to_vec(),
        Err(errors) => errors,
    };
    let can_relate = workspace.client.related_information;
    let problems = diagnostics.iter().filter_map(|it| problem(&files, document, it, can_relate));
    (problems.collect(), files)
}

fn problem(
    files: &Files,
    document: &Document,
    diagnostic: &Diagnostic,
    can_relate: bool,
) -> Option<Problem> {
    let Diagnostic { code, labels, notes, fixes, .. } = diagnostic;
    let is_here = |label: &&Label| label.span.file == files.entry;
    let places: Vec<_> =
        labels.iter().filter(is_here).map(|l| document.text.range(l.span)).collect();
    let mut message = diagnostic.message.clone();
    let mut range = places.first().copied();
    let mut related = &labels[..];
    match labels.first() {
        Some(primary) if is_here(&primary) => {
            related = &labels[1..];
            if !primary.text.is_empty() {
                message = format!("{message}\n{}", primary.text);
            }
        }
        Some(_) if code.is_warning() => return None,
        Some(primary) => {
            if let Some(other) = files.document(primary.span.file) {
                message = format!("in {}: {message}", other.file_name());
                range = range.or_else(|| first_mention(document, &other.file_name()));
            }
        }
        None => {}
    }
    if !can_relate {
        message.extend(related.iter().filter_map(|label| in_words(files, label)));
    }
    message.extend(notes.iter().map(|note| format!("\nnote: {note}")));
    let severity =
        if code.is_warning() { DiagnosticSeverity::WARNING } else { DiagnosticSeverity::ERROR };
    let mut shown = json!({
        "range": range.unwrap_or_default(),
        "severity": severity,
        "code": code.name(),
        "source": "reprise",
        "message": message,
    });
    if can_relate {
        let related = related.iter().filter_map(|label| {
            Some(json!({"location": files.location(label.span)?, "message": label.text}))
        });
        shown["relatedInformation"] = related.collect();
    }
    Some(Problem { shown, places, fixes: fixes.clone() })
}

/// A further line of a message, for a client that cannot show a label at its place.
fn in_words(files: &Files, label: &Label) -> Option<String> {
    let document = files.document(label.span.file)?;
    let start = document.text.range(label.span).start;
    let place = format!("\n{}:{}:{}", document.file_name(), start.line + 1, start.character + 1);
    Some(if label.text.is_empty() { place } else { format!("{place}: {}", label.text) })
}

/// Where `document` first names the module in the file `file_name`.
fn first_mention(document: &Document, file_name: &str) -> Option<Range> {
    let (text, (stem, _)) = (&document.text, FileKind::split(file_name)?);
    let is_module =
        |word: &str| word.starts_with(char::is_uppercase) && word.eq_ignore_ascii_case(stem);
    let mention = tokens(&text.content).find(|token| is_module(token.text))?;
    Some(Range::new(text.position(mention.start), text.position(mention.end())))
}
