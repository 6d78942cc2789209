//! Module types, and fitting a module to one.

use crate::core::TypeName;
use crate::source::{Name, Span};
use crate::syntax::ast::{
    self, AddedConstructor, Identifier, Item, Module, ModuleType, ModuleTypeKind, Specification,
};
use crate::syntax::visit::Node;
use crate::types::report::recovery::consequence;
use crate::types::report::signatures as errors;
use crate::types::solver::limits::STEPS_PER_EXPANDED_PART;
use crate::types::structure::scope::{Entry, Namespace, Sort};
use crate::types::{Fallible, Inference};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// A module type that has a name.
pub struct Signature {
    /// Those in scope where its text stands.
    pub(super) names: Rc<Namespace>,
    pub(super) text: Rc<ModuleType>,
    /// The name in its definition.
    pub site: Span,
}

/// The module that a module type is read beside.
#[derive(Clone, Default)]
pub struct Fitting {
    /// `None` to make a stand-in.
    pub(super) module: Option<Rc<Namespace>>,
    /// Whether the types that are listed become new ones. A functor sees its argument's own.
    pub(super) hides: bool,
    /// What stands for the module in an error.
    pub(super) place: Span,
    /// What the `with`s around say of the members.
    pub(super) constraints: Vec<Constraint>,
    /// The types that this fitting has made, and that only it can see through.
    pub(super) own_types: Rc<RefCell<FxHashSet<TypeName>>>,
    /// For a signature that another includes: the values which that one lists again, and so hides.
    pub(super) listed_later: Vec<Name>,
}

#[derive(Clone)]
pub(super) struct Constraint {
    /// The member that it is about. Empty for the module itself.
    path: Vec<Name>,
    /// A type or a module.
    given: Entry,
    /// Whether it is written with `:=`, so that the module need not have the member.
    removes: bool,
    is_met: Rc<Cell<bool>>,
}

impl Fitting {
    pub(super) fn stand_in() -> Fitting {
        Fitting::default()
    }

    pub(super) fn sealing(module: Rc<Namespace>, place: Span) -> Fitting {
        Fitting { hides: true, ..Fitting::showing(module, place) }
    }

    pub(super) fn showing(module: Rc<Namespace>, place: Span) -> Fitting {
        Fitting { module: Some(module), place, ..Fitting::default() }
    }

    /// For what this functor has given. It may mention the types that were sealed beside the functor.
    pub(super) fn of_result(&self, module: Option<Rc<Namespace>>) -> Fitting {
        let own_types = Rc::new(RefCell::new(self.own_types.borrow().clone()));
        Fitting { module, constraints: Vec::new(), own_types, listed_later: Vec::new(), ..*self }
    }

    /// What the constraints give for the member `name`.
    pub(super) fn constrained(&self, name: &Name, sort: Sort) -> Vec<Entry> {
        let given = |constraint: &Constraint| match (&constraint.path[..], &constraint.given) {
            ([], Entry::Module(whole)) => whole.meaning(name, sort),
            ([only], given) if only == name && given.sort() == sort => {
                constraint.is_met.set(true);
                Some(given.clone())
            }
            _ => None,
        };
        self.constraints.iter().filter_map(given).collect()
    }

    /// The implementation's member. `None` for a stand-in, and for a member that `:=` takes out.
    pub(super) fn member(&self, name: &Identifier, sort: Sort) -> Fallible<Option<Entry>> {
        let removes = |it: &Constraint| {
            it.removes && it.path == [name.name.clone()] && it.given.sort() == sort
        };
        let module = self.module.as_ref().filter(|_| !self.constraints.iter().any(removes));
        let Some(module) = module else { return Ok(None) };
        match module.meaning(&name.name, sort) {
            _ if module.may_have_lost(&name.name) && sort != Sort::Value => {
                Err(consequence().into())
            }
            Some(found) => Ok(Some(found)),
            None if module.may_have_lost(&name.name) => Err(consequence().into()),
            None => Err(errors::missing(module, name, sort, self.place).into()),
        }
    }

    /// Otherwise it only gives the module's own types their names.
    pub(super) fn makes_types(&self) -> bool {
        self.hides || self.module.is_none()
    }

