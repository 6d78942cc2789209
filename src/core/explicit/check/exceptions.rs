//! The rules for exceptions and clean-up. TH_Exception and T_ResumeException are with the handlers'.

use super::memo::Assumption;
use super::{Checker, Judged, effects, fault, require};
use crate::core::explicit::{Effects, Form, LocalException, Term, Ty, Unwinding};
use crate::core::{Constructor, TypeName};

impl Checker<'_> {
    /// T_LetException. The name that it makes can outlive every `Λ` around it, as a location can.
    pub(super) fn let_exception(
        &mut self,
        constructor: Constructor,
        outer_types: &[Ty],
        body: &Term,
        effect: &Effects,
    ) -> Judged<Ty> {
        require(self.explicit.is_local_exception(constructor), "the exception is not local")?;
        outer_types.iter().try_for_each(|ty| self.storable(ty))?;
        self.context.push(Assumption::Exception(constructor, outer_types.to_vec()));
        let ty = self.type_of(body, effect)?;
        self.context.pop();
        Ok(ty)
    }

    /// The type of the argument of a local exception, if it has one, in a value of type `ty`.
    pub(super) fn local_argument(&self, local: &LocalException, ty: &Ty) -> Judged<Vec<Ty>> {
        let outer_types = match &local.name {
            Some(name) => {
                let is_closed = name.outer_types.iter().all(|ty| ty.variables.is_empty());
                require(is_closed, "an exception's name has a type that is not closed")?;
                &name.outer_types
            }
            None => {
                let declared = self.context.iter().rev().find_map(|assumption| match assumption {
                    Assumption::Exception(own, types) if *own == local.constructor => Some(types),
                    _ => None,
                });
                declared.ok_or_else(|| fault("the exception is out of scope"))?
            }
        };
        let declarations = self.explicit.declarations();
        let info = &declarations.constructors[local.constructor];
        let arguments = [self.arguments(info.owner, ty)?, outer_types].concat();
        Ok(info.argument.iter().map(|it| Ty::expand(it, &arguments, declarations)).collect())
    }

    /// T_Unwind. It has any type, and no effect.
    pub(super) fn unwind(&mut self, unwinding: Unwinding, parts: &[Term]) -> Judged<()> {
        let is_evaluated = |part: &Term| part.is_value || matches!(part.form, Form::Variable(..));
        require(parts.iter().all(is_evaluated), "what is raised is not a value")?;
        let has_exception = unwinding != Unwinding::Abandonment;
        let types = Vec::from_iter(has_exception.then(|| TypeName::EXN.into()));
        self.check_all(parts, &types, &Effects::default())
    }

    /// T_OnExit and T_Cleaning. An action may run where no handler is left, so it has no effect.
    pub(super) fn with_action(
        &mut self,
        term: &Term,
        action: &Term,
        effect: &Effects,
    ) -> Judged<Ty> {
        self.check(action, &TypeName::UNIT.into(), &Effects::default())?;
        self.type_of(term, effect)
    }

    /// T_Abandoning. The computation's effect need not be allowed here, because nothing of it will
    /// run but its actions.
    pub(super) fn abandoning(&mut self, computation: &Term, own: &Ty) -> Judged<()> {
        let mut rest = computation;
        while let Some(index) = part_that_goes_on(rest) {
            rest = &rest.parts[index];
        }
        let is_unwinding = matches!(rest.form, Form::Unwind(Unwinding::Abandonment, _));
        require(is_unwinding, "an abandoned computation could go on")?;
        let outer = self.resumption.take();
        self.type_of(computation, effects(own)?)?;
        self.resumption = outer;
        Ok(())
    }
}

/// The part that is evaluated next, once an action that is running has ended. `None` for a frame at
/// which an abandonment could end, or turn into an exception.
fn part_that_goes_on(term: &Term) -> Option<usize> {
    match term.form {
        Form::Cleaning { is_fatal } => is_fatal.then_some(1),
        Form::Abandoning(_) => None,
        _ => term.part_to_evaluate(),
    }
}
