//! Patterns.

use super::{Doc, Printer};
use crate::ocaml::ast::Pattern;
use crate::ocaml::names::lexical;
use pretty::DocAllocator;

/// How tightly a pattern binds, from loosest to tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Alias,
    Or,
    Cons,
    Apply,
    Atom,
}

impl<'a> Printer<'a> {
    pub(super) fn pattern(&self, pattern: &Pattern) -> Doc<'a> {
        self.pattern_at(pattern, Level::Alias)
    }

    pub(super) fn atomic_pattern(&self, pattern: &Pattern) -> Doc<'a> {
        self.pattern_at(pattern, Level::Atom)
    }

    fn pattern_at(&self, pattern: &Pattern, needed: Level) -> Doc<'a> {
        let part = |part: &Pattern| self.pattern_at(part, Level::Cons);
        let (level, doc) = match pattern {
            Pattern::Wildcard => (Level::Atom, self.text("_")),
            Pattern::Variable(variable) => (Level::Atom, self.value_name(&self.names[*variable])),
            Pattern::Literal(literal) => {
                let text = lexical::literal(literal);
                (if text.starts_with('-') { Level::Apply } else { Level::Atom }, self.text(text))
            }
            Pattern::Range(low, high) => {
                let (low, high) = (lexical::character(*low), lexical::character(*high));
                (Level::Apply, self.text(format!("{low} .. {high}")))
            }
            Pattern::Construct(name, _) if name == "::" => self.list_pattern(pattern),
            Pattern::Construct(name, parts) => {
                let name = self.text(name.as_str());
                match parts.as_slice() {
                    [] => (Level::Atom, name),
                    [only] => (Level::Apply, name + " " + self.atomic_pattern(only)),
                    _ => (Level::Apply, name + " " + self.tuple(parts.iter().map(part))),
                }
            }
            Pattern::Tuple(parts) => (Level::Atom, self.tuple(parts.iter().map(part))),
            Pattern::Array(items) if items.is_empty() => (Level::Atom, self.text("[||]")),
            Pattern::Array(items) => (
                Level::Atom,
                self.bracketed("[|", self.separated(items.iter().map(part), ";"), "|]"),
            ),
            Pattern::Record { fields, complete, .. } => {
                let fields = fields.iter().map(|(name, value)| match value {
                    Pattern::Variable(same) if self.names[*same] == *name => part(value),
                    _ => self.text(format!("{name} = ")) + part(value),
                });
                let fields = fields.chain((!complete).then(|| self.text("_")));
                (Level::Atom, self.bracketed("{", self.separated(fields, ";"), "}"))
            }
            Pattern::Or(alternatives) => {
                let bar = self.arena.softline() + "| ";
                (Level::Or, self.arena.intersperse(alternatives.iter().map(part), bar))
            }
            Pattern::Alias(inner, variable) => (
                Level::Alias,
                self.pattern(inner) + " as " + self.value_name(&self.names[*variable]),
            ),
            Pattern::Typed(inner, ty) => {
                (Level::Atom, self.parenthesise(self.pattern(inner) + " : " + self.ty(ty)))
            }
            Pattern::LocalType(name) => (Level::Atom, self.text(format!("(type {name})"))),
            Pattern::Exception(inner) => (Level::Alias, self.text("exception ") + part(inner)),
            Pattern::Effect(inner, continuation) => {
                let continuation = self.value_name(&self.names[*continuation]);
                (Level::Alias, self.text("effect ") + part(inner) + ", " + continuation)
            }
        };
        self.parenthesise_if(level < needed, doc)
    }

    fn list_pattern(&self, mut rest: &Pattern) -> (Level, Doc<'a>) {
        let mut items = Vec::new();
        while let Pattern::Construct(name, parts) = rest
            && let ("::", [head, tail]) = (name.as_str(), parts.as_slice())
        {
            items.push(self.pattern_at(head, Level::Apply));
            rest = tail;
        }
        if matches!(rest, Pattern::Construct(name, _) if name == "[]") {
            return (Level::Atom, self.bracketed("[", self.separated(items, ";"), "]"));
        }
        items.push(self.pattern_at(rest, Level::Apply));
        (Level::Cons, self.separated(items, " ::").group())
    }
}
