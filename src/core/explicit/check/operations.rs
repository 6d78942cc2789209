//! Every rule that knows about operations: T_Op, T_OpCont, T_Handle, TH_*, T_Resume and TE_*.

use super::{Checker, Judged, effects, fault, require};
use crate::core::explicit::{Binder, Effects, Form, Generic, Term, Ty, variables_of};
use crate::core::{Operation, OperationSet};

/// The paper's `r`, which is `(ᾱ, A, B →ε C)`. The operation's signature gives `ᾱ`, `A` and `B`.
#[derive(Clone)]
pub struct Resumption {
    operation: Operation,
    effect: Effects,
    result: Ty,
}

impl Checker<'_> {
    /// `A[C̄/ᾱ]` and `B[C̄/ᾱ]`, where `ty(op) = ∀ᾱ. A ↪ B`.
    fn signature(&self, operation: Operation, instance: &[Ty]) -> Judged<(Ty, Ty)> {
        let quantified = self.explicit.declarations().operations[operation].quantified.len();
        require(instance.len() == quantified, "each variable of the operation needs one type")?;
        for ty in instance {
            require(ty.effects().is_none(), "an operation quantifies over types only")?;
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
        self.included(&Effects::of(OperationSet::from_iter([operation])), effect)?;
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

    /// T_Handle and TH_Return, for a handler of type `ty` and effect `own`.
    pub(super) fn handle(
        &mut self,
        parts: &[Term],
        ty: &Ty,
        own: &Ty,
        effect: &Effects,
    ) -> Judged<()> {
        let own = effects(own)?;
        self.included(own, effect)?;
        let (mut handled, mut return_clause) = (OperationSet::default(), None);
        for part in &parts[1..] {
            let clause = self.unshadowed(part);
            let is_first = match (&clause.form, &clause.parts[..]) {
                (Form::Clause(operation, binder), [body]) => {
                    let resumption = Resumption {
                        operation: *operation,
                        effect: own.clone(),
                        result: ty.clone(),
                    };
                    self.clause(binder, body, resumption)?;
                    handled.insert(*operation)
                }
                (Form::Case(binder), [body]) => {
                    return_clause.replace((binder.clone(), body.clone())).is_none()
                }
                _ => return Err(fault("a handler holds something other than a clause")),
            };
            require(is_first, "a handler has the same clause twice")?;
        }
        let inner = Effects { operations: own.operations.union(&handled), ..own.clone() };
        let returned = self.type_of(&parts[0], &inner)?;
        match return_clause {
            Some((binder, body)) => self.check_branch(&binder, &returned, &body, ty, own),
            None => self.same(&returned, ty),
        }
    }

    /// TH_Op. The result type was formed outside, so the clause's variables cannot occur in it.
    fn clause(&mut self, binder: &Binder, body: &Term, resumption: Resumption) -> Judged<()> {
        let outer = self.resumption.replace(resumption.clone());
        let Resumption { operation, effect, result } = resumption;
        self.under(&binder.generics, |checker| {
            let (parameter, _) = checker.signature(operation, &variables_of(&binder.generics))?;
            checker.check_branch(binder, &parameter, body, &result, &effect)
        })?;
        self.resumption = outer;
        Ok(())
    }

    /// T_Resume
    pub(super) fn resume(
        &mut self,
        binder: &Binder,
        argument: &Term,
        effect: &Effects,
    ) -> Judged<Ty> {
        let resumption =
            self.resumption.clone().ok_or_else(|| fault("there is no clause to resume"))?;
        self.included(&resumption.effect, effect)?;
        // R_Handle puts the argument under a `Λ` for these, and evaluates it there.
        let is_weak = binder.generics.iter().any(|generic| generic.is_weak);
        require(!is_weak, "a variable of `resume` is weak")?;
        self.under(&binder.generics, |checker| {
            let fresh = variables_of(&binder.generics);
            let (parameter, result) = checker.signature(resumption.operation, &fresh)?;
            checker.check_branch(binder, &parameter, argument, &result, effect)
        })?;
        Ok(resumption.result)
    }
}

/// The index `β̄` of an evaluation context `E^β̄`.
fn generics_over_hole(mut context: &Term) -> Judged<Vec<Generic>> {
    let mut generics = Vec::new();
    while let Some(index) = context.part_to_evaluate() {
        if let Form::Let(binder) = &context.form {
            generics.extend_from_slice(&binder.generics);
        }
        context = &context.parts[index];
    }
    require(matches!(context.form, Form::Hole), "the continuation is not an evaluation context")?;
    Ok(generics)
}
