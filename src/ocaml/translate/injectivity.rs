//! Which types reveal their arguments to OCaml.
//!
//! OCaml refuses `Alloc : 'a -> 'a key Effect.t` unless it can deduce `'a` from `'a key`, that is,
//! unless `key` is *injective*. An alias that drops its parameter is not, and an external type may not be.

use crate::core::{Declarations, Definition, Kind, OperationSet, Template, TypeName};

/// Whether the type is sure to be injective in its parameter at `index`.
pub fn is_injective(name: TypeName, index: usize, source: &Declarations) -> bool {
    let info = &source.types[name];
    info.parameters[index].1 == Kind::Type
        && match &info.definition {
            Definition::Alias(body) => reveals(body, index, source),
            Definition::Abstract if source.representations.contains_key(&name) => {
                reveals(&source.representations[&name], index, source)
            }
            _ if source.ocaml_effects.continuation == Some(name) => false,
            // One of the program's own is declared with `!`.
            Definition::Abstract => !source.external_types.contains_key(&name),
            Definition::Variant(_) | Definition::Record(_) => true,
        }
}

/// Whether OCaml can deduce the parameter at `index` from the template.
pub fn reveals(template: &Template, index: usize, source: &Declarations) -> bool {
    let in_part = |part: &Template| reveals(part, index, source);
    match template {
        Template::Parameter(own) => *own == index,
        Template::Named(name, arguments) => {
            let mut places = arguments.iter().enumerate();
            places.any(|(place, it)| in_part(it) && is_injective(*name, place, source))
        }
        Template::Tuple(parts) => parts.iter().any(in_part),
        Template::Arrow { parameter, result, .. } => in_part(parameter) || in_part(result),
        Template::Effects { .. } => false,
    }
}

/// The template without its effects, and without the aliases that are not injective.
pub fn without_lossy_aliases(template: &Template, source: &Declarations) -> Template {
    if let Template::Named(name, arguments) = template
        && let Some(body) = match &source.types[*name].definition {
            Definition::Alias(body) => Some(body),
            _ => source.representations.get(name),
        }
        && source.types[*name]
            .parameters
            .iter()
            .enumerate()
            .any(|(index, (_, kind))| *kind == Kind::Type && !is_injective(*name, index, source))
    {
        return without_lossy_aliases(&substitute(body, arguments), source);
    }
    map_parts(template, |part| without_lossy_aliases(part, source))
}

/// What the template stands for, once no alias is at its head.
pub fn past_aliases(template: &Template, source: &Declarations) -> Template {
    if let Template::Named(name, arguments) = template
        && let Definition::Alias(body) = &source.types[*name].definition
    {
        return past_aliases(&substitute(body, arguments), source);
    }
    template.clone()
}

fn substitute(template: &Template, arguments: &[Template]) -> Template {
    match template {
        Template::Parameter(index) => arguments[*index].clone(),
        _ => map_parts(template, |part| substitute(part, arguments)),
    }
}

/// Empties a set of effects, which OCaml never sees.
fn map_parts(template: &Template, map: impl Fn(&Template) -> Template) -> Template {
    match template {
        Template::Parameter(_) => template.clone(),
        Template::Named(name, parts) => Template::Named(*name, parts.iter().map(map).collect()),
        Template::Tuple(parts) => Template::Tuple(parts.iter().map(map).collect()),
        Template::Arrow { label, parameter, effect, result } => {
            let [parameter, effect, result] =
                [parameter, effect, result].map(|it| Box::new(map(it)));
            Template::Arrow { label: label.clone(), parameter, effect, result }
        }
        Template::Effects { .. } => Template::effects(OperationSet::default()),
    }
}
