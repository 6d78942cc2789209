//! Abstract and private types matter only to inference. Before core is handed on, each becomes an
//! alias of what represents it, and a signature's copy of a constructor or a field becomes the real one.

use crate::core::{
    Constructor, DataForm, Declarations, Definition, Expr, Field, Pattern, TableIndex, Type,
    TypeName,
};
use crate::types::solver::store::{Head, Node};
use crate::types::structure::scope::Entry;
use crate::types::structure::templates::Expansion;
use crate::types::{Fallible, Inference};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// What signatures have declared again, each with the implementation's own.
#[derive(Default)]
pub struct Copies {
    pub constructors: FxHashMap<Constructor, Constructor>,
    /// Those that have constructors or fields.
    pub types: FxHashMap<TypeName, TypeName>,
}

impl Copies {
    pub(super) fn extend(&mut self, more: Copies) {
        self.constructors.extend(more.constructors);
        self.types.extend(more.types);
    }

    /// Each copy of a constructor, and of a type, with the original behind all signatures.
    pub(super) fn originals(
        &self,
    ) -> (BTreeMap<Constructor, Constructor>, BTreeMap<TypeName, TypeName>) {
        let constructors = self.constructors.keys().map(|&copy| (copy, self.own_constructor(copy)));
        let types = self.types.keys().map(|&copy| {
            let mut original = copy;
            self.type_name(&mut original);
            (copy, original)
        });
        (constructors.collect(), types.collect())
    }

    pub fn own_constructor(&self, mut constructor: Constructor) -> Constructor {
        self.constructor(&mut constructor);
        constructor
    }

    pub(super) fn original_of(&self, mut entry: Entry) -> Entry {
        match &mut entry {
            Entry::Constructor(constructor) => self.constructor(constructor),
            Entry::Field(field) => self.field(field),
            _ => {}
        }
        entry
    }

    fn constructor(&self, constructor: &mut Constructor) {
        while let Some(&original) = self.constructors.get(constructor) {
            *constructor = original;
        }
    }

    fn type_name(&self, name: &mut TypeName) {
        while let Some(&original) = self.types.get(name) {
            *name = original;
        }
    }

    fn field(&self, field: &mut Field) {
        self.type_name(&mut field.record);
    }

    fn replace_in_pattern(&self, pattern: &mut Pattern) {
        pattern.walk_mut(&mut |part| match part {
            Pattern::Construct(constructor, _) => self.constructor(constructor),
            Pattern::Record(fields) => fields.iter_mut().for_each(|it| self.field(&mut it.0)),
            _ => {}
        });
    }

    fn replace_in(&self, expr: &mut Expr) {
        expr.for_each_pattern_mut(|pattern| self.replace_in_pattern(pattern));
        if let Expr::Data { form, .. } = expr {
            match form {
                DataForm::Construct(constructor) => self.constructor(constructor),
                DataForm::Record(all) | DataForm::Update(all) => {
                    all.iter_mut().for_each(|field| self.field(field));
                }
                DataForm::Field(field) | DataForm::SetField(field) => self.field(field),
                _ => {}
            }
        }
        expr.for_each_part_mut(|part| self.replace_in(part));
    }
}

impl Inference {
    /// Finds what each node of an abstract type stands for. This can run out of budget, so it is part
    /// of the check, though types are printed before `reveal`.
    pub fn prepare_to_reveal(&mut self) -> Fallible<()> {
        if self.declarations.representations.is_empty() {
            return Ok(());
        }
        // An expansion adds nodes, which may be abstract in their turn.
        let mut position = 0;
        while position < self.store.nodes.len() {
            let ty = Type::from_position(position);
            if let Node::Compound(Head::Named(name), arguments) = &self.store.nodes[ty]
                && let Some(template) = self.declarations.representations.get(name)
            {
                let (arguments, span) = (arguments.clone(), self.item_that_made(position));
                let level = self.store.deepest_level(&arguments);
                let mut expansion =
                    Expansion::new(&mut self.store, &self.declarations, level, span);
                let revealed = expansion.expand(template, &arguments)?;
                self.revelations.push((ty, Node::Link(revealed)));
            }
            position += 1;
        }
        Ok(())
    }

    /// Puts the representations in the store, or takes them out again.
    pub fn swap_revelations(&mut self) {
        for (ty, node) in &mut self.revelations {
            std::mem::swap(&mut self.store.nodes[*ty], node);
        }
    }

    pub fn reveal(&mut self) {
        self.swap_revelations();
        self.revelations.clear();
        let Declarations {
            types, representations, exceptions, constructors, inline_records, ..
        } = &mut self.declarations;
        for (&name, template) in representations.iter() {
            types[name].definition = Definition::Alias(template.clone());
            types[name].is_extensible = false;
        }
        let copies = std::mem::take(&mut self.copies);
        if copies.constructors.is_empty() && copies.types.is_empty() {
            return;
        }
        exceptions.retain(|exception, _| !copies.constructors.contains_key(exception));
        exceptions.keys().for_each(|&added| copies.type_name(&mut constructors[added].owner));
        inline_records.retain(|record, _| !copies.types.contains_key(record));
        for (_, item) in &mut self.items {
            item.for_each_pattern_mut(|pattern| copies.replace_in_pattern(pattern));
            item.roots_mut().into_iter().for_each(|root| copies.replace_in(root));
        }
    }
}
