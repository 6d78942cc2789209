//! Matching values against patterns. A value of the wrong shape is stuck, not a mismatch.

use super::machine::Machine;
use super::{Halt, Stepped};
use crate::core::explicit::{Binder, Form, Generic, Polymorphic, Term, Ty};
use crate::core::{DataForm, Literal, Pattern, Variable};
use std::rc::Rc;

type Values = Vec<(Variable, Polymorphic)>;

impl Machine<'_, '_> {
    /// As `try_bind`, for a pattern that is exhaustive.
    pub fn bind(&mut self, binder: &Binder, generics: &[Generic], value: &Term) -> Stepped<Values> {
        self.try_bind(binder, generics, value)?.ok_or(Halt::Stuck)
    }

    /// The value of each of the binder's variables, under `Λ generics`.
    pub fn try_bind(
        &mut self,
        binder: &Binder,
        generics: &[Generic],
        value: &Term,
    ) -> Stepped<Option<Values>> {
        let mut found = Vec::new();
        if !self.matches(binder, &binder.pattern, value, &mut found)? {
            return Ok(None);
        }
        let generics: Rc<[Generic]> = generics.into();
        let values = found.into_iter().map(|(variable, value)| {
            let alias = binder.aliases.iter().find(|alias| alias.0 == variable);
            let value = alias.map_or(value.clone(), |(_, ty)| self.at_type(&value, ty));
            (variable, Polymorphic { generics: generics.clone(), value })
        });
        Ok(Some(values.collect()))
    }

    fn matches(
        &mut self,
        binder: &Binder,
        pattern: &Pattern,
        value: &Term,
        found: &mut Vec<(Variable, Term)>,
    ) -> Stepped<bool> {
        let constructors = &self.explicit.declarations().constructors;
        let (patterns, values): (Vec<&Pattern>, Vec<Term>) = match (pattern, &value.form) {
            (Pattern::Wildcard, _) => return Ok(true),
            (Pattern::Variable(variable), _) => {
                found.push((*variable, value.clone()));
                return Ok(true);
            }
            (Pattern::Alias(inner, variable), _) => {
                found.push((*variable, value.clone()));
                return self.matches(binder, inner, value, found);
            }
            (Pattern::Or(alternatives), _) => {
                let start = found.len();
                for alternative in alternatives {
                    found.truncate(start);
                    if self.matches(binder, alternative, value, found)? {
                        return Ok(true);
                    }
                }
                return Ok(false);
            }
            (_, Form::Pack(..)) => {
                let start = found.len();
                let is_match = self.matches(binder, pattern, &value.parts[0], found)?;
                found[start..]
                    .iter_mut()
                    .for_each(|(_, part)| *part = value.with_part(0, part.clone()));
                return Ok(is_match);
            }
            (Pattern::Literal(wanted), Form::Literal(given))
                if wanted.type_name() == given.type_name() =>
            {
                return Ok(wanted == given);
            }
            (Pattern::Range(low, high), Form::Literal(Literal::Char(given))) => {
                return Ok((low..=high).contains(&given));
            }
            (
                Pattern::Construct(wanted, parts),
                Form::Data { form: DataForm::Construct(given), .. },
            ) if constructors[*wanted].owner == constructors[*given].owner => {
                if wanted != given {
                    return Ok(false);
                }
                (parts.iter().collect(), value.parts.clone())
            }
            (Pattern::Construct(wanted, parts), Form::Exception(given, _))
                if constructors[*wanted].owner == constructors[given.constructor].owner =>
            {
                if !binder.local_exception(*wanted).is_some_and(|wanted| wanted.is_same(given)) {
                    return Ok(false);
                }
                (parts.iter().collect(), value.parts.clone())
            }
            (Pattern::Tuple(parts), Form::Data { form: DataForm::Tuple, .. })
                if parts.len() == value.parts.len() =>
            {
                (parts.iter().collect(), value.parts.clone())
            }
            (Pattern::Array(items), _) => match self.elements(value, items.len())? {
                Some(elements) => (items.iter().collect(), elements),
                None => return Ok(false),
            },
            (Pattern::Record(fields), _) => {
                let pairs =
                    fields.iter().map(|(field, part)| Ok((part, self.field(value, *field)?)));
                pairs.collect::<Stepped<_>>()?
            }
            _ => return Err(Halt::Stuck),
        };
        for (pattern, value) in patterns.into_iter().zip(&values) {
            if !self.matches(binder, pattern, value, found)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// `value` with the annotations that `ty` calls for: `None as x` gives `x` a type of its own.
    fn at_type(&self, value: &Term, ty: &Ty) -> Term {
        let Form::Data { form, ty: old, .. } = &value.form else { return value.clone() };
        let types = match form {
            _ if old == ty => return value.clone(),
            DataForm::Construct(constructor) => {
                Vec::from_iter(self.explicit.argument_type(*constructor, ty))
            }
            DataForm::Tuple if ty.parts.len() == value.parts.len() => ty.parts.clone(),
            _ => return value.clone(),
        };
        let parts = value.parts.iter().zip(&types).map(|(part, ty)| self.at_type(part, ty));
        value.beside(
            Form::Data { form: form.clone(), ty: ty.clone(), allocates: false },
            parts.collect(),
        )
    }
}
