//! The typing rules of the explicit calculus: `Γ; r ⊢ e : A | ε`.
//!
//! Shares no code with inference and solves nothing. It computes each term's type from its parts,
//! and holds every annotation against that. The effect ε is an input, which makes T_Weak implicit.

mod data;
mod equality;
mod exceptions;
mod fields;
mod memo;
mod operations;
mod stateless;
#[cfg(test)]
mod tests;

use super::instance_of;
use super::{
    Binder, Body, Effects, Explicit, Form, Generic, Item, Printer, Term, Ty, TypeVariable,
};
use crate::core::{TypeName, Variable};
#[cfg(test)]
pub use data::POLYMORPHIC_LAZY;
use memo::Assumption;
pub use memo::Memo;
use operations::Resumption;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;

/// A premise that does not hold.
#[derive(Debug)]
pub struct Fault {
    pub complaint: String,
    /// The rule, and the innermost term that it fails on.
    pub place: Option<(&'static str, String)>,
}

impl std::fmt::Display for Fault {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match &self.place {
            Some((rule, term)) => write!(out, "{rule}: {}, in\n{term}", self.complaint),
            None => write!(out, "{}", self.complaint),
        }
    }
}

type Judged<T> = Result<T, Box<Fault>>;

fn fault(complaint: impl Into<String>) -> Box<Fault> {
    Box::new(Fault { complaint: complaint.into(), place: None })
}

fn require(holds: bool, complaint: &str) -> Judged<()> {
    if holds { Ok(()) } else { Err(fault(complaint)) }
}

type Bindings = Vec<(Variable, Ty)>;

type Scheme = (Rc<[Generic]>, Ty);

struct Checker<'a> {
    explicit: &'a Explicit,
    /// Only the items before this one are in scope.
    item: usize,
    /// The store typing: for each location, the types of what it holds.
    store: &'a [Vec<Ty>],
    memo: &'a mut Memo,
    /// Γ in order. `generics` and `variables` index it.
    context: Vec<Assumption>,
    generics: FxHashMap<TypeVariable, Generic>,
    /// The schemes of each variable, innermost last.
    variables: FxHashMap<Variable, Vec<Scheme>>,
    resumption: Option<Resumption>,
    /// The type of the hole, until it has been met.
    hole: Option<Ty>,
    /// The pairs of operations' arguments that are being compared.
    assumed: RefCell<Vec<(Ty, Ty)>>,
}

impl Explicit {
    /// Checks the item at `index`, trusting the types of those before it.
    pub fn check_item(&self, index: usize) -> Judged<()> {
        Checker::new(self, index, &[], &mut Memo::default()).item(self.item(index))
    }

    /// Checks that `term`, which the item at `index` has become, still has that item's type.
    pub fn check_state(
        &self,
        index: usize,
        term: &Term,
        store: &[Vec<Ty>],
        memo: &mut Memo,
    ) -> Judged<()> {
        let mut item = self.item(index).clone();
        if let Body::Value(current, _) | Body::Expression(current, _) = &mut item.body {
            *current = term.clone();
        }
        Checker::new(self, index, store, memo).item(&item)
    }
}

impl<'a> Checker<'a> {
    fn new(explicit: &'a Explicit, item: usize, store: &'a [Vec<Ty>], memo: &'a mut Memo) -> Self {
        let (context, generics, variables, assumed) = Default::default();
        Checker {
            explicit,
            item,
            store,
            memo,
            context,
            generics,
            variables,
            resumption: None,
            hole: None,
            assumed,
        }
    }

    fn item(&mut self, Item { binder, types, body }: &Item) -> Judged<()> {
        self.under(&binder.generics, |checker| {
            types.iter().try_for_each(|ty| checker.well_formed(ty))?;
            let bindings = match body {
                // A cell of a `let rec` is written once, before anything reads it.
                Body::Primitive(_)
                    if checker.explicit.program.variables[binder.variables[0]].stores_nothing() =>
                {
                    return Ok(());
                }
                Body::Primitive(_) => return checker.primitive(&types[0]),
                // Its type is an assumption, which OCaml checks.
                Body::External(_) => return Ok(()),
                Body::Value(term, ty) | Body::Expression(term, ty) => {
                    checker.may_generalise(binder, term)?;
                    checker.check(term, ty, &Effects::default())?;
                    checker.pattern(binder, ty)?
                }
                Body::Functions(functions) => checker.functions(binder, functions)?,
            };
            for (variable, declared) in binder.variables.iter().zip(types) {
                let found = bindings.iter().find(|binding| binding.0 == *variable);
                checker.same(&found.ok_or_else(|| fault("a name has no value"))?.1, declared)?;
            }
            Ok(())
        })
    }

