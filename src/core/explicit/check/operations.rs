//! Every rule that knows about operations: T_Op, T_OpCont, T_Handle, TH_*, T_Resume and TE_*.
//! T_Seal and T_Unseal type what R_Handle makes of a `+` operation.

use super::{Checker, Judged, Memo, effects, fault, require};
use crate::core::explicit::{Applied, Binder, Effects, Form, Generic, Term, Ty, variables_of};
use crate::core::{Kind, Mark, Operation, OperationInfo, OperationSet, TypeName};

/// The paper's `r`, which is `(ᾱ, A, B →ε C)`. The operation's signature gives `ᾱ`, `A` and `B`.
#[derive(Clone, PartialEq)]
pub struct Resumption {
    operation: Operation,
    /// The clause's own variables, and the arguments at which it handles the operation.
    own: Vec<Ty>,
    arguments: Vec<Ty>,
    effect: Effects,
    result: Ty,
}

impl<'a> Checker<'a> {
    fn info(&self, operation: Operation) -> &'a OperationInfo {
        &self.explicit.declarations().operations[operation]
    }

    /// `A[C̄/ᾱ]` and `B[C̄/ᾱ]`, where `ty(op) = ∀ᾱ. A ↪ B`.
    fn signature(&self, operation: Operation, instance: &[Ty]) -> Judged<(Ty, Ty)> {
        let kinds: Vec<Kind> = self.info(operation).variables().map(|(_, kind)| kind).collect();
        require(instance.len() == kinds.len(), "each variable of the operation needs one type")?;
        for (ty, kind) in instance.iter().zip(kinds) {
            let is_effect = ty.effects().is_some();
            require(is_effect == (kind == Kind::Effect), "a type and an effect are mixed up")?;
            self.well_formed(ty)?;
        }
        Ok(self.explicit.signature(operation, instance))
    }

    /// T_Op
    pub(super) fn perform(
        &mut self,
        operation: Operation,
        instance: &[Ty],
        argument: &Term,
        effect: &Effects,
    ) -> Judged<Ty> {
        let (parameter, result) = self.signature(operation, instance)?;
        let (chosen, arguments) = instance.split_at(self.info(operation).quantified.len());
        if self.info(operation).mark == Mark::Weak {
            chosen.iter().try_for_each(|ty| self.storable(ty))?;
        }
        let mut performed = Effects::default();
        performed.add_operation(operation, arguments.to_vec());
        self.included(&performed, effect)?;
        self.check(argument, &parameter, effect)?;
        Ok(result)
    }

    /// T_OpCont. Each TE_* rule is the T_* rule of its form with `r = none`, so `E` is checked as a
    /// term in which the hole has the type of the operation's result.
    pub(super) fn capture(
        &mut self,
        operation: Operation,
        generics: &[Generic],
        instance: &[Ty],
        parts: &[Term],
        effect: &Effects,
    ) -> Judged<Ty> {
        let (value, context) = (&parts[0], &parts[1]);
        require(value.is_value, "the operation's argument is not a value")?;
        require(
            generics_over_hole(context)? == generics,
            "the continuation binds other variables",
        )?;
        let hole =
            self.under(generics, |checker| checker.perform(operation, instance, value, effect))?;
        let outer = (self.resumption.take(), self.hole.replace(hole));
        let ty = self.type_of(context, effect)?;
        (self.resumption, self.hole) = outer;
        Ok(ty)
    }

    /// T_Handle, TH_Return and TH_Exception, for a handler of type `ty` and effect `own`.
    pub(super) fn handle(
        &mut self,
        parts: &[Term],
        ty: &Ty,
        own: &Ty,
        forwarded: &OperationSet,
        effect: &Effects,
    ) -> Judged<()> {
        let own = effects(own)?;
        self.included(own, effect)?;
        let (mut handled, mut return_clause) = (OperationSet::default(), None);
        let mut inner = Effects::default();
        for part in &parts[1..] {
            let clause = self.unshadowed(part);
            let is_first = match (&clause.form, &clause.parts[..]) {
                (Form::Clause(operation, binder, arguments), [body]) => {
                    arguments.iter().try_for_each(|ty| self.well_formed(ty))?;
                    let mut in_clause = own.clone();
                    if forwarded.contains(*operation) {
                        // The clause runs only if the body performs the operation, which is then in
                        // `own`; and it must be there at the clause's arguments.
                        let applied =
                            Applied { operation: *operation, arguments: arguments.clone() };
                        let agrees = arguments.is_empty() || self.meets(own, &applied);
                        require(agrees, "a forwarded operation may have other arguments")?;
                        in_clause.add_operation(*operation, applied.arguments);
                    } else {
                        inner.add_operation(*operation, arguments.clone());
                    }
                    let resumption = Resumption {
                        operation: *operation,
                        own: variables_of(&binder.generics),
                        arguments: arguments.clone(),
                        effect: own.clone(),
                        result: ty.clone(),
                    };
                    self.clause(binder, body, resumption, &in_clause)?;
                    handled.insert(*operation)
                }
                (Form::Case(binder), [body]) => {
                    return_clause.replace((binder.clone(), body.clone())).is_none()
                }
                (Form::ExceptionCase(binder), parts) => {
                    let found = self.case(binder, parts, &TypeName::EXN.into(), own)?;
                    self.same(&found, ty)?;
                    continue;
                }
                _ => return Err(fault("a handler holds something other than a clause")),
            };
            require(is_first, "a handler has the same clause twice")?;
        }
        inner.add_tail(own);
        let returned = self.type_of(&parts[0], &inner)?;
        match return_clause {
            Some((binder, body)) => self.check_branch(&binder, &returned, &body, ty, own),
            None => self.same(&returned, ty),
        }
    }

    /// TH_Op. The result type was formed outside, so the clause's variables cannot occur in it.
    fn clause(
        &mut self,
        binder: &Binder,
        body: &Term,
        resumption: Resumption,
        effect: &Effects,
    ) -> Judged<()> {
        let outer = self.resumption.replace(resumption.clone());
        let Resumption { operation, own, arguments, result, .. } = resumption;
        let info = self.info(operation);
        require(own.len() == info.quantified.len(), "the clause binds other variables")?;
        let is_weak = binder.generics.iter().any(|generic| generic.is_weak);
        let may_be_weak = arguments.is_empty() || info.mark == Mark::Weak;
        require(!is_weak || may_be_weak, "a variable of a parameterised clause is weak")?;
        self.under(&binder.generics, |checker| {
            let (parameter, _) = checker.signature(operation, &[own, arguments].concat())?;
            checker.check_branch(binder, &parameter, body, &result, effect)
        })?;
        self.resumption = outer;
        Ok(())
    }

    /// `r`, where running it may have no more than `effect`.
    fn resumption_within(&self, effect: &Effects) -> Judged<Resumption> {
        let resumption =
            self.resumption.clone().ok_or_else(|| fault("there is no clause to resume"))?;
        self.included(&resumption.effect, effect).map(|()| resumption)
    }

    /// T_ResumeException. Nothing of the operation's types is handed over, so nothing is renamed.
    pub(super) fn resume_exception(&mut self, argument: &Term, effect: &Effects) -> Judged<Ty> {
        let resumption = self.resumption_within(effect)?;
        self.check(argument, &TypeName::EXN.into(), effect).map(|()| resumption.result)
    }

    /// T_Resume
    pub(super) fn resume(
        &mut self,
        binder: &Binder,
        argument: &Term,
        effect: &Effects,
    ) -> Judged<Ty> {
        let resumption = self.resumption_within(effect)?;
        // R_Handle puts the argument under a `Λ` for these, and evaluates it there.
        let is_weak = binder.generics.iter().any(|generic| generic.is_weak);
        require(!is_weak, "a variable of `resume` is weak")?;
        let chosen = match self.info(resumption.operation).mark {
            Mark::Plain => variables_of(&binder.generics),
            Mark::Covariant | Mark::Weak => {
                require(binder.generics.is_empty(), "a marked operation's `resume` renames")?;
                resumption.own
            }
        };
        self.under(&binder.generics, |checker| {
            let instance = [chosen, resumption.arguments].concat();
            let (parameter, result) = checker.signature(resumption.operation, &instance)?;
            checker.check_branch(binder, &parameter, argument, &result, effect)
        })?;
        Ok(resumption.result)
    }

    /// T_Seal, in the empty context.
    pub(super) fn sealed(&self, ty: &Ty, value: &Term) -> Judged<()> {
        let scheme = ty.scheme().ok_or_else(|| fault("a sealed value has another type"))?;
        require(value.is_value, "only a value can be sealed")?;
        let mut memo = Memo::default();
        Checker::new(self.explicit, self.item, self.store, &mut memo)
            .under(&scheme.generics, |checker| {
                checker.check(value, &scheme.ty, &Effects::default())
            })
    }

    /// T_Unseal: `B[∀β̄. C̄ / ᾱ]` becomes `B[C̄[at/β̄] / ᾱ]`.
    pub(super) fn unseal(
        &mut self,
        operation: Operation,
        instance: &[Ty],
        at: &[Ty],
        argument: &Term,
        effect: &Effects,
    ) -> Judged<Ty> {
        let info = self.info(operation);
        require(info.mark == Mark::Covariant, "only a `+` operation's result can be unsealed")?;
        let (_, sealed) = self.signature(operation, instance)?;
        self.check(argument, &sealed, effect)?;
        let mut opened = instance.to_vec();
        for ty in &mut opened[..info.quantified.len()] {
            let scheme = ty.scheme().ok_or_else(|| fault("what is unsealed is not sealed"))?;
            *ty = self.instantiate(&scheme.generics, &scheme.ty, at)?;
        }
        Ok(self.signature(operation, &opened)?.1)
    }
}

/// The index `β̄` of an evaluation context `E^β̄`.
fn generics_over_hole(mut context: &Term) -> Judged<Vec<Generic>> {
    let mut generics = Vec::new();
    while let Some(index) = context.part_to_evaluate() {
        // The first has no effect, and the second allows itself one that it never has.
        let is_clean_up = matches!(context.form, Form::Cleaning { .. } | Form::Abandoning(_));
        require(!is_clean_up, "an operation has left a clean-up")?;
        if let Form::Let(binder) = &context.form {
            generics.extend_from_slice(&binder.generics);
        }
        context = &context.parts[index];
    }
    require(matches!(context.form, Form::Hole), "the continuation is not an evaluation context")?;
    Ok(generics)
}
