//! What stands around a place in a text, for the few forms whose meaning depends on that:
//! `__FUNCTION__` and its like, and a match under `[@warning "-8"]`. The AST has neither parentheses
//! nor attributes, so a file that has such a form is parsed again.

use super::tree::{Kind, Node, Tree};
use super::{pieces, recovery, tokens};
use crate::core::operators::as_value;
use crate::source::{FileId, FileKind, Span};
use std::ops::Range;

/// OCaml's number for the warning about a partial match.
const PARTIAL_MATCH: u32 = 8;

pub struct Surroundings {
    trees: Vec<Tree>,
    /// The reach of each attribute that turns that warning off (`true`) or on.
    switches: Vec<(Range<u32>, bool)>,
}

impl Surroundings {
    pub fn of(text: &str, kind: FileKind) -> Surroundings {
        let (trees, _) = recovery::parse(FileId::default(), text, kind, pieces::PIECE_BYTES);
        let mut found = Surroundings { trees, switches: Vec::new() };
        let attributes = Vec::from_iter(found.trees.iter().flat_map(Tree::attributes).copied());
        if attributes.is_empty() {
            return found;
        }
        let is_in_attribute = |offset: u32| {
            let later = attributes.partition_point(|it| it.start <= offset);
            later > 0 && offset < attributes[later - 1].end
        };
        let code = tokens::as_compiled(text).filter(|it| !it.is_comment());
        let code = Vec::from_iter(code.filter(|it| !is_in_attribute(it.start as u32)));
        for attribute in &attributes {
            let written = &text[attribute.start as usize..attribute.end as usize];
            let Some(is_off) = turns_warning_off(written) else { continue };
            let before = &code[..code.partition_point(|it| it.start < attribute.start as usize)];
            let reach = match (before.last(), written.starts_with("[@@@")) {
                (_, true) => Some(found.rest_of_structure(attribute)),
                (Some(token), false) => found.owner(attribute, token, written.starts_with("[@@")),
                (None, false) => None,
            };
            found.switches.extend(reach.map(|reach| (reach, is_off)));
        }
        found
    }

    /// The nodes that hold all of `range`, innermost first, with their tree.
    fn around(&self, range: Range<u32>) -> Vec<(&Node, &Tree)> {
        let holds = |node: &&Node| node.start <= range.start && range.end <= node.end;
        let mut path = Vec::new();
        for tree in &self.trees {
            let mut nodes = tree.items();
            while let Some(node) = nodes.iter().find(holds) {
                path.push((node, tree));
                nodes = tree.children(node);
            }
        }
        path.reverse();
        path
    }

    fn rest_of_structure(&self, attribute: &Node) -> Range<u32> {
        let mut around = self.around(attribute.start..attribute.end).into_iter();
        let structure = around.find(|it| it.0.kind == Kind::Structure);
        attribute.start..structure.map_or(u32::MAX, |it| it.0.end)
    }

    /// What an attribute that follows `token` is attached to.
    fn owner(&self, attribute: &Node, token: &tokens::Token, is_item: bool) -> Option<Range<u32>> {
        let (start, end) = (token.start as u32, token.end() as u32);
        let around = self.around(start..end);
        let nodes = around.iter().map(|it| it.0);
        let owner = match token.text {
            _ if is_item => {
                let mut ending = nodes.take_while(|it| it.kind != Kind::Structure || it.end == end);
                let is_declaration = |it: &&Node| is_binding(it) || it.kind == Kind::ModuleItem;
                ending.clone().find(is_declaration).or_else(|| ending.by_ref().last())
            }
            "let" | "and" | "rec" => {
                let (holder, tree) = around.iter().find(|it| it.0.end > attribute.end)?;
                let parts = tree.children(holder).iter();
                { parts }.find(|it| is_binding(it) && it.start >= attribute.end).or(Some(*holder))
            }
            "match" | "function" | "fun" | "try" | "begin" | "if" | "module" | "struct" => {
                { nodes }.next()
            }
            _ => {
                let is_open_ended = |it: &Node| {
                    use Kind::*;
                    is_binding(it) || matches!(it.kind, Case | Let | Fun | If | Sequence | Tuple)
                };
                nodes.take_while(|it| it.end <= attribute.end && !is_open_ended(it)).last()
            }
        };
        owner.map(|it| it.start..it.end)
    }

    /// Whether the match, the function or the pattern at `span` may miss values.
    pub fn allows_partial(&self, span: Span) -> bool {
        let around = self.switches.iter().filter(|(reach, _)| reach.contains(&span.start));
        around.max_by_key(|(reach, _)| (reach.start, !reach.end)).is_some_and(|it| it.1)
    }

    /// As OCaml sees it, with any parentheses around it.
    pub fn extent(&self, span: Span) -> Span {
        let wraps = |(node, tree): &(&Node, &Tree)| {
            matches!(node.kind, Kind::Parenthesized | Kind::ParenthesizedPattern)
                && tree.children(node).len() == 1
        };
        let is_itself = |it: &(&Node, &Tree)| (it.0.start, it.0.end) == (span.start, span.end);
        let outer = self.around(span.start..span.end).into_iter().skip_while(is_itself);
        outer.take_while(wraps).last().map_or(span, |(it, _)| Span {
            start: it.start,
            end: it.end,
            ..span
        })
    }