    /// A primitive's type is an axiom, except that storage which it returns must be weak.
    fn primitive(&self, mut ty: &Ty) -> Judged<()> {
        while let Some((_, _, result)) = ty.arrow() {
            ty = result;
        }
        self.explicit.stored_types(ty).iter().try_for_each(|stored| self.storable(stored))
    }

    /// `Γ ⊢ A`
    fn well_formed(&self, ty: &Ty) -> Judged<()> {
        let is_bound = ty.variables.iter().all(|variable| self.generics.contains_key(variable));
        require(is_bound, "a type variable is out of scope")
    }

    fn storable(&self, ty: &Ty) -> Judged<()> {
        let is_weak = |variable| self.generics.get(variable).is_some_and(|known| known.is_weak);
        require(ty.variables.iter().all(is_weak), "a stored type has a variable that is not weak")
    }

    /// A weak variable may be bound only over a term whose evaluation stores nothing at it.
    fn may_generalise(&self, binder: &Binder, value: &Term) -> Judged<()> {
        let mut weak = binder.generics.iter().filter(|generic| generic.is_weak).peekable();
        require(
            weak.peek().is_none()
                || self.makes_no_state(value)
                || !weak.any(|generic| stateless::mentions(value, generic.variable)),
            "a weak variable is generalised in a non-value",
        )
    }

    /// Judges in `Γ, ᾱ`.
    fn under<T>(
        &mut self,
        generics: &[Generic],
        judge: impl FnOnce(&mut Self) -> Judged<T>,
    ) -> Judged<T> {
        for generic in generics {
            for bound in &generic.bounds {
                require(generic.variable.is_effect, "only an effect can have a bound")?;
                self.well_formed(bound)?;
            }
            let hidden = self.generics.insert(generic.variable, generic.clone());
            require(hidden.is_none(), "a type variable is bound twice")?;
            self.context.push(Assumption::Generic(generic.clone()));
        }
        generics
            .iter()
            .flat_map(Generic::demanded_types)
            .try_for_each(|ty| self.well_formed(ty))?;
        let judgement = judge(self)?;
        for generic in generics {
            self.generics.remove(&generic.variable);
            self.context.pop();
        }
        Ok(judgement)
    }

    /// Judges in `Γ, x : ∀ᾱ. A, …`.
    fn with<T>(
        &mut self,
        generics: &[Generic],
        bindings: &Bindings,
        judge: impl FnOnce(&mut Self) -> Judged<T>,
    ) -> Judged<T> {
        let generics: Rc<[Generic]> = generics.into();
        for (variable, ty) in bindings {
            self.variables.entry(*variable).or_default().push((generics.clone(), ty.clone()));
            self.context.push(Assumption::Variable(*variable, generics.clone(), ty.clone()));
        }
        let judgement = judge(self)?;
        for (variable, _) in bindings {
            self.variables.entry(*variable).or_default().pop();
            self.context.pop();
        }
        Ok(judgement)
    }

    /// Checks `body` against `ty`, with the binder's pattern matching a `parameter`.
    fn check_branch(
        &mut self,
        binder: &Binder,
        parameter: &Ty,
        body: &Term,
        ty: &Ty,
        effect: &Effects,
    ) -> Judged<()> {
        let bindings = self.pattern(binder, parameter)?;
        self.with(&[], &bindings, |checker| checker.check(body, ty, effect))
    }

    fn check(&mut self, term: &Term, expected: &Ty, effect: &Effects) -> Judged<()> {
        let found = self.type_of(term, effect)?;
        self.same(&found, expected)
    }

    /// Substitution copies code, so a `Λ` can come to stand inside a copy of itself.
    fn unshadowed(&self, term: &Term) -> Term {
        let generics = term.form.binder().map_or(&[][..], |binder| &binder.generics);
        if generics.iter().any(|generic| self.generics.contains_key(&generic.variable)) {
            return self.explicit.substituter.rename_generics(term);
        }
        term.clone()
    }

    fn type_of(&mut self, term: &Term, effect: &Effects) -> Judged<Ty> {
        let judge = |checker: &mut Self| checker.apply_rule(&checker.unshadowed(term), effect);
        self.remembering(term, effect, judge).map_err(|mut fault| {
            let place =
                || (rule_for(&term.form), Printer::for_trace(self.explicit).show(&[], term, 0));
            fault.place.get_or_insert_with(place);
            fault
        })
    }

