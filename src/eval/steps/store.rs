//! The store, and the way between terms and the interpreter's values.
//!
//! A location is one of the interpreter's blocks, so that its primitives work on it. Each value that
//! is made from a term is remembered with that term, which is how a function comes back out.

use super::machine::Machine;
use super::{Ending, Halt, LARGEST_TERM, Stepped};
use crate::core::explicit::{Form, Term, Ty, erasure_of};
use crate::core::{
    ANY_TYPE, Constructor, DataForm, Declarations, Field, Literal, Primitive, Variable,
};
use crate::eval::code::Function;
use crate::eval::layout::is_flat;
use crate::eval::print::print;
use crate::eval::value::{Block, Value};
use rustc_hash::FxHashMap;
use std::io::Cursor;
use std::rc::Rc;

#[derive(Default)]
pub struct Store {
    /// For each location, the types of what it holds.
    pub types: Vec<Vec<Ty>>,
    locations: Vec<Value>,
    /// By the term's address. Keeps both alive, so that no address is used again.
    values: FxHashMap<usize, (Term, Value)>,
    /// By the value's address. A record whose fixed fields are polymorphic has several.
    terms: FxHashMap<usize, Vec<Term>>,
    functions: Vec<Term>,
    named_functions: FxHashMap<Variable, Vec<Function>>,
    /// The location that was made or assigned last.
    changed: Option<usize>,
}

fn address(value: &Value) -> Option<usize> {
    match value {
        Value::String(bytes) => Some(Rc::as_ptr(bytes).addr()),
        Value::Variant(..) | Value::Tuple(_) | Value::Record(..) | Value::Array(_) => {
            Some(value.block().address())
        }
        _ => None,
    }
}

/// How many bytes of a location's contents a trace shows.
const LONGEST_CONTENTS: usize = 200;

impl Store {
    /// `ℓ0 = {contents = 1}`, once for each change.
    pub fn last_change(&mut self, declarations: &Declarations) -> Option<String> {
        let index = self.changed.take()?;
        let mut text = Cursor::new([0; LONGEST_CONTENTS]);
        let is_whole =
            print(self.locations[index].clone(), &ANY_TYPE, declarations, &mut text).is_ok();
        let contents = String::from_utf8_lossy(&text.get_ref()[..text.position() as usize]);
        Some(format!("ℓ{index} = {contents}{}", if is_whole { "" } else { "…" }))
    }

    pub fn note_assignment(&mut self, target: &Term) {
        if let Form::Location(index, _) = target.form {
            self.changed = Some(index);
        }
    }

    fn remember(&mut self, term: &Term, value: &Value) {
        self.values.insert(term.address(), (term.clone(), value.clone()));
        if let Some(address) = address(value) {
            let terms = self.terms.entry(address).or_default();
            if !terms.iter().any(|known| known.form.types().eq(term.form.types())) {
                terms.push(term.clone());
            }
        }
    }

    fn recall(&self, value: &Value, ty: &Ty) -> Option<Term> {
        let terms = self.terms.get(&address(value)?)?;
        terms.iter().find(|term| term.form.types().eq([ty])).or(terms.first()).cloned()
    }
}

impl Machine<'_, '_> {
    /// What is stored can outlive the `Λ`s around it, so their variables are erased on the way in.
    pub fn value_of(&mut self, term: &Term) -> Stepped<Value> {
        if let Some((_, value)) = self.store.values.get(&term.address()) {
            return Ok(value.clone());
        }
        let erased = self.explicit.substituter.types(term, &erasure_of(&self.generics));
        let value = self.convert(&erased)?;
        if erased.address() != term.address() {
            self.store.values.insert(term.address(), (term.clone(), value.clone()));
        }
        Ok(value)
    }

    fn convert(&mut self, term: &Term) -> Stepped<Value> {
        if let Some((_, value)) = self.store.values.get(&term.address()) {
            return Ok(value.clone());
        }
        let value = match &term.form {
            Form::Literal(text @ Literal::String(_)) => text.into(),
            Form::Literal(scalar) => return Ok(scalar.into()),
            Form::Sealed(_, value) => return self.convert(value),
            Form::Location(index, _) => self.store.locations[*index].clone(),
            Form::Data { form, .. } => {
                // The term is remembered whole, so nothing needs a field's `Λ` back from its value.
                let parts = term.parts.iter().map(|part| match part.form {
                    Form::Pack(..) => self.convert(&part.parts[0]),
                    _ => self.convert(part),
                });
                let parts = parts.collect::<Stepped<_>>()?;
                self.build(form, parts)?
            }
            Form::Exception(local, _) => {
                let parts = term.parts.iter().map(|part| self.convert(part));
                let parts = parts.collect::<Stepped<_>>()?;
                let plain = self.build(&DataForm::Construct(local.constructor), parts)?;
                plain.stamped(local.name.as_ref().ok_or(Halt::Stuck)?.stamp)
            }
            _ => Value::Closure(self.function_for(term), None),
        };
        self.store.remember(term, &value);
        Ok(value)
    }