    /// The same, with nothing to fit.
    pub(super) fn without_module(&self) -> Fitting {
        Fitting { module: None, ..self.clone() }
    }
}

impl Inference {
    pub fn define_module_type(&mut self, name: &Identifier, text: &Rc<ModuleType>) -> Fallible<()> {
        let faults = self.faults.all;
        if self.wants_trials() {
            let stand_in = Fitting::stand_in();
            self.trial(|this| this.inside(&name.name, |this| this.fit_module(text, &stand_in)))?;
        }
        if self.faults.all > faults {
            self.scope.spoil(&name.name);
            return Ok(());
        }
        self.note_module_definition(name, Sort::ModuleType);
        self.probe_module_type(name.span);
        let signature = Signature { names: self.names_here(), text: text.clone(), site: name.span };
        self.scope.define(name.name.clone(), Entry::ModuleType(Rc::new(signature)));
        Ok(())
    }

    /// What `ty` shows of the module. An error is reported, and gives a module that could have any name.
    pub(super) fn fit_module(
        &mut self,
        ty: &ModuleType,
        fitting: &Fitting,
    ) -> Fallible<Rc<Namespace>> {
        self.require_budget(ty.span)?;
        let is_unknown =
            fitting.module.as_ref().is_some_and(|it| it.is_incomplete() && it.size() == 0);
        let fitting = if is_unknown { &fitting.without_module() } else { fitting };
        let fitted = match &ty.kind {
            ModuleTypeKind::Path(path) => {
                self.probe_module_type_path(path);
                let named = self.scope.visible.module_type(path);
                named.and_then(|named| self.fit_named(&named, fitting))
            }
            ModuleTypeKind::Signature(all) => self.fit_signature(all, fitting, ty.span),
            ModuleTypeKind::Functor(functor) => self.fit_functor(functor, fitting, ty.span),
            ModuleTypeKind::With(inner, constraints) => self.fit_with(inner, constraints, fitting),
            ModuleTypeKind::Of(module) => self.fit_type_of(module, fitting, ty.span),
        };
        fitted.or_else(|error| self.recover(error).map(|()| Rc::new(Namespace::unknown())))
    }

    pub(super) fn fit_named(
        &mut self,
        named: &Signature,
        fitting: &Fitting,
    ) -> Fallible<Rc<Namespace>> {
        let probe = self.pause_probe();
        let fitted = self.under_names(&named.names, |this| this.fit_module(&named.text, fitting));
        self.resume_probe(probe);
        fitted
    }

    fn fit_with(
        &mut self,
        ty: &ModuleType,
        written: &[ast::Constraint],
        fitting: &Fitting,
    ) -> Fallible<Rc<Namespace>> {
        let mut own = Vec::new();
        for constraint in written {
            self.probe_constraint(constraint, None);
            let (modules, name, given, removes) = match constraint {
                ast::Constraint::Type { modules, declaration, removes } => {
                    let given = self.declare_constraint(declaration)?;
                    fitting.own_types.borrow_mut().extend(declaration.is_private.then_some(given));
                    (modules, declaration.name.clone(), Entry::Type(given), *removes)
                }
                ast::Constraint::Module { path, module, removes } => {
                    let given = self.module_for_its_types(module, path.span)?;
                    let name = Identifier { name: path.name.clone(), span: path.span };
                    (&path.modules, name, Entry::Module(given), *removes)
                }
            };
            let path = modules.iter().chain([&name]).map(|step| step.name.clone()).collect();
            own.push((Constraint { path, given, removes, is_met: Rc::default() }, name.span));
        }
        let mut fitting = fitting.clone();
        fitting.constraints.splice(..0, own.iter().map(|it| it.0.clone()));
        let mut fitted = self.fit_module(ty, &fitting)?;
        written.iter().for_each(|constraint| self.probe_constraint(constraint, Some(&fitted)));
        for (Constraint { path, given, removes, is_met }, span) in own {
            if !is_met.get() && !fitted.is_incomplete() {
                return Err(
                    errors::idle_constraint(&path.join("."), given.sort(), span, ty.span).into()
                );
            } else if removes {
                Rc::make_mut(&mut fitted).remove(&path, given.sort());
            }
        }
        Ok(fitted)
    }

