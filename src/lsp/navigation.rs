//! Hover, go to definition, and inlay hints.

use super::documents::{Document, Probed, Workspace};
use super::outline;
use crate::pipeline::{self, Explanation};
use crate::syntax::recovery;
use crate::syntax::tokens::{is_word, tokens};
use lsp_types::{
    Hover, HoverContents, InlayHint, InlayHintKind, InlayHintLabel, MarkupContent, MarkupKind,
    Position, Range,
};
use serde_json::Value;
use std::rc::Rc;

/// A cursor just after a word, and not on another token, means that word.
fn watched_offset(document: &Document, position: Position) -> usize {
    let offset = document.text.offset(position);
    let (before, after) = document.text.content.split_at(offset);
    let is_gap = after.chars().next().is_none_or(|c| c.is_whitespace() || ")]};,.".contains(c));
    offset - usize::from(is_gap && before.ends_with(is_word))
}

/// `None` between tokens.
fn probe_at<'a>(
    workspace: &'a Workspace,
    document: &Rc<Document>,
    position: Position,
) -> Option<Probed<'a>> {
    let (content, offset) = (&document.text.content, watched_offset(document, position));
    tokens(content).find(|token| token.end() > offset).filter(|token| token.start <= offset)?;
    let probed = workspace.probe(document, content, offset);
    if probed.findings.subject.is_some() || recovery::parses(content) {
        return Some(probed);
    }
    Some(workspace.probe(document, &recovery::finish_item(content, offset)?, offset))
}

pub fn hover(workspace: &Workspace, document: &Rc<Document>, position: Position) -> Option<Hover> {
    let Probed { findings, sources, .. } = probe_at(workspace, document, position)?;
    let subject = findings.subject?;
    let is_markdown = workspace.client.markdown_hover;
    let code =
        |text: &str| if is_markdown { format!("```reprise\n{text}\n```") } else { text.to_owned() };
    let prose = |text: String| if is_markdown { text } else { text.replace('`', "") };
    let declaration = subject.declaration.and_then(|name| {
        let text = outline::declaration(sources.file(name.file), name)?;
        Some(text.strip_prefix("and").map_or(text.to_owned(), |rest| format!("type{rest}")))
    });
    let mut parts = Vec::new();
    match (subject.typed_name.or(declaration), subject.ty) {
        (Some(general), ty) => {
            let is_news = |ty: &String| !general.ends_with(&format!(" : {ty}"));
            parts.push(code(&general));
            parts.extend(ty.filter(is_news).map(|ty| prose(format!("Here: `{ty}`"))));
        }
        (None, ty) if subject.is_resume => parts.push(code(&format!("resume : {}", ty?))),
        (None, ty) => parts.push(code(&ty?)),
    }
    if let Some(part) = subject.part_of_handler {
        parts.push(match findings.handler.and_then(|it| pipeline::explain_watched(it, &sources)) {
            Some(explanations) => prose(describe(part, explanations)),
            None => format!("How this {part} is compiled is known once the program has no errors."),
        });
    }
    let kind = if is_markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
    let contents = MarkupContent { kind, value: parts.join("\n\n") };
    let range = Some(document.text.range(subject.span));
    Some(Hover { contents: HoverContents::Markup(contents), range })
}

fn describe(part: &str, explanations: [Explanation; 2]) -> String {
    let [optimised, direct] = explanations.map(|Explanation { mechanism, reasons, .. }| {
        reasons.iter().fold(mechanism, |text, reason| text + "\n  - " + &reason.text)
    });
    format!(
        "How this {part} is compiled:\n- optimised: {optimised}\n- direct translation: {direct}"
    )
}

pub fn definition(
    workspace: &Workspace,
    document: &Rc<Document>,
    position: Position,
) -> Option<Value> {
    let Probed { findings, files, .. } = probe_at(workspace, document, position)?;
    files.location(findings.subject?.site?)
}

pub fn inlay_hints(workspace: &Workspace, document: &Rc<Document>, range: Range) -> Vec<InlayHint> {
    let content = &document.text.content;
    let findings = workspace.probe(document, content, content.len()).findings;
    let hints = findings.top_level.into_iter().filter_map(|(name, ty)| {
        let position = document.text.position(name.end as usize);
        let label = match tokens(content.get(name.end as usize..)?).next()?.text {
            ":" => return None,
            // An annotation before a parameter would seem to run on into it.
            next if starts_parameter(next) => format!("(* {ty} *)"),
            _ => format!(": {ty}"),
        };
        (range.start <= position && position <= range.end).then(|| InlayHint {
            position,
            label: InlayHintLabel::String(label),
            kind: Some(InlayHintKind::TYPE),
            text_edits: None,
            tooltip: None,
            padding_left: Some(true),
            padding_right: None,
            data: None,
        })
    });
    hints.collect()
}

fn starts_parameter(token: &str) -> bool {
    token != "as" && token.starts_with(|c| is_word(c) || "([{\"~?".contains(c))
}
