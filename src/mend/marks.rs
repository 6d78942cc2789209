//! Giving a signature one of the marks under which `resume` renames nothing.

use crate::diagnostic::{Edit, Fix};
use crate::syntax::ast::{EffectDeclaration, Type, TypeKind};

pub const WEAK: &str = "make the signature weak, so that no caller uses one result at two types";

pub fn covariant(declaration: &EffectDeclaration) -> Fix {
    let edits = declaration.quantified.iter().map(|variable| Edit::before(variable.span, "+"));
    let title = format!("mark the signature of `{}` with `+`", declaration.name.name);
    Fix { title, edits: edits.collect() }
}

pub fn weak(declaration: &EffectDeclaration) -> Fix {
    let EffectDeclaration { quantified, parameter, result, .. } = declaration;
    let mut places: Vec<_> = quantified.iter().map(|it| (&it.name, it.span)).collect();
    let mut pending: Vec<&Type> = vec![parameter, result];
    while let Some(ty) = pending.pop() {
        match &ty.kind {
            TypeKind::Variable(name) if quantified.iter().any(|it| it.name == *name) => {
                places.push((name, ty.span));
            }
            TypeKind::Variable(_) | TypeKind::Wildcard => {}
            TypeKind::Named(_, parts) | TypeKind::Tuple(parts) => pending.extend(parts),
            TypeKind::Arrow { parameter, result, effect } => {
                pending.extend([&**parameter, result].into_iter().chain(effect.as_deref()));
            }
            TypeKind::Effects { operations, .. } => {
                pending.extend(operations.iter().flat_map(|(_, arguments)| arguments));
            }
        }
    }
    let edits = places.into_iter().map(|(name, span)| Edit::replace(span, format!("'_{name}")));
    Fix { title: WEAK.to_owned(), edits: edits.collect() }
}
