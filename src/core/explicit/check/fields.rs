//! The rules for what polymorphic fields hold.

use super::{Checker, Judged, fault, require};
use crate::core::explicit::{Effects, Form, Generic, Head, Term, Ty, instance_of};

impl Checker<'_> {
    /// Whether the field that quantifies `variable` lets it be stored.
    fn may_be_stored(&self, variable: &Ty) -> Judged<bool> {
        let all = self.explicit.declarations();
        match variable.head {
            Head::Named(name) if all.field_variables.contains(&name) => {
                Ok(all.is_weak_variable(name))
            }
            _ => Err(fault("no field quantifies the type")),
        }
    }

    /// T_Pack
    pub(super) fn pack(
        &mut self,
        generics: &[Generic],
        variables: &[Ty],
        value: &Term,
    ) -> Judged<Ty> {
        require(
            value.is_value || matches!(value.form, Form::Variable(..)),
            "only a value can be packed",
        )?;
        require(generics.len() == variables.len(), "the number of type variables is wrong")?;
        for (generic, variable) in generics.iter().zip(variables) {
            let is_allowed = self.may_be_stored(variable)? || !generic.is_weak;
            require(is_allowed, "a weak variable stands for one that is not")?;
        }
        let ty = self.under(generics, |checker| checker.type_of(value, &Effects::default()))?;
        Ok(ty.substitute(&instance_of(generics, variables)))
    }

    /// T_Unpack
    pub(super) fn unpack(
        &mut self,
        variables: &[Ty],
        at: &[Ty],
        packed: &Term,
        effect: &Effects,
    ) -> Judged<Ty> {
        require(variables.len() == at.len(), "the number of type arguments is wrong")?;
        for (variable, argument) in variables.iter().zip(at) {
            if self.may_be_stored(variable)? {
                self.storable(argument)?;
            }
        }
        Ok(self.type_of(packed, effect)?.unpacked(variables, at))
    }
}
