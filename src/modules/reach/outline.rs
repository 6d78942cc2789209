//! The items of a module of the stdlib, found without parsing it.
//!
//! An item starts a line, in the same column as the first item of its file, `struct` or `sig`. Text
//! that is laid out in any other way counts as part of the item around it.

use super::names::is_capitalised;
use crate::stdlib::MODULES;
use crate::syntax::tokens::{self, Token};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::ops::Range;
use std::sync::OnceLock;

/// A text with its items, in the order in which they start.
pub struct Outline {
    text: &'static str,
    pub items: Vec<Item>,
    /// Each stretch of tokens, in the order of the text, with the innermost item that holds it.
    stretches: Vec<(Range<usize>, usize)>,
}

pub struct Item {
    /// The item whose `struct` or `sig` holds this one.
    pub parent: Option<usize>,
    pub kind: Kind,
    /// The names that it defines. One with none is needed whenever its parent is.
    pub names: SmallVec<[&'static str; 1]>,
    /// Its own text, without that of the items inside it.
    pub texts: SmallVec<[&'static str; 1]>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Value,
    Module,
    /// A module type that only describes the stdlib's own modules, so it can list fewer values.
    Description,
    /// A module type that a functor asks its argument to fit, so it lists all its values.
    Requirement,
    Other,
}

/// A file, a `struct` or a `sig` that is being read.
#[derive(Default)]
struct Block {
    parent: Option<usize>,
    /// That of its first token, if that starts a line.
    column: Option<Option<usize>>,
    latest: Option<usize>,
    /// How many brackets are open in the latest item.
    depth: usize,
}

impl Outline {
    /// That of `MODULES[module]`.
    pub fn of(module: usize) -> &'static Outline {
        static ALL: [OnceLock<Outline>; MODULES.len()] = [const { OnceLock::new() }; MODULES.len()];
        ALL[module].get_or_init(|| {
            let mut outline = Outline::read(MODULES[module].1);
            if module == super::OPEN {
                outline.name_types();
            }
            outline
        })
    }

    /// Gives each outermost `type` the names that it may define: its own, its fields and its constructors.
    fn name_types(&mut self) {
        let is_type =
            |item: &&mut Item| item.parent.is_none() && item.texts[0].starts_with("type ");
        for item in self.items.iter_mut().filter(is_type) {
            let tokens = tokens::as_compiled(item.texts[0]).filter(|token| !token.is_comment());
            let words: Vec<_> = tokens.map(|token| token.text).chain([""]).collect();
            let defines = |pair: &&[&str]| {
                matches!(pair[1], "=" | ":") || is_capitalised(pair[0]) && pair[1] != "."
            };
            item.names = words.windows(2).filter(defines).map(|pair| pair[0]).collect();
        }
    }

    pub fn read(text: &'static str) -> Outline {
        let tokens: Vec<_> = tokens::as_compiled(text).filter(|it| !it.is_comment()).collect();
        let mut outline = Outline { text, items: Vec::new(), stretches: Vec::new() };
        let (mut block, mut outer) = (Block::default(), Vec::new());
        for (index, token) in tokens.iter().enumerate() {
            if token.text == "end" && block.depth == 0 {
                block = outer.pop().unwrap_or_default();
                outline.extend(block.latest.or(block.parent), token);
                continue;
            }
            let column = || column_if_first(text, token.start);
            let items_column = *block.column.get_or_insert_with(column);
            if let Some(kind) = kind_of_item(&tokens[index..])
                && block.depth == 0
                && items_column.is_some()
                && items_column == column()
            {
                block.latest = Some(outline.items.len());
                let names = names_defined(kind, &tokens[index + 1..]);
                outline.items.push(Item {
                    parent: block.parent,
                    kind,
                    names,
                    texts: SmallVec::new(),
                });
            }
            let owner = block.latest.or(block.parent);
            outline.extend(owner, token);
            let latest = block.latest.map(|it| &mut outline.items[it]).filter(|_| block.depth == 0);
            match (token.text, latest) {
                ("struct" | "sig", Some(item)) if item.kind != Kind::Value => {
                    let inner = Block { parent: owner, ..Block::default() };
                    outer.push(std::mem::replace(&mut block, inner));
                }
                ("(" | "begin" | "struct" | "sig", _) => block.depth += 1,
                (")" | "end", _) => block.depth = block.depth.saturating_sub(1),
                ("and", Some(item)) if item.kind == Kind::Value && !item.names.is_empty() => {
                    match value_name(&tokens[index + 1..]) {
                        Some(name) => item.names.push(name),
                        // It may belong to an inner `let`, but then it would not start the line so.
                        None if items_column == column() => item.names.clear(),
                        None => {}
                    }
                }
                _ => {}
            }
        }
        for (range, item) in &outline.stretches {
            outline.items[*item].texts.push(&text[range.clone()]);
        }
        outline.keep_requirements_whole(&tokens);
        outline.keep_helpers_of_the_checker(&tokens);
        outline
    }

    /// Gives `token` to the item `owner`. Text that is in no item becomes one that is always needed.
    fn extend(&mut self, owner: Option<usize>, token: &Token) {
        let owner = owner.unwrap_or_else(|| {
            let (names, texts) = Default::default();
            self.items.push(Item { parent: None, kind: Kind::Other, names, texts });
            self.items.len() - 1
        });
        match self.stretches.last_mut() {
            Some((range, latest)) if *latest == owner => range.end = token.end(),
            _ => self.stretches.push((token.start..token.end(), owner)),
        }
    }

    /// A module type is a requirement if a functor's parameter names it.
    fn keep_requirements_whole(&mut self, tokens: &[Token]) {
        let mut required: Vec<&str> = Vec::new();
        for (index, opening) in tokens.windows(3).enumerate() {
            if opening[0].text == "(" && is_capitalised(opening[1].text) && opening[2].text == ":" {
                let words = tokens[index + 3..].iter().map(|token| token.text);
                required.extend(words.take_while(|&word| word != ")"));
            }
        }
        for item in self.items.iter_mut().rev() {
            if item.kind == Kind::Description && item.names.iter().any(|it| required.contains(it)) {
                item.kind = Kind::Requirement;
            }
        }
        for index in 0..self.items.len() {
            let parent = self.items[index].parent.map(|parent| self.items[parent].kind);
            if parent == Some(Kind::Requirement) {
                self.items[index].kind = Kind::Requirement;
                self.items[index].names.clear();
            }
        }
    }

    /// A private value whose name stands nowhere else can only be there for the checker to call.
    fn keep_helpers_of_the_checker(&mut self, tokens: &[Token]) {
        let is_private = |item: &Item| {
            item.parent.is_some_and(|parent| self.items[parent].texts[0].starts_with("open "))
        };
        let private =
            self.items.iter().filter(|item| is_private(item)).flat_map(|item| &item.names);
        let mut counts: FxHashMap<&str, usize> = private.map(|&name| (name, 0)).collect();
        for token in tokens {
            if let Some(count) = counts.get_mut(token.text) {
                *count += 1;
            }
        }
        for item in &mut self.items {
            if item.names.iter().any(|name| counts.get(name) == Some(&1)) {
                item.names.clear();
            }
        }
    }

    pub fn defines(&self, name: &str, kinds: &[Kind]) -> bool {
        self.items.iter().any(|item| kinds.contains(&item.kind) && item.names.contains(&name))
    }

    /// The text of the items that are `kept`, each at the line and column that it had.
    pub fn text_of(&self, kept: &[bool]) -> String {
        let (mut result, mut done) = (String::new(), 0);
        for (range, _) in self.stretches.iter().filter(|(_, item)| kept[*item]) {
            let skipped = &self.text[done..range.start];
            let breaks = skipped.bytes().filter(|&byte| byte == b'\n').count();
            let indentation = skipped.len() - skipped.rfind('\n').map_or(0, |offset| offset + 1);
            result.extend(std::iter::repeat_n('\n', breaks));
            result.extend(std::iter::repeat_n(' ', indentation));
            result += &self.text[range.clone()];
            done = range.end;
        }
        result
    }
}

/// The column of `offset`, if only spaces stand before it on its line.
fn column_if_first(text: &str, offset: usize) -> Option<usize> {
    let before = text[..offset].trim_end_matches(' ');
    (before.is_empty() || before.ends_with('\n')).then_some(offset - before.len())
}

fn kind_of_item(tokens: &[Token]) -> Option<Kind> {
    let is_type = || tokens.get(1).is_some_and(|second| second.text == "type");
    Some(match tokens[0].text {
        "external" if is_type() => Kind::Other,
        "let" | "external" | "val" => Kind::Value,
        "module" if is_type() => Kind::Description,
        "module" => Kind::Module,
        "open" | "include" | "type" | "exception" | "effect" => Kind::Other,
        _ => return None,
    })
}

/// `rest` follows the item's first keyword.
fn names_defined(kind: Kind, rest: &[Token<'static>]) -> SmallVec<[&'static str; 1]> {
    let name = match kind {
        Kind::Value => value_name(rest),
        Kind::Module | Kind::Description => {
            rest.iter().take(2).map(|token| token.text).find(|word| is_capitalised(word))
        }
        Kind::Requirement | Kind::Other => None,
    };
    name.into_iter().collect()
}

/// The one name that a binding defines, if it plainly defines just one.
fn value_name(binding: &[Token<'static>]) -> Option<&'static str> {
    let word = |index: usize| binding.get(index).map(|token| token.text);
    match (word(0)?, word(1)?, word(2)) {
        ("rec", ..) => value_name(&binding[1..]),
        ("(", operator, Some(")")) => super::names::of_operator(operator),
        ("_", ..) | (_, "," | "::" | "as", _) => None,
        (name, ..) => {
            name.starts_with(|it: char| it.is_ascii_lowercase() || it == '_').then_some(name)
        }
    }
}
