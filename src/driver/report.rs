//! Showing diagnostics, with excerpts of the source.

use super::arguments::MessageFormat;
use super::{dune_rule, json, ocaml_form, terminal};
use crate::diagnostic::{Code, Diagnostic, Fix, Label, edited};
use crate::source::{FileId, Sources};
use crate::stray_bytes;
use codespan_reporting::diagnostic::{self as codespan, LabelStyle, Severity};
use codespan_reporting::files::{self, Files};
use codespan_reporting::term::{self, termcolor::Buffer};
use rustc_hash::FxHashSet;
use std::io::{self, Write};
use std::ops::Range;
use std::sync::OnceLock;

/// An excerpt of a longer line would bury the message.
const MAX_QUOTED_LINE_BYTES: usize = 500;

const MAX_MESSAGE_CHARACTERS: usize = 1200;

/// How many lines of a mended program a fix shows.
const MAX_MENDED_LINES: usize = 6;

/// Set by the commands that are run for what they say about a program.
static REVIEW: OnceLock<MessageFormat> = OnceLock::new();

/// From now on, writes in `format`, and also warns of idle code.
pub(super) fn start_review(format: MessageFormat) {
    REVIEW.get_or_init(|| format);
}

pub fn show(sources: &Sources, diagnostics: &[Diagnostic]) {
    for diagnostic in diagnostics {
        match REVIEW.get() {
            Some(MessageFormat::Json) => {
                let mut plain = Buffer::no_color();
                // As on stderr, the status still tells if this cannot be written.
                _ = render(sources, diagnostic, &mut plain);
                let rendered = String::from_utf8_lossy(plain.as_slice());
                _ = terminal::print(&json::line(sources, diagnostic, &rendered));
            }
            None if diagnostic.code.is_about_idle_code() => {}
            _ if dune_rule::CURRENT.is_some() => terminal::to_stderr(|buffer| {
                buffer.write_all(ocaml_form::render(sources, diagnostic).as_bytes())
            }),
            _ => terminal::to_stderr(|buffer| render(sources, diagnostic, buffer)),
        }
    }
}

pub fn render(sources: &Sources, diagnostic: &Diagnostic, buffer: &mut Buffer) -> io::Result<()> {
    let diagnostic = convert(sources, diagnostic);
    term::emit_to_write_style(buffer, &term::Config::default(), sources, &diagnostic)
        .map_err(io::Error::other)?;
    let shown = stray_bytes::shown(&String::from_utf8_lossy(buffer.as_slice()));
    buffer.clear();
    buffer.write_all(shown.as_bytes())
}

fn convert(sources: &Sources, diagnostic: &Diagnostic) -> codespan::Diagnostic<FileId> {
    let severity = if diagnostic.code.is_warning() { Severity::Warning } else { Severity::Error };
    let mut shown = codespan::Diagnostic::new(severity)
        .with_code(diagnostic.code.name())
        .with_message(&diagnostic.message);
    for (index, label) in diagnostic.labels.iter().enumerate() {
        if can_quote(sources, label) {
            let style = if index == 0 { LabelStyle::Primary } else { LabelStyle::Secondary };
            let excerpt = codespan::Label::new(style, label.span.file, label.span.range());
            shown.labels.push(excerpt.with_message(&label.text));
        } else {
            shown.notes.push(without_excerpt(sources, label));
        }
    }
    shown.notes.extend(notes(sources, diagnostic));
    let labels = shown.labels.iter_mut().map(|label| &mut label.message);
    labels.chain(&mut shown.notes).chain([&mut shown.message]).for_each(cut_short);
    shown
}

/// What follows the excerpts: the notes, the fixes, and where to read more.
pub(super) fn notes(sources: &Sources, diagnostic: &Diagnostic) -> Vec<String> {
    let mut notes = diagnostic.notes.clone();
    for fix in &diagnostic.fixes {
        // The title of any other fix says all that it changes.
        let is_rewrite = diagnostic.code == Code::ResumeInterference;
        let lines = is_rewrite.then(|| mended_lines(sources, fix)).flatten();
        notes.push(format!("help: {}{}", fix.title, lines.unwrap_or_default()));
    }
    // These rules are new to an OCaml programmer.
    if matches!(
        diagnostic.code,
        Code::ResumeInterference | Code::WeakNotAllowed | Code::EscapingType
    ) {
        notes.push(format!("`reprise explain {}` says more", diagnostic.code.name()));
    }
    notes
}

/// A name or a pattern of any length can be part of a message.
pub(super) fn cut_short(text: &mut String) {
    if let Some((end, _)) = text.char_indices().nth(MAX_MESSAGE_CHARACTERS) {
        text.replace_range(end.., "…");
    }
}

/// The lines that `fix` changes, as they will be.
fn mended_lines(sources: &Sources, fix: &Fix) -> Option<String> {
    let id = fix.edits.first()?.span.file;
    let old = &sources.file(id).text;
    let new = edited(id, old, &fix.edits)?;
    let known: FxHashSet<&str> = old.lines().collect();
    let changed = new.lines().zip(1..).filter(|(line, _)| !known.contains(line));
    let changed: Vec<_> = changed.collect();
    let fits = changed.len() <= MAX_MENDED_LINES && changed.iter().all(|it| is_quotable(it.0));
    fits.then(|| changed.iter().map(|(line, number)| format!("\n{number:>3} │ {line}")).collect())
}

fn is_quotable(line: &str) -> bool {
    let is_plain = |c: char| !c.is_control() || c == '\t' || c == '\r';
    line.len() <= MAX_QUOTED_LINE_BYTES && line.chars().all(is_plain)
}

/// Whether the label's lines are short, and free of characters that would drive the terminal.
pub(super) fn can_quote(sources: &Sources, label: &Label) -> bool {
    let text = &sources.file(label.span.file).text;
    let Range { start, end } = label.span.range();
    let (Some(before), Some(after)) = (text.get(..start), text.get(end..)) else {
        return false;
    };
    let first = before.rfind('\n').map_or(0, |offset| offset + 1);
    let last = end + after.find('\n').unwrap_or(after.len());
    start <= end && text[first..last].lines().all(is_quotable)
}

pub(super) fn without_excerpt(sources: &Sources, label: &Label) -> String {
    let path = &sources.file(label.span.file).path;
    let place = match sources.location(label.span.file, label.span.range().start) {
        Ok(at) => format!("{path}:{}:{}", at.line_number, at.column_number),
        Err(_) => path.clone(),
    };
    if label.text.is_empty() { format!("at {place}") } else { format!("{place}: {}", label.text) }
}

impl<'a> Files<'a> for Sources {
    type FileId = FileId;
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, id: FileId) -> Result<&'a str, files::Error> {
        Ok(&self.file(id).path)
    }

    fn source(&'a self, id: FileId) -> Result<&'a str, files::Error> {
        Ok(&self.file(id).text)
    }

    fn line_index(&'a self, id: FileId, offset: usize) -> Result<usize, files::Error> {
        Ok(self.file(id).line_starts.partition_point(|&start| start <= offset) - 1)
    }

    fn line_range(&'a self, id: FileId, line: usize) -> Result<Range<usize>, files::Error> {
        let file = self.file(id);
        let too_large = files::Error::LineTooLarge { given: line, max: file.line_starts.len() - 1 };
        let start = *file.line_starts.get(line).ok_or(too_large)?;
        Ok(start..file.line_starts.get(line + 1).copied().unwrap_or(file.text.len()))
    }
}
