//! Keeps what signatures show, before `reveal` lets core see through them.

use crate::core::{
    ANY_TYPE, Declarations, Definition, Item, OperationSet, Outside, Template, Type, TypeName,
    Variable,
};
use crate::stdlib::released::Released;
use crate::types::Inference;
use crate::types::solver::store::{Head, Node};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::sync::Arc;

impl Inference {
    /// For a whole program, which shows only the values of its expression items.
    pub fn keep_outside_if_printed(&mut self) {
        if self.items.iter().any(|(_, item)| matches!(item, Item::Expression(..))) {
            self.keep_outside(&[]);
        }
    }

    /// `shown` are the variables whose values will be printed.
    pub fn keep_outside(&mut self, shown: &[Variable]) {
        let printed = self.items.iter().filter_map(|(_, item)| match item {
            Item::Expression(_, ty) => Some((*ty, self.printed_template(*ty))),
            _ => None,
        });
        let of_variable = |&it: &Variable| (it, self.printed_template(self.schemes[it].ty));
        let (own_constructors, own_records) = self.copies.originals();
        let pairs = own_constructors.iter().map(|(&listed, &own)| (own, listed));
        let listed_exceptions: BTreeMap<_, _> =
            pairs.filter(|(own, _)| self.declarations.exceptions.contains_key(own)).collect();
        let outside = Outside {
            declarations: self.outer_declarations(),
            printed_types: printed.collect(),
            printed_variables: shown.iter().map(of_variable).collect(),
            own_constructors,
            own_records,
            listed_exceptions,
        };
        self.declarations.outside = Some(Arc::new(outside));
    }

    fn outer_declarations(&self) -> Declarations {
        let mut outer = self.declarations.clone();
        for (&name, body) in &self.declarations.representations {
            if self.is_private_abbreviation(name) {
                outer.types[name].definition = Definition::Alias(body.clone());
            }
        }
        for &name in self.stdlib_types.iter().filter(|&&name| self.is_closed_record(name)) {
            outer.types[name].definition = Definition::Abstract;
        }
        outer
    }

    /// Whether this type of the stdlib is a record that programs know nothing of. One in a released
    /// module has always been printed with its fields.
    fn is_closed_record(&self, name: TypeName) -> bool {
        let info = &self.declarations.types[name];
        matches!(info.definition, Definition::Record(_))
            && !self.is_open_record(name)
            && !self.declarations.is_lazy(name)
            && !self.declarations.inline_records.contains_key(&name)
            && info.home.as_deref().and_then(Released::of).is_none()
    }

    fn printed_template(&self, ty: Type) -> Template {
        let part = |&part: &Type| self.printed_template(part);
        match &self.store.nodes[self.store.resolve(ty)] {
            Node::Compound(Head::Named(name), parts) => {
                Template::Named(*name, parts.iter().map(part).collect())
            }
            Node::Compound(Head::Tuple, parts) => Template::Tuple(parts.iter().map(part).collect()),
            Node::Compound(Head::Arrow, parts) => {
                let [parameter, effect, result] = [0, 1, 2].map(|it| Box::new(part(&parts[it])));
                Template::Arrow { label: None, parameter, effect, result }
            }
            Node::Effect(_) => Template::effects(OperationSet::default()),
            _ => ANY_TYPE.clone(),
        }
    }

    /// A copy of `ty` that `reveal` leaves alone, since it has been prepared without it.
    pub fn unrevealed(&mut self, ty: Type, done: &mut FxHashMap<Type, Type>) -> Type {
        let ty = self.store.resolve(ty);
        let (None, Some((head, parts))) = (done.get(&ty), self.store.compound(ty)) else {
            return *done.get(&ty).unwrap_or(&ty);
        };
        let parts = parts.clone().into_iter().map(|part| self.unrevealed(part, done)).collect();
        let copy = self.store.add(Node::Compound(head, parts));
        done.insert(ty, copy);
        copy
    }
}
