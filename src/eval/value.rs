//! Values at run time.

use super::bits::tag;
pub use super::block::Block;
use super::code::Function;
use super::stack::Resumption;
use super::stop::Stop;
use crate::core::{Constructor, Literal, TypeName, Width};
use std::rc::Rc;

/// `bits` depends on the layout, and has the code for `clone`.
#[derive(Default)]
#[repr(u32)]
pub enum Value {
    #[default]
    Unit = tag::UNIT,
    Bool(bool) = tag::BOOL,
    Int(i64) = tag::INT,
    Sized(Width, i64) = tag::SIZED,
    Float(f64) = tag::FLOAT,
    Char(u8) = tag::CHAR,
    String(Rc<Vec<u8>>) = tag::STRING,
    /// A constructor without an argument.
    Constant(Constructor) = tag::CONSTANT,
    /// A constructor that is declared with a tuple holds its parts; any other has one field.
    Variant(Constructor, Block) = tag::VARIANT,
    Tuple(Block) = tag::TUPLE,
    Record(TypeName, Block) = tag::RECORD,
    Array(Block) = tag::ARRAY,
    /// Functions that are defined together share what they capture, so recursion makes no cycle.
    Closure(Function, Option<Block>) = tag::CLOSURE,
    /// A closure, then fewer arguments than it takes.
    Partial(Block) = tag::PARTIAL,
    /// Only ever the value of a clause's hidden variable.
    Resumption(Rc<Resumption>) = tag::RESUMPTION,
    /// Only ever in a hidden slot, while exception cases are tried or a clean-up runs.
    Failure(Rc<Stop>) = tag::FAILURE,
}

#[cold]
pub fn ill_typed() -> ! {
    unreachable!("a checked program uses each value at its own type")
}

impl Value {
    #[inline(always)]
    pub fn bool(&self) -> bool {
        if let Value::Bool(truth) = self { *truth } else { ill_typed() }
    }

    #[inline(always)]
    pub fn int(&self) -> i64 {
        if let Value::Int(number) = self { *number } else { ill_typed() }
    }

    /// An `int32`, an `int64` or a `nativeint`.
    pub fn sized(&self) -> i64 {
        if let Value::Sized(_, number) = self { *number } else { ill_typed() }
    }

    #[inline(always)]
    pub fn float(&self) -> f64 {
        if let Value::Float(number) = self { *number } else { ill_typed() }
    }

    #[inline(always)]
    pub fn char(&self) -> u8 {
        if let Value::Char(byte) = self { *byte } else { ill_typed() }
    }

    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        if let Value::String(bytes) = self { bytes } else { ill_typed() }
    }

    #[inline(always)]
    pub fn block(&self) -> &Block {
        match self {
            Value::Variant(_, block)
            | Value::Tuple(block)
            | Value::Record(_, block)
            | Value::Array(block) => block,
            _ => ill_typed(),
        }
    }

    pub fn option(contents: Option<Value>) -> Value {
        contents.map_or(Value::Constant(Constructor::NONE), |contents| {
            Value::Variant(Constructor::SOME, Block::from_iter([contents]))
        })
    }

    pub fn list(items: impl DoubleEndedIterator<Item = Value>) -> Value {
        items.rfold(Value::Constant(Constructor::NIL), |rest, item| {
            Value::Variant(Constructor::CONS, Block::from_iter([item, rest]))
        })
    }

    /// The items of a list.
    pub fn items(&self) -> impl Iterator<Item = Value> + use<> {
        let mut rest = self.clone();
        std::iter::from_fn(move || {
            let Value::Variant(_, cell) = &rest else { return None };
            let item = cell.get(0);
            rest = cell.get(1);
            Some(item)
        })
    }
}

impl From<Vec<u8>> for Value {
    fn from(bytes: Vec<u8>) -> Value {
        Value::String(Rc::new(bytes))
    }
}

impl From<&Literal> for Value {
    fn from(literal: &Literal) -> Value {
        match literal {
            Literal::Unit => Value::Unit,
            Literal::Bool(truth) => Value::Bool(*truth),
            Literal::Int(number) => Value::Int(*number),
            Literal::Sized(width, number) => Value::Sized(*width, *number),
            Literal::Float(number) => Value::Float(*number),
            Literal::Char(byte) => Value::Char(*byte),
            Literal::String(bytes) => bytes.to_vec().into(),
        }
    }
}