    /// The uses of one top-level function are physically equal, which `compare` can tell.
    fn function_for(&mut self, term: &Term) -> Function {
        let Store { functions, named_functions, .. } = &mut self.store;
        let function = Function(functions.len() as u32);
        if let Form::Global { variable, .. } = term.form
            && !self.explicit.primitive(variable).is_some_and(Primitive::is_located)
        {
            let instances = named_functions.entry(variable).or_default();
            let is_this =
                |known: &&Function| functions[known.0 as usize].form.types().eq(term.form.types());
            if let Some(&known) = instances.iter().find(is_this) {
                return known;
            }
            instances.push(function);
        }
        functions.push(term.clone());
        function
    }

    fn build(&self, form: &DataForm, parts: Vec<Value>) -> Stepped<Value> {
        Ok(match (form, &parts[..]) {
            (DataForm::Tuple, _) => Value::Tuple(Block::from_iter(parts)),
            (DataForm::Array, _) => Value::Array(Block::from_iter(parts)),
            (DataForm::Record(fields), _) => {
                let mut placed: Vec<_> = fields.iter().zip(parts).collect();
                placed.sort_by_key(|(field, _)| field.index);
                Value::Record(fields[0].record, placed.into_iter().map(|pair| pair.1).collect())
            }
            (&DataForm::Construct(constructor), []) => Value::Constant(constructor),
            (&DataForm::Construct(constructor), _)
                if !is_flat(constructor, self.explicit.declarations()) =>
            {
                Value::Variant(constructor, Block::from_iter(parts))
            }
            (&DataForm::Construct(constructor), [Value::Tuple(tuple)]) => {
                // The interpreter walks along a list without looking at what its tail is.
                if constructor == Constructor::CONS
                    && !matches!(&*tuple.fields(), [_, rest] if is_list(rest))
                {
                    return Err(Halt::Stuck);
                }
                Value::Variant(constructor, tuple.copy())
            }
            _ => return Err(Halt::Stuck),
        })
    }

    /// The term for `value`, which has the type `ty`.
    pub fn term_of(&mut self, value: &Value, ty: &Ty) -> Stepped<Term> {
        if let Some(scheme) = ty.scheme() {
            let form = Form::Sealed(ty.clone(), self.term_of(value, &scheme.ty)?);
            return Ok(Term::new(form, Vec::new(), None));
        }
        if let Some(term) = self.store.recall(value, ty) {
            return Ok(term);
        }
        let element = || ty.parts.first().cloned().unwrap_or_else(Ty::bottom);
        let construct = |constructor, parts| {
            let form = DataForm::Construct(constructor);
            Term::new(Form::Data { form, ty: ty.clone(), allocates: false }, parts, None)
        };
        // Whatever is not recalled is a scalar, or a primitive has just made it.
        let term = match value {
            Value::Unit => return Ok(Literal::Unit.into()),
            Value::Bool(truth) => return Ok(Literal::Bool(*truth).into()),
            Value::Int(number) => return Ok(Literal::Int(*number).into()),
            Value::Sized(width, number) => return Ok(Literal::Sized(*width, *number).into()),
            Value::Float(number) => return Ok(Literal::Float(*number).into()),
            Value::Char(byte) => return Ok(Literal::Char(*byte).into()),
            Value::Constant(constructor) => return Ok(construct(*constructor, Vec::new())),
            Value::Closure(function, _) => {
                return Ok(self.store.functions[function.0 as usize].clone());
            }
            Value::String(bytes) if bytes.len() > LARGEST_TERM => {
                return Err(Halt::Ended(Ending::TooLarge));
            }
            Value::String(bytes) => Literal::String(bytes[..].into()).into(),
            Value::Variant(Constructor::CONS, _) => {
                if value.items().nth(LARGEST_TERM / 8).is_some() {
                    return Err(Halt::Ended(Ending::TooLarge));
                }
                let items = value.items().map(|item| self.term_of(&item, &element()));
                let items = items.collect::<Stepped<_>>()?;
                self.explicit.list(items, ty, None)
            }
            &Value::Variant(constructor, ref contents) => {
                let argument = match is_flat(constructor, self.explicit.declarations()) {
                    true => Value::Tuple(contents.copy()),
                    false => contents.get(0),
                };
                let ty = self.explicit.argument_type(constructor, ty).ok_or(Halt::Stuck)?;
                construct(constructor, vec![self.term_of(&argument, &ty)?])
            }
            Value::Tuple(parts) => {
                let typed = parts.fields().to_vec().into_iter().zip(&ty.parts);
                let parts = typed.map(|(part, ty)| self.term_of(&part, ty));
                let form = Form::Data { form: DataForm::Tuple, ty: ty.clone(), allocates: false };
                Term::new(form, parts.collect::<Stepped<_>>()?, None)
            }
            Value::Array(_) => return Ok(self.locate(value, ty, Vec::new())),
            Value::Record(name, _) if name.is_built_in() => {
                return Ok(self.locate(value, ty, Vec::new()));
            }
            _ => return Err(Halt::Stuck),
        };
        self.store.remember(&term, value);
        Ok(term)
    }

