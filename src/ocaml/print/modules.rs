//! The items that only externals and libraries need.

use super::{Doc, Printer};
use crate::core::Variable;
use crate::ocaml::ast::Item;
use crate::ocaml::boundary::externals::{SourceLine, returning_to};
use crate::source::Name;
use pretty::DocAllocator;

impl<'a> Printer<'a> {
    /// Each on one line, so that an error anywhere in it has that line's number.
    pub(super) fn claims(&self, claims: &[(SourceLine, Item)], file_name: &str) -> Doc<'a> {
        let mut lines = Vec::new();
        for (place, item) in claims {
            lines.push(place.directive());
            let text = self.item(item).pretty(isize::MAX as usize).to_string();
            lines.push(Vec::from_iter(text.lines().map(str::trim)).join(" "));
        }
        lines.push(returning_to(file_name).trim_end().to_owned());
        self.arena.intersperse(lines.into_iter().map(|line| self.text(line)), self.arena.hardline())
    }

    pub(super) fn module(&self, name: &str, items: &[Item], is_signature: bool) -> Doc<'a> {
        let start = if is_signature { ": sig" } else { "= struct" };
        let items = items
            .iter()
            .filter(|item| !item.is_empty())
            .map(|item| self.arena.hardline() + self.item(item));
        let body = self.indent(self.arena.concat(items), 2);
        self.text(format!("module {name} {start}")) + body + self.arena.hardline() + "end"
    }

    /// All at once, since a new name may be that of another's value.
    pub(super) fn exports(&self, exports: &[(Name, Variable)]) -> Doc<'a> {
        let keywords = std::iter::once("let ").chain(std::iter::repeat("and "));
        let bindings = exports.iter().zip(keywords).map(|((name, value), keyword)| {
            self.text(keyword)
                + self.value_name(name)
                + " = "
                + self.value_name(&self.names[*value])
        });
        self.arena.intersperse(bindings, self.arena.hardline())
    }
}
