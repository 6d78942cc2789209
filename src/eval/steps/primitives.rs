//! R_Const, whose ζ is the interpreter's primitives, and the rules for records and arrays.

use super::machine::Machine;
use super::reduce::Reduction;
use super::store::is_list;
use super::{Ending, Halt, Stepped};
use crate::core::explicit::{Explicit, Form, Generic, Head, Term, Ty, Unwinding, instance_of};
use crate::core::{DataForm, Field, Literal, Primitive, SystemPrimitive, TypeName};
use crate::eval::primitives;
use crate::eval::value::Value;
use crate::source::Span;

impl Machine<'_, '_> {
    /// The primitive has the type `∀ generics. declared`, and is used at `instance`.
    pub fn apply_primitive(
        &mut self,
        primitive: Primitive,
        (generics, mut declared, instance): (&[Generic], &Ty, &[Ty]),
        arguments: &[&Term],
        span: Span,
    ) -> Stepped<Reduction> {
        let mut operands = Vec::new();
        for argument in arguments {
            let (parameter, _, result) = declared.arrow().ok_or(Halt::Stuck)?;
            operands.push(self.operand(argument, parameter)?);
            declared = result;
        }
        let ty = declared.substitute(&instance_of(generics, instance));
        let asked = match primitive {
            Primitive::Raise => {
                let form = Form::Unwind(Unwinding::Exception(None), ty);
                return Ok(("R_Raise", self.focus.beside(form, vec![arguments[0].clone()])));
            }
            Primitive::System(SystemPrimitive::OpaqueIdentity) => {
                return Ok(("R_Const", arguments[0].clone()));
            }
            // As a term, cyclic data would have no end.
            Primitive::KnotHole => return Err(Halt::Ended(Ending::TooLarge)),
            Primitive::Min => Primitive::LessOrEqual,
            Primitive::Max => Primitive::GreaterOrEqual,
            _ => primitive,
        };
        let answer = match primitives::apply(asked, &operands, &mut self.world) {
            Ok(answer) => answer,
            Err(stop) => return self.fail(stop.at(primitive.is_located().then_some(span)), &ty),
        };
        // What these four return is part of an operand, and must keep its own type variables.
        let result = match primitive {
            Primitive::First => arguments[0].parts[0].clone(),
            Primitive::Second => arguments[0].parts[1].clone(),
            Primitive::Min | Primitive::Max => arguments[usize::from(!answer.bool())].clone(),
            _ => self.term_of(&answer, &ty)?,
        };
        let rule = match primitive {
            Primitive::Ref => "R_Alloc",
            Primitive::Dereference | Primitive::ArrayGet => "R_Get",
            Primitive::Assign
            | Primitive::Increment
            | Primitive::Decrement
            | Primitive::ArraySet => {
                self.store.note_assignment(arguments[0]);
                "R_Set"
            }
            _ => "R_Const",
        };
        Ok((rule, result))
    }

    /// The interpreter's value for `term`, which a primitive takes as a `ty`.
    pub fn operand(&mut self, term: &Term, ty: &Ty) -> Stepped<Value> {
        let value = self.value_of(term)?;
        if has_shape(&value, ty, self.explicit) { Ok(value) } else { Err(Halt::Stuck) }
    }

    /// Data that is not a value although its operands are.
    pub fn reduce_data(
        &mut self,
        form: &DataForm,
        ty: &Ty,
        operands: &[Term],
    ) -> Stepped<Reduction> {
        Ok(match form {
            DataForm::Field(field) => ("R_Get", self.field(&operands[0], *field)?),
            DataForm::SetField(field) => {
                self.block_with(&operands[0], *field)?
                    .set(field.index, self.value_of(&operands[1])?);
                self.store.note_assignment(&operands[0]);
                ("R_Set", Literal::Unit.into())
            }
            DataForm::Update(written) => {
                let record = written[0].record;
                let count = self.explicit.declarations().fields(record).len();
                let fields: Vec<Field> = (0..count).map(|index| Field { record, index }).collect();
                let parts =
                    fields.iter().map(|field| match written.iter().position(|own| own == field) {
                        Some(position) => Ok(operands[position + 1].clone()),
                        None => self.field(&operands[0], *field),
                    });
                let parts = parts.collect::<Stepped<_>>()?;
                let allocates = self.explicit.allocates(form, count);
                let form = Form::Data { form: DataForm::Record(fields), ty: ty.clone(), allocates };
                ("R_Update", Term::new(form, parts, self.focus.home))
            }
            _ => ("R_Alloc", self.allocate(form, ty, operands)?),
        })
    }
}

/// Whether ζ is defined on `value`, as far as a primitive that takes a `ty` looks into it.
fn has_shape(value: &Value, ty: &Ty, explicit: &Explicit) -> bool {
    let name = match (&ty.head, value) {
        (Head::Variable(_), _) => return true,
        (_, Value::Closure(..)) => return ty.arrow().is_some(),
        (Head::Tuple, Value::Tuple(parts)) => return parts.len() == ty.parts.len(),
        (Head::Named(name), _) => *name,
        _ => return false,
    };
    match (name, value) {
        (TypeName::REF, Value::Record(TypeName::REF, cell)) => {
            has_shape(&cell.get(0), &ty.parts[0], explicit)
        }
        (_, Value::Sized(width, _)) => width.type_name() == name,
        (_, Value::Record(own, _)) if name.is_opaque() => *own == name,
        (TypeName::EXN, &Value::Variant(constructor, ref block))
            if constructor.is_built_in_exception() =>
        {
            let Some(argument) = explicit.argument_type(constructor, ty) else { return false };
            let types = if argument.head == Head::Tuple {
                &argument.parts[..]
            } else {
                std::slice::from_ref(&argument)
            };
            block.len() == types.len()
                && block.fields().iter().zip(types).all(|(part, ty)| has_shape(part, ty, explicit))
        }
        (TypeName::EXN, Value::Constant(constructor) | Value::Variant(constructor, _)) => {
            explicit.declarations().exceptions.contains_key(constructor)
        }
        (TypeName::LIST, _) => {
            is_list(value) && value.items().all(|item| has_shape(&item, &ty.parts[0], explicit))
        }
        (TypeName::EXN, Value::Record(TypeName::EXN, _))
        | (TypeName::UNIT, Value::Unit)
        | (TypeName::BOOL, Value::Bool(_))
        | (TypeName::INT, Value::Int(_))
        | (TypeName::FLOAT, Value::Float(_))
        | (TypeName::CHAR, Value::Char(_))
        | (TypeName::STRING, Value::String(_))
        | (TypeName::ARRAY, Value::Array(_)) => true,
        _ => false,
    }
}
