//! The terms over which a weak variable may be bound.

use super::Checker;
use crate::core::DataForm;
use crate::core::explicit::{Form, Term, TypeVariable};

/// R_Handle binds a `resume`'s argument over every variable that is bound around the operation. One
/// that the argument does not mention is in the type of nothing that it stores.
pub(super) fn mentions(term: &Term, variable: TypeVariable) -> bool {
    term.type_bits & variable.bit() != 0
        && (term.form.types().any(|ty| ty.variables.contains(&variable))
            || term.parts.iter().any(|part| mentions(part, variable)))
}

impl Checker<'_> {
    /// Whether the value of `term` can reach no mutable storage that evaluating it makes.
    pub(super) fn makes_no_state(&self, term: &Term) -> bool {
        let all = |parts: &[Term]| parts.iter().all(|part| self.makes_no_state(part));
        term.is_value
            || match &term.form {
                Form::Variable(..) | Form::Global { .. } | Form::AssertionFailure(..) => true,
                Form::Let(_) | Form::LetRec(_) | Form::Exception(..) => all(&term.parts),
                Form::Match | Form::Case(_) | Form::Pack(..) | Form::Unpack { .. } => {
                    all(&term.parts)
                }
                // The value of an operation on its way out is that of its context.
                Form::Sequence | Form::If | Form::Capture(..) => all(&term.parts[1..]),
                Form::Unwind(..) => true,
                Form::OnExit { .. } => self.makes_no_state(&term.parts[0]),
                Form::Apply => self.stores_nothing(term) && all(&term.parts),
                Form::Data { form, .. } if self.only_remembers(form, &term.parts) => true,
                Form::Data { form, allocates, .. } => {
                    let writes = *allocates || matches!(form, DataForm::SetField(_));
                    !writes && all(&term.parts)
                }
                _ => false,
            }
    }

    fn stores_nothing(&self, call: &Term) -> bool {
        match call.form {
            Form::Apply => self.stores_nothing(&call.parts[0]),
            Form::Global { variable, .. } => {
                self.explicit.program.variables[variable].stores_nothing()
            }
            _ => false,
        }
    }

    /// Whether this is a `lazy` of a term that makes no state. Its field can then only ever hold
    /// the value of that term, which has every type that the term has.
    pub(super) fn only_remembers(&self, form: &DataForm, operands: &[Term]) -> bool {
        let (DataForm::Record(fields), [state]) = (form, operands) else { return false };
        let lazy = self.explicit.declarations().lazy.filter(|it| it.name == fields[0].record);
        match (lazy, &state.form) {
            (None, _) => false,
            (Some(lazy), Form::Data { form: DataForm::Construct(it), .. })
                if *it == lazy.pending =>
            {
                let function = &state.parts[0];
                matches!(function.form, Form::Lambda(..)) && self.makes_no_state(&function.parts[0])
            }
            _ => self.makes_no_state(state),
        }
    }
}
