//! The rules for data, patterns and the store. Whether patterns are exhaustive is not their concern.

use super::{Bindings, Checker, Judged, fault, require};
use crate::core::explicit::{Binder, Effects, Form, Head, Term, Ty};
use crate::core::{Constructor, DataForm, Field, Pattern, TypeName};

/// The one complaint about a step that shows a limit of these rules, and no fault of the compiler.
pub const POLYMORPHIC_LAZY: &str =
    "a location has one type, so a polymorphic `lazy` cannot be verified";

impl Checker<'_> {
    pub(super) fn arguments<'t>(&self, name: TypeName, ty: &'t Ty) -> Judged<&'t [Ty]> {
        let info = &self.explicit.declarations().types[name];
        let arguments = ty.arguments_of(name).filter(|found| found.len() == info.parameters.len());
        arguments.ok_or_else(|| fault(format!("the type is not `{}`", info.name)))
    }

    /// The type of the constructor's argument, if it has one.
    fn constructor(&self, constructor: Constructor, variant: &Ty) -> Judged<Vec<Ty>> {
        require(!self.explicit.is_local_exception(constructor), "a local exception has no name")?;
        self.arguments(self.explicit.declarations().constructors[constructor].owner, variant)?;
        Ok(Vec::from_iter(self.explicit.argument_type(constructor, variant)))
    }

    fn field(&self, field: Field, record: &Ty) -> Judged<Ty> {
        self.arguments(field.record, record)?;
        Ok(self.explicit.field_type(field, record))
    }

    fn fields(&self, fields: &[Field], record: &Ty) -> Judged<Vec<Ty>> {
        fields.iter().map(|&field| self.field(field, record)).collect()
    }

    pub(super) fn check_all(
        &mut self,
        terms: &[Term],
        types: &[Ty],
        effect: &Effects,
    ) -> Judged<()> {
        require(terms.len() == types.len(), "the number of operands is wrong")?;
        terms.iter().zip(types).try_for_each(|(term, ty)| self.check(term, ty, effect))
    }

    pub(super) fn data(
        &mut self,
        form: &DataForm,
        ty: &Ty,
        operands: &[Term],
        effect: &Effects,
    ) -> Judged<()> {
        if self.explicit.allocates(form, operands.len()) && !self.only_remembers(form, operands) {
            self.explicit.stored_types(ty).iter().try_for_each(|stored| self.storable(stored))?;
        }
        let declarations = self.explicit.declarations();
        let others = |fields: &[Field]| -> Vec<Field> {
            let record = fields[0].record;
            let all = (0..declarations.fields(record).len()).map(|index| Field { record, index });
            all.filter(|field| !fields.contains(field)).collect()
        };
        let (operands, types) = match form {
            DataForm::Tuple => (operands, components(ty)?.to_vec()),
            DataForm::Construct(constructor) => (operands, self.constructor(*constructor, ty)?),
            DataForm::List => return Err(fault("a list is not written with its constructors")),
            DataForm::Array => {
                (operands, vec![self.arguments(TypeName::ARRAY, ty)?[0].clone(); operands.len()])
            }
            DataForm::Record(fields) => {
                require(others(fields).is_empty(), "a field is missing")?;
                (operands, self.fields(fields, ty)?)
            }
            DataForm::Update(fields) => {
                let base = self.type_of(&operands[0], effect)?;
                self.arguments(fields[0].record, &base)?;
                for kept in others(fields) {
                    self.same(&self.field(kept, &base)?, &self.field(kept, ty)?)?;
                }
                (&operands[1..], self.fields(fields, ty)?)
            }
            DataForm::Field(field) => {
                let record = self.type_of(&operands[0], effect)?;
                self.same(&self.field(*field, &record)?, ty)?;
                (&operands[1..], Vec::new())
            }
            DataForm::SetField(field) => {
                require(declarations.field(*field).mutable, "the field is not mutable")?;
                self.same(&TypeName::UNIT.into(), ty)?;
                let record = self.type_of(&operands[0], effect)?;
                (&operands[1..], vec![self.field(*field, &record)?])
            }
        };
        self.check_all(operands, &types, effect)
    }

    /// The rules for `::` and its pair, in a loop, since a list can be longer than the stack is deep.
    pub(super) fn list(&mut self, mut rest: &Term, ty: &Ty, effect: &Effects) -> Judged<()> {
        let cell = self.constructor(Constructor::CONS, ty)?.remove(0);
        while let Some((head, tail)) = rest.list_cell() {
            for (term, expected) in [(rest, ty), (&rest.parts[0], &cell)] {
                for annotation in term.form.types() {
                    self.well_formed(annotation)?;
                    self.same(annotation, expected)?;
                }
            }
            self.check(head, &cell.parts[0], effect)?;
            rest = tail;
        }
        self.check(rest, ty, effect)
    }

    /// What a location holds has one closed type for ever. Its other fields are ordinary values.
    pub(super) fn location(&mut self, index: usize, ty: &Ty, fixed: &[Term]) -> Judged<()> {
        let recorded = self.store.get(index).ok_or_else(|| fault("there is no such location"))?;
        let stored = self.explicit.stored_types(ty);
        let (Head::Named(name), true) = (&ty.head, stored.len() == recorded.len()) else {
            return Err(fault("the location holds something else"));
        };
        let is_lazy = self.explicit.declarations().is_lazy(*name);
        let open =
            if is_lazy { POLYMORPHIC_LAZY } else { "the store has a type that is not closed" };
        for (stored, recorded) in stored.iter().zip(recorded) {
            require(recorded.variables.is_empty(), open)?;
            self.same(stored, recorded)?;
        }
        let fields: Vec<Field> = self.explicit.fields_of(*name, false).collect();
        self.check_all(fixed, &self.fields(&fields, ty)?, &Effects::default())
    }

    pub(super) fn match_cases(
        &mut self,
        subject: &Term,
        cases: &[Term],
        effect: &Effects,
    ) -> Judged<Ty> {
        let subject = self.type_of(subject, effect)?;
        let mut result = None;
        for case in cases {
            let Form::Case(binder) = &case.form else {
                return Err(fault("a `match` holds something other than a case"));
            };
            let ty = self.case(binder, &case.parts, &subject, effect)?;
            self.same(&ty, result.get_or_insert_with(|| ty.clone()))?;
        }
        result.ok_or_else(|| fault("a `match` has no case"))
    }

    /// The type of a case for values of type `subject`. Its `parts` are the guard, if any, and the body.
    pub(super) fn case(
        &mut self,
        binder: &Binder,
        parts: &[Term],
        subject: &Ty,
        effect: &Effects,
    ) -> Judged<Ty> {
        let (body, guard) = parts.split_last().ok_or_else(|| fault("a case has no body"))?;
        let bindings = self.pattern(binder, subject)?;
        self.with(&[], &bindings, |checker| {
            guard
                .iter()
                .try_for_each(|guard| checker.check(guard, &TypeName::BOOL.into(), effect))?;
            checker.type_of(body, effect)
        })
    }

    /// The types of the binder's variables, where its pattern matches a value of type `ty`.
    pub(super) fn pattern(&self, binder: &Binder, ty: &Ty) -> Judged<Bindings> {
        let mut bindings = Vec::new();
        self.bind(&binder.pattern, ty, binder, &mut bindings)?;
        Ok(bindings)
    }

    fn bind(
        &self,
        pattern: &Pattern,
        ty: &Ty,
        binder: &Binder,
        bindings: &mut Bindings,
    ) -> Judged<()> {
        let (parts, types): (Vec<&Pattern>, Vec<Ty>) = match pattern {
            Pattern::Wildcard => return Ok(()),
            Pattern::Variable(variable) => {
                bindings.push((*variable, ty.clone()));
                return Ok(());
            }
            Pattern::Literal(literal) => return self.same(&literal.type_name().into(), ty),
            Pattern::Range(..) => return self.same(&TypeName::CHAR.into(), ty),
            Pattern::Construct(constructor, parts) => {
                let types = match binder.local_exception(*constructor) {
                    Some(local) => self.local_argument(local, ty),
                    None => self.constructor(*constructor, ty),
                };
                (parts.iter().collect(), types?)
            }
            Pattern::Tuple(parts) => (parts.iter().collect(), components(ty)?.to_vec()),
            Pattern::Array(items) => {
                let element = self.arguments(TypeName::ARRAY, ty)?[0].clone();
                (items.iter().collect(), vec![element; items.len()])
            }
            Pattern::Record(fields) => {
                let typed = fields.iter().map(|(field, part)| Ok((part, self.field(*field, ty)?)));
                typed.collect::<Judged<_>>()?
            }
            Pattern::Or(alternatives) => {
                return self.bind_alternatives(alternatives, ty, binder, bindings);
            }
            Pattern::Alias(inner, variable) => {
                let own = binder
                    .aliases
                    .iter()
                    .find(|alias| alias.0 == *variable)
                    .map_or(ty, |alias| &alias.1);
                self.well_formed(own)?;
                self.also_has_type(inner, ty, own)?;
                bindings.push((*variable, own.clone()));
                (vec![inner], vec![ty.clone()])
            }
        };
        require(parts.len() == types.len(), "a pattern has the wrong number of parts")?;
        parts.iter().zip(&types).try_for_each(|(part, ty)| self.bind(part, ty, binder, bindings))
    }

    fn bind_alternatives(
        &self,
        alternatives: &[Pattern],
        ty: &Ty,
        binder: &Binder,
        bindings: &mut Bindings,
    ) -> Judged<()> {
        let mut shared: Option<Bindings> = None;
        for alternative in alternatives {
            let mut own = Vec::new();
            self.bind(alternative, ty, binder, &mut own)?;
            own.sort_by_key(|binding| binding.0);
            let shared = shared.get_or_insert_with(|| own.clone());
            let agree = own.iter().map(|own| own.0).eq(shared.iter().map(|shared| shared.0));
            require(agree, "alternatives bind different variables")?;
            own.iter().zip(&*shared).try_for_each(|(own, shared)| self.same(&own.1, &shared.1))?;
        }
        bindings.extend(shared.unwrap_or_default());
        Ok(())
    }

    /// Requires that each value of type `ty` that matches `pattern` has the type `other` too.
    fn also_has_type(&self, pattern: &Pattern, ty: &Ty, other: &Ty) -> Judged<()> {
        let (parts, types, others) = match pattern {
            _ if self.is_equal(ty, other) => return Ok(()),
            Pattern::Construct(constructor, parts) => {
                (parts, self.constructor(*constructor, ty)?, self.constructor(*constructor, other)?)
            }
            Pattern::Tuple(parts) => (parts, components(ty)?.to_vec(), components(other)?.to_vec()),
            Pattern::Or(parts) => {
                (parts, vec![ty.clone(); parts.len()], vec![other.clone(); parts.len()])
            }
            Pattern::Alias(inner, _) => return self.also_has_type(inner, ty, other),
            _ => return self.same(ty, other),
        };
        require(types.len() == others.len(), "tuples differ in length")?;
        let mut typed = parts.iter().zip(types.iter().zip(&others));
        typed.try_for_each(|(part, (ty, other))| self.also_has_type(part, ty, other))
    }
}

fn components(ty: &Ty) -> Judged<&[Ty]> {
    require(ty.head == Head::Tuple, "the type is not a tuple").map(|()| &ty.parts[..])
}
