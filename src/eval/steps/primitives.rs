//! R_Const, whose ζ is the interpreter's primitives, and the rules for records and arrays.

use super::machine::Machine;
use super::reduce::Reduction;
use super::store::is_list;
use super::{Halt, Stepped};
use crate::core::explicit::{Form, Generic, Head, Term, Ty, instance_of};
use crate::core::{DataForm, Field, Literal, Primitive, TypeName};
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
            let operand = self.value_of(argument)?;
            if !has_shape(&operand, parameter) {
                return Err(Halt::Stuck);
            }
            operands.push(operand);
            declared = result;
        }
        let place = primitive.is_located().then_some(span);
        let mut run = |primitive| {
            primitives::apply(primitive, &operands, &mut self.world).map_err(|stop| stop.at(place))
        };
        // What these four return is part of an operand, and must keep its own type variables.
        let result = match primitive {
            Primitive::First => arguments[0].parts[0].clone(),
            Primitive::Second => arguments[0].parts[1].clone(),
            Primitive::Min => arguments[usize::from(!run(Primitive::LessOrEqual)?.bool())].clone(),
            Primitive::Max => {
                arguments[usize::from(!run(Primitive::GreaterOrEqual)?.bool())].clone()
            }
            _ => {
                let result = run(primitive)?;
                self.term_of(&result, &declared.substitute(&instance_of(generics, instance)))?
            }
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
fn has_shape(value: &Value, ty: &Ty) -> bool {
    let name = match (&ty.head, value) {
        (Head::Variable(_), _) => return true,
        (Head::Tuple, Value::Tuple(parts)) => return parts.len() == ty.parts.len(),
        (Head::Named(name), _) => *name,
        _ => return false,
    };
    match (name, value) {
        (TypeName::REF, Value::Record(TypeName::REF, cell)) => {
            has_shape(&cell.get(0), &ty.parts[0])
        }
        (_, Value::Record(own, _)) if name.is_opaque() => *own == name,
        (TypeName::LIST, _) => {
            is_list(value) && value.items().all(|item| has_shape(&item, &ty.parts[0]))
        }
        (TypeName::UNIT, Value::Unit)
        | (TypeName::BOOL, Value::Bool(_))
        | (TypeName::INT, Value::Int(_))
        | (TypeName::FLOAT, Value::Float(_))
        | (TypeName::CHAR, Value::Char(_))
        | (TypeName::STRING, Value::String(_))
        | (TypeName::ARRAY, Value::Array(_)) => true,
        _ => false,
    }
}
