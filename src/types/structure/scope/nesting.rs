//! The names in scope as inference goes in and out of the forms that bind them.

use super::{Entry, Hidden, Namespace};
use crate::core::{Declarations, Field, TypeName, Variable};
use crate::source::Name;
use crate::types::structure::added_names::LeftOut;
use crate::types::structure::reexports::original_of;
use std::rc::Rc;

/// The names in scope, with a record of what they hide, so that `unwind` can bring that back.
#[derive(Default)]
pub struct Scope {
    pub visible: Namespace,
    /// What the current structure has defined so far.
    pub exports: Namespace,
    hidden: Vec<(Name, Hidden)>,
}

#[derive(Clone, Copy)]
pub struct Mark(usize);

impl Scope {
    pub fn of(visible: Namespace) -> Scope {
        Scope { visible, ..Scope::default() }
    }

    /// Makes all the members of `module` members of the current structure.
    pub fn include(&mut self, module: &Namespace) {
        self.open(module, &[]);
        let exports = &mut self.exports;
        module.entries().for_each(|(name, entry)| _ = exports.insert(name.clone(), entry));
        exports.spoiled.extend(module.spoiled.iter().cloned());
        exports.private_operations.extend(module.private_operations.iter().cloned());
        exports.is_incomplete |= module.is_incomplete;
        exports.behind = module.behind.clone().or(exports.behind.take());
    }

    pub fn mark(&self) -> Mark {
        Mark(self.hidden.len())
    }

    /// Brings a name into scope without making it a member of the current structure.
    pub fn add(&mut self, name: Name, entry: Entry) {
        let hidden = self.visible.insert(name.clone(), entry);
        self.hidden.push((name, hidden));
    }

    pub fn bind(&mut self, name: Name, variable: Variable) {
        self.add(name, Entry::Value(variable));
    }

    pub(in crate::types::structure) fn open(&mut self, module: &Namespace, except: &[Rc<LeftOut>]) {
        let entries = module.entries().filter(|(name, entry)| {
            !except.iter().any(|it| it.name == **name && it.meaning.sort() == entry.sort())
        });
        entries.for_each(|(name, entry)| self.add(name.clone(), entry));
        self.hidden.extend(except.iter().map(|it| (it.name.clone(), Hidden::Nothing)));
        self.visible.left_out.extend_from_slice(except);
        self.visible.spoiled.extend(module.spoiled.iter().cloned());
        self.visible.private_operations.extend(module.private_operations.iter().cloned());
        self.visible.is_incomplete |= module.is_incomplete;
    }

    /// Notes that a declaration of `name` is wrong.
    pub fn spoil(&mut self, name: &Name) {
        self.exports.spoiled.insert(name.clone());
        self.visible.spoiled.insert(name.clone());
    }

    /// Adds a member to the current structure.
    pub fn define(&mut self, name: Name, entry: Entry) {
        self.exports.insert(name.clone(), entry.clone());
        self.add(name, entry);
    }

    /// Defines a type with its constructors or fields.
    pub fn define_type(&mut self, name: TypeName, declarations: &Declarations) {
        self.define(declarations.types[name].name.clone(), Entry::Type(name));
        self.define_members(name, declarations);
    }

    pub fn define_members(&mut self, name: TypeName, declarations: &Declarations) {
        let name = original_of(name, declarations);
        for &constructor in declarations.constructors_of(name) {
            let spelling = declarations.constructors[constructor].name.clone();
            self.define(spelling, Entry::Constructor(constructor));
        }
        for (index, field) in declarations.fields(name).iter().enumerate() {
            self.define(field.name.clone(), Entry::Field(Field { record: name, index }));
        }
    }

    /// Takes out of scope every name added since `mark`.
    pub fn unwind(&mut self, mark: Mark) {
        for (name, hidden) in self.hidden.drain(mark.0..).rev() {
            self.visible.restore(name, hidden);
        }
    }
}