    /// The offset that OCaml reports when the match, the function or the pattern at `span` fails.
    pub fn failure_offset(&self, span: Span, text: &str) -> u32 {
        if self.around(span.start..span.end).first().is_some_and(|it| it.0.kind == Kind::Function) {
            return span.start;
        }
        let own = self.extent(span);
        let around = self.around(own.start..own.end);
        let is_larger = |it: &&(&Node, &Tree)| (it.0.start, it.0.end) != (own.start, own.end);
        let outer = Vec::from_iter(around.iter().filter(is_larger).take(2).copied());
        let starts_binding = |it: &Node| it.kind == Kind::ValueBinding && it.start == own.start;
        let body = |node, tree: &Tree| tree.children(node).last().map_or(own.start, |it| it.start);
        match outer[..] {
            [(node, tree), ..] if node.kind == Kind::LetOperators && node.end > own.end => {
                body(node, tree)
            }
            [(binding, _), (node, tree)] if starts_binding(binding) => match node.kind {
                Kind::LetOperators => body(node, tree),
                // OCaml reads such a `let` as a `match`.
                Kind::Let
                    if tree.children(node).len() == 2
                        && has_constructor(&tree.children(binding)[0], tree)
                        && !text[node.start as usize..own.start as usize].contains("[@") =>
                {
                    self.extent(Span { start: node.start, end: node.end, ..span }).start
                }
                _ => own.start,
            },
            _ => own.start,
        }
    }

    /// The modules and functions around `span`, as `__FUNCTION__` lists them after the file's module.
    pub fn function_path(&self, span: Span, text: &str) -> Vec<String> {
        const ANONYMOUS: &str = "(fun)";
        let mut around = self.around(span.start..span.end);
        around.reverse();
        let name = |node: &Node| {
            let written = &text[node.start as usize..node.end as usize];
            as_value(written.trim_matches(['(', ')', ' '])).replace(' ', "")
        };
        let is_function = |it: &Node| matches!(it.kind, Kind::Fun | Kind::Function);
        let (mut path, mut is_named) = (Vec::new(), false);
        for (index, &(node, tree)) in around.iter().enumerate() {
            let parts = tree.children(node);
            let is_item = index > 0 && around[index - 1].0.kind == Kind::LetItem;
            let names_function = node.kind == Kind::FunctionBinding
                || node.kind == Kind::ValueBinding && parts.last().is_some_and(is_function);
            if node.kind == Kind::ModuleItem {
                path.push(name(&parts[0]));
            } else if names_function || is_item {
                path.extend(first_variable(&parts[0], tree).map(name));
            } else if is_function(node) && !is_named && path.last().is_none_or(|it| it != ANONYMOUS)
            {
                path.push(ANONYMOUS.to_owned());
            }
            is_named = names_function;
        }
        path
    }
}

fn is_binding(node: &Node) -> bool {
    matches!(node.kind, Kind::ValueBinding | Kind::FunctionBinding)
}

fn has_constructor(pattern: &Node, tree: &Tree) -> bool {
    use Kind::*;
    matches!(pattern.kind, Constructor | ConsPattern | ListPattern | Boolean | Unit)
        || tree.children(pattern).iter().any(|part| has_constructor(part, tree))
}

fn first_variable<'t>(pattern: &'t Node, tree: &'t Tree) -> Option<&'t Node> {
    match pattern.kind {
        Kind::Identifier | Kind::OperatorName => Some(pattern),
        Kind::Annotation => None,
        _ => tree.children(pattern).iter().find_map(|part| first_variable(part, tree)),
    }
}

/// `None` unless `attribute` says something of partial matches.
fn turns_warning_off(attribute: &str) -> Option<bool> {
    let inside = attribute.trim_start_matches(['[', '@']).trim_start();
    let payload = inside.strip_prefix("ocaml.").unwrap_or(inside).strip_prefix("warning")?;
    let settings = payload.trim_start().strip_prefix(['"', '('])?.trim_start_matches('"');
    let settings = settings.split('"').next()?;
    if settings.trim_start_matches(['+', '-', '@']) == "partial-match" {
        return Some(settings.starts_with('-'));
    }
    let (mut rest, mut is_off) = (settings, None);
    while !rest.is_empty() {
        let unsigned = rest.strip_prefix(['+', '-', '@']).unwrap_or(rest);
        let sign = (unsigned.len() < rest.len()).then(|| rest.starts_with('-'));
        let length = unsigned.find(|it: char| !it.is_ascii_digit() && it != '.');
        let (numbers, after) = unsigned.split_at(length.unwrap_or(unsigned.len()));
        if numbers.is_empty() {
            // `a` is every warning and `p` this one. With no sign, a capital turns them on.
            let letter = after.chars().next()?;
            if "aApP".contains(letter) {
                is_off = Some(sign.unwrap_or(letter.is_lowercase()));
            }
            rest = &after[letter.len_utf8()..];
        } else {
            let (first, last) = numbers.split_once("..").unwrap_or((numbers, numbers));
            if (first.parse().ok()?..=last.parse().ok()?).contains(&PARTIAL_MATCH) {
                is_off = sign;
            }
            rest = after;
        }
    }
    is_off
}
