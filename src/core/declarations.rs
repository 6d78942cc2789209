//! Declared types and operations, the built-in ones included.

use super::{ExceptionInfo, OcamlName, OperationSet, Outside, Table, Template, Type, index_type};
use crate::source::Name;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

index_type!(TypeName);
index_type!(Constructor);
index_type!(Operation);

/// A field of a record type, by its place in the declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    pub record: TypeName,
    pub index: usize,
}

impl TypeName {
    pub const INT: TypeName = TypeName(0);
    pub const FLOAT: TypeName = TypeName(1);
    pub const CHAR: TypeName = TypeName(2);
    pub const STRING: TypeName = TypeName(3);
    pub const BOOL: TypeName = TypeName(4);
    pub const UNIT: TypeName = TypeName(5);
    pub const ARRAY: TypeName = TypeName(6);
    pub const LIST: TypeName = TypeName(7);
    pub const OPTION: TypeName = TypeName(8);
    pub const RESULT: TypeName = TypeName(9);
    /// The record `{ mutable contents : 'a }`.
    pub const REF: TypeName = TypeName(10);
    pub const IN_CHANNEL: TypeName = TypeName(11);
    pub const OUT_CHANNEL: TypeName = TypeName(12);
    pub const BUFFER: TypeName = TypeName(13);
    pub const QUEUE: TypeName = TypeName(14);
    pub const HASHTBL: TypeName = TypeName(15);
    /// Its constructors are in `Declarations::exceptions`.
    pub const EXN: TypeName = TypeName(16);
    pub const INT32: TypeName = TypeName(17);
    pub const INT64: TypeName = TypeName(18);
    pub const NATIVEINT: TypeName = TypeName(19);
    pub const BYTES: TypeName = TypeName(20);
    pub const UCHAR: TypeName = TypeName(21);
    pub const UTF_DECODE: TypeName = TypeName(22);
    pub const RANDOM_STATE: TypeName = TypeName(23);
    /// What a queue or a table held at some time. Only the stdlib can name it.
    pub const SNAPSHOT: TypeName = TypeName(24);

    /// Whether OCaml or the runtime has this type too, under the same name.
    pub fn is_built_in(self) -> bool {
        self <= TypeName::SNAPSHOT
    }

    /// Whether it is a built-in type of stored values that only primitives can look into.
    pub fn is_opaque(self) -> bool {
        (TypeName::IN_CHANNEL..=TypeName::HASHTBL).contains(&self)
            || (TypeName::BYTES..=TypeName::SNAPSHOT).contains(&self)
    }
}

impl Constructor {
    pub const NIL: Constructor = Constructor(0);
    pub const CONS: Constructor = Constructor(1);
    pub const NONE: Constructor = Constructor(2);
    pub const SOME: Constructor = Constructor(3);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Type,
    Effect,
}

#[derive(Clone, Debug)]
pub struct TypeInfo {
    pub name: Name,
    /// As for a variable.
    pub home: Option<Name>,
    pub parameters: Vec<(Name, Kind)>,
    pub definition: Definition,
    /// The first of the types that are declared together with `and`.
    pub group: TypeName,
    /// Whether its values can be taken apart, but neither made nor changed. A private abbreviation
    /// is abstract, and has one of the `representations`.
    pub is_private: bool,
    /// `type t = ..`, which is abstract. Its constructors are in `Declarations::exceptions`.
    pub is_extensible: bool,
}

impl TypeInfo {
    /// An abstract type.
    pub fn new(name: Name, parameters: Vec<(Name, Kind)>, group: TypeName) -> TypeInfo {
        let (home, definition) = (None, Definition::Abstract);
        let (is_private, is_extensible) = (false, false);
        TypeInfo { name, home, parameters, definition, group, is_private, is_extensible }
    }
}

/// The name of the effect parameter that a declaration gets, after the written ones, for its arrows
/// that have no `!`. No program can spell it.
pub const HIDDEN_PARAMETER: &str = "hidden effect";

/// The place of the hidden one among `parameters`.
pub fn hidden_parameter(parameters: &[(Name, Kind)]) -> Option<usize> {
    parameters.last().filter(|last| last.0 == HIDDEN_PARAMETER).map(|_| parameters.len() - 1)
}

const OUTER_PARAMETER: &str = "outer ";

/// The name of the parameter that a local declaration gets for `variable`, which belongs to the
/// expression around it. It stands between the written ones and the hidden one, and has no spelling.
pub fn outer_parameter(variable: Type) -> Name {
    format!("{OUTER_PARAMETER}{}", variable.0).into()
}

