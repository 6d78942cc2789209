//! Declared types and operations, the built-in ones included.

use super::{OperationSet, Table, index_type};
use crate::source::Name;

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

    /// Whether OCaml has this type too, under the same name.
    pub fn is_built_in(self) -> bool {
        self <= TypeName::HASHTBL
    }

    /// Whether it is a built-in type of mutable values that only primitives can look into.
    pub fn is_opaque(self) -> bool {
        self.is_built_in() && self > TypeName::REF
    }
}

impl Constructor {
    pub const NIL: Constructor = Constructor(0);
    pub const CONS: Constructor = Constructor(1);
    pub const NONE: Constructor = Constructor(2);
    pub const SOME: Constructor = Constructor(3);
}

/// A type inside a declaration, in terms of that declaration's parameters.
#[derive(Clone, Debug)]
pub enum Template {
    Parameter(usize),
    /// May name an alias.
    Named(TypeName, Vec<Template>),
    Tuple(Vec<Template>),
    Arrow {
        parameter: Box<Template>,
        effect: Box<Template>,
        result: Box<Template>,
    },
    /// `{op, … | 'e}`, where the tail is a parameter.
    Effects {
        operations: OperationSet,
        tail: Option<usize>,
    },
}

impl Template {
    pub fn mentions(&self, index: usize) -> bool {
        match self {
            Template::Parameter(parameter) => *parameter == index,
            Template::Named(_, parts) | Template::Tuple(parts) => {
                parts.iter().any(|part| part.mentions(index))
            }
            Template::Arrow { parameter, effect, result } => {
                [parameter, effect, result].iter().any(|part| part.mentions(index))
            }
            Template::Effects { tail, .. } => *tail == Some(index),
        }
    }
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
}

#[derive(Clone, Debug)]
pub struct FieldInfo {
    pub name: Name,
    pub mutable: bool,
    pub ty: Template,
}

/// `name : ∀ quantified. parameter ↪ result`
#[derive(Clone, Debug)]
pub struct OperationInfo {
    pub name: Name,
    /// As for a variable.
    pub home: Option<Name>,
    pub quantified: Vec<Name>,
    pub parameter: Template,
    pub result: Template,
}

/// Names may repeat: a later declaration hides an earlier one, and both stay here.
#[derive(Clone, Debug)]
pub struct Declarations {
    pub types: Table<TypeName, TypeInfo>,
    pub constructors: Table<Constructor, ConstructorInfo>,
    pub operations: Table<Operation, OperationInfo>,
}

impl Declarations {
    /// The built-in types, in the order of the constants above.
    pub fn built_in() -> Self {
        let mut all = Declarations {
            types: Table::default(),
            constructors: Table::default(),
            operations: Table::default(),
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
        let contents = FieldInfo { name: "contents".into(), mutable: true, ty: a() };
        all.add_built_in("ref", &["a"], Definition::Record(vec![contents]));
        for name in ["in_channel", "out_channel", "Buffer.t"] {
            all.add_built_in(name, &[], Definition::Abstract);
        }
        all.add_built_in("Queue.t", &["a"], Definition::Abstract);
        all.add_built_in("Hashtbl.t", &["a", "b"], Definition::Abstract);
        all
    }

    fn add_built_in(&mut self, name: &str, parameters: &[&str], definition: Definition) {
        let parameters = parameters.iter().map(|&name| (name.into(), Kind::Type)).collect();
        let group = TypeName(self.types.len() as u32);
        self.types.push(TypeInfo { name: name.into(), home: None, parameters, definition, group });
    }

    fn add_variant(
        &mut self,
        name: &str,
        parameters: &[&str],
        cases: [(&str, Option<Template>); 2],
    ) {
        let owner = TypeName(self.types.len() as u32);
        let constructors = cases.map(|(name, argument)| {
            self.constructors.push(ConstructorInfo { name: name.into(), owner, argument })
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

    pub fn has_mutable_field(&self, record: TypeName) -> bool {
        self.fields(record).iter().any(|field| field.mutable)
    }
}
