//! `Hashtbl.hash`: MurmurHash3 over the first parts of a value, as OCaml lays it out in memory.
//!
//! The order in which a table is visited follows from the hash, so it has to be the native one.

use super::matching::is_flat;
use super::value::Value;
use crate::core::{
    Constructor, Declarations, Definition, Item, Primitive, Program, Table, Template, TypeName,
};
use smallvec::SmallVec;

/// How many numbers and strings count, and how many parts are looked at to find them.
const MOST_LEAVES: usize = 10;
const MOST_PARTS: usize = 100;

struct ConstructorLayout {
    /// Its place among its type's constructors with an argument, or among those without.
    tag: u32,
    /// The interpreter holds the parts of its tuple, where native code holds the tuple.
    holds_tuple: bool,
}

/// What the hash needs to know of the program's types. Empty if the program cannot hash.
#[derive(Default)]
pub struct Layout {
    constructors: Table<Constructor, ConstructorLayout>,
    /// OCaml stores a record of nothing but floats as an array of them.
    is_float_record: Table<TypeName, bool>,
}

impl Layout {
    pub fn of(program: &Program) -> Layout {
        let hashes =
            |item: &Item| matches!(item, Item::Primitive { primitive: Primitive::Hash, .. });
        if !program.items.iter().any(|(_, item)| hashes(item)) {
            return Layout::default();
        }
        Layout::of_declarations(&program.declarations)
    }

    pub fn of_declarations(declarations: &Declarations) -> Layout {
        let constructors = declarations.constructors.iter().map(|(constructor, info)| {
            let is_earlier_peer = |&&other: &&Constructor| {
                let argument = &declarations.constructors[other].argument;
                other < constructor && argument.is_some() == info.argument.is_some()
            };
            let peers = declarations.constructors_of(info.owner).iter().filter(is_earlier_peer);
            let holds_tuple = is_flat(constructor, declarations) && info.boxes_tuple;
            ConstructorLayout { tag: peers.count() as u32, holds_tuple }
        });
        let is_float_record = declarations.types.indices().map(|name| {
            let fields = declarations.fields(name);
            let group = declarations.types[name].group;
            !fields.is_empty() && fields.iter().all(|it| is_float(&it.ty, &[], group, declarations))
        });
        Layout { constructors: constructors.collect(), is_float_record: is_float_record.collect() }
    }

    pub fn hash(&self, value: &Value) -> i64 {
        let mut state = Murmur::default();
        let mut parts: SmallVec<[Value; 8]> = SmallVec::from_iter([value.clone()]);
        let mut next = 0;
        while state.leaves < MOST_LEAVES
            && let Some(part) = parts.get(next).cloned()
        {
            next += 1;
            let room = MOST_PARTS - parts.len();
            let mut enter = |state: &mut Murmur, tag: u32, fields: &[Value]| {
                state.word((fields.len() as u32) << 10 | tag);
                parts.extend(fields.iter().take(room).cloned());
            };
            match &part {
                Value::Unit => state.int(0),
                Value::Bool(truth) => state.int((*truth).into()),
                Value::Int(number) => state.int(*number),
                Value::Char(byte) => state.int((*byte).into()),
                Value::Float(number) => state.float(*number),
                Value::String(bytes) => state.string(bytes),
                Value::Constant(constructor) => {
                    state.int(self.constructors[*constructor].tag.into());
                }
                Value::Variant(constructor, block) => match self.constructors[*constructor] {
                    ConstructorLayout { tag, holds_tuple: true } => {
                        enter(&mut state, tag, &[Value::Tuple(block.clone())]);
                    }
                    ConstructorLayout { tag, .. } => enter(&mut state, tag, &block.fields()),
                },
                Value::Record(name, block) if self.is_float_record[*name] => {
                    state.floats(&block.fields());
                }
                Value::Array(block) if matches!(block.fields().first(), Some(Value::Float(_))) => {
                    state.floats(&block.fields());
                }
                Value::Tuple(block) | Value::Record(_, block) | Value::Array(block) => {
                    enter(&mut state, 0, &block.fields());
                }
                // OCaml hashes the address of a function's code, which differs from run to run.
                Value::Closure(..) | Value::Partial(_) | Value::Resumption(_) => {}
            }
        }
        state.finish()
    }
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

#[derive(Default)]
struct Murmur {
    hash: u32,
    leaves: usize,
}

impl Murmur {
    fn word(&mut self, word: u32) {
        let word = word.wrapping_mul(0xcc9e_2d51).rotate_left(15).wrapping_mul(0x1b87_3593);
        self.hash = (self.hash ^ word).rotate_left(13).wrapping_mul(5).wrapping_add(0xe654_6b64);
    }

    fn int(&mut self, number: i64) {
        let tagged = number << 1 | 1;
        self.word((tagged >> 32 ^ tagged >> 63 ^ tagged) as u32);
        self.leaves += 1;
    }

    /// Floats that `compare` finds equal have one hash.
    fn float(&mut self, number: f64) {
        let bits = if number.is_nan() { 0x7ff0_0000_0000_0001 } else { (number + 0.0).to_bits() };
        self.word(bits as u32);
        self.word((bits >> 32) as u32);
        self.leaves += 1;
    }

    fn floats(&mut self, numbers: &[Value]) {
        for number in numbers.iter().take(MOST_LEAVES - self.leaves) {
            self.float(number.float());
        }
    }

    fn string(&mut self, bytes: &[u8]) {
        for chunk in bytes.chunks(4) {
            self.word(chunk.iter().rfold(0, |word, &byte| word << 8 | u32::from(byte)));
        }
        self.hash ^= bytes.len() as u32;
        self.leaves += 1;
    }

    fn finish(self) -> i64 {
        let hash = (self.hash ^ self.hash >> 16).wrapping_mul(0x85eb_ca6b);
        let hash = (hash ^ hash >> 13).wrapping_mul(0xc2b2_ae35);
        ((hash ^ hash >> 16) & 0x3fff_ffff).into()
    }
}
