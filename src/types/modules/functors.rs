//! Functors, and their expansion at each application.

use super::signatures::Fitting;
use crate::core::{Declarations, Definition};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{Name, Origin, Span};
use crate::syntax::ast::{self, FunctorParameter, Module, ModuleType};
use crate::types::report::signatures as errors;
use crate::types::structure::modules::Structure;
use crate::types::structure::scope::{Entry, Namespace};
use crate::types::{Fallible, Inference};
use std::rc::Rc;

/// How many applications can be under way at once, each in the body of the one before.
const MOST_NESTED_APPLICATIONS: usize = 200;

pub struct Functor {
    /// Those in scope where its text stands.
    names: Rc<Namespace>,
    origin: Origin,
    /// That of its body.
    path_in_ocaml: Option<Name>,
    text: Text,
}

enum Text {
    Definition(Rc<ast::Functor<Module>>),
    /// A functor's type, and the functor that is fitted to it, unless this is a stand-in.
    Type(Rc<ast::Functor<ModuleType>>, Fitting),
}

impl Functor {
    /// The functor that this one is, as a parameter's type shows it.
    fn shown(&self) -> Option<&Namespace> {
        match &self.text {
            Text::Type(_, fitting) if !fitting.makes_types() => fitting.module.as_deref(),
            _ => None,
        }
    }

    fn parameter(&self) -> Option<&FunctorParameter> {
        match &self.text {
            Text::Definition(functor) => functor.parameter.as_ref(),
            Text::Type(functor, _) => functor.parameter.as_ref(),
        }
    }
}

impl Inference {
    /// Whether to look for errors in a text now, before its use. The stdlib has none, and a functor's
    /// body has been searched where it is written.
    pub(super) fn wants_trials(&self) -> bool {
        self.structure.origin == Origin::Program && !self.modules.is_expanding()
    }

    pub(super) fn define_functor(
        &mut self,
        text: &Rc<ast::Functor<Module>>,
        place: Span,
    ) -> Fallible<Rc<Namespace>> {
        let body = |this: &mut Self, _| this.check_module(&text.body, place);
        self.new_functor(Text::Definition(text.clone()), body)
    }

    pub(super) fn fit_functor(
        &mut self,
        text: &Rc<ast::Functor<ModuleType>>,
        fitting: &Fitting,
        span: Span,
    ) -> Fallible<Rc<Namespace>> {
        if let Some(module) = &fitting.module {
            let is_generative = module.functor.as_ref().map(|it| it.parameter().is_none());
            if is_generative != Some(text.parameter.is_none()) {
                return Err(errors::other_functor(is_generative, fitting.place, span).into());
            }
        }
        let result =
            |this: &mut Self, argument| this.fit_result(&text.body, fitting, argument, span);
        self.new_functor(Text::Type(text.clone(), fitting.clone()), result)
    }

    /// Tries `body` on a stand-in first. If that finds an error, no application repeats it.
    fn new_functor(
        &mut self,
        text: Text,
        body: impl FnOnce(&mut Self, Rc<Namespace>) -> Fallible<Rc<Namespace>>,
    ) -> Fallible<Rc<Namespace>> {
        let (names, origin) = (self.names_here(), self.structure.origin);
        let mut functor = Functor { names, origin, path_in_ocaml: None, text };
        let applied = self.structure.path_in_ocaml.as_ref().zip(functor.parameter());
        functor.path_in_ocaml =
            applied.map(|(path, it)| format!("{path}({})", it.name.name).into());
        let identity = functor.shown().map_or_else(|| self.new_identity(), |shown| shown.identity);
        let faults = self.faults.all;
        if self.wants_trials() {
            let (outside, clauses) = (self.scope.mark(), std::mem::take(&mut self.clauses));
            let tried = self.trial(|this| {
                let stand_in = this.bind_parameter(functor.parameter(), Fitting::stand_in())?;
                body(this, stand_in)
            });
            self.scope.unwind(outside);
            self.clauses = clauses;
            tried?;
        }
        let is_right = self.faults.all == faults;
        let mut module = if is_right { Namespace::default() } else { Namespace::unknown() };
        (module.identity, module.functor) = (identity, is_right.then(|| Rc::new(functor)));
        Ok(Rc::new(module))
    }

    /// Brings the parameter into scope, as what `argument` shows through the parameter's type.
    fn bind_parameter(
        &mut self,
        parameter: Option<&FunctorParameter>,
        argument: Fitting,
    ) -> Fallible<Rc<Namespace>> {
        let Some(FunctorParameter { name, ty }) = parameter else { return Ok(Rc::default()) };
        // A stand-in's types are printed as the body writes them.
        let home = self.structure.home.clone().filter(|_| argument.module.is_some());
        let structure = Structure { home, is_private: true, ..self.structure.clone() };
        let fit = |this: &mut Self| this.inside(&name.name, |this| this.fit_module(ty, &argument));
        let module = self.within(structure, fit)?;
        self.probe_module(&module, name.span);
        self.scope.add(name.name.clone(), Entry::Module(module.clone()));
        Ok(module)
    }

    /// Applies the functor of `fitting`, and fits what that gives to `ty`.
    fn fit_result(
        &mut self,
        ty: &ModuleType,
        fitting: &Fitting,
        argument: Rc<Namespace>,
        span: Span,
    ) -> Fallible<Rc<Namespace>> {
        let apply = |functor| {
            self.behind_signature(fitting, |this| this.apply(functor, (argument, span), span))
        };
        let result = fitting.module.as_ref().map(apply).transpose()?;
        self.fit_module(ty, &fitting.of_result(result))
    }

