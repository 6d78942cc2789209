//! How a clause for a `+` operation is handed polymorphic values, and hands them back.
//!
//! The operation's argument has the type `∀β̄. A[C̄/ᾱ]`, and its continuation wants `∀β̄. B[C̄/ᾱ]`. Since
//! `ᾱ` occur only in immutable data, the `Λβ̄` can move inside that data and out again. So the clause
//! runs with `∀β̄. C̄` for `ᾱ`, and no `resume` has anything to rename.

use super::machine::Machine;
use super::{Halt, Stepped};
use crate::core::explicit::{
    Form, Generic, Head, Scheme, Term, Ty, TypeVariable, instance_of, variables_of,
};
use crate::core::{DataForm, Operation};
use std::rc::Rc;

impl Machine<'_, '_> {
    /// Gives the instance with `∀ generics. C` for each `C` that the `forall` stands for, and
    /// `argument` at that instance. `erasure` is applied to the rest of it.
    pub fn seal(
        &self,
        (operation, instance, argument): (Operation, &[Ty], &Term),
        generics: &[Generic],
        erasure: &[(TypeVariable, Ty)],
    ) -> Stepped<(Vec<Ty>, Term)> {
        let substituter = &self.explicit.substituter;
        let (generics, renaming) = substituter.fresh_generics(generics);
        let mut sealed = instance.to_vec();
        for ty in &mut sealed[..self.quantified(operation)] {
            let scheme = Scheme { generics: generics.clone(), ty: ty.substitute(&renaming) };
            *ty = Ty::new(Head::Sealed(Rc::new(scheme)), Vec::new());
        }
        let [from, to] = [instance, &sealed].map(|it| self.explicit.signature(operation, it).0);
        let argument = self.recast(argument, &from, &to, &|value, from, to| {
            if from == to {
                return Some(substituter.types(value, erasure));
            }
            let form =
                Form::Sealed(to.scheme().map(|_| to.clone())?, substituter.types(value, &renaming));
            Some(Term::new(form, Vec::new(), None))
        })?;
        Ok((sealed, argument))
    }

    /// R_Unseal
    pub fn unseal(
        &self,
        operation: Operation,
        instance: &[Ty],
        at: &[Ty],
        value: &Term,
    ) -> Stepped<Term> {
        let mut opened = instance.to_vec();
        for ty in &mut opened[..self.quantified(operation)] {
            let scheme = ty.scheme().ok_or(Halt::Stuck)?;
            *ty = scheme.ty.substitute(&instance_of(&scheme.generics, at));
        }
        let [from, to] = [instance, &opened].map(|it| self.explicit.signature(operation, it).1);
        self.recast(value, &from, &to, &|value, from, to| match &value.form {
            _ if from == to => Some(value.clone()),
            Form::Sealed(ty, inner) => {
                let pairs = instance_of(&ty.scheme()?.generics, at);
                Some(self.explicit.substituter.types(inner, &pairs))
            }
            _ => None,
        })
    }

    pub fn quantified(&self, operation: Operation) -> usize {
        self.explicit.declarations().operations[operation].quantified.len()
    }

    /// Rebuilds the data `value`, of type `from`, at the type `to`, down to where `leaf` has an answer.
    fn recast(
        &self,
        value: &Term,
        from: &Ty,
        to: &Ty,
        leaf: &impl Fn(&Term, &Ty, &Ty) -> Option<Term>,
    ) -> Stepped<Term> {
        if let Some(recast) = leaf(value, from, to) {
            return Ok(recast);
        }
        if let Form::Pack(binder, variables) = &value.form {
            let [from, to] =
                [from, to].map(|ty| ty.unpacked(variables, &variables_of(&binder.generics)));
            return Ok(value.with_part(0, self.recast(&value.parts[0], &from, &to, leaf)?));
        }
        let (old, new) = (self.part_types(value, from)?, self.part_types(value, to)?);
        let typed = value.parts.iter().zip(old.iter().zip(&new));
        let parts = typed.map(|(part, (from, to))| self.recast(part, from, to, leaf));
        Ok(value.beside(value.form.map(None, |_| to.clone()), parts.collect::<Stepped<_>>()?))
    }

    /// The types of the parts of the data `value`, if it has the type `ty`.
    fn part_types(&self, value: &Term, ty: &Ty) -> Stepped<Vec<Ty>> {
        let field_type = |field| self.explicit.field_type(field, ty);
        Ok(match (&value.form, &ty.head) {
            (Form::Data { form: DataForm::Tuple, .. }, Head::Tuple) => ty.parts.clone(),
            (Form::Data { form: DataForm::Construct(constructor), .. }, Head::Named(_)) => {
                Vec::from_iter(self.explicit.argument_type(*constructor, ty))
            }
            (Form::Data { form: DataForm::Record(fields), .. }, Head::Named(_)) => {
                fields.iter().copied().map(field_type).collect()
            }
            (Form::Location(..), Head::Named(record)) => {
                self.explicit.fields_of(*record, false).map(field_type).collect()
            }
            _ => return Err(Halt::Stuck),
        })
    }
}
