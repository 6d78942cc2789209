//! `type t = M.t = A | B`: an alias that brings the constructors or the fields of `M.t` along.
//!
//! Those stay the original's. So the sets in the repeated definition decide nothing, and one that is
//! left out there stands for whatever the original has.

use super::named_sets::fill;
use crate::core::{
    Constructor, Declarations, Definition, FieldInfo, Kind, Label, Template, TypeInfo, TypeName,
};
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::ast::{TypeDeclaration, TypeDefinition};
use crate::types::report::too_large::too_large;
use crate::types::solver::store::TYPE_SIZE_LIMIT;
use crate::types::{Fallible, Inference};

/// The type whose constructors or fields `name` has.
pub fn original_of(name: TypeName, declarations: &Declarations) -> TypeName {
    declarations.reexports.get(&name).copied().unwrap_or(name)
}

impl Inference {
    /// `name` is already an alias of what the declaration `equals`.
    pub(super) fn check_reexport(
        &mut self,
        name: TypeName,
        declaration: &TypeDeclaration,
    ) -> Fallible<()> {
        let repeated = self.define(name, &declaration.definition)?;
        let (declarations, span) = (&self.declarations, declaration.name.span);
        let mut comparison = Comparison { declarations, variables: vec![], fuel: TYPE_SIZE_LIMIT };
        let outcome = comparison.original(name, declaration, &repeated);
        self.store.budget.spend(TYPE_SIZE_LIMIT - comparison.fuel);
        let original = outcome.map_err(|difference| match comparison.fuel {
            0 => too_large(span),
            _ => {
                let message =
                    format!("`{}` differs from the type it equals", declaration.name.name);
                Diagnostic::new(Code::TypeMismatch, message).label(span, difference).into()
            }
        })?;
        self.declarations.reexports.insert(name, original);
        Ok(())
    }
}

struct Comparison<'a> {
    declarations: &'a Declarations,
    /// The variables of polymorphic fields that correspond.
    variables: Vec<(TypeName, TypeName)>,
    fuel: usize,
}

/// Fails with what differs.
type Compared<T = ()> = Result<T, String>;

fn require(holds: bool, difference: impl FnOnce() -> String) -> Compared {
    if holds { Ok(()) } else { Err(difference()) }
}

impl Comparison<'_> {
    fn original(
        &mut self,
        name: TypeName,
        declaration: &TypeDeclaration,
        repeated: &Definition,
    ) -> Compared<TypeName> {
        let types = &self.declarations.types;
        let own = (0..types[name].parameters.len()).map(Template::Parameter).collect();
        let another_kind = || "the original is another kind of type".to_owned();
        let Some(Template::Named(original, arguments)) =
            self.past_aliases(Template::Named(name, own))
        else {
            return Err(another_kind());
        };
        let written = declaration.parameters.len();
        let is_passed_on = |(index, argument): (usize, &Template)| match argument {
            Template::Parameter(own) => *own == index || (*own >= written && index >= written),
            other => index >= written && matches!(other, Template::Effects { .. }),
        };
        let is_alike = arguments.len() >= written && arguments.iter().enumerate().all(is_passed_on);
        require(is_alike, || "the two must have the same parameters, in one order".to_owned())?;
        let TypeInfo { definition, is_private, is_extensible, .. } = &types[original];
        require(declaration.is_private || !is_private, || "the original is private".to_owned())?;
        match (repeated, definition) {
            (Definition::Variant(own), Definition::Variant(others)) => {
                require(own.len() == others.len(), || {
                    format!("the original has {} constructors", others.len())
                })?;
                let mut pairs = own.iter().zip(others);
                pairs.try_for_each(|(&own, &other)| self.constructor(own, other, &arguments))?;
            }
            (Definition::Record(own), Definition::Record(others)) => {
                self.fields(own, others, &arguments)?;
            }
            _ if *is_extensible && matches!(declaration.definition, TypeDefinition::Extensible) => {
            }
            _ => return Err(another_kind()),
        }
        Ok(original)
    }

    /// Here and below, `arguments` are for the parameters of the second.
    fn constructor(
        &mut self,
        own: Constructor,
        other: Constructor,
        arguments: &[Template],
    ) -> Compared {
        let all = self.declarations;
        let (first, second) = (&all.constructors[own], &all.constructors[other]);
        require(first.name == second.name, || {
            format!("the original has `{}` in place of `{}`", second.name, first.name)
        })?;
        if let (Some((own, _)), Some((other, _))) =
            (all.inline_record(own), all.inline_record(other))
        {
            return self.fields(all.fields(own), all.fields(other), arguments);
        }
        let is_same = match (&first.argument, &second.argument) {
            (Some(own), Some(other)) => self.is_same_at(own, other, arguments),
            (own, other) => own == other,
        };
        require(is_same && first.flat_parts().is_some() == second.flat_parts().is_some(), || {
            format!("the original's `{}` takes another argument", first.name)
        })
    }

    fn fields(
        &mut self,
        own: &[FieldInfo],
        others: &[FieldInfo],
        arguments: &[Template],
    ) -> Compared {
        require(own.len() == others.len(), || format!("the original has {} fields", others.len()))?;
        for (own, other) in own.iter().zip(others) {
            let name = &own.name;
            require(*name == other.name, || {
                format!("the original has `{}` in place of `{name}`", other.name)
            })?;
            require(own.mutable == other.mutable, || format!("only one has a mutable `{name}`"))?;
            self.variables = own.quantified.iter().copied().zip(other.quantified.clone()).collect();
            let is_same = own.quantified.len() == other.quantified.len()
                && self.is_same_at(&own.ty, &other.ty, arguments);
            require(is_same, || format!("the original's `{name}` has another type"))?;
        }
        Ok(())
    }

    fn is_same_at(&mut self, own: &Template, other: &Template, arguments: &[Template]) -> bool {
        let mut other = other.clone();
        fill(&mut other, Some(arguments), &mut self.fuel).is_some() && self.is_same(own, &other)
    }

    fn is_same(&mut self, own: &Template, other: &Template) -> bool {
        let (Some(own), Some(other)) =
            (self.past_aliases(own.clone()), self.past_aliases(other.clone()))
        else {
            return false;
        };
        match (&own, &other) {
            (Template::Named(first, own), Template::Named(second, others)) => {
                let kinds = self.declarations.types[*first].parameters.iter().map(|it| it.1);
                let mut parts = own.iter().zip(others).zip(kinds);
                (first == second || self.variables.contains(&(*first, *second)))
                    && parts.all(|((own, other), kind)| {
                        kind == Kind::Effect || self.is_same(own, other)
                    })
            }
            (Template::Tuple(own), Template::Tuple(others)) => {
                own.len() == others.len()
                    && own.iter().zip(others).all(|it| self.is_same(it.0, it.1))
            }
            (
                Template::Arrow { label, parameter, result, .. },
                Template::Arrow { label: other_label, parameter: from, result: to, .. },
            ) => {
                Label::agree(label.as_ref(), other_label.as_ref())
                    && self.is_same(parameter, from)
                    && self.is_same(result, to)
            }
            _ => own == other,
        }
    }

    /// `None` if the fuel runs out.
    fn past_aliases(&mut self, mut template: Template) -> Option<Template> {
        while let Template::Named(name, arguments) = &template
            && let Definition::Alias(body) = &self.declarations.types[*name].definition
        {
            let mut body = body.clone();
            fill(&mut body, Some(arguments), &mut self.fuel)?;
            template = body;
        }
        Some(template)
    }
}
