//! Local exceptions, clean-up and unwinding as text.

use super::types::subscript;
use super::{Doc, Printer, hang, lines, text};
use crate::core::Constructor;
use crate::core::explicit::{LocalException, Term, Ty, Unwinding};
use crate::core::operators::Level;

impl Printer<'_> {
    /// `E`, or `E₁` for the first name that a run has made.
    pub(super) fn local_name(&self, local: &LocalException) -> String {
        let declared = &self.explicit.declarations().constructors[local.constructor].name;
        format!("{declared}{}", subscript(local.name.as_ref().map_or(0, |it| it.stamp as usize)))
    }

    /// `head`, and its operand if it has one.
    pub(super) fn prefixed(&mut self, head: &str, parts: &[Term]) -> (Doc, Level) {
        match parts.first() {
            Some(operand) => (hang(text(head), self.term(operand, Level::Atom)), Level::Apply),
            None => (text(head), Level::Atom),
        }
    }

    pub(super) fn let_exception(
        &mut self,
        constructor: Constructor,
        outer_types: &[Ty],
        body: &Term,
    ) -> Doc {
        let declarations = self.explicit.declarations();
        let info = &declarations.constructors[constructor];
        let own = declarations.types[info.owner].parameters.iter().map(|_| Ty::bottom());
        let types: Vec<_> = own.chain(outer_types.iter().cloned()).collect();
        let argument = info.argument.as_ref().map(|it| Ty::expand(it, &types, declarations));
        let argument = argument.map(|ty| format!(" of {}", self.ty(&ty))).unwrap_or_default();
        lines([
            text(format!("let exception {}{argument} in", info.name)),
            self.term(body, Level::Open),
        ])
    }

    pub(super) fn unwind(&mut self, unwinding: Unwinding, parts: &[Term]) -> (Doc, Level) {
        let head = match unwinding {
            Unwinding::Exception(_) => "raised",
            Unwinding::Fatal(_) => "fatal",
            Unwinding::Abandonment => "abandoned",
        };
        self.prefixed(head, parts)
    }

    /// `first` and `second`, each after its word.
    pub(super) fn two_parts(&mut self, [first, second]: [&str; 2], parts: &[Term]) -> Doc {
        let first = hang(text(first), self.term(&parts[0], Level::Sequence));
        lines([first, hang(text(second), self.term(&parts[1], Level::If))])
    }
}
