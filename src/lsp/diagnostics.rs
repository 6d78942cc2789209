//! Errors and warnings, and their fixes as code actions.

use super::documents::{Document, Files, Workspace};
use crate::diagnostic::{Diagnostic, Fix, Label};
use crate::pipeline;
use crate::syntax::tokens::tokens;
use lsp_types::{
    CodeAction, CodeActionKind, CodeActionOrCommand, DiagnosticRelatedInformation,
    DiagnosticSeverity, NumberOrString, Range, TextEdit, WorkspaceEdit,
};
use std::collections::BTreeMap;
use std::rc::Rc;

pub struct Problem {
    pub shown: lsp_types::Diagnostic,
    /// Where its labels are in the document.
    places: Vec<Range>,
    fixes: Vec<(String, WorkspaceEdit)>,
}

/// What `reprise check` says of `document`, less the warnings about other files.
pub fn problems(workspace: &Workspace, document: &Rc<Document>) -> Vec<Problem> {
    let content = &document.text.content;
    let (mut files, mut sources) = Files::start(workspace, document, content, str::to_owned);
    let diagnostics = match pipeline::check_program(&mut sources, files.entry, &mut files) {
        Ok(checked) => checked.warnings().to_vec(),
        Err(errors) => errors,
    };
    diagnostics.iter().filter_map(|diagnostic| problem(&files, document, diagnostic)).collect()
}

fn problem(files: &Files, document: &Document, diagnostic: &Diagnostic) -> Option<Problem> {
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
    message.extend(notes.iter().map(|note| format!("\nnote: {note}")));
    let related = related.iter().filter_map(|label| {
        let location = files.location(label.span)?;
        Some(DiagnosticRelatedInformation { location, message: label.text.clone() })
    });
    let severity =
        if code.is_warning() { DiagnosticSeverity::WARNING } else { DiagnosticSeverity::ERROR };
    let shown = lsp_types::Diagnostic {
        range: range.unwrap_or_default(),
        severity: Some(severity),
        code: Some(NumberOrString::String(code.name().to_owned())),
        source: Some("reprise".to_owned()),
        message,
        related_information: Some(related.collect()),
        ..lsp_types::Diagnostic::default()
    };
    let fixes = fixes.iter().filter_map(|fix| Some((fix.title.clone(), edit(files, fix)?)));
    Some(Problem { shown, places, fixes: fixes.collect() })
}

/// Where `document` first names the module in the file `file_name`.
fn first_mention(document: &Document, file_name: &str) -> Option<Range> {
    let (text, stem) = (&document.text, file_name.strip_suffix(".rep")?);
    let is_module =
        |word: &str| word.starts_with(char::is_uppercase) && word.eq_ignore_ascii_case(stem);
    let mention = tokens(&text.content).find(|token| is_module(token.text))?;
    Some(Range::new(text.position(mention.start), text.position(mention.end())))
}

/// `None` if the fix would change the library.
fn edit(files: &Files, fix: &Fix) -> Option<WorkspaceEdit> {
    let mut changes = BTreeMap::<&str, (_, Vec<_>)>::new();
    for edit in &fix.edits {
        let Document { uri, text, .. } = files.document(edit.span.file)?;
        let (_, edits) = changes.entry(uri.as_str()).or_insert((uri.clone(), Vec::new()));
        edits.push(TextEdit::new(text.range(edit.span), edit.replacement.clone()));
    }
    Some(WorkspaceEdit::new(changes.into_values().collect()))
}

/// The fixes of the problems that have a label on the lines of `range`.
pub fn code_actions(problems: Vec<Problem>, range: Range) -> Vec<CodeActionOrCommand> {
    let meets =
        |place: &Range| place.start.line <= range.end.line && range.start.line <= place.end.line;
    let near = problems.into_iter().filter(|problem| problem.places.iter().any(meets));
    let actions = near.flat_map(|Problem { shown, fixes, .. }| {
        fixes.into_iter().map(move |(title, edit)| CodeAction {
            title,
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(vec![shown.clone()]),
            edit: Some(edit),
            ..CodeAction::default()
        })
    });
    actions.map(CodeActionOrCommand::CodeAction).collect()
}