    fn apply_rule(&mut self, term: &Term, effect: &Effects) -> Judged<Ty> {
        let parts = &term.parts[..];
        if !matches!(term.form, Form::Capture(..)) {
            term.form.types().try_for_each(|ty| self.well_formed(ty))?;
        }
        match &term.form {
            Form::Variable(variable, instance) => {
                let scheme = self.variables.get(variable).and_then(|schemes| schemes.last());
                let (generics, ty) = scheme.ok_or_else(|| fault("the variable is out of scope"))?;
                self.instantiate(generics, ty, instance)
            }
            Form::Global { variable, instance, arity, .. } => {
                let is_earlier =
                    self.explicit.definers.get(variable).is_some_and(|&i| i < self.item);
                let definition = self.explicit.definition(*variable).filter(|_| is_earlier);
                let (item, ty) = definition.ok_or_else(|| fault("the name is out of scope"))?;
                require(*arity == self.explicit.arity(*variable), "the name has another arity")?;
                self.instantiate(&item.binder.generics, ty, instance)
            }
            Form::Literal(literal) => Ok(literal.type_name().into()),
            Form::Lambda(binder, ty) => {
                let (parameter, latent, result) = arrow(ty)?;
                self.check_branch(binder, parameter, &parts[0], result, latent)?;
                Ok(ty.clone())
            }
            Form::Apply => {
                let function = self.type_of(&parts[0], effect)?;
                let (parameter, latent, result) = arrow(&function)?;
                self.check(&parts[1], parameter, effect)?;
                self.included(latent, effect)?;
                Ok(result.clone())
            }
            Form::Let(binder) => {
                self.may_generalise(binder, &parts[0])?;
                let bindings = self.under(&binder.generics, |checker| {
                    let ty = checker.type_of(&parts[0], effect)?;
                    checker.pattern(binder, &ty)
                })?;
                self.with(&binder.generics, &bindings, |checker| checker.type_of(&parts[1], effect))
            }
            Form::LetRec(group) => {
                let (functions, body) = parts.split_at(group.variables.len());
                let bindings =
                    self.under(&group.generics, |checker| checker.functions(group, functions))?;
                self.with(&group.generics, &bindings, |checker| checker.type_of(&body[0], effect))
            }
            Form::Recursive(group, index) => {
                Ok(self.functions(group, parts)?.swap_remove(*index).1)
            }
            Form::Sequence => {
                let mut rest = term;
                while let Form::Sequence = rest.form {
                    self.check(&rest.parts[0], &TypeName::UNIT.into(), effect)?;
                    rest = &rest.parts[1];
                }
                self.type_of(rest, effect)
            }
            Form::Data { ty, .. } if term.list_cell().is_some() => {
                self.list(term, ty, effect).map(|()| ty.clone())
            }
            Form::If => {
                self.check(&parts[0], &TypeName::BOOL.into(), effect)?;
                let ty = self.type_of(&parts[1], effect)?;
                self.check(&parts[2], &ty, effect).map(|()| ty)
            }
            Form::Match => self.match_cases(&parts[0], &parts[1..], effect),
            Form::Data { form, ty, allocates } => {
                require(
                    *allocates == self.explicit.allocates(form, parts.len()),
                    "an allocation is not marked",
                )?;
                self.data(form, ty, parts, effect).map(|()| ty.clone())
            }
            Form::Location(index, ty) => self.location(*index, ty, parts).map(|()| ty.clone()),
            Form::While => {
                let unit = TypeName::UNIT.into();
                self.check(&parts[0], &TypeName::BOOL.into(), effect)?;
                self.check(&parts[1], &unit, effect).map(|()| unit)
            }
            Form::For { counter, .. } => {
                let (int, unit) = (TypeName::INT.into(), TypeName::UNIT.into());
                parts[..2].iter().try_for_each(|end| self.check(end, &int, effect))?;
                self.check_branch(counter, &int, &parts[2], &unit, effect).map(|()| unit)
            }
            Form::AssertionFailure(_, ty) => Ok(ty.clone()),
            Form::Perform(operation, instance) => {
                self.perform(*operation, instance, &parts[0], effect)
            }
            Form::Capture(operation, binder, instance) => {
                self.capture(*operation, &binder.generics, instance, parts, effect)
            }
            Form::Hole => self.hole.take().ok_or_else(|| fault("a hole is outside a continuation")),
            Form::Handle { ty, effect: own, forwarded } => {
                self.handle(parts, ty, own, forwarded, effect).map(|()| ty.clone())
            }
            Form::Resume(binder) => self.resume(binder, &parts[0], effect),
            Form::Sealed(ty, value) => self.sealed(ty, value).map(|()| ty.clone()),
            Form::Unseal { operation, instance, at } => {
                self.unseal(*operation, instance, at, &parts[0], effect)
            }
            Form::Pack(binder, variables) => self.pack(&binder.generics, variables, &parts[0]),
            Form::Unpack { variables, at } => self.unpack(variables, at, &parts[0], effect),
            Form::ResumeException => self.resume_exception(&parts[0], effect),
            Form::LetException(constructor, outer_types) => {
                self.let_exception(*constructor, outer_types, &parts[0], effect)
            }
            Form::Exception(local, ty) => {
                let types = self.local_argument(local, ty)?;
                self.check_all(parts, &types, effect).map(|()| ty.clone())
            }
            Form::Unwind(unwinding, ty) => self.unwind(*unwinding, parts).map(|()| ty.clone()),
            Form::OnExit { .. } => self.with_action(&parts[0], &parts[1], effect),
            Form::Cleaning { .. } => self.with_action(&parts[1], &parts[0], effect),
            Form::Abandon => {
                require(self.resumption.is_some(), "there is no clause to abandon")?;
                Ok(TypeName::UNIT.into())
            }
            Form::Abandoning(own) => {
                self.abandoning(&parts[0], own).map(|()| TypeName::UNIT.into())
            }
            Form::Case(_) | Form::ExceptionCase(_) | Form::Clause(..) => {
                Err(fault("a clause is not a term"))
            }
        }
    }

