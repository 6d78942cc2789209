//! A diagnostic as OCaml's compiler would write it, which is the form that dune and editors read.

use super::report;
use crate::diagnostic::{Code, Diagnostic, Label};
use crate::source::{Origin, SourceFile, Sources, Span};
use crate::stray_bytes;

/// As wide as `Error: `. Dune takes what is so indented for the rest of the message.
const INDENT: &str = "\n       ";

pub fn render(sources: &Sources, diagnostic: &Diagnostic) -> String {
    let file = |label: &Label| sources.file(label.span.file);
    let (located, in_stdlib): (Vec<_>, Vec<_>) =
        diagnostic.labels.iter().partition(|label| file(label).origin == Origin::Program);
    let (mut text, mut lines) = (String::new(), vec![diagnostic.message.clone()]);
    if let Some(main) = located.first() {
        text += &format!("{}\n", location(file(main), main.span));
        if report::can_quote(sources, main) {
            text += &excerpt(file(main), main.span);
        }
        lines.push(main.text.clone());
    }
    lines.extend(in_stdlib.iter().map(|label| report::without_excerpt(sources, label)));
    lines.extend(report::notes(sources, diagnostic));
    lines.retain(|line| !line.is_empty());
    lines.iter_mut().for_each(report::cut_short);
    text += &format!("{}{}\n", heading(diagnostic.code), lines.join("\n").replace('\n', INDENT));
    // An indented location belongs to the message above it.
    for label in located.iter().skip(1) {
        let mut said = label.text.replace('\n', INDENT);
        report::cut_short(&mut said);
        text += format!("  {} {said}", location(file(label), label.span)).trim_end();
        text += "\n";
    }
    text
}

/// Dune stops reading at a warning that has no number, so each takes that of OCaml's nearest.
fn heading(code: Code) -> String {
    let number = match code {
        _ if !code.is_warning() => return format!("Error: [{}] ", code.name()),
        Code::DiscardedFunction => 5,
        Code::UnreachableCase | Code::NeedlessClause => 11,
        Code::UnusedVariable => 26,
        // OCaml's number for a warning of a preprocessor.
        _ => 22,
    };
    format!("Warning {number} [{}]: ", code.name())
}

fn location(file: &SourceFile, span: Span) -> String {
    let [(first, start), (last, end)] =
        [span.start, span.end].map(|it| file.line_and_byte(it as usize));
    let lines =
        if first == last { format!("line {first}") } else { format!("lines {first}-{last}") };
    let path = file.workspace_path.as_ref().unwrap_or(&file.path);
    format!("File \"{path}\", {lines}, characters {start}-{end}:")
}

/// The span's first line, underlined.
fn excerpt(file: &SourceFile, span: Span) -> String {
    let (number, _) = file.line_and_byte(span.start as usize);
    let start = span.start as usize - file.line_starts[number - 1];
    let line = file.text[file.line_starts[number - 1]..].lines().next().unwrap_or_default();
    let (before, rest) = line.split_at(start.min(line.len()));
    let width = rest[..span.range().len().min(rest.len())].chars().count().max(1);
    let margin = format!("{number} | ");
    let blank = |it| if it == '\t' { it } else { ' ' };
    let padding: String = margin.chars().chain(before.chars()).map(blank).collect();
    format!("{margin}{}\n{padding}{}\n", stray_bytes::shown(line), "^".repeat(width))
}
