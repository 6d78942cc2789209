//! Whether a declaration that is written again says what the original does. A signature *lists* a
//! module's own declarations in this way, and so does `type t = M.t = …`.

use super::named_sets::fill;
use crate::core::{
    Constructor, Declarations, Definition, FieldInfo, Kind, Label, Template, TypeInfo, TypeName,
};
use crate::types::solver::store::TYPE_SIZE_LIMIT;
use rustc_hash::FxHashSet;

/// The templates that it compares both have the listed declaration's parameters.
pub struct Comparison<'a> {
    declarations: &'a Declarations,
    /// The signature's types that stand for the implementation's.
    own_types: &'a FxHashSet<TypeName>,
    fuel: usize,
    pub ignores_sets: bool,
    /// The listed parameters from this one on are sets that are left to the original.
    pub first_open: usize,
    /// Each of those, with what stood in its place.
    pub found: Vec<(usize, Template)>,
    pub pairs: Pairs,
}

/// What `pair_members` has put side by side, the listed one first.
#[derive(Default)]
pub struct Pairs {
    pub constructors: Vec<(Constructor, Constructor)>,
    /// Inline records, and the variables of polymorphic fields.
    pub unnamed_types: Vec<(TypeName, Template)>,
    /// The arguments and the fields, in the order of `Declarations::parts_of`, each with its name.
    pub parts: Vec<(&'static str, crate::source::Name, [Template; 2])>,
}

/// Fails with what differs.
pub type Compared<T = ()> = Result<T, String>;

pub fn require(holds: bool, difference: impl FnOnce() -> String) -> Compared {
    if holds { Ok(()) } else { Err(difference()) }
}

pub fn another_kind() -> String {
    "the original is another kind of type".to_owned()
}

impl<'a> Comparison<'a> {
    pub fn new(declarations: &'a Declarations, own_types: &'a FxHashSet<TypeName>) -> Self {
        let (fuel, first_open) = (TYPE_SIZE_LIMIT, usize::MAX);
        let (ignores_sets, found, pairs) = Default::default();
        Comparison { declarations, own_types, fuel, ignores_sets, first_open, found, pairs }
    }

    /// Requires that the `listed` type has the constructors or the fields of `own`, whose parameters
    /// stand for `arguments`. Their types are left to `require_same_parts`.
    pub fn pair_members(
        &mut self,
        listed: &TypeInfo,
        own: TypeName,
        arguments: &[Template],
    ) -> Compared {
        let own = &self.declarations.types[own];
        require(listed.is_private || !own.is_private, || "the original is private".to_owned())?;
        match (&listed.definition, &own.definition) {
            (Definition::Variant(listed), Definition::Variant(own)) => {
                require(listed.len() == own.len(), || {
                    format!("the original has {} constructors", own.len())
                })?;
                listed.iter().zip(own).try_for_each(|(&listed, &own)| {
                    let [name, other] =
                        [listed, own].map(|it| &self.declarations.constructors[it].name);
                    require(name == other, || {
                        format!("the original has `{other}` in place of `{name}`")
                    })?;
                    self.pair_constructors(listed, own, arguments)
                })
            }
            (Definition::Record(listed), Definition::Record(own)) => {
                self.pair_fields(listed, own, arguments)
            }
            _ => require(listed.is_extensible && own.is_extensible, another_kind),
        }
    }

    pub fn pair_constructors(
        &mut self,
        listed: Constructor,
        own: Constructor,
        arguments: &[Template],
    ) -> Compared {
        let all = self.declarations;
        let [first, second] = [listed, own].map(|it| &all.constructors[it]);
        let shape = |it| {
            let info = &all.constructors[it];
            (info.argument.is_some(), info.flat_parts().is_some(), all.inline_record(it).is_some())
        };
        require(shape(listed) == shape(own), || {
            format!("the original's `{}` takes another argument", first.name)
        })?;
        self.pairs.constructors.push((listed, own));
        let (Some(argument), Some(own_argument)) = (&first.argument, &second.argument) else {
            return Ok(());
        };
        let own_argument = self.applied(own_argument, arguments).ok_or_else(String::new)?;
        if let Some(((listed, _), (own, _))) = all.inline_record(listed).zip(all.inline_record(own))
        {
            self.pairs.unnamed_types.push((listed, own_argument));
            return self.pair_fields(all.fields(listed), all.fields(own), arguments);
        }
        self.pairs.parts.push((
            "takes another argument",
            first.name.clone(),
            [argument.clone(), own_argument],
        ));
        Ok(())
    }

    fn pair_fields(
        &mut self,
        listed: &[FieldInfo],
        own: &[FieldInfo],
        arguments: &[Template],
    ) -> Compared {
        require(listed.len() == own.len(), || format!("the original has {} fields", own.len()))?;
        for (listed, own) in listed.iter().zip(own) {
            let name = &listed.name;
            require(*name == own.name, || {
                format!("the original has `{}` in place of `{name}`", own.name)
            })?;
            require(listed.mutable == own.mutable, || format!("only one has a mutable `{name}`"))?;
            let is_weak =
                |&variable: &TypeName| self.declarations.types[variable].name.starts_with('_');
            let are_alike =
                listed.quantified.iter().map(is_weak).eq(own.quantified.iter().map(is_weak));
            require(are_alike, || format!("the original's `{name}` has another type"))?;
            let variables = own.quantified.iter().map(|&it| Template::Named(it, Vec::new()));
            self.pairs.unnamed_types.extend(listed.quantified.iter().copied().zip(variables));
            let ty = self.applied(&own.ty, arguments).ok_or_else(String::new)?;
            self.pairs.parts.push(("has another type", name.clone(), [listed.ty.clone(), ty]));
        }
        Ok(())
    }

