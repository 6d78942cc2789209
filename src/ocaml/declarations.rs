//! Types and operations as OCaml declares them: all at the top, so no two share a name.

use super::ast::{self, ConstructorDeclaration, FieldDeclaration, Item, Type, TypeDeclaration};
use super::lexical::{Namespace, capitalised_name, lowercase_name, with_home};
use super::mechanism::{Mechanism, Mechanisms};
use super::usage::{Usage, type_arguments};
use crate::core::{
    Constructor, Declarations, Definition, Field, Operation, OperationInfo, Template, TypeInfo,
    TypeName,
};
use crate::source::Name;
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Index;

/// The declarations that the program uses. Indexing gives OCaml's name for one.
pub struct Declared<'p> {
    pub source: &'p Declarations,
    flat: &'p FxHashSet<Constructor>,
    usage: &'p Usage,
    types: FxHashMap<TypeName, Name>,
    constructors: FxHashMap<Constructor, Name>,
    fields: FxHashMap<Field, Name>,
    operations: FxHashMap<Operation, Name>,
}

macro_rules! index_names {
    ($($key:ty => $table:ident),*) => {$(
        impl Index<$key> for Declared<'_> {
            type Output = Name;

            fn index(&self, key: $key) -> &Name {
                &self.$table[&key]
            }
        }
    )*};
}
index_names!(TypeName => types, Constructor => constructors, Field => fields, Operation => operations);

