//! `effect name = {…}`. The name is replaced by the members as a type is read, so nothing later
//! knows of it.

use super::declarations::{as_type_parameters, mark_effects};
use super::scope::Entry;
use super::templates::Unwritten;
use crate::core::{Kind, Template};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{Name, Span};
use crate::syntax::ast::{self, Identifier, TypeKind};
use crate::types::report::errors::require_distinct;
use crate::types::solver::extensions::Applied;
use crate::types::{Fallible, Inference};
use std::rc::Rc;

/// For one written type. Each of a chain of sets can double the arguments of the one before.
pub(super) const MOST_PARTS_FROM_NAMED_SETS: usize = 10_000;

pub struct NamedSet {
    pub parameters: Vec<(Name, Kind)>,
    /// Those with no arguments too.
    members: Applied<Vec<Template>>,
    /// The name in its declaration.
    pub site: Span,
}

impl Inference {
    pub fn name_set(
        &mut self,
        name: &Identifier,
        parameters: &[Identifier],
        set: &ast::Type,
    ) -> Fallible<()> {
        self.require_new_member(name)?;
        let named: Vec<_> = parameters.iter().filter(|it| it.name != "_").collect();
        require_distinct("type variable", named.iter().map(|it| (&it.name, it.span)))?;
        let TypeKind::Effects { operations, tail: None } = &set.kind else {
            return Err(Diagnostic::new(Code::Syntax, "a named set lists only operations")
                .label(set.span, "this has a variable for the rest")
                .note(format!("add that where the set is used: `{{{} | 'e}}`", name.name))
                .into());
        };
        let mut parameters = as_type_parameters(parameters);
        mark_effects(&mut parameters, &self.effect_variables(&[set]));
        parameters.extend(self.hidden_parameter_for(&[set]));
        self.add_outer_parameters(&mut parameters, &[set]);
        let (all, mut members) =
            self.reader(parameters.clone(), Unwritten::Hidden).members(operations)?;
        let plain = all.without(&members.iter().map(|member| member.0).collect());
        members.extend(plain.iter().map(|operation| (operation, Vec::new())));
        let set = NamedSet { parameters, members, site: name.span };
        self.scope.define(name.name.clone(), Entry::NamedSet(Rc::new(set)));
        Ok(())
    }
}

impl NamedSet {
    /// The members of `arguments name`, which stands at `span`. Each part of an argument takes fuel.
    pub(super) fn members_at(
        &self,
        arguments: &[Template],
        fuel: &mut usize,
        span: Span,
    ) -> Fallible<Applied<Vec<Template>>> {
        let mut members = self.members.clone();
        let mut parts = members.iter_mut().flat_map(|(_, parts)| parts);
        parts.try_for_each(|part| fill(part, Some(arguments), fuel)).ok_or_else(|| {
            let label = format!("its arguments have more than {MOST_PARTS_FROM_NAMED_SETS} parts");
            Diagnostic::new(Code::TooLarge, "this set is too large").label(span, label)
        })?;
        Ok(members)
    }
}

/// Puts `arguments` in the holes of `template`, unless the fuel runs out. With none, only measures it.
pub fn fill(
    template: &mut Template,
    arguments: Option<&[Template]>,
    fuel: &mut usize,
) -> Option<()> {
    *fuel = fuel.checked_sub(1)?;
    let argument = |index: usize, fuel: &mut usize| {
        let mut copy = arguments.map_or(Template::Parameter(index), |all| all[index].clone());
        if arguments.is_some() {
            fill(&mut copy, None, fuel)?;
        }
        Some(copy)
    };
    match template {
        Template::Parameter(index) => *template = argument(*index, fuel)?,
        Template::Named(_, parts) | Template::Tuple(parts) => {
            parts.iter_mut().try_for_each(|part| fill(part, arguments, fuel))?;
        }
        Template::Arrow { parameter, effect, result, .. } => {
            [parameter, effect, result].into_iter().try_for_each(|it| fill(it, arguments, fuel))?;
        }
        Template::Effects { operations, arguments: applied, tail } => {
            let mut parts = applied.iter_mut().flat_map(|(_, parts)| parts);
            parts.try_for_each(|part| fill(part, arguments, fuel))?;
            let Some(index) = *tail else { return Some(()) };
            match argument(index, fuel)? {
                Template::Parameter(rest) => *tail = Some(rest),
                Template::Effects { operations: more, arguments: also, tail: rest } => {
                    applied.extend(also.into_iter().filter(|it| !operations.contains(it.0)));
                    operations.insert_all(&more);
                    *tail = rest;
                }
                _ => unreachable!("kinds keep types out of an effect's place"),
            }
        }
    }
    Some(())
}
