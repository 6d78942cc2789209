//! Attributes, which can stand between any two tokens, as comments do. Nearly all are ignored.

use super::Converter;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::tokens;
use crate::syntax::tree::Node;

impl Converter<'_> {
    fn is_once(&self, attribute: &Node) -> bool {
        let inside = self.source(attribute).strip_prefix("[@@");
        inside.is_some_and(|it| it.trim_end_matches(']').trim() == "once")
    }

    /// The place of the `[@@once]` among the attributes that follow `item`.
    pub(super) fn once_after(&mut self, item: &Node) -> Option<Span> {
        let all = self.tree.attributes();
        let mut end = item.end;
        for attribute in &all[all.partition_point(|it| it.start < item.end)..] {
            if tokens::tokens(&self.text[end as usize..attribute.start as usize]).next().is_some() {
                break;
            } else if self.is_once(attribute) {
                self.once_marks.push(attribute.start);
                return Some(self.span(attribute));
            }
            end = attribute.end;
        }
        None
    }

    /// An error for the first `[@@once]` that no operation has taken.
    pub(super) fn stray_once(&self) -> Option<Diagnostic> {
        let mut attributes = self.tree.attributes().iter();
        let stray =
            attributes.find(|it| self.is_once(it) && !self.once_marks.contains(&it.start))?;
        let error = Diagnostic::new(Code::Syntax, "only an operation can be marked `[@@once]`");
        Some(error.label(self.span(stray), "this follows no `effect` declaration"))
    }
}