impl<'p> Declared<'p> {
    pub fn new(
        source: &'p Declarations,
        flat: &'p FxHashSet<Constructor>,
        usage: &'p Usage,
    ) -> Declared<'p> {
        let (types, constructors, fields, operations) = Default::default();
        let mut all = Declared { source, flat, usage, types, constructors, fields, operations };
        let [mut types, mut constructors, mut fields]: [Namespace; 3] = Default::default();
        // Generated annotations mention the types up to `array` whether or not the program does.
        let is_named = |name: &TypeName| *name <= TypeName::ARRAY || usage.types.contains(name);
        // The entry file has the first choice of names.
        for in_module in [false, true] {
            let has_turn = |home: &Option<Name>| home.is_some() == in_module;
            for name in source.types.indices().filter(is_named) {
                let TypeInfo { name: given, home, .. } = &source.types[name];
                if !has_turn(home) {
                    continue;
                }
                let own = || lowercase_name(&with_home(home, given));
                let legal = if name.is_built_in() { given.clone() } else { own() };
                all.types.insert(name, types.claim(legal));
                let legal =
                    if name.is_built_in() { |it: &str| it.into() } else { capitalised_name };
                for &constructor in source.constructors_of(name) {
                    let given = &source.constructors[constructor].name;
                    all.constructors
                        .insert(constructor, constructors.claim_member(home, given, legal));
                }
                for (index, field) in source.fields(name).iter().enumerate() {
                    let claimed = fields.claim_member(home, &field.name, lowercase_name);
                    all.fields.insert(Field { record: name, index }, claimed);
                }
            }
            for &operation in usage.operations.keys() {
                let OperationInfo { name, home, .. } = &source.operations[operation];
                if has_turn(home) {
                    let claimed = constructors.claim_member(home, name, capitalised_name);
                    all.operations.insert(operation, claimed);
                }
            }
        }
        all
    }

    /// The number of arguments of the operation's constructor.
    pub fn arity(&self, operation: Operation) -> usize {
        self.usage.operations[&operation]
    }

    pub fn items(&self, mechanisms: &Mechanisms) -> Vec<Item> {
        let own: Vec<_> = self.usage.types.iter().filter(|name| !name.is_built_in()).collect();
        let group_of = |name: TypeName| self.source.types[name].group;
        let groups = own.chunk_by(|&&a, &&b| group_of(a) == group_of(b)).map(|group| {
            Item::Types(group.iter().map(|&&name| self.type_declaration(name)).collect())
        });
        let operations = self.usage.operations.keys();
        groups.chain(operations.map(|&it| self.operation(it, mechanisms.of(it)))).collect()
    }

    /// `parameter` gives the type for each parameter of the template.
    pub fn ty(&self, template: &Template, parameter: &impl Fn(usize) -> Type) -> Type {
        let convert = |part: &Template| self.ty(part, parameter);
        match template {
            Template::Parameter(index) => parameter(*index),
            Template::Named(name, arguments) => {
                let arguments = type_arguments(*name, arguments, self.source);
                Type::Named(self[*name].clone(), arguments.map(convert).collect())
            }
            Template::Tuple(parts) => Type::Tuple(parts.iter().map(convert).collect()),
            Template::Arrow { parameter, result, .. } => {
                Type::arrow(convert(parameter), convert(result))
            }
            Template::Effects { .. } => unreachable!("effects are erased with their arrows"),
        }
    }

    /// A name for each parameter of the type, effects included.
    pub fn parameters(&self, name: TypeName) -> Vec<Name> {
        type_variables(self.source.types[name].parameters.iter().map(|(name, _)| name))
    }

    fn type_declaration(&self, name: TypeName) -> TypeDeclaration {
        let parameters = self.parameters(name);
        let convert =
            |it: &Template| self.ty(it, &|index| Type::Variable(parameters[index].clone()));
        let constructor = |&constructor: &Constructor| {
            let arguments = match &self.source.constructors[constructor].argument {
                Some(Template::Tuple(parts)) if self.flat.contains(&constructor) => {
                    parts.iter().map(convert).collect()
                }
                argument => argument.iter().map(convert).collect(),
            };
            ConstructorDeclaration { name: self[constructor].clone(), arguments }
        };
        let definition = match &self.source.types[name].definition {
            Definition::Abstract => ast::Definition::Abstract,
            Definition::Alias(template) => ast::Definition::Alias(convert(template)),
            Definition::Variant(all) => {
                ast::Definition::Variant(all.iter().map(constructor).collect())
            }
            Definition::Record(fields) => {
                let fields = fields.iter().enumerate().map(|(index, field)| FieldDeclaration {
                    name: self[Field { record: name, index }].clone(),
                    mutable: field.mutable,
                    ty: convert(&field.ty),
                });
                ast::Definition::Record(fields.collect())
            }
        };
        let parameters = type_arguments(name, &parameters, self.source).cloned().collect();
        TypeDeclaration { name: self[name].clone(), parameters, definition }
    }

    fn operation(&self, operation: Operation, mechanism: Mechanism) -> Item {
        let info = &self.source.operations[operation];
        let variables = type_variables(info.variables().map(|(name, _)| name));
        let convert =
            |it: &Template| self.ty(it, &|index| Type::Variable(variables[index].clone()));
        let arguments = match (&info.parameter, self.arity(operation)) {
            (_, 0) => Vec::new(),
            (Template::Tuple(parts), 2..) => parts.iter().map(convert).collect(),
            (whole, _) => vec![convert(whole)],
        };
        let existential = arguments.iter().any(Type::has_variable);
        let constructor = ConstructorDeclaration { name: self[operation].clone(), arguments };
        match mechanism {
            Mechanism::Exception => Item::Exception { constructor, existential },
            Mechanism::Native | Mechanism::Frames => {
                Item::Effect(constructor, convert(&info.result))
            }
        }
    }
}

/// Without their quotes. OCaml keeps a leading `_` to itself, and would read `'a'` as a character.
fn type_variables<'n>(names: impl Iterator<Item = &'n Name>) -> Vec<Name> {
    let mut namespace = Namespace::default();
    let legal = |name: &Name| {
        let word: String = name.chars().filter(char::is_ascii_alphanumeric).collect();
        lowercase_name(&word)
    };
    names.map(|name| namespace.claim(legal(name))).collect()
}
