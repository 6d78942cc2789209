//! OCaml's syntax tree as text: the items, and the layouts that all parts share.

mod expressions;
mod modules;
mod patterns;
mod types;

use super::ast::Item;
use super::names::variables::Names;
use crate::core::operators::as_value;
use pretty::{Arena, DocAllocator, DocBuilder};
use std::cell::Cell;

const WIDTH: usize = 100;

/// Deeper code is indented no further, which keeps the text linear in the size of the tree.
const INDENTED_DEPTH: usize = 40;

type Doc<'a> = DocBuilder<'a, Arena<'a>>;

struct Printer<'a> {
    arena: &'a Arena<'a>,
    names: &'a Names,
    depth: Cell<usize>,
}

pub fn items(items: &[Item], names: &Names) -> String {
    let mut texts = Vec::new();
    for item in items.iter().filter(|item| !item.is_empty()) {
        let arena = Arena::new();
        let printer = Printer { arena: &arena, names, depth: Cell::new(0) };
        texts.push(format!("{}\n", printer.item(item).pretty(WIDTH)));
    }
    texts.join("\n")
}

impl<'a> Printer<'a> {
    fn item(&self, item: &Item) -> Doc<'a> {
        match item {
            Item::Types(group) => self.type_group("type ", group),
            Item::Aliases(group) => self.type_group("type nonrec ", group),
            Item::StandIn(declaration) => self.declaration("type ", " := ", declaration),
            Item::Effect { constructor, result, extended } => {
                self.effect(constructor, result, extended)
            }
            Item::Exception { constructor, existential } => {
                self.exception(constructor, *existential)
            }
            Item::Let(group) => self.top_level(group),
            Item::BindingOperator(function) => {
                self.text("let ( let* ) = ") + self.enclosed(function)
            }
            Item::EffectAlias(name, original) => {
                self.text(format!("type _ Stdlib.Effect.t += {name} = {original}"))
            }
            Item::ExceptionAlias(name, original, extends) => {
                self.extension_head(extends.as_ref()) + self.text(format!(" {name} = {original}"))
            }
            Item::SharedException(constructor, path) => {
                self.text(format!(
                    "include (struct exception {} = {path} end : sig ",
                    constructor.name
                )) + self.exception(constructor, false)
                    + " end)"
            }
            Item::Claims { claims, file_name } => self.claims(claims, file_name),
            Item::Module { name, items, is_signature } => self.module(name, items, *is_signature),
            Item::Exports(exports) => self.exports(exports),
            Item::Value(name, ty) => {
                self.hang(self.text("val ") + self.value_name(name) + " :", self.ty(ty))
            }
        }
    }

    fn text(&self, text: impl Into<String>) -> Doc<'a> {
        self.arena.text(text.into())
    }

    /// The name of a value, standing alone.
    fn value_name(&self, name: &str) -> Doc<'a> {
        self.text(as_value(name))
    }

    fn line(&self) -> Doc<'a> {
        self.arena.line()
    }

    fn indent(&self, doc: Doc<'a>, columns: isize) -> Doc<'a> {
        if self.depth.get() < INDENTED_DEPTH { doc.nest(columns) } else { doc }
    }

    /// A space, or else an indented line, and then `doc`.
    fn below(&self, doc: Doc<'a>) -> Doc<'a> {
        self.indent(self.line() + doc, 2)
    }

    /// `head body`, with the body on lines of its own unless it fits.
    fn hang(&self, head: Doc<'a>, body: Doc<'a>) -> Doc<'a> {
        (head + self.below(body)).group()
    }

    fn parenthesise(&self, doc: Doc<'a>) -> Doc<'a> {
        self.text("(") + self.indent(doc, 1) + ")"
    }

    fn parenthesise_if(&self, is_needed: bool, doc: Doc<'a>) -> Doc<'a> {
        if is_needed { self.parenthesise(doc) } else { doc }
    }

    /// With a break after each separator.
    fn separated(&self, docs: impl IntoIterator<Item = Doc<'a>>, separator: &str) -> Doc<'a> {
        self.arena.intersperse(docs, self.text(separator) + self.line())
    }

    fn tuple(&self, parts: impl IntoIterator<Item = Doc<'a>>) -> Doc<'a> {
        self.parenthesise(self.separated(parts, ",")).group()
    }

    /// `open items close`, with the items on lines of their own unless they fit.
    fn bracketed(&self, open: &str, items: Doc<'a>, close: &str) -> Doc<'a> {
        (self.text(open) + self.below(items) + self.line() + self.text(close)).group()
    }
}
