//! Types and operations as OCaml declares them: all at the top.

use super::injectivity::{is_injective, past_aliases, reveals, without_lossy_aliases};
use super::usage::{Usage, type_arguments};
use crate::core::{
    Constructor, Declarations, Definition, Exports, Field, Operation, OperationSet, Template,
    TypeName, is_outer_parameter,
};
use crate::ocaml::ast::{
    self, ConstructorDeclaration, FieldDeclaration, Item, Type, TypeDeclaration,
};
use crate::ocaml::names::declared::{Naming, unqualified};
use crate::ocaml::names::lexical::{Namespace, lowercase_name};
use crate::ocaml::names::modules::external_path;
use crate::ocaml::prepare::mechanism::{Mechanism, Mechanisms};
use crate::source::Name;
use rustc_hash::FxHashMap;
use std::ops::Index;

/// The declarations that the program uses. Indexing gives OCaml's name for one.
pub struct Declared<'p> {
    pub source: &'p Declarations,
    usage: &'p Usage,
    names: Naming,
    field_variables: FxHashMap<TypeName, Name>,
    /// For a library, the operations that OCaml code sees.
    exported: Option<OperationSet>,
}

macro_rules! index_names {
    ($($key:ty => $table:ident),*) => {$(
        impl Index<$key> for Declared<'_> {
            type Output = Name;

            fn index(&self, key: $key) -> &Name {
                &self.names.$table[&key]
            }
        }
    )*};
}
index_names!(TypeName => types, Constructor => constructors, Field => fields, Operation => operations);

