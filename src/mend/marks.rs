//! Giving a signature one of the marks under which `resume` renames nothing.

use crate::diagnostic::{Edit, Fix};
use crate::syntax::ast::{EffectDeclaration, Type, TypeKind};
use crate::syntax::visit::Node;

const WEAK: &str = "make the signature weak, so that no caller uses one result at two types";

pub fn covariant(declaration: &EffectDeclaration) -> Fix {
    let edits = declaration.quantified.iter().map(|variable| Edit::before(variable.span, "+"));
    let title = format!("mark the signature of `{}` with `+`", declaration.name.name);
    Fix { title, edits: edits.collect() }
}

pub fn weak(declaration: &EffectDeclaration) -> Fix {
    let EffectDeclaration { quantified, parameter, result, .. } = declaration;
    let mut places: Vec<_> = quantified.iter().map(|it| (&it.name, it.span)).collect();
    for node in [parameter, result].into_iter().flat_map(|ty| Node::Type(ty).descendants()) {
        if let Node::Type(Type { kind: TypeKind::Variable(name), span }) = node
            && quantified.iter().any(|it| it.name == *name)
        {
            places.push((name, *span));
        }
    }
    let edits = places.into_iter().map(|(name, span)| Edit::replace(span, format!("'_{name}")));
    Fix { title: WEAK.to_owned(), edits: edits.collect() }
}
