//! Values at run time.

use super::code::Function;
use super::release::release;
use super::stack::Resumption;
use super::stop::Stop;
use crate::core::{Constructor, Literal, TypeName, Width};
use smallvec::SmallVec;
use std::cell::{Ref, RefCell, RefMut};
use std::rc::Rc;

#[derive(Clone)]
pub enum Value {
    Unit,
    Bool(bool),
    Int(i64),
    Sized(Width, i64),
    Float(f64),
    Char(u8),
    String(Rc<Vec<u8>>),
    /// A constructor without an argument.
    Constant(Constructor),
    /// A constructor that is declared with a tuple holds its parts; any other has one field.
    Variant(Constructor, Block),
    Tuple(Block),
    Record(TypeName, Block),
    Array(Block),
    /// Functions that are defined together share what they capture, so recursion makes no cycle.
    Closure(Function, Option<Block>),
    /// A closure, then fewer arguments than it takes.
    Partial(Block),
    /// Only ever the value of a clause's hidden variable.
    Resumption(Rc<Resumption>),
    /// Only ever in a hidden slot, while exception cases are tried or a clean-up runs.
    Failure(Rc<Stop>),
}

/// Pairs and list cells need no allocation beside their block's.
pub type Fields = SmallVec<[Value; 2]>;

/// A row of values with an identity.
#[derive(Clone)]
pub struct Block(Rc<RefCell<Fields>>);

impl Block {
    pub fn new(fields: Fields) -> Block {
        Block(Rc::new(RefCell::new(fields)))
    }

    pub fn fields(&self) -> Ref<'_, [Value]> {
        Ref::map(self.0.borrow(), Fields::as_slice)
    }

    pub fn fields_mut(&self) -> RefMut<'_, [Value]> {
        RefMut::map(self.0.borrow_mut(), Fields::as_mut_slice)
    }

    pub fn get(&self, index: usize) -> Value {
        self.fields()[index].clone()
    }

    pub fn set(&self, index: usize, value: Value) {
        self.fields_mut()[index] = value;
    }

    pub fn len(&self) -> usize {
        self.fields().len()
    }

    pub fn copy(&self) -> Block {
        self.fields().iter().cloned().collect()
    }

    pub fn is_shared(&self) -> bool {
        Rc::strong_count(&self.0) > 1
    }

    pub fn address(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }
}

impl FromIterator<Value> for Block {
    fn from_iter<Values: IntoIterator<Item = Value>>(values: Values) -> Block {
        Block::new(values.into_iter().collect())
    }
}

impl Drop for Block {
    #[inline]
    fn drop(&mut self) {
        if let Some(fields) = Rc::get_mut(&mut self.0) {
            release(std::mem::take(fields.get_mut()));
        }
    }
}

#[cold]
pub fn ill_typed() -> ! {
    unreachable!("a checked program uses each value at its own type")
}

impl Value {
    pub fn bool(&self) -> bool {
        if let Value::Bool(truth) = self { *truth } else { ill_typed() }
    }

    pub fn int(&self) -> i64 {
        if let Value::Int(number) = self { *number } else { ill_typed() }
    }

    /// An `int32`, an `int64` or a `nativeint`.
    pub fn sized(&self) -> i64 {
        if let Value::Sized(_, number) = self { *number } else { ill_typed() }
    }

    pub fn float(&self) -> f64 {
        if let Value::Float(number) = self { *number } else { ill_typed() }
    }

    pub fn char(&self) -> u8 {
        if let Value::Char(byte) = self { *byte } else { ill_typed() }
    }

    pub fn bytes(&self) -> &[u8] {
        if let Value::String(bytes) = self { bytes } else { ill_typed() }
    }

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
            Value::Variant(Constructor::CONS, Block::new(Fields::from_buf([item, rest])))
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
