//! A clause's text and syntax, beside what the checker found out about its variables.

use crate::diagnostic::ClauseFacts;
use crate::source::Span;
use crate::syntax::ast::{self, ClauseHead, Expr, ExprKind, Item};
use crate::syntax::tokens;
use crate::syntax::visit::Node;

/// The proposals compare every use in a clause with every `let`, so a longer clause gets none.
const MAX_USES: usize = 1000;

pub struct Clause<'a> {
    pub syntax: &'a ast::Clause,
    pub facts: &'a ClauseFacts,
    text: &'a str,
}

impl<'a> Clause<'a> {
    pub fn find(items: &'a [Item], text: &'a str, facts: &'a ClauseFacts) -> Option<Self> {
        if facts.uses.len() + facts.bindings.len() > MAX_USES {
            return None;
        }
        let all = items.iter().flat_map(|item| Node::Item(item).expressions());
        let mut clauses = all.flat_map(|expr| match &expr.kind {
            ExprKind::Handle(_, clauses) => &clauses[..],
            _ => &[],
        });
        let syntax = clauses.find(
            |clause| matches!(&clause.head, ClauseHead::Operation(path) if path.span == facts.head),
        )?;
        Some(Clause { syntax, facts, text })
    }

    /// The body and every expression inside it, outermost first.
    pub fn expressions(&self) -> impl Iterator<Item = &'a Expr> + use<'a> {
        Node::Expr(&self.syntax.case.body).expressions()
    }

    pub fn text(&self, span: Span) -> &'a str {
        &self.text[span.range()]
    }

    /// Where the variables that are bound within `binder` are used.
    pub fn uses_of(&self, binder: Span) -> impl Iterator<Item = Span> {
        let uses = self.facts.uses.iter();
        uses.filter(move |(_, site)| site.is_some_and(|it| binder.contains(it))).map(|it| it.0)
    }

    /// Whether `pattern` binds a variable whose type has one of the operation's variables.
    pub fn binds_rigid(&self, pattern: Span) -> bool {
        self.facts.bindings.iter().any(|&(site, is_rigid)| is_rigid && pattern.contains(site))
    }

    pub fn is_parenthesised(&self, span: Span) -> bool {
        self.text[..span.range().start].trim_end().ends_with('(')
            && self.text[span.range().end..].trim_start().starts_with(')')
    }

    /// From the start of `whole` up to what follows the first of `closers` after `last`.
    pub fn head(&self, whole: Span, last: Span, closers: &[&str]) -> Option<Span> {
        let rest = &self.text[last.range().end..whole.range().end];
        let after = tokens::as_compiled(rest).find_map(|token| {
            let closer = closers.iter().find(|&closer| token.text.starts_with(closer))?;
            Some(&rest[token.start + closer.len()..])
        })?;
        Some(Span { end: whole.end - after.trim_start().len() as u32, ..whole })
    }

    /// `let … in`, and the space after it.
    pub fn let_head(&self, whole: &Expr, group: &ast::Bindings) -> Option<Span> {
        self.head(whole.span, group.bindings.last()?.value.span, &["in"])
    }
}