    /// An application in a constraint is not evaluated, so no other module is the same as its result.
    fn module_for_its_types(&mut self, module: &Module, place: Span) -> Fallible<Rc<Namespace>> {
        let mut checked =
            self.trial(|this| this.privately(|this| this.check_module(module, place)))?;
        if !matches!(module, Module::Path(_)) {
            Rc::make_mut(&mut checked).identity = self.new_identity();
        }
        Ok(checked)
    }

    fn fit_signature(
        &mut self,
        all: &[Specification],
        fitting: &Fitting,
        span: Span,
    ) -> Fallible<Rc<Namespace>> {
        if fitting.module.as_ref().is_some_and(|module| module.functor.is_some()) {
            return Err(errors::functor_for_structure(fitting.place)
                .label(span, "this is no functor's type")
                .into());
        }
        let first_type = self.declarations.types.len();
        // Of several values of one name, only the last has to fit.
        let values =
            all.iter().enumerate().filter_map(|(index, specification)| match specification {
                Specification::Value(name, _) => Some((&name.name, index)),
                _ => None,
            });
        let outer = fitting.listed_later.iter().map(|name| (name, all.len()));
        let last: FxHashMap<&Name, usize> = values.chain(outer).collect();
        let first_name = self.top_level.len();
        let mut members = self.members_from(|this| {
            all.iter().enumerate().try_for_each(|(index, specification)| match specification {
                Specification::Value(name, _) if last[&name.name] > index => Ok(()),
                Specification::Include(_) => {
                    let later = last.iter().filter(|(_, place)| **place > index);
                    let listed_later = later.map(|(&name, _)| name.clone()).collect();
                    this.fit_and_recover(
                        specification,
                        &Fitting { listed_later, ..fitting.clone() },
                    )
                }
                _ => this.fit_and_recover(specification, fitting),
            })
        })?;
        members.declared = first_type..self.declarations.types.len();
        // Of the values that it lists under one name, only the last is a member.
        let mut listed = self.top_level.split_off(first_name);
        listed.retain(|variable| {
            let info = &self.variables[*variable];
            info.home != self.structure.home || members.values.get(&info.name) == Some(variable)
        });
        self.top_level.append(&mut listed);
        members.identity = match &fitting.module {
            Some(module) if !fitting.makes_types() => module.identity,
            _ => self.new_identity(),
        };
        if let Some(module) = &fitting.module {
            members.keep_private(module);
            members.behind = Some(module.clone());
        }
        Ok(Rc::new(members))
    }

    /// What does not fit is reported, and a stand-in takes its place.
    fn fit_and_recover(
        &mut self,
        specification: &Specification,
        fitting: &Fitting,
    ) -> Fallible<()> {
        self.store.budget.spend(STEPS_PER_EXPANDED_PART);
        let context = self.context();
        let Err(error) = self.fit_specification(specification, fitting) else { return Ok(()) };
        self.recover(error)?;
        self.restore(context);
        if fitting.module.is_none()
            || self.fit_specification(specification, &fitting.without_module()).is_err()
        {
            self.restore(context);
            self.scope.include(&Namespace::unknown());
        }
        Ok(())
    }

    fn fit_specification(
        &mut self,
        specification: &Specification,
        fitting: &Fitting,
    ) -> Fallible<()> {
        match specification {
            Specification::Value(name, ty) => self.fit_value(name, ty, fitting),
            Specification::Module(name, ty) => self.fit_submodule(name, ty, fitting),
            Specification::Include(ty) => {
                let included = self.fit_module(ty, fitting)?;
                self.include(&included);
                Ok(())
            }
            Specification::Declaration(item) => {
                self.resolve_type_paths(Node::Item(item))?;
                let fitted = self.fit_declaration(item, fitting);
                self.probe_item(item, &[]);
                fitted
            }
        }
    }

