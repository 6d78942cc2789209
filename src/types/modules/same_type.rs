//! Whether a signature's template and an implementation's say the same.

use crate::core::{Declarations, Definition, Label, Template, TypeName};
use crate::types::solver::store::TYPE_SIZE_LIMIT;
use crate::types::structure::named_sets::fill;
use rustc_hash::FxHashSet;

/// Both templates have the signature's parameters.
pub struct Comparison<'a> {
    declarations: &'a Declarations,
    /// The signature's types that stand for the implementation's.
    own_types: &'a FxHashSet<TypeName>,
    fuel: usize,
    /// The signature's parameters from this one on are sets that it leaves to the implementation.
    pub first_open: usize,
    /// Each of those, with what stood in its place.
    pub found: Vec<(usize, Template)>,
}

impl<'a> Comparison<'a> {
    pub fn new(declarations: &'a Declarations, own_types: &'a FxHashSet<TypeName>) -> Self {
        let (fuel, first_open) = (TYPE_SIZE_LIMIT, usize::MAX);
        Comparison { declarations, own_types, fuel, first_open, found: Vec::new() }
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
                name == other && self.are_all_same(parts, others)
            }
            (Template::Tuple(parts), Template::Tuple(others)) => self.are_all_same(parts, others),
            (Template::Arrow { label, .. }, Template::Arrow { label: other, .. }) => {
                Label::agree(label.as_ref(), other.as_ref())
                    && listed.parts().zip(own.parts()).all(|(a, b)| self.are_same(a, b))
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