    /// Gives `block` a location. `fixed` are its fields that are not mutable.
    fn locate(&mut self, block: &Value, ty: &Ty, fixed: Vec<Term>) -> Term {
        let location =
            Term::new(Form::Location(self.store.locations.len(), ty.clone()), fixed, None);
        self.store.note_assignment(&location);
        self.store.locations.push(block.clone());
        self.store.types.push(self.explicit.stored_types(ty));
        let erased = self.explicit.substituter.types(&location, &erasure_of(&self.generics));
        self.store.remember(&erased, block);
        location
    }

    /// Puts a new array or mutable record into the store.
    pub fn allocate(&mut self, form: &DataForm, ty: &Ty, operands: &[Term]) -> Stepped<Term> {
        let values = operands.iter().map(|operand| self.value_of(operand));
        let values = values.collect::<Stepped<_>>()?;
        let block = self.build(form, values)?;
        let mut fixed = Vec::new();
        if let DataForm::Record(fields) = form {
            for field in self.explicit.fields_of(fields[0].record, false) {
                let position = fields.iter().position(|&written| written == field);
                fixed.push(operands[position.ok_or(Halt::Stuck)?].clone());
            }
        }
        Ok(self.locate(&block, ty, fixed))
    }

    /// The block of a mutable record that has `field`.
    pub fn block_with(&self, record: &Term, field: Field) -> Stepped<Block> {
        let Form::Location(index, _) = record.form else { return Err(Halt::Stuck) };
        match &self.store.locations[index] {
            Value::Record(name, block) if *name == field.record => Ok(block.clone()),
            _ => Err(Halt::Stuck),
        }
    }

    pub fn field(&mut self, record: &Term, field: Field) -> Stepped<Term> {
        let position = match &record.form {
            Form::Data { form: DataForm::Record(fields), .. } => {
                fields.iter().position(|&f| f == field)
            }
            Form::Location(_, ty) => {
                let block = self.block_with(record, field)?;
                if self.explicit.declarations().field(field).mutable {
                    return self
                        .term_of(&block.get(field.index), &self.explicit.field_type(field, ty));
                }
                self.explicit.fields_of(field.record, false).position(|fixed| fixed == field)
            }
            _ => None,
        };
        Ok(record.parts[position.ok_or(Halt::Stuck)?].clone())
    }

    /// The elements of an array, if there are `length` of them.
    pub fn elements(&mut self, array: &Term, length: usize) -> Stepped<Option<Vec<Term>>> {
        let Value::Array(block) = self.value_of(array)? else { return Err(Halt::Stuck) };
        if block.len() != length {
            return Ok(None);
        }
        let element =
            array.form.types().flat_map(|ty| &ty.parts).next().cloned().unwrap_or_else(Ty::bottom);
        (0..length).map(|index| self.term_of(&block.get(index), &element).map(Some)).collect()
    }
}

pub fn is_list(value: &Value) -> bool {
    matches!(value, Value::Constant(Constructor::NIL) | Value::Variant(Constructor::CONS, _))
}
