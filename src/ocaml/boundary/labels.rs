//! The labels in the type of an export or an external.
//!
//! The code has none. But OCaml represents a labelled function as it does a plain one, and passes
//! an optional argument as an option, so a cast gives a value its labels, or takes them away.

use crate::core::Label;
use crate::ocaml::ast::Type;
use crate::ocaml::names::lexical::lowercase_name;

/// `labels` are for the arrows of `ty`, outermost first and from left to right.
pub fn with_labels(mut ty: Type, labels: &[Option<Label>]) -> Type {
    let mut labels = labels.iter();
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