    /// T_Var: `A[B̄/ᾱ]`, where each `B` meets what its `α` asks for.
    fn instantiate(&self, generics: &[Generic], ty: &Ty, instance: &[Ty]) -> Judged<Ty> {
        require(generics.len() == instance.len(), "the number of type arguments is wrong")?;
        let pairs = instance_of(generics, instance);
        for (generic, argument) in generics.iter().zip(instance) {
            let is_effect = argument.effects().is_some();
            require(generic.variable.is_effect == is_effect, "a type and an effect are mixed up")?;
            if generic.is_weak {
                self.storable(argument)?;
            }
            for bound in &generic.bounds {
                self.included(effects(argument)?, effects(&bound.substitute(&pairs))?)?;
            }
            for demand in &generic.demands {
                let is_met =
                    self.meets(effects(argument)?, &demand.map(|ty| ty.substitute(&pairs)));
                require(is_met, "an effect may hold an operation at the wrong arguments")?;
            }
        }
        Ok(ty.substitute(&pairs))
    }

    /// The functions of a `let rec`, which are monomorphic to one another unless it says otherwise.
    fn functions(&mut self, group: &Binder, functions: &[Term]) -> Judged<Bindings> {
        let declared = |(&variable, function): (&Variable, &Term)| match &function.form {
            Form::Lambda(_, ty) => Ok((variable, ty.clone())),
            _ => Err(fault("`let rec` binds something other than a function")),
        };
        let bindings =
            group.variables.iter().zip(functions).map(declared).collect::<Judged<_>>()?;
        let generics = if group.is_polymorphic { &group.generics[..] } else { &[] };
        self.with(generics, &bindings, |checker| {
            functions.iter().try_for_each(|f| checker.type_of(f, &Effects::default()).map(drop))
        })?;
        Ok(bindings)
    }
}

fn arrow(ty: &Ty) -> Judged<(&Ty, &Effects, &Ty)> {
    ty.arrow().ok_or_else(|| fault("a function's type is not an arrow"))
}

fn effects(ty: &Ty) -> Judged<&Effects> {
    ty.effects().ok_or_else(|| fault("a type stands where an effect should"))
}

fn rule_for(form: &Form) -> &'static str {
    match form {
        Form::Variable(..) | Form::Global { .. } => "T_Var",
        Form::Literal(_) | Form::AssertionFailure(..) => "T_Const",
        Form::Lambda(..) => "T_Abs",
        Form::Apply => "T_App",
        Form::Let(_) => "T_Let",
        Form::LetRec(_) | Form::Recursive(..) => "T_LetRec",
        Form::Sequence => "T_Seq",
        Form::If => "T_If",
        Form::Match | Form::Case(_) => "T_Match",
        Form::Data { .. } => "T_Data",
        Form::Location(..) => "T_Loc",
        Form::While | Form::For { .. } => "T_Loop",
        Form::Perform(..) => "T_Op",
        Form::Capture(..) => "T_OpCont",
        Form::Hole => "TE_Hole",
        Form::Handle { .. } | Form::ExceptionCase(_) | Form::Clause(..) => "T_Handle",
        Form::ResumeException => "T_ResumeException",
        Form::LetException(..) => "T_LetException",
        Form::Exception(..) => "T_Exception",
        Form::Unwind(..) => "T_Unwind",
        Form::OnExit { .. } => "T_OnExit",
        Form::Cleaning { .. } => "T_Cleaning",
        Form::Abandon => "T_Abandon",
        Form::Abandoning(_) => "T_Abandoning",
        Form::Resume(_) => "T_Resume",
        Form::Pack(..) => "T_Pack",
        Form::Unpack { .. } => "T_Unpack",
        Form::Sealed(..) => "T_Seal",
        Form::Unseal { .. } => "T_Unseal",
    }
}
