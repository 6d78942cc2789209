//! The names that can stand at the cursor. The word being typed is replaced with a name that nothing
//! has, and the probe says what is in scope there.

use super::capabilities::Kinds;
use super::documents::{Document, Workspace};
use crate::stdlib;
use crate::syntax::recovery;
use crate::syntax::tokens::{KEYWORDS, is_word, tokens, with_comments};
use crate::types::{Candidate, Sort};
use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionTextEdit, Position, Range, TextEdit,
};
use std::collections::BTreeMap;
use std::rc::Rc;

/// The second is for the places that take only a module or a constructor.
const HOLES: [&str; 2] = ["hole'", "Hole'"];

pub fn complete(
    workspace: &Workspace,
    document: &Rc<Document>,
    position: Position,
) -> Vec<CompletionItem> {
    let (text, cursor) = (&document.text, document.text.offset(position));
    let before = text.content[..cursor].trim_end_matches(is_word);
    let typed = &text.content[before.len()..cursor];
    if is_in_prose(&text.content, cursor) || !typed.is_empty() && !is_name(typed) {
        return Vec::new();
    }
    let after = text.content[cursor..].trim_start_matches(is_word);
    let range = Range::new(text.position(before.len()), text.position(cursor));
    if tokens(before)
        .last()
        .is_some_and(|it| matches!(it.text, "~" | "?") && it.end() == before.len())
    {
        return items(labels(workspace, document, before, after), range);
    }
    let prefix = &before[prefix_start(before)..];
    let is_field = prefix.is_empty() && before.ends_with('.') && !is_lambda_dot(before);
    if is_field
        && tokens(before).filter(|t| t.text != ".").last().is_some_and(|t| is_number(t.text))
    {
        return Vec::new();
    }
    let mut candidates = attempts(before, after, prefix, is_field)
        .find_map(|(content, offset)| {
            let subject = workspace.probe(document, &content, offset).findings.subject?;
            Some(subject.candidates).filter(|found| !found.is_empty())
        })
        .unwrap_or_default();
    if !is_field && matches!(prefix, "" | "#") {
        let library = stdlib::MODULES.iter().map(|(name, _)| name.to_string());
        let modules = library.chain(workspace.modules_near(document));
        candidates.extend(modules.map(|m| Candidate {
            name: m.into(),
            sort: Sort::Module,
            ty: None,
        }));
    }
    // Of namesakes the last stays, which is the one that a name means by itself.
    let named = candidates.into_iter().filter(|candidate| is_name(&candidate.name));
    let distinct: BTreeMap<_, _> = named.map(|one| ((one.sort, one.name), one.ty)).collect();
    let kinds = &workspace.client.completion_kinds;
    let names =
        distinct.into_iter().map(|((sort, name), ty)| (name.to_string(), kind(sort, kinds), ty));
    let keywords = KEYWORDS.iter().filter(|_| prefix.is_empty() && !is_field);
    let keywords = keywords.map(|word| (word.to_string(), CompletionItemKind::KEYWORD, None));
    items(names.chain(keywords), range)
}

/// A word, its kind and its type.
type Offer = (String, CompletionItemKind, Option<String>);

/// The labels that the call can still give. `before` ends with `~` or `?`.
fn labels(workspace: &Workspace, document: &Rc<Document>, before: &str, after: &str) -> Vec<Offer> {
    let hole = format!("{before}{}:()", HOLES[0]);
    let in_place = format!("{hole} {}", after.strip_prefix(':').unwrap_or(after));
    let cut_short = format!("{hole}{}", recovery::ending(&hole[recovery::last_item(&hole)..]));
    let found = [in_place, cut_short].into_iter().find_map(|content| {
        let subject = workspace.probe(document, &content, before.len()).findings.subject?;
        Some(subject.labels).filter(|found| !found.is_empty())
    });
    let fitting =
        found.into_iter().flatten().filter(|it| it.0.is_optional() || before.ends_with('~'));
    fitting
        .map(|(label, ty)| (label.name.to_string(), CompletionItemKind::FIELD, Some(ty)))
        .collect()
}

fn items(offers: impl IntoIterator<Item = Offer>, range: Range) -> Vec<CompletionItem> {
    let item = |(index, (label, kind, detail)): (usize, Offer)| CompletionItem {
        text_edit: Some(CompletionTextEdit::Edit(TextEdit::new(range, label.clone()))),
        sort_text: Some(format!("{index:06}")),
        label,
        kind: Some(kind),
        detail,
        ..CompletionItem::default()
    };
    offers.into_iter().enumerate().map(item).collect()
}

/// Texts with a hole, and its offset: in place; in the item cut short and finished; and alone.
fn attempts<'a>(
    before: &'a str,
    after: &'a str,
    prefix: &'a str,
    is_field: bool,
) -> impl Iterator<Item = (String, usize)> + 'a {
    let argument = if prefix.starts_with('#') { " ()" } else { "" };
    let in_place = move |hole| (format!("{before}{hole}{argument} {after}"), before.len());
    let cut_short = move |hole| {
        let text = format!("{before}{hole}{argument}");
        let ending = recovery::ending(&text[recovery::last_item(&text)..]);
        (text + &ending, before.len())
    };
    let alone = move |hole| {
        let earlier = &before[..recovery::last_item(&format!("{before}{hole}")).min(before.len())];
        let start = format!("{earlier};; {}", if is_field { "(assert false)." } else { prefix });
        (format!("{start}{hole}{argument}"), start.len())
    };
    let in_context = HOLES.into_iter().flat_map(move |hole| {
        std::iter::once_with(move || in_place(hole))
            .chain(std::iter::once_with(move || cut_short(hole)))
    });
    in_context.chain(std::iter::once_with(move || alone(HOLES[0])))
}

/// Where the `#` and the modules that end `before` start.
fn prefix_start(mut before: &str) -> usize {
    while let Some(dotted) = before.strip_suffix('.') {
        let rest = dotted.trim_end_matches(is_word);
        if !dotted[rest.len()..].starts_with(|c: char| c.is_ascii_uppercase()) {
            break;
        }
        before = rest;
    }
    before.strip_suffix('#').unwrap_or(before).len()
}

/// Whether `before` ends as `λx y.` does.
fn is_lambda_dot(before: &str) -> bool {
    let parameters = |c| is_word(c) || " (),".contains(c);
    before[..before.len() - 1].trim_end_matches(parameters).ends_with('λ')
}

fn is_in_prose(text: &str, cursor: usize) -> bool {
    with_comments(text).take_while(|token| token.start < cursor).last().is_some_and(|token| {
        (token.is_comment() || token.is_quotation())
            && cursor < token.end() + usize::from(token.is_unclosed)
    })
}

fn is_name(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
}

fn is_number(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_digit())
}

fn kind(sort: Sort, kinds: &Kinds) -> CompletionItemKind {
    match sort {
        Sort::Value => CompletionItemKind::VALUE,
        Sort::Type => kinds.choose(CompletionItemKind::STRUCT, CompletionItemKind::CLASS),
        Sort::Constructor => CompletionItemKind::CONSTRUCTOR,
        Sort::Field => CompletionItemKind::FIELD,
        Sort::Operation => kinds.choose(CompletionItemKind::EVENT, CompletionItemKind::FUNCTION),
        Sort::Module => CompletionItemKind::MODULE,
        Sort::ModuleType => CompletionItemKind::INTERFACE,
    }
}
