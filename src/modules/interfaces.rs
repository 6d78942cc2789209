//! Interface files. `util.rep` with `util.repi` is `include (struct … end : sig … end)`, so the
//! checker needs no other rule for them.

use super::Loader;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{FileId, FileKind, Span};
use crate::syntax;
use crate::syntax::ast::{Identifier, Item, Module, ModuleType, ModuleTypeKind, Specification};
use std::rc::Rc;

impl Loader<'_> {
    /// The interface of an implementation, or the implementation of an interface.
    fn partner(&mut self, file: FileId) -> Option<FileId> {
        *self.partners.entry(file).or_insert_with(|| {
            self.finder.find_partner(file, self.sources).unwrap_or_else(|error| {
                self.errors.push(error);
                None
            })
        })
    }

    /// If the entry file is an interface, the program is its implementation, where it has one.
    pub(super) fn start_at_implementation(&mut self) {
        if self.sources.file(self.entry).kind().is_interface()
            && let Some(implementation) = self.partner(self.entry)
        {
            let source = self.sources.file(implementation);
            self.found.insert((source.module_name(), source.kind()), Some(implementation));
            self.partners.insert(implementation, Some(self.entry));
            self.entry = implementation;
        }
    }

    /// The items of a file of the program, which show only what its interface lists.
    pub(super) fn parse_module(&mut self, file: FileId) -> Vec<Item> {
        if self.sources.file(file).kind().is_interface() {
            let signature = self.parse(file, syntax::parse_interface);
            return signature.map(|it| self.without_implementation(it)).unwrap_or_default();
        }
        let items = self.parse(file, syntax::parse).unwrap_or_default();
        match self
            .partner(file)
            .and_then(|interface| self.parse(interface, syntax::parse_interface))
        {
            Some(signature) => {
                vec![Item::Include(Module::Sealed(
                    Module::Structure(items).into(),
                    signature.into(),
                ))]
            }
            None => items,
        }
    }

    fn parse<T>(
        &mut self,
        file: FileId,
        parser: fn(FileId, &str, FileKind) -> Result<T, Vec<Diagnostic>>,
    ) -> Option<T> {
        let source = self.sources.file(file);
        let (text, kind) = (&source.text, source.kind());
        let parsed = parser(file, text, kind).map_err(|errors| self.errors.extend(errors)).ok()?;
        self.reach.add_program(text);
        Some(parsed)
    }

    /// An interface that stands alone can be checked, and can be a module if it only declares.
    fn without_implementation(&mut self, signature: ModuleType) -> Vec<Item> {
        let Span { file, .. } = signature.span;
        let source = self.sources.file(file);
        let name = source.module_name();
        let specifications = match signature.kind {
            ModuleTypeKind::Signature(all) if file != self.entry => all,
            _ => {
                let name = Identifier { name, span: Span { file, start: 0, end: 0 } };
                return vec![Item::ModuleType(name, Rc::new(signature))];
            }
        };
        let declaration = |specification| match specification {
            Specification::Declaration(item) => Ok(item),
            Specification::Value(name, _) | Specification::Module(name, _) => Err(name.span),
            Specification::Include(included) => Err(included.span),
        };
        specifications.into_iter().map(declaration).collect::<Result<_, _>>().unwrap_or_else(
            |span| {
                let missing = source.partner_path().unwrap_or_default();
                let error =
                    Diagnostic::new(Code::Unbound, format!("`{name}` has no implementation"));
                self.errors.push(
                    error.label(span, "this needs one").note(format!("there is no {missing}")),
                );
                Vec::new()
            },
        )
    }
}