impl<'p> Declared<'p> {
    pub fn new(
        source: &'p Declarations,
        usage: &'p Usage,
        exports: Option<&Exports>,
    ) -> Declared<'p> {
        let exported = exports.map(|exports| {
            let mut all = OperationSet::default();
            exports
                .walk(&mut |module| module.operations.iter().for_each(|it| _ = all.insert(it.1)));
            all
        });
        let (names, field_variables) =
            (Naming::new(source, usage, exports), field_variables(source, usage));
        Declared { source, usage, names, field_variables, exported }
    }

    /// The same names for the `outer` declarations, which have what signatures list.
    pub fn seen_as<'o>(&self, outer: &'o Declarations) -> Declared<'o>
    where
        'p: 'o,
    {
        let names = self.names.with_listed_members(self.source);
        let mut variables = self.field_variables.clone();
        variables.extend(field_variables(outer, self.usage));
        let (usage, exported) = (self.usage, self.exported.clone());
        Declared { source: outer, usage, names, field_variables: variables, exported }
    }

    /// A name like `wish` that no type or field has.
    pub fn unused_name(&self, wish: &str) -> Name {
        let taken = self.names.types.values().chain(self.names.fields.values());
        let mut namespace = Namespace::default();
        taken.filter(|it| it.contains(wish)).for_each(|it| _ = namespace.reserve(&unqualified(it)));
        namespace.claim(wish.into())
    }

    /// The number of arguments of the operation's constructor.
    pub fn arity(&self, operation: Operation) -> usize {
        self.usage.operations[&operation]
    }

    /// All but the external types.
    pub fn items(&self, mechanisms: &Mechanisms) -> Vec<Item> {
        let homes = self.names.homes.keys().filter(|&&it| !self.source.shares_members(it));
        let homes = homes.map(|&name| self.home(name));
        let operations = self.usage.operations.keys();
        let operations = operations.map(|&it| self.operation(it, mechanisms.of(it)));
        self.type_groups().into_iter().chain(homes).chain(operations).collect()
    }

    /// The module through which code reaches the type's constructors or fields.
    pub fn home(&self, name: TypeName) -> Item {
        let items = vec![Item::Aliases(vec![self.alias(self[name].clone(), name)])];
        Item::Module { name: self.names.homes[&name].clone(), items, is_signature: false }
    }

    pub fn type_names(&self) -> impl Iterator<Item = (TypeName, &Name)> {
        self.names.types.iter().map(|(&name, spelling)| (name, spelling))
    }

    fn type_groups(&self) -> Vec<Item> {
        let is_own = |name: &&TypeName| {
            !self.source.is_supplied_by_ocaml(**name)
                && !self.source.external_types.contains_key(name)
                && self.source.merged_with(**name).is_none()
        };
        let own: Vec<_> = self.usage.types.iter().filter(is_own).collect();
        let group_of = |name: TypeName| self.source.types[name].group;
        let declare = |name: &&TypeName| self.type_declaration(**name);
        let groups = own.chunk_by(|&&a, &&b| group_of(a) == group_of(b));
        groups.map(|group| Item::Types(group.iter().map(declare).collect())).collect()
    }

    /// Lets the rest of a signature write `stand_in` for the type, which is at `path`.
    pub fn stand_in(&self, stand_in: Name, name: TypeName, path: Name) -> Item {
        let (repeated, definition) = (self.repeating(name, path), ast::Definition::Abstract);
        Item::StandIn(TypeDeclaration { name: stand_in, definition, ..repeated })
    }

    /// What an alias stands for. Its `arguments` are without effects.
    pub fn expansion(&self, alias: TypeName, arguments: &[Type]) -> Type {
        let Definition::Alias(body) = &self.source.types[alias].definition else {
            return Type::Named(self[alias].clone(), arguments.to_vec());
        };
        let all: Vec<usize> = (0..self.source.types[alias].parameters.len()).collect();
        let kept: Vec<usize> = type_arguments(alias, &all, self.source).copied().collect();
        self.ty(body, &|index| arguments[kept.partition_point(|&it| it < index)].clone())
    }

    pub fn external_type(&self, name: TypeName, path: &str) -> Item {
        let (repeated, definition) = (self.repeating(name, path.into()), ast::Definition::Abstract);
        Item::Aliases(vec![TypeDeclaration { definition, ..repeated }])
    }

    /// The name under which OCaml knows the type's constructors or fields.
    pub fn definer(&self, name: TypeName) -> Name {
        if !self.source.shares_members(name) {
            return self[name].clone();
        }
        let original = &self.source.external_types[&name];
        match (original.root(), external_path(original)) {
            // One of the program's own types may have such a name.
            (None, path) if path == "option" => "Stdlib.Option.t".into(),
            (None, path) => format!("Stdlib.{path}").into(),
            (_, path) => path.into(),
        }
    }

    /// The code's own types never are, since the module that defines one makes its values.
    pub fn is_private_in_ocaml(&self, name: TypeName) -> bool {
        self.source.shares_members(name) && self.source.types[name].is_private
    }

    /// The type once more, with its constructors or fields, under the name `alias`.
    pub fn alias(&self, alias: Name, name: TypeName) -> TypeDeclaration {
        let is_private = self.is_private_in_ocaml(name);
        TypeDeclaration { name: alias, is_private, ..self.repeating(name, self.definer(name)) }
    }

    /// The type whose constructors or fields `name` re-exports, if OCaml can repeat those.
    pub fn reexported_by(&self, name: TypeName) -> Option<TypeName> {
        let original = self.source.reexports.get(&name).copied();
        let is_alias = |it: TypeName| {
            matches!(self.source.types[it].definition, Definition::Alias(_))
                || self.source.representations.contains_key(&it)
        };
        original.filter(|&it| it != TypeName::LIST && it != TypeName::EXN && !is_alias(it))
    }

    pub fn repeating(&self, name: TypeName, original: Name) -> TypeDeclaration {
        let mut declaration = self.type_declaration(name);
        let parameters = declaration.parameters.iter().cloned().map(Type::Variable).collect();
        declaration.original = Some(Type::Named(original, parameters));
        if matches!(declaration.definition, ast::Definition::Alias(_)) {
            declaration.definition = ast::Definition::Abstract;
        }
        declaration
    }

    /// `parameter` gives the type for each parameter of the template.
    pub fn ty(&self, template: &Template, parameter: &impl Fn(usize) -> Type) -> Type {
        let convert = |part: &Template| self.ty(part, parameter);
        match template {
            Template::Parameter(index) => parameter(*index),
            Template::Named(name, _) if self.source.field_variables.contains(name) => {
                Type::Variable(self.field_variables[name].clone())
            }
            Template::Named(name, arguments) => {
                // In OCaml an inline record goes about as the whole variant.
                let merged = self.source.merged_with(*name);
                let name = merged.map_or(*name, |it| self.source.constructors[it].owner);
                let arguments = type_arguments(name, arguments, self.source);
                Type::Named(self[name].clone(), arguments.map(convert).collect())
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

    pub fn type_declaration(&self, name: TypeName) -> TypeDeclaration {
        let parameters = self.parameters(name);
        let parameter = |index: usize| Type::Variable(parameters[index].clone());
        let constructor = |&constructor: &Constructor| self.constructor(constructor, &parameter);
        let info = &self.source.types[name];
        let definition = match &info.definition {
            Definition::Abstract if info.is_extensible => ast::Definition::Extensible,
            Definition::Abstract => ast::Definition::Abstract,
            Definition::Alias(template) => ast::Definition::Alias(self.ty(template, &parameter)),
            Definition::Variant(all) => {
                ast::Definition::Variant(all.iter().map(constructor).collect())
            }
            Definition::Record(_) => ast::Definition::Record(self.fields(name, &parameter)),
        };
        let injective = (0..parameters.len()).filter(|&it| is_injective(name, it, self.source));
        let injective = injective.map(|index| parameters[index].clone()).collect();
        let parameters = type_arguments(name, &parameters, self.source).cloned().collect();
        TypeDeclaration {
            name: self[name].clone(),
            parameters,
            injective,
            original: None,
            is_private: false,
            definition,
        }
    }

    /// OCaml lets no exception mention a type variable of the code around it, so lowering casts what
    /// has such a type.
    pub fn exception(&self, exception: Constructor) -> ConstructorDeclaration {
        let is_local = self.source.exceptions[&exception].is_local;
        let own = self.parameters(self.source.constructors[exception].owner);
        let variable =
            |index: usize| own.get(index).filter(|_| !is_local).cloned().map(Type::Variable);
        let parameter = |index| variable(index).unwrap_or(Type::named("Obj.t"));
        let extends = self.extended_by(exception, |index| variable(index).unwrap_or(Type::Any));
        ConstructorDeclaration {
            extends: extends.map(Box::new),
            ..self.constructor(exception, &parameter)
        }
    }

    /// The type of an extension's constructor, unless that is `exn`.
    pub fn extended_by(
        &self,
        added: Constructor,
        parameter: impl Fn(usize) -> Type,
    ) -> Option<Type> {
        let owner = self.source.constructors[added].owner;
        let all = (0..self.source.types[owner].parameters.len()).map(Template::Parameter);
        (owner != TypeName::EXN)
            .then(|| self.ty(&Template::Named(owner, all.collect()), &parameter))
    }

    fn constructor(
        &self,
        constructor: Constructor,
        parameter: &impl Fn(usize) -> Type,
    ) -> ConstructorDeclaration {
        let (info, name) =
            (&self.source.constructors[constructor], unqualified(&self[constructor]));
        if let Some(record) = self.source.merged_record(constructor) {
            let fields = self.fields(record, parameter);
            return ConstructorDeclaration {
                fields,
                ..ConstructorDeclaration::new(name, Vec::new())
            };
        }
        let arguments = info.flat_parts().unwrap_or(info.argument.as_slice());
        ConstructorDeclaration::new(
            name,
            arguments.iter().map(|it| self.ty(it, parameter)).collect(),
        )
    }

    fn fields(
        &self,
        record: TypeName,
        parameter: &impl Fn(usize) -> Type,
    ) -> Vec<FieldDeclaration> {
        let floats = self.spelt_out_floats(record);
        let fields = self.source.fields(record).iter().enumerate().map(|(index, field)| {
            let mut ty = self.ty(floats.as_ref().map_or(&field.ty, |it| &it[index]), parameter);
            if !field.quantified.is_empty() {
                let variables =
                    field.quantified.iter().map(|&it| self.field_variables[&it].clone());
                ty = Type::Forall(variables.collect(), Box::new(ty));
            }
            let name = unqualified(&self[Field { record, index }]);
            FieldDeclaration { name, mutable: field.mutable, ty }
        });
        fields.collect()
    }

    /// The types of a library's record that may be all floats, past the aliases of its own group.
    /// OCaml sees through those only when the record is declared again, and then finds another layout.
    fn spelt_out_floats(&self, record: TypeName) -> Option<Vec<Template>> {
        self.exported.as_ref()?;
        let source = self.source;
        let may_be_float = |ty: &Template| {
            matches!(ty, Template::Named(name, _)
                if *name == TypeName::FLOAT || source.external_types.contains_key(name))
        };
        let types = source.fields(record).iter().map(|field| past_aliases(&field.ty, source));
        let types = types.map(|ty| may_be_float(&ty).then_some(ty)).collect::<Option<_>>()?;
        let group = source.types[record].group;
        let mut peers = source.types.iter().filter(|(_, info)| info.group == group);
        peers.any(|(_, info)| matches!(info.definition, Definition::Alias(_))).then_some(types)
    }

    fn operation(&self, operation: Operation, mechanism: Mechanism) -> Item {
        let (constructor, result) = self.effect(operation);
        let existential = constructor.arguments.iter().any(Type::has_variable);
        match mechanism {
            Mechanism::Exception => Item::Exception { constructor, existential },
            Mechanism::Native | Mechanism::Frames => {
                Item::Effect { constructor, result, extended: "Effect.t" }
            }
        }
    }

    /// The operation's constructor, and the type that performing it gives.
    pub fn effect(&self, operation: Operation) -> (ConstructorDeclaration, Type) {
        self.effect_as(operation, operation)
    }

    /// The same at the types of `listed`, the declaration that a signature has for it.
    pub fn effect_as(
        &self,
        operation: Operation,
        listed: Operation,
    ) -> (ConstructorDeclaration, Type) {
        let (own, info) = (&self.source.operations[operation], &self.source.operations[listed]);
        let once = || info.variables().map(|(name, _)| name);
        let names = type_variables(once().chain(once()));
        let (variables, unlinked) = names.split_at(names.len() / 2);
        let convert =
            |it: &Template| self.ty(it, &|index| Type::Variable(variables[index].clone()));
        let arguments = match (&info.parameter, self.arity(operation)) {
            (_, 0) => Vec::new(),
            (Template::Tuple(parts), 2..) => parts.iter().map(convert).collect(),
            (_, 2..) => own.parameter.parts().map(convert).collect(),
            (whole, _) => vec![convert(whole)],
        };
        let result = self.ty(&without_lossy_aliases(&info.result, self.source), &|index| {
            let names = if self.is_unlinked(operation, index) { unlinked } else { variables };
            Type::Variable(names[index].clone())
        });
        (ConstructorDeclaration::new(self[operation].clone(), arguments), result)
    }

    /// Whether the constructor's result says less than the signature's, so that a reply needs a cast.
    pub fn has_loose_result(&self, operation: Operation) -> bool {
        let count = self.source.operations[operation].variables().count();
        (0..count).any(|index| self.is_unlinked(operation, index))
    }

    /// Whether a variable of the argument gets another name in the result, since OCaml might not be
    /// able to deduce it from there. OCaml code that handles the operation needs the link.
    fn is_unlinked(&self, operation: Operation, variable: usize) -> bool {
        let info = &self.source.operations[operation];
        info.parameter.mentions(variable)
            && !reveals(&info.result, variable, self.source)
            && without_lossy_aliases(&info.result, self.source).mentions(variable)
            && !self.exported.as_ref().is_some_and(|exported| exported.contains(operation))
    }
}

/// A name for each variable of a polymorphic field, apart from those of the declaration's parameters.
fn field_variables(source: &Declarations, usage: &Usage) -> FxHashMap<TypeName, Name> {
    let mut all = FxHashMap::default();
    for &record in &usage.types {
        let declared =
            source.merged_with(record).map_or(record, |it| source.constructors[it].owner);
        let parameters = &source.types[declared].parameters;
        for field in source.fields(record).iter().filter(|it| !it.quantified.is_empty()) {
            let own = field.quantified.iter().map(|&it| &source.types[it].name);
            let mut names = type_variables(parameters.iter().map(|it| &it.0).chain(own));
            all.extend(field.quantified.iter().copied().zip(names.split_off(parameters.len())));
        }
    }
    all
}

/// Without their quotes. OCaml keeps a leading `_` to itself, and would read `'a'` as a character.
fn type_variables<'n>(names: impl Iterator<Item = &'n Name>) -> Vec<Name> {
    let mut namespace = Namespace::default();
    let legal = |name: &Name| {
        let name = if is_outer_parameter(name) { "outer" } else { name };
        let word: String = name.chars().filter(char::is_ascii_alphanumeric).collect();
        lowercase_name(&word)
    };
    names.map(|name| namespace.claim(legal(name))).collect()
}
