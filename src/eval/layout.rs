//! How OCaml lays values out in memory, which shows in hashes and in the text of exceptions.

use super::value::Value;
use crate::core::{Constructor, Declarations, Definition, Table, Template, TypeName};
use crate::source::Name;
use rustc_hash::FxHashMap;

pub struct ConstructorLayout {
    /// Its place among its type's constructors with an argument, or among those without.
    pub tag: u32,
    /// The interpreter holds the parts of its tuple, where native code holds the tuple.
    pub holds_tuple: bool,
    /// The interpreter holds its inline record, where native code holds the record's fields.
    pub holds_fields: bool,
    /// So too for a constructor of any other extensible type.
    pub is_exception: bool,
}

#[derive(Default)]
pub struct Layout {
    pub constructors: Table<Constructor, ConstructorLayout>,
    /// OCaml stores a record of nothing but floats as an array of them.
    pub is_float_record: Table<TypeName, bool>,
    /// What `Printexc.to_string` calls each.
    pub exception_names: FxHashMap<Constructor, Name>,
}

impl Layout {
    pub fn of(declarations: &Declarations) -> Layout {
        let mut counts = FxHashMap::<_, u32>::default();
        let constructors = declarations.constructors.iter().map(|(constructor, info)| {
            let count = counts.entry((info.owner, info.argument.is_some())).or_default();
            *count += 1;
            let holds_tuple = is_flat(constructor, declarations) && info.boxes_tuple;
            let is_exception = declarations.exceptions.contains_key(&constructor);
            let holds_fields = declarations.merged_record(constructor).is_some();
            ConstructorLayout { tag: *count - 1, holds_tuple, holds_fields, is_exception }
        });
        let is_float_record = declarations.types.indices().map(|name| {
            let fields = declarations.fields(name);
            let group = declarations.types[name].group;
            !fields.is_empty() && fields.iter().all(|it| is_float(&it.ty, &[], group, declarations))
        });
        let names =
            declarations.exceptions.iter().map(|(&it, info)| (it, info.printed_name.clone()));
        Layout {
            constructors: constructors.collect(),
            is_float_record: is_float_record.collect(),
            exception_names: names.collect(),
        }
    }

    pub fn is_exception(&self, value: &Value) -> bool {
        match value {
            Value::Constant(constructor) | Value::Variant(constructor, _) => {
                self.constructors[*constructor].is_exception
            }
            _ => matches!(value, Value::Record(TypeName::EXN, _)),
        }
    }

    /// The number that stands for the value, unless OCaml puts it in a block.
    pub fn immediate(&self, value: &Value) -> Option<i64> {
        Some(match value {
            Value::Unit => 0,
            Value::Bool(truth) => (*truth).into(),
            Value::Int(number) => *number,
            Value::Char(byte) => (*byte).into(),
            Value::Record(TypeName::UCHAR | TypeName::UTF_DECODE, block) => block.get(0).int(),
            Value::Constant(constructor) if !self.is_exception(value) => {
                self.constructors[*constructor].tag.into()
            }
            _ => return None,
        })
    }
}

/// Whether the constructor's values hold the parts of its tuple, rather than the tuple.
pub fn is_flat(constructor: Constructor, declarations: &Declarations) -> bool {
    matches!(declarations.constructors[constructor].argument, Some(Template::Tuple(_)))
}

/// `parameters` says which of the template's parameters stand for `float`. OCaml cannot yet see
/// through an alias of the `group` that it is declaring.
fn is_float(
    template: &Template,
    parameters: &[bool],
    group: TypeName,
    declarations: &Declarations,
) -> bool {
    match template {
        Template::Parameter(index) => parameters.get(*index) == Some(&true),
        Template::Named(name, arguments) => match &declarations.types[*name].definition {
            Definition::Alias(meaning) if *name < group => {
                let arguments =
                    arguments.iter().map(|it| is_float(it, parameters, group, declarations));
                is_float(meaning, &arguments.collect::<Vec<_>>(), group, declarations)
            }
            _ => *name == TypeName::FLOAT,
        },
        _ => false,
    }
}