pub fn is_outer_parameter(name: &str) -> bool {
    name.starts_with(OUTER_PARAMETER)
}

/// Those of `parameters` for which a program can write an argument.
pub fn writable(parameters: &[(Name, Kind)]) -> impl Iterator<Item = &(Name, Kind)> {
    parameters.iter().filter(|(name, _)| !is_outer_parameter(name))
}

/// How many arguments a program has to write for `parameters`.
pub fn written_count(parameters: &[(Name, Kind)]) -> usize {
    writable(parameters).count() - hidden_parameter(parameters).iter().len()
}

#[derive(Clone, Debug)]
pub enum Definition {
    Abstract,
    Alias(Template),
    Variant(Vec<Constructor>),
    Record(Vec<FieldInfo>),
}

#[derive(Clone, Debug)]
pub struct ConstructorInfo {
    pub name: Name,
    pub owner: TypeName,
    pub argument: Option<Template>,
    /// Whether native code points to a tuple that is the argument, as OCaml does for `C of (a * b)`.
    /// `Hashtbl.hash` can tell.
    pub boxes_tuple: bool,
}

impl ConstructorInfo {
    /// As it is written before its argument.
    pub fn spelling(&self) -> &str {
        if self.name == "::" { "(::)" } else { &self.name }
    }

