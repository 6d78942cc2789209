//! The items at the two ends of a file: what it takes from OCaml, and what a library gives.

use super::Translator;
use crate::core::{Export, External, TypeNode, Variable};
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

    /// What OCaml is to check of shared constructors, fields and exceptions. These may mention any type.
    pub(super) fn external_members(&self) -> Option<Item> {
        let (source, place) = (self.declared.source, |it| SourceLine::of(it, self.context.sources));
        let types = source.external_types.iter().filter(|it| source.shares_members(*it.0));
        let types = types.map(|(&name, original)| (place(original), self.declared.home(name)));
        let exceptions = source.external_exceptions.iter().map(|(&exception, original)| {
            let (constructor, path) = (self.declared.exception(exception), external_path(original));
            (place(original), Item::SharedException(constructor, path.into()))
        });
        self.claims(types.chain(exceptions).collect())
    }

    pub(super) fn external_values(&mut self, used: &[External], unused: &[External]) -> Vec<Item> {
        let (mut claims, mut casts) = (Vec::new(), Vec::new());
        for external in used {
            let mut variable = external.variable;
            // The code calls it without labels; see `labels`.
            if !external.labels.is_empty() {
                variable = self.fresh("with_labels");
                let record = self.declared.unused_name(&format!("_generalised_{}", variable.0));
                let ty = self.polymorphic(external.ty, &external.generics);
                casts.extend(generalised(external.variable, record, ty, Expr::Variable(variable)));
            }
            claims.push(self.claimed_value(external, variable));
        }
        claims.extend(unused.iter().map(|it| self.claimed_value(it, it.variable)));
        self.claims(claims).into_iter().chain(casts).collect()
    }

    fn claimed_value(&self, external: &External, variable: Variable) -> (SourceLine, Item) {
        let mut value = Expr::global(&external_path(&external.name));
        let starts_with_label = matches!(external.labels.first(), Some(Some(_)));
        if matches!(self.types[external.ty], TypeNode::Arrow { .. }) && !starts_with_label {
            // This leaves out the optional arguments with which the function starts.
            value = value.typed(Type::arrow(Type::Any, Type::Any));
        }
        let ty = with_labels(self.polymorphic(external.ty, &external.generics), &external.labels);
        let item =
            Item::Let(Bindings::one(LetKind::Plain, Pattern::Variable(variable).typed(ty), value));
        (SourceLine::of(&external.name, self.context.sources), item)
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
            && let ty = with_labels(self.polymorphic(export.ty, &export.generics), &export.labels)
            && (matches!(ty, Type::Forall(..)) || !export.labels.is_empty())
        {
            let record = self.declared.unused_name(&format!("_generalised_{}", bound.0));
            return generalised(bound, record, ty, group.bindings.remove(0).1).into();
        }
        vec![Item::Let(group)]
    }
}
