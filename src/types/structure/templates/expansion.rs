//! Filling a template's holes, to make a type in the store.

use crate::core::{Declarations, Definition, OperationSet, Template, Type, TypeName};
use crate::source::Span;
use crate::types::Fallible;
use crate::types::report::too_large::too_large;
use crate::types::solver::effects::Limit;
use crate::types::solver::store::{Head, Level, Node, Parts, Store, TYPE_SIZE_LIMIT};

/// Builds the types of templates for one use, with aliases expanded.
pub struct Expansion<'a> {
    store: &'a mut Store,
    declarations: &'a Declarations,
    level: Level,
    span: Span,
    fuel: usize,
    /// The type for each variable of a polymorphic field.
    pub instance: Vec<(TypeName, Type)>,
}

impl<'a> Expansion<'a> {
    pub fn new(
        store: &'a mut Store,
        declarations: &'a Declarations,
        level: Level,
        span: Span,
    ) -> Self {
        Expansion { store, declarations, level, span, fuel: TYPE_SIZE_LIMIT, instance: Vec::new() }
    }

    pub fn expand(&mut self, template: &Template, arguments: &[Type]) -> Fallible<Type> {
        self.store.budget.spend(1);
        self.fuel = self
            .fuel
            .checked_sub(1)
            .filter(|_| !self.store.budget.is_spent())
            .ok_or_else(|| too_large(self.span))?;
        Ok(match template {
            Template::Parameter(index) => arguments[*index],
            Template::Named(name, parts) => {
                let parts = self.expand_all(parts, arguments)?;
                match &self.declarations.types[*name].definition {
                    Definition::Alias(body) => self.expand(body, &parts)?,
                    _ => match self.instance.iter().find(|it| it.0 == *name) {
                        Some(&(_, ty)) => ty,
                        None => self.store.named(*name, &parts),
                    },
                }
            }
            Template::Tuple(parts) => {
                let parts = self.expand_all(parts, arguments)?;
                self.store.add(Node::Compound(Head::Tuple, parts))
            }
            Template::Arrow { label, parameter, effect, result } => {
                let parameter = self.expand(parameter, arguments)?;
                let effect = self.expand(effect, arguments)?;
                let result = self.expand(result, arguments)?;
                self.store.labelled_arrow(label.clone(), [parameter, effect, result])
            }
            Template::Effects { operations, arguments: applied, tail } => {
                let limit = Limit::Declared(self.span);
                let tail = match tail {
                    Some(tail) => arguments[*tail],
                    None if applied.is_empty() => {
                        return Ok(self.store.constant_effect(operations, limit));
                    }
                    // Arguments have variables, so this set is a variable too, with no room to grow.
                    None => self.store.constant_effect(&OperationSet::default(), limit),
                };
                let applied = applied
                    .iter()
                    .map(|(operation, parts)| Ok((*operation, self.expand_all(parts, arguments)?)));
                let applied = applied.collect::<Fallible<_>>()?;
                self.store.extend(operations, applied, tail, self.level, self.span)
            }
        })
    }

    fn expand_all(&mut self, templates: &[Template], arguments: &[Type]) -> Fallible<Parts> {
        templates.iter().map(|template| self.expand(template, arguments)).collect()
    }
}
