//! The primitives on `bytes` and on characters. The `unsafe_` ones are checked like the others.
//!
//! A value of `bytes` is a record whose one field is a string. A write copies that string first if
//! anything else holds it, so no string ever changes, and `unsafe_to_string` need not copy.

use super::memory::{self, string_length};
use super::primitives::{index, range};
use super::stop::Outcome;
use super::value::{Block, Value, ill_typed};
use crate::core::{TextPrimitive, TypeName, Width};
use std::rc::Rc;

const OUT_OF_BOUNDS: &str = "index out of bounds";

// As in OCaml, a `Uchar.utf_decode` is one number: a flag, a length, and the character.
const IS_VALID: i64 = 1 << 27;
const LENGTH_SHIFT: u32 = 24;

fn wrapped(name: TypeName, contents: Value) -> Value {
    Value::Record(name, Block::from_iter([contents]))
}

fn new(contents: Vec<u8>) -> Value {
    wrapped(TypeName::BYTES, contents.into())
}

/// Lends the contents of a value of `bytes`.
pub fn read<T>(bytes: &Value, action: impl FnOnce(&[u8]) -> T) -> T {
    action(bytes.block().fields()[0].bytes())
}

/// The same, to be changed.
#[inline]
pub fn write<T>(bytes: &Value, action: impl FnOnce(&mut [u8]) -> T) -> T {
    let Value::String(contents) = &mut bytes.block().fields_mut()[0] else { ill_typed() };
    action(Rc::make_mut(contents).as_mut_slice())
}

pub fn apply(primitive: TextPrimitive, operands: &[Value]) -> Outcome<Value> {
    use TextPrimitive::*;
    use Value::{Char, Int, Sized};
    let int = |index: usize| operands[index].int();
    let inside = |index: usize| operands[index].block().get(0);
    let length = |index: usize| read(&operands[index], <[u8]>::len);
    let part = || {
        let range = range(int(1), int(2), length(0), "String.sub / Bytes.sub");
        range.map(|range| read(&operands[0], |bytes| bytes[range].to_vec()))
    };
    let copy_in = |source: &[u8], complaint| {
        let target = range(int(3), int(4), length(2), complaint)?;
        write(&operands[2], |bytes| bytes[target].copy_from_slice(source));
        Outcome::Ok(Value::Unit)
    };
    Ok(match primitive {
        Empty => new(Vec::new()),
        Create => new(memory::repeat(0, string_length(int(0))?)?),
        Make => new(memory::repeat(operands[1].char(), string_length(int(0))?)?),
        Length => Int(length(0) as i64),
        Get | UnsafeGet => Char(u8::from_le_bytes(load(operands)?)),
        Set | UnsafeSet => store(operands, [operands[2].char()])?,
        Sub => new(part()?),
        SubString => part()?.into(),
        Fill | UnsafeFill => {
            let range = range(int(1), int(2), length(0), "String.fill / Bytes.fill")?;
            write(&operands[0], |bytes| bytes[range].fill(operands[3].char()));
            Value::Unit
        }
        Blit | UnsafeBlit => {
            let range = range(int(1), int(4), length(0), "Bytes.blit")?;
            // By way of a copy, since the source may be the target.
            copy_in(&read(&operands[0], |bytes| bytes[range].to_vec()), "Bytes.blit")?
        }
        BlitString | UnsafeBlitString => {
            let (source, complaint) = (operands[0].bytes(), "String.blit / Bytes.blit_string");
            copy_in(&source[range(int(1), int(4), source.len(), complaint)?], complaint)?
        }
        OfString | UnsafeOfString => wrapped(TypeName::BYTES, operands[0].clone()),
        ToString => read(&operands[0], <[u8]>::to_vec).into(),
        UnsafeToString => inside(0),

        GetUint16Little => Int(u16::from_le_bytes(load(operands)?).into()),
        GetUint16Big => Int(u16::from_be_bytes(load(operands)?).into()),
        GetInt32Little => Sized(Width::Int32, i32::from_le_bytes(load(operands)?).into()),
        GetInt32Big => Sized(Width::Int32, i32::from_be_bytes(load(operands)?).into()),
        GetInt64Little => Sized(Width::Int64, i64::from_le_bytes(load(operands)?)),
        GetInt64Big => Sized(Width::Int64, i64::from_be_bytes(load(operands)?)),
        SetUint16Little => store(operands, (int(2) as u16).to_le_bytes())?,
        SetUint16Big => store(operands, (int(2) as u16).to_be_bytes())?,
        SetInt32Little => store(operands, (operands[2].sized() as i32).to_le_bytes())?,
        SetInt32Big => store(operands, (operands[2].sized() as i32).to_be_bytes())?,
        SetInt64Little => store(operands, operands[2].sized().to_le_bytes())?,
        SetInt64Big => store(operands, operands[2].sized().to_be_bytes())?,

        StringUnsafeGet => Char(operands[0].bytes()[index(int(1), operands[0].bytes().len())?]),
        UnsafeChr => Char(int(0) as u8),

        UcharOfInt => wrapped(TypeName::UCHAR, Int(int(0))),
        UcharToInt => inside(0),
        Decoded => decoded(int(0), IS_VALID | inside(1).int()),
        Undecoded => decoded(int(0), u32::from(char::REPLACEMENT_CHARACTER).into()),
        DecodedIsValid => Value::Bool(inside(0).int() & IS_VALID != 0),
        DecodedUchar => wrapped(TypeName::UCHAR, Int(inside(0).int() & ((1 << LENGTH_SHIFT) - 1))),
        DecodedLength => Int(inside(0).int() >> LENGTH_SHIFT & 7),

        Md5 => md5::compute(operands[0].bytes()).to_vec().into(),
    })
}

fn decoded(length: i64, rest: i64) -> Value {
    wrapped(TypeName::UTF_DECODE, Value::Int(super::number::wrap(length << LENGTH_SHIFT | rest)))
}

/// The `COUNT` bytes of the first operand that start at the second.
fn load<const COUNT: usize>(operands: &[Value]) -> Outcome<[u8; COUNT]> {
    read(&operands[0], |bytes| {
        let range = range(operands[1].int(), COUNT as i64, bytes.len(), OUT_OF_BOUNDS)?;
        Ok(std::array::from_fn(|offset| bytes[range.start + offset]))
    })
}

/// Writes where `load` reads.
fn store<const COUNT: usize>(operands: &[Value], given: [u8; COUNT]) -> Outcome<Value> {
    write(&operands[0], |bytes| {
        let range = range(operands[1].int(), COUNT as i64, bytes.len(), OUT_OF_BOUNDS)?;
        bytes[range].copy_from_slice(&given);
        Ok(Value::Unit)
    })
}
