//! Module expressions, and the items that hold one.

use super::signatures::Fitting;
use crate::source::{Span, qualify};
use crate::syntax::ast::{Identifier, Module, ModuleType, TypeDeclaration};
use crate::types::report::signatures::functor_for_structure;
use crate::types::structure::modules::Structure;
use crate::types::structure::scope::{Entry, Namespace, Sort};
use crate::types::{Fallible, Inference};
use std::rc::Rc;

impl Inference {
    /// An error is reported, and gives a module that could have any name. `place` is what stands for
    /// the module in an error: the name that it is given, say.
    pub(super) fn check_module(&mut self, module: &Module, place: Span) -> Fallible<Rc<Namespace>> {
        let checked = match module {
            Module::Path(path) => {
                self.probe_module_path(path);
                self.scope.visible.module(path)
            }
            Module::Structure(items) => self.check_structure(items, self.structure.clone()),
            Module::Functor(functor) => self.define_functor(functor, place),
            Module::Apply { functor, argument, span } => self.anonymously(|this| {
                this.check_functor_application(functor, argument.as_deref(), *span)
            }),
            Module::Sealed(inner, ty) => {
                let inner = self.privately(|this| this.check_module(inner, place))?;
                self.seal(inner, ty, place)
            }
        };
        checked.or_else(|error| self.recover(error).map(|()| Rc::new(Namespace::unknown())))
    }

    /// The module as those outside see it.
    pub fn seal(
        &mut self,
        module: Rc<Namespace>,
        ty: &ModuleType,
        place: Span,
    ) -> Fallible<Rc<Namespace>> {
        self.fit_module(ty, &Fitting::sealing(module, place))
    }

    pub(super) fn within<T>(&mut self, inner: Structure, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.structure, inner);
        let checked = check(self);
        self.structure = outer;
        checked
    }

    /// Runs `check` on what no path of the program leads to.
    pub(super) fn privately<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        self.within(Structure { is_private: true, ..self.structure.clone() }, check)
    }

    /// Runs `check` on the member `name` of the current structure.
    pub(super) fn inside<T>(&mut self, name: &str, check: impl FnOnce(&mut Self) -> T) -> T {
        let home =
            Some(qualify(&self.structure.home, if name == "_" { "Anonymous" } else { name }));
        let path_in_ocaml = self.structure.member_in_ocaml(name).filter(|_| name != "_");
        self.within(Structure { home, path_in_ocaml, ..self.structure.clone() }, check)
    }

    /// Runs `check` on a module whose exceptions OCaml prints by their bare names.
    pub(super) fn anonymously<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        self.within(Structure { path_in_ocaml: None, ..self.structure.clone() }, check)
    }

    pub fn define_module(&mut self, name: &Identifier, module: &Module) -> Fallible<()> {
        let mut defined = self.inside(&name.name, |this| this.check_module(module, name.span))?;
        if let Module::Apply { .. } = module {
            // It has the types of any other such application, but values of its own.
            Rc::make_mut(&mut defined).identity = self.new_identity();
        }
        self.probe_module(&defined, name.span);
        self.note_module_definition(name, Sort::Module);
        if name.name != "_" {
            self.scope.define(name.name.clone(), Entry::Module(defined));
        }
        Ok(())
    }

    pub fn open_module(&mut self, module: &Module) -> Fallible<()> {
        let opened = self.privately(|this| this.check_opened(module))?;
        if !matches!(module, Module::Path(_)) {
            self.scope.exports.keep_private(&opened);
        }
        self.open(&opened, self.place_of(module));
        Ok(())
    }

    pub fn include_module(&mut self, module: &Module) -> Fallible<()> {
        let is_whole_file = !self.modules.is_expanding()
            && matches!(module, Module::Sealed(_, interface) if interface.span.file != self.file_at_hand);
        let included = match is_whole_file {
            true => self.check_opened(module)?,
            false => self.anonymously(|this| this.check_opened(module))?,
        };
        self.include(&included);
        Ok(())
    }

    pub(super) fn include(&mut self, module: &Namespace) {
        self.store.budget.spend(2 * super::NODE_STEPS * module.size());
        self.scope.include(module);
    }

    fn check_opened(&mut self, module: &Module) -> Fallible<Rc<Namespace>> {
        let place = self.place_of(module);
        let checked = self.check_module(module, place)?;
        if checked.functor.is_none() {
            return Ok(checked);
        }
        self.report(functor_for_structure(place));
        Ok(Rc::new(Namespace::unknown()))
    }

    /// Where an error about a module with no name points.
    pub(super) fn place_of(&self, module: &Module) -> Span {
        match module {
            Module::Path(path) => path[0].span.to(path[path.len() - 1].span),
            Module::Apply { span, .. } => *span,
            Module::Sealed(_, ty) => ty.span,
            Module::Structure(_) | Module::Functor(_) => self.item_that_made(usize::MAX),
        }
    }

    /// A `type` item.
    pub fn check_types(&mut self, group: &[TypeDeclaration]) -> Fallible<()> {
        self.declare_applicatively(|this| {
            this.declare_types(group)?;
            this.note_type_sites(group);
            Ok(())
        })
    }

    pub(super) fn note_type_sites(&mut self, group: &[TypeDeclaration]) {
        for TypeDeclaration { name, .. } in group {
            let declared = self.scope.visible.type_named(&name.name);
            self.modules.type_sites.extend(declared.map(|declared| (declared, name.span)));
        }
    }
}