    /// The parts of its tuple, if it is *flat*: native code holds them in the tuple's place.
    pub fn flat_parts(&self) -> Option<&[Template]> {
        match &self.argument {
            Some(Template::Tuple(parts)) if !self.boxes_tuple => Some(parts),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct FieldInfo {
    pub name: Name,
    pub mutable: bool,
    /// The `'a 'b.` of a polymorphic field; see `Declarations::field_variables`.
    pub quantified: Vec<TypeName>,
    pub ty: Template,
}

/// What every variable of one `forall` carries, which says what keeps the operation safe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    /// Each `resume` renames the variables.
    Plain,
    /// `+'a`: they occur only in immutable data.
    Covariant,
    /// `'_a`: they are weak where the operation is performed.
    Weak,
}

/// `parameters name : ∀ quantified. parameter ↪ result`
///
/// An *instance* of the signature has a type for each of `quantified`, and then the operation's
/// *arguments*, one for each of `parameters`.
#[derive(Clone, Debug)]
pub struct OperationInfo {
    pub name: Name,
    /// As for a variable.
    pub home: Option<Name>,
    pub quantified: Vec<Name>,
    pub mark: Mark,
    pub parameters: Vec<(Name, Kind)>,
    pub parameter: Template,
    pub result: Template,
    /// The sets that the signature leaves to inference, each the same throughout the program. The
    /// templates number them after `variables`.
    pub inferred_sets: Vec<Type>,
}

impl OperationInfo {
    /// What an instance gives a type or an effect to, in order.
    pub fn variables(&self) -> impl Iterator<Item = (&Name, Kind)> {
        let parameters = self.parameters.iter().map(|(name, kind)| (name, *kind));
        self.quantified.iter().map(|name| (name, Kind::Type)).chain(parameters)
    }

    /// Whether `part` of the signature mentions one of `parameters`.
    pub fn varies_with_arguments(&self, part: &Template) -> bool {
        (0..self.parameters.len()).any(|index| part.mentions(self.quantified.len() + index))
    }

    /// Whether a clause may make mutable state at the `forall`'s variables. Arguments could carry
    /// a value into such state at one instance of an enclosing `let`, and out at another.
    pub fn clause_may_store(&self) -> bool {
        self.parameters.is_empty() || self.mark == Mark::Weak
    }
}

/// The record `{ mutable state }` of the stdlib's `Lazy`, and the states that `lazy` can make.
#[derive(Clone, Copy, Debug)]
pub struct LazyType {
    pub name: TypeName,
    /// Holds the value.
    pub done: Constructor,
    /// Holds the function that computes it.
    pub pending: Constructor,
}

/// Names may repeat: a later declaration hides an earlier one, and both stay here.
#[derive(Clone, Debug)]
pub struct Declarations {
    pub types: Table<TypeName, TypeInfo>,
    pub constructors: Table<Constructor, ConstructorInfo>,
    pub operations: Table<Operation, OperationInfo>,
    /// The constructors of `exn`, and of the other extensible types.
    pub exceptions: BTreeMap<Constructor, ExceptionInfo>,
    /// The operations that are declared `[@@once]`.
    pub once: OperationSet,
    pub ocaml_effects: super::OcamlEffects,
    /// Given once the stdlib's `Lazy` is loaded.
    pub lazy: Option<LazyType>,
    /// Whether a `let rec` may have made a cycle that passes through nothing mutable.
    pub has_cyclic_data: bool,
    /// The types that stand for OCaml's.
    pub external_types: BTreeMap<TypeName, OcamlName>,
    /// The exceptions that stand for OCaml's. One may be another's second name, or a built-in one's.
    pub external_exceptions: BTreeMap<Constructor, OcamlName>,
    /// What stands behind each type that a signature declares, or that is a private abbreviation.
    /// Inference keeps the two apart. After it, the type is an alias of this.
    pub representations: BTreeMap<TypeName, Template>,
    /// Given after inference, if the program prints a value or is a library.
    pub outside: Option<Arc<Outside>>,
    /// The argument of `C of { … }` is a record type that no program can name. Each is here, with `C`.
    pub inline_records: BTreeMap<TypeName, Constructor>,
    /// The aliases that repeat their type's constructors or fields, each with that type.
    pub reexports: BTreeMap<TypeName, TypeName>,
    /// Those of a `type t += private …`.
    pub private_constructors: BTreeSet<Constructor>,
    /// Each variable that a field quantifies stands in its template as an abstract type of its own,
    /// so that the template's parameters are just the record's.
    pub field_variables: BTreeSet<TypeName>,
}

impl Declarations {
    /// The built-in types, in the order of the constants above.
    pub fn built_in() -> Self {
        let mut all = Declarations {
            types: Table::default(),
            constructors: Table::default(),
            operations: Table::default(),
            exceptions: BTreeMap::new(),
            once: OperationSet::default(),
            ocaml_effects: Default::default(),
            lazy: None,
            has_cyclic_data: false,
            external_types: BTreeMap::new(),
            external_exceptions: BTreeMap::new(),
            representations: BTreeMap::new(),
            outside: None,
            inline_records: BTreeMap::new(),
            reexports: BTreeMap::new(),
            private_constructors: BTreeSet::new(),
            field_variables: BTreeSet::new(),
        };
        for name in ["int", "float", "char", "string", "bool", "unit"] {
            all.add_built_in(name, &[], Definition::Abstract);
        }
        all.add_built_in("array", &["a"], Definition::Abstract);
        let a = || Template::Parameter(0);
        let cell = Template::Tuple(vec![a(), Template::Named(TypeName::LIST, vec![a()])]);
        all.add_variant("list", &["a"], [("[]", None), ("::", Some(cell))]);
        all.add_variant("option", &["a"], [("None", None), ("Some", Some(a()))]);
        let outcomes = [("Ok", Some(a())), ("Error", Some(Template::Parameter(1)))];
        all.add_variant("result", &["a", "b"], outcomes);
        let contents =
            FieldInfo { name: "contents".into(), mutable: true, quantified: vec![], ty: a() };
        all.add_built_in("ref", &["a"], Definition::Record(vec![contents]));
        for name in ["in_channel", "out_channel", "Buffer.t"] {
            all.add_built_in(name, &[], Definition::Abstract);
        }
        all.add_built_in("Queue.t", &["a"], Definition::Abstract);
        all.add_built_in("Hashtbl.t", &["a", "b"], Definition::Abstract);
        for name in [
            "exn",
            "int32",
            "int64",
            "nativeint",
            "bytes",
            "Uchar.t",
            "Uchar.utf_decode",
            "Random.State.t",
        ] {
            all.add_built_in(name, &[], Definition::Abstract);
        }
        all.add_built_in("Snapshot.t", &["a"], Definition::Abstract);
        all.types[TypeName::EXN].is_extensible = true;
        all.add_built_in_exceptions();
        all
    }

    fn add_built_in(&mut self, name: &str, parameters: &[&str], definition: Definition) {
        let parameters = parameters.iter().map(|&name| (name.into(), Kind::Type)).collect();
        let group = TypeName(self.types.len() as u32);
        self.types.push(TypeInfo { definition, ..TypeInfo::new(name.into(), parameters, group) });
    }

    fn add_variant(
        &mut self,
        name: &str,
        parameters: &[&str],
        cases: [(&str, Option<Template>); 2],
    ) {
        let owner = TypeName(self.types.len() as u32);
        let constructors = cases.map(|(name, argument)| {
            self.constructors.push(ConstructorInfo {
                name: name.into(),
                owner,
                argument,
                boxes_tuple: false,
            })
        });
        self.add_built_in(name, parameters, Definition::Variant(constructors.to_vec()));
    }

    /// Empty unless the type is a record.
    pub fn fields(&self, record: TypeName) -> &[FieldInfo] {
        match &self.types[record].definition {
            Definition::Record(fields) => fields,
            _ => &[],
        }
    }

    pub fn field(&self, field: Field) -> &FieldInfo {
        &self.fields(field.record)[field.index]
    }

    /// Empty unless the type is a variant.
    pub fn constructors_of(&self, variant: TypeName) -> &[Constructor] {
        match &self.types[variant].definition {
            Definition::Variant(constructors) => constructors,
            _ => &[],
        }
    }

    /// The templates that the type's definition is made of. An inline record counts as its fields.
    pub fn parts_of(&self, name: TypeName) -> Vec<&Template> {
        match &self.types[name].definition {
            Definition::Abstract => Vec::new(),
            Definition::Alias(body) => vec![body],
            Definition::Variant(all) => {
                all.iter().flat_map(|&one| self.arguments_of(one)).collect()
            }
            Definition::Record(fields) => fields.iter().map(|field| &field.ty).collect(),
        }
    }

    /// As `parts_of`, for one constructor.
    pub fn arguments_of(&self, constructor: Constructor) -> Vec<&Template> {
        match self.inline_record(constructor) {
            Some((record, _)) => self.parts_of(record),
            None => self.constructors[constructor].argument.iter().collect(),
        }
    }

    /// Puts `parts` in the places of the type's `parts_of`.
    pub fn replace_parts(&mut self, name: TypeName, parts: &mut impl Iterator<Item = Template>) {
        for one in self.constructors_of(name).to_vec() {
            match self.inline_record(one) {
                Some((record, _)) => self.replace_parts(record, parts),
                None => replace(&mut self.constructors[one].argument, &mut *parts),
            }
        }
        match &mut self.types[name].definition {
            Definition::Alias(body) => replace([body], parts),
            Definition::Record(fields) => replace(fields.iter_mut().map(|it| &mut it.ty), parts),
            Definition::Abstract | Definition::Variant(_) => {}
        }
    }

    /// The record of `C of { … }`, and what its parameters stand for.
    pub fn inline_record(&self, constructor: Constructor) -> Option<(TypeName, &[Template])> {
        match &self.constructors[constructor].argument {
            Some(Template::Named(name, arguments)) if self.inline_records.contains_key(name) => {
                Some((*name, arguments))
            }
            _ => None,
        }
    }

    /// The constructor in whose own block native code holds the record's fields. That of a local
    /// exception points to its record instead, since the optimiser may make copies of it.
    pub fn merged_with(&self, record: TypeName) -> Option<Constructor> {
        let is_global = |it: &_| self.exceptions.get(it).is_none_or(|info| !info.is_local);
        self.inline_records.get(&record).copied().filter(is_global)
    }

    /// The inverse of `merged_with`.
    pub fn merged_record(&self, constructor: Constructor) -> Option<TypeName> {
        self.inline_record(constructor).map(|it| it.0).filter(|&it| self.merged_with(it).is_some())
    }

    /// Whether it is an external type whose constructors or fields the program has declared.
    pub fn shares_members(&self, name: TypeName) -> bool {
        self.external_types.contains_key(&name)
            && !matches!(self.types[name].definition, Definition::Abstract)
    }

    /// Whether OCaml code has declared it, and so has fixed its layout.
    pub fn is_external_constructor(&self, constructor: Constructor) -> bool {
        self.external_exceptions.contains_key(&constructor)
            || self.external_types.contains_key(&self.constructors[constructor].owner)
    }

    pub fn is_private_constructor(&self, constructor: Constructor) -> bool {
        let owner = &self.types[self.constructors[constructor].owner];
        (owner.is_private && !owner.is_extensible)
            || self.private_constructors.contains(&constructor)
    }

    /// Whether one of `field_variables` is written `'_a`.
    pub fn is_weak_variable(&self, variable: TypeName) -> bool {
        self.types[variable].name.starts_with('_')
    }

    pub fn is_polymorphic(&self, field: Field) -> bool {
        !self.field(field).quantified.is_empty()
    }

    pub fn is_lazy(&self, ty: TypeName) -> bool {
        self.lazy.is_some_and(|lazy| lazy.name == ty)
    }

    pub fn has_mutable_field(&self, record: TypeName) -> bool {
        self.fields(record).iter().any(|field| field.mutable)
    }
}

fn replace<'t>(
    places: impl IntoIterator<Item = &'t mut Template>,
    parts: impl Iterator<Item = Template>,
) {
    places.into_iter().zip(parts).for_each(|(place, part)| *place = part);
}