    pub fn require_same_parts(&mut self) -> Compared {
        std::mem::take(&mut self.pairs.parts).into_iter().try_for_each(
            |(difference, name, [listed, own])| {
                require(self.are_same(&listed, &own), || {
                    format!("the original's `{name}` {difference}")
                })
            },
        )
    }

    /// The steps that it has taken.
    pub fn work(&self) -> usize {
        TYPE_SIZE_LIMIT - self.fuel
    }

    /// `template`, with `arguments` in its holes.
    pub fn applied(&mut self, template: &Template, arguments: &[Template]) -> Option<Template> {
        let mut filled = template.clone();
        fill(&mut filled, Some(arguments), &mut self.fuel).map(|()| filled)
    }

    /// `template`, past the aliases and the signature's types at its head.
    pub fn unfolded(&mut self, template: &Template) -> Option<Template> {
        let mut template = template.clone();
        while let Template::Named(name, arguments) = &template {
            let body = match &self.declarations.types[*name].definition {
                Definition::Alias(body) => body,
                _ if self.own_types.contains(name) => &self.declarations.representations[name],
                _ => break,
            };
            template = self.applied(body, arguments)?;
        }
        Some(template)
    }

    pub fn are_same(&mut self, listed: &Template, own: &Template) -> bool {
        let Some(fuel) = self.fuel.checked_sub(1) else { return false };
        self.fuel = fuel;
        let (Some(listed), Some(own)) = (self.unfolded(listed), self.unfolded(own)) else {
            return false;
        };
        match (&listed, &own) {
            (&Template::Parameter(open), _) if open >= self.first_open => {
                let is_free = !(0..self.first_open).any(|bound| own.mentions(bound));
                self.found.push((open, own));
                is_free
            }
            (Template::Parameter(first), Template::Parameter(second)) => first == second,
            (Template::Named(name, parts), Template::Named(other, others)) => {
                let kinds = self.declarations.types[*name].parameters.iter().map(|it| it.1);
                let mut parts = parts.iter().zip(others).zip(kinds);
                let is_paired = |it: &(_, _)| it.0 == *name && it.1 == own;
                (name == other || self.pairs.unnamed_types.iter().any(is_paired))
                    && parts.all(|((a, b), kind)| self.are_same_of(kind, a, b))
            }
            (Template::Tuple(parts), Template::Tuple(others)) => self.are_all_same(parts, others),
            (Template::Arrow { label, .. }, Template::Arrow { label: other, .. }) => {
                let mut parts =
                    listed.parts().zip(own.parts()).zip([Kind::Type, Kind::Effect, Kind::Type]);
                Label::agree(label.as_ref(), other.as_ref())
                    && parts.all(|((a, b), kind)| self.are_same_of(kind, a, b))
            }
            (
                Template::Effects { operations, arguments, tail },
                Template::Effects { operations: others, arguments: applied, tail: other_tail },
            ) => {
                let mut has_same = |(operation, parts): &(_, Vec<_>)| {
                    let other = applied.iter().find(|it| it.0 == *operation);
                    other.is_some_and(|other| self.are_all_same(parts, &other.1))
                };
                operations == others && tail == other_tail && arguments.iter().all(&mut has_same)
            }
            _ => false,
        }
    }

    fn are_same_of(&mut self, kind: Kind, listed: &Template, own: &Template) -> bool {
        (kind == Kind::Effect && self.ignores_sets) || self.are_same(listed, own)
    }

    fn are_all_same(&mut self, listed: &[Template], own: &[Template]) -> bool {
        listed.len() == own.len() && listed.iter().zip(own).all(|(a, b)| self.are_same(a, b))
    }

    /// A signature hides no effect: where `listed` has its `hidden` parameter, it takes the set that
    /// `own` has there.
    pub fn adopt_sets(&mut self, listed: &mut Template, own: &Template, hidden: usize) {
        let is_same_head = |listed: &Template, own: &Template| match (listed, own) {
            (Template::Named(name, _), Template::Named(other, _)) => name == other,
            _ => std::mem::discriminant(listed) == std::mem::discriminant(own),
        };
        if *listed == Template::Parameter(hidden) {
            *listed = own.clone();
        } else if listed.mentions(hidden)
            && !matches!(listed, Template::Effects { .. })
            && let Some(own) =
                if is_same_head(listed, own) { Some(own.clone()) } else { self.unfolded(own) }
            && is_same_head(listed, &own)
        {
            listed.parts_mut().zip(own.parts()).for_each(|(a, b)| self.adopt_sets(a, b, hidden));
        }
    }
}
