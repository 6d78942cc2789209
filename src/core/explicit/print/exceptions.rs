//! Local exceptions, clean-up and unwinding as text.

use super::types::subscript;
use super::{Doc, Printer, hang, lines, text};
use crate::core::explicit::{Head, LocalException, Term, Ty, TypeVariable, Unwinding};
use crate::core::operators::Level;
use crate::core::{Constructor, Kind, TypeName};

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
        // They are printed by themselves, so they need only differ from every variable of a term.
        let own = declarations.types[info.owner].parameters.iter().zip(0..).map(|(it, index)| {
            Ty::from(TypeVariable { id: u64::MAX - index, is_effect: it.1 == Kind::Effect })
        });
        let owner = Ty::new(Head::Named(info.owner), own.collect());
        let arguments = [&owner.parts, outer_types].concat();
        let argument = info.argument.as_ref().map(|it| Ty::expand(it, &arguments, declarations));
        let declaration = self.scoped(|printer| {
            let head = match info.owner {
                TypeName::EXN => "exception".to_owned(),
                _ => format!("type {} +=", printer.ty(&owner)),
            };
            let argument = argument.map(|ty| format!(" of {}", printer.ty(&ty)));
            format!("let {head} {}{} in", info.name, argument.unwrap_or_default())
        });
        lines([text(declaration), self.term(body, Level::Open)])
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