    /// Runs `check` where the types of `fitting` are what they stand for. A sealed functor's argument
    /// has those types, and its body does not know them.
    fn behind_signature<T>(&mut self, fitting: &Fitting, check: impl FnOnce(&mut Self) -> T) -> T {
        let Declarations { types, representations, .. } = &mut self.declarations;
        let mut hidden = Vec::new();
        for &name in fitting.own_types.borrow().iter() {
            let alias = Definition::Alias(representations[&name].clone());
            hidden.push((name, std::mem::replace(&mut types[name].definition, alias)));
        }
        self.store.budget.spend(super::NODE_STEPS * hidden.len());
        let outer = self.modules.revealed.len();
        self.modules.revealed.extend(hidden.iter().map(|it| it.0));
        let checked = self.privately(check);
        self.modules.revealed.truncate(outer);
        for (name, definition) in hidden {
            self.declarations.types[name].definition = definition;
        }
        checked
    }

    pub(super) fn check_functor_application(
        &mut self,
        functor: &Module,
        argument: Option<&Module>,
        span: Span,
    ) -> Fallible<Rc<Namespace>> {
        let place = if let Some(Module::Path(_)) = argument { argument } else { None };
        let place = place.map_or(span, |argument| self.place_of(argument));
        let (first_type, path) = (self.declarations.types.len(), applied_path(functor, argument));
        let functor = self.privately(|this| this.check_module(functor, span))?;
        let parameter = functor.functor.as_ref().and_then(|it| it.parameter());
        let name = parameter.map_or("_", |it| &it.name.name);
        let argument = self.privately(|this| match argument {
            Some(argument) => this.inside(name, |this| this.check_module(argument, place)),
            None => this.check_module(&Module::Structure(Vec::new()), place),
        })?;
        let result = self.apply(&functor, (argument, place), span);
        if self.structure.origin == Origin::Program && !self.modules.is_expanding() {
            for (ty, info) in self.declarations.types.iter().skip(first_type) {
                let is_member =
                    result.as_ref().is_ok_and(|it| it.type_named(&info.name) == Some(ty));
                let path = path.as_ref().filter(|_| is_member);
                let path = path.map(|path| format!("{path}.{}", info.name).into());
                self.modules.applied_types.insert(ty, path);
            }
        }
        result
    }

    /// `place` stands for the argument in an error, and `span` for the whole application.
    fn apply(
        &mut self,
        module: &Rc<Namespace>,
        (argument, place): (Rc<Namespace>, Span),
        span: Span,
    ) -> Fallible<Rc<Namespace>> {
        self.require_budget(span)?;
        let Some(functor) = &module.functor else {
            return match module.is_incomplete() {
                true => Ok(module.clone()),
                false => Err(errors::not_a_functor(span).into()),
            };
        };
        if self.modules.depth == MOST_NESTED_APPLICATIONS {
            let label = format!("more than {MOST_NESTED_APPLICATIONS} are inside each other");
            let error = Diagnostic::new(Code::TooLarge, "functors are applied too deeply");
            return Err(error.label(span, label).into());
        }
        if functor.shown().is_some() {
            return self.expand_functor(functor, argument, place, span);
        }
        if functor.parameter().is_some() {
            let key = (module.identity, argument.identity);
            return self.apply_applicatively(key, |this| {
                this.expand_functor(functor, argument, place, span)
            });
        }
        if argument.size() > 0 || argument.functor.is_some() {
            return Err(errors::argument_for_generative(place).into());
        }
        self.note_novelty();
        self.expand_functor(functor, argument, place, span)
    }

    fn expand_functor(
        &mut self,
        functor: &Functor,
        argument: Rc<Namespace>,
        place: Span,
        span: Span,
    ) -> Fallible<Rc<Namespace>> {
        let site = self.structure.clone();
        let is_instance = site.is_instance || site.origin == Origin::Program;
        let (origin, path_in_ocaml) = (functor.origin, functor.path_in_ocaml.clone());
        let structure = Structure { origin, path_in_ocaml, is_instance, ..site };
        let (clauses, warnings) = (std::mem::take(&mut self.clauses), self.warnings.len());
        // An editor is told what the text means where it is written.
        let probe = self.pause_probe();
        self.modules.depth += 1;
        let expand = |this: &mut Self| {
            let faults = this.faults.all;
            let argument =
                this.bind_parameter(functor.parameter(), Fitting::showing(argument, place))?;
            if this.faults.all > faults {
                return Ok(Rc::new(Namespace::unknown()));
            }
            let first_error = this.errors.len();
            let result = match &functor.text {
                Text::Definition(text) => this.check_module(&text.body, span),
                Text::Type(text, fitting) => this.fit_result(&text.body, fitting, argument, span),
            };
            this.errors
                .iter_mut()
                .skip(first_error)
                .for_each(|it| errors::in_application(it, span));
            result
        };
        let result = self.within(structure, |this| this.under_names(&functor.names, expand));
        self.modules.depth -= 1;
        self.resume_probe(probe);
        self.clauses = clauses;
        self.warnings.truncate(warnings);
        result
    }
}

/// `F(X)`, if the application is made of paths alone.
fn applied_path(functor: &Module, argument: Option<&Module>) -> Option<String> {
    let spell = |module: &Module| match module {
        Module::Path(path) => Some(Vec::from_iter(path.iter().map(|it| &*it.name)).join(".")),
        Module::Apply { functor, argument, .. } => applied_path(functor, argument.as_deref()),
        _ => None,
    };
    Some(format!("{}({})", spell(functor)?, spell(argument?)?))
}
