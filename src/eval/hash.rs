//! `Hashtbl.hash`: MurmurHash3 over the first parts of a value, as OCaml lays it out in memory.
//!
//! The order in which a table is visited follows from the hash, so it has to be the native one.

use super::exception::Exception;
use super::layout::{ConstructorLayout, Layout};
use super::value::Value;
use crate::core::{TypeName, Width};
use smallvec::SmallVec;

/// OCaml looks at no more parts than this, whatever it is asked for.
const MOST_PARTS: usize = 256;

impl Layout {
    pub fn hash(&self, value: &Value) -> i64 {
        self.hash_within(10, 100, 0, value)
    }

    /// Takes in so many `leaves`, which are numbers and strings, and looks at so many `parts` for them.
    pub fn hash_within(&self, leaves: i64, parts: i64, seed: i64, value: &Value) -> i64 {
        let most_parts = usize::try_from(parts).map_or(MOST_PARTS, |it| it.min(MOST_PARTS));
        let mut state = Murmur { hash: seed as u32, leaves_left: leaves.max(0) as usize };
        let mut parts: SmallVec<[Value; 8]> = SmallVec::from_iter([value.clone()]);
        let mut next = 0;
        while state.leaves_left > 0
            && let Some(part) = parts.get(next).cloned()
        {
            next += 1;
            let room = most_parts.saturating_sub(parts.len());
            let mut enter = |state: &mut Murmur, tag: u32, fields: &[Value]| {
                state.word((fields.len() as u32) << 10 | tag);
                parts.extend(fields.iter().take(room).cloned());
            };
            match &part {
                _ if self.is_exception(&part) => {
                    let exception = Exception::of(&part);
                    let mut fields = exception.arguments(self);
                    if fields.is_empty() {
                        state.untagged(exception.identity());
                    } else {
                        // The first field is the constructor, which is hashed as a constant is.
                        let constant = Value::Constant(exception.constructor);
                        let stamp = exception.stamp.into_iter();
                        fields.insert(0, stamp.fold(constant, Value::stamped));
                        enter(&mut state, 0, &fields);
                    }
                }
                Value::Unit => state.int(0),
                Value::Bool(truth) => state.int((*truth).into()),
                Value::Int(number) => state.int(*number),
                Value::Sized(Width::Int32, number) => state.leaf(*number as u32),
                Value::Sized(Width::Int64, number) => state.leaf((number >> 32 ^ number) as u32),
                Value::Sized(Width::Native, number) => state.untagged(*number),
                Value::Record(TypeName::BYTES, block) => state.string(block.get(0).bytes()),
                Value::Record(TypeName::UCHAR | TypeName::UTF_DECODE, block) => {
                    state.int(block.get(0).int());
                }
                Value::Char(byte) => state.int((*byte).into()),
                Value::Float(number) => state.float(*number),
                Value::String(bytes) => state.string(bytes),
                Value::Constant(constructor) => {
                    state.int(self.constructors[*constructor].tag.into());
                }
                Value::Variant(constructor, block) => match self.constructors[*constructor] {
                    ConstructorLayout { tag, holds_tuple: true, .. } => {
                        enter(&mut state, tag, &[Value::Tuple(block.clone())]);
                    }
                    ConstructorLayout { tag, holds_fields: true, .. } => {
                        enter(&mut state, tag, &block.get(0).block().fields());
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
                Value::Closure(..)
                | Value::Partial(_)
                | Value::Resumption(_)
                | Value::Failure(_) => {}
            }
        }
        state.finish()
    }
}

struct Murmur {
    hash: u32,
    leaves_left: usize,
}

impl Murmur {
    fn word(&mut self, word: u32) {
        let word = word.wrapping_mul(0xcc9e_2d51).rotate_left(15).wrapping_mul(0x1b87_3593);
        self.hash = (self.hash ^ word).rotate_left(13).wrapping_mul(5).wrapping_add(0xe654_6b64);
    }

    fn int(&mut self, number: i64) {
        self.untagged(number << 1 | 1);
    }

    fn untagged(&mut self, number: i64) {
        self.leaf((number >> 32 ^ number >> 63 ^ number) as u32);
    }

    fn leaf(&mut self, word: u32) {
        self.word(word);
        self.leaves_left -= 1;
    }

    /// Floats that `compare` finds equal have one hash.
    fn float(&mut self, number: f64) {
        let bits = if number.is_nan() { 0x7ff0_0000_0000_0001 } else { (number + 0.0).to_bits() };
        self.word(bits as u32);
        self.word((bits >> 32) as u32);
        self.leaves_left -= 1;
    }

    fn floats(&mut self, numbers: &[Value]) {
        for number in numbers.iter().take(self.leaves_left) {
            self.float(number.float());
        }
    }

    fn string(&mut self, bytes: &[u8]) {
        for chunk in bytes.chunks(4) {
            self.word(chunk.iter().rfold(0, |word, &byte| word << 8 | u32::from(byte)));
        }
        self.hash ^= bytes.len() as u32;
        self.leaves_left -= 1;
    }

    fn finish(self) -> i64 {
        let hash = (self.hash ^ self.hash >> 16).wrapping_mul(0x85eb_ca6b);
        let hash = (hash ^ hash >> 13).wrapping_mul(0xc2b2_ae35);
        ((hash ^ hash >> 16) & 0x3fff_ffff).into()
    }
}
