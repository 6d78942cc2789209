//! The program's own exceptions, which are OCaml's, under the names that the source gives them.

use super::Translator;
use crate::core::Constructor;
use crate::ocaml::ast::{Bindings, Expr, Item, LetKind, Pattern};

impl Translator<'_> {
    /// The declarations of all that are not local, in the order in which `compare` puts them.
    pub(super) fn exception_items(&self) -> Vec<Item> {
        let is_global = |it: &Constructor| {
            let source = self.declared.source;
            !it.is_built_in_exception()
                && !source.exceptions[it].is_local
                && !source.external_exceptions.contains_key(it)
        };
        let declare = |exception: Constructor| {
            let constructor = self.declared.exception(exception);
            let renaming = self.renaming(exception, self.printed_name(exception));
            [
                Item::Exception { constructor, existential: false },
                Item::Let(Bindings::one(LetKind::Plain, Pattern::UNIT, renaming)),
            ]
        };
        self.usage.exceptions.iter().copied().filter(is_global).flat_map(declare).collect()
    }

    /// `let exception … in body`
    pub(super) fn local_exception(&mut self, exception: Constructor, mut body: Expr) -> Expr {
        let name = match self.printers.local_names.get(&exception) {
            Some(&name) => Some(Expr::Variable(name)),
            None => {
                let printed_name = &self.declared.source.exceptions[&exception].printed_name;
                (self.declared[exception] != *printed_name).then(|| self.printed_name(exception))
            }
        };
        if let Some(name) = name {
            body = Expr::Sequence(Box::new(self.renaming(exception, name)), Box::new(body));
        }
        Expr::LetException(Box::new(self.declared.exception(exception)), Box::new(body))
    }

    pub(super) fn printed_name(&self, exception: Constructor) -> Expr {
        Expr::string(&self.declared.source.exceptions[&exception].printed_name)
    }

    fn renaming(&self, exception: Constructor, name: Expr) -> Expr {
        Expr::call("Fail.rename", [Expr::ConstructorOf(self.declared[exception].clone()), name])
    }
}
