//! The labels in the type of an export.
//!
//! The code has none. But OCaml represents a labelled function as it does a plain one, and passes
//! an optional argument as an option, so a cast gives a value its labels.

use crate::core::{Export, Label};
use crate::ocaml::ast::Type;
use crate::ocaml::names::lexical::lowercase_name;

/// `ty`, which is that of `export` without labels, with them.
pub fn with_labels(mut ty: Type, export: &Export) -> Type {
    let mut labels = export.labels.iter();
    ty.walk_mut(&mut |part| {
        if let Type::Arrow(parameter, _) = part
            && let Some(Some(label)) = labels.next()
        {
            let inside = match std::mem::replace(&mut **parameter, Type::Any) {
                Type::Named(_, mut contents) if label.is_optional() => contents.remove(0),
                plain => plain,
            };
            let label = Label { name: lowercase_name(&label.name), ..label.clone() };
            **parameter = Type::Labelled(label.in_type().into(), Box::new(inside));
        }
    });
    ty
}
