//! The items at the two ends of a file: what it takes from OCaml, and what a library gives.

use super::Translator;
use crate::core::{Export, External, TypeNode};
use crate::ocaml::ast::{Bindings, Expr, Item, LetKind, Pattern, Type};
use crate::ocaml::boundary::exports::{generalised, scheme};
use crate::ocaml::boundary::externals::SourceLine;
use crate::ocaml::boundary::labels::with_labels;
use crate::ocaml::names::modules::external_path;

impl Translator<'_> {
    pub(super) fn external_types(&self) -> Option<Item> {
        let declare = |(&name, original)| {
            let declaration = self.declared.external_type(name, &external_path(original));
            (SourceLine::of(original, self.context.sources), declaration)
        };
        self.claims(self.declared.source.external_types.iter().map(declare).collect())
    }

    pub(super) fn external_values(&self, externals: &[External]) -> Option<Item> {
        let bind = |external: &External| {
            let mut value = Expr::global(&external_path(&external.name));
            if matches!(self.types[external.ty], TypeNode::Arrow { .. }) {
                // This leaves out the optional arguments with which the function starts.
                value = value.typed(Type::arrow(Type::Any, Type::Any));
            }
            let ty = self.polymorphic(external.ty, &external.generics);
            let pattern = Pattern::Variable(external.variable).typed(ty);
            let item = Item::Let(Bindings::one(LetKind::Plain, pattern, value));
            (SourceLine::of(&external.name, self.context.sources), item)
        };
        self.claims(externals.iter().map(bind).collect())
    }

    fn claims(&self, claims: Vec<(SourceLine, Item)>) -> Option<Item> {
        let file_name = self.context.target.file_name.into();
        (!claims.is_empty()).then_some(Item::Claims { claims, file_name })
    }

    fn polymorphic(&self, ty: crate::core::Type, generics: &[crate::core::Type]) -> Type {
        match scheme(ty, generics, self.types, &self.declared) {
            (variables, ty) if variables.is_empty() => ty,
            (variables, ty) => Type::Forall(variables, Box::new(ty)),
        }
    }

    /// The items for a top-level binding, which may be that of an export that needs a cast.
    pub(super) fn generalising(&self, mut group: Bindings, casts: &[Export]) -> Vec<Item> {
        if let [(Pattern::Variable(bound), _)] = group.bindings[..]
            && let Some(export) = casts.iter().find(|export| export.variable == bound)
            && let ty = with_labels(self.polymorphic(export.ty, &export.generics), export)
            && (matches!(ty, Type::Forall(..)) || !export.labels.is_empty())
        {
            let record = self.declared.unused_name(&format!("_generalised_{}", bound.0));
            return generalised(bound, record, ty, group.bindings.remove(0).1).into();
        }
        vec![Item::Let(group)]
    }
}