    fn fit_declaration(&mut self, item: &Item, fitting: &Fitting) -> Fallible<()> {
        match item {
            Item::Types(group) => self.fit_types(group, fitting),
            Item::ExternalType { declaration, .. } => self.with_pure_arrows(|this| {
                this.fit_types(std::slice::from_ref(declaration), fitting)
            }),
            Item::ExternalException { declaration, .. } => self.with_pure_arrows(|this| {
                this.fit_declaration(&Item::Exception(declaration.clone()), fitting)
            }),
            Item::Effect(declaration) => self.fit_operation(declaration, fitting),
            Item::Exception(ast::ConstructorDeclaration { name, .. })
            | Item::ExceptionAlias(name, _) => self.fit_added_constructors(item, &[name], fitting),
            Item::Extension { owner, parameters, constructors, .. }
                if self.is_effect_type(owner) =>
            {
                constructors
                    .iter()
                    .try_for_each(|it| self.fit_ocaml_effect(parameters, it, fitting))
            }
            Item::Extension { constructors, .. } => {
                let names = constructors.iter().map(AddedConstructor::name);
                self.fit_added_constructors(item, &Vec::from_iter(names), fitting)
            }
            // These two only abbreviate, so the signature's own text serves.
            Item::NamedSet { name, parameters, set } => {
                if let Some(Entry::Operation(_)) = fitting.member(name, Sort::Operation)? {
                    let own = errors::Side { place: None, shown: "an operation".into() };
                    return Err(errors::differs(
                        "set",
                        name,
                        "a named set".into(),
                        own,
                        fitting.place,
                    )
                    .into());
                }
                self.name_set(name, parameters, set)
            }
            Item::ModuleType(name, text) => {
                fitting.member(name, Sort::ModuleType)?;
                self.define_module_type(name, text)
            }
            Item::Module(name, module) => self.fit_alias(name, module, fitting),
            Item::Open(module @ Module::Apply { span, .. }) => {
                // Only its types are wanted, so the application does not run.
                let opened =
                    self.trial(|this| this.privately(|this| this.check_module(module, *span)))?;
                self.open(&opened, *span);
                Ok(())
            }
            Item::Open(module) => self.open_module(module),
            Item::Let(_) | Item::Expression(_) | Item::External { .. } | Item::Include(_) => {
                unreachable!("the parser puts none of these in a signature")
            }
        }
    }

    /// `module Name = Path`
    fn fit_alias(&mut self, name: &Identifier, path: &Module, fitting: &Fitting) -> Fallible<()> {
        let original = self.check_module(path, name.span)?;
        fitting.constrained(&name.name, Sort::Module);
        if let Some(Entry::Module(own)) = fitting.member(name, Sort::Module)?
            && own.identity != original.identity
            && original.behind.as_ref().is_none_or(|behind| behind.identity != own.identity)
            && !(own.is_incomplete() || original.is_incomplete())
        {
            return Err(errors::other_module(name, fitting.place).into());
        }
        self.scope.define(name.name.clone(), Entry::Module(original));
        Ok(())
    }

    fn fit_submodule(
        &mut self,
        name: &Identifier,
        ty: &ModuleType,
        outer: &Fitting,
    ) -> Fallible<()> {
        let as_module = |entry| if let Entry::Module(module) = entry { Some(module) } else { None };
        let module = outer.member(name, Sort::Module)?.and_then(as_module);
        let given = outer.constrained(&name.name, Sort::Module);
        let deeper =
            outer.constraints.iter().filter(|it| it.path.len() > 1 && it.path[0] == name.name);
        let deeper = deeper.map(|it| Constraint { path: it.path[1..].to_vec(), ..it.clone() });
        let whole = given.iter().cloned().map(|given| Constraint {
            path: Vec::new(),
            given,
            removes: false,
            is_met: Rc::default(),
        });
        let fitting = Fitting {
            module,
            constraints: whole.chain(deeper).collect(),
            listed_later: Vec::new(),
            ..outer.clone()
        };
        let mut fitted = self.inside(&name.name, |this| this.fit_module(ty, &fitting))?;
        // Under `with module`, it has all that the given module has, if it is that module.
        if let Some(given) = given.into_iter().find_map(as_module)
            && fitting.module.as_ref().is_none_or(|own| own.identity == given.identity)
        {
            fitted = given;
        }
        self.probe_module(&fitted, name.span);
        self.note_module_definition(name, Sort::Module);
        self.scope.define(name.name.clone(), Entry::Module(fitted));
        Ok(())
    }
}
