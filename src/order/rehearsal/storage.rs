//! What data and primitives do to the objects of a rehearsal.

use super::{Known, Rehearsal, Scope};
use crate::core::{DataForm, Expr, Field};
use crate::order::access::{self, Access, Mode, Object, Slot};
use std::iter::successors;

impl<'p> Rehearsal<'p> {
    pub(super) fn data(&mut self, form: &DataForm, terms: &'p [Expr], scope: &Scope<'p>) -> Object {
        let (mut operands, mut before_last) = (Vec::new(), 0);
        for term in terms.iter().take(self.most_parts()) {
            before_last = self.accesses.len();
            operands.push(self.term(term, scope, true));
        }
        let (known, fields): (_, Vec<_>) = match form {
            DataForm::Field(field) => {
                self.start_at(&terms[0]);
                return self.read_field(operands[0], *field);
            }
            DataForm::SetField(field) => {
                self.start_at(&terms[0]);
                self.store(operands[0], Slot::Field(field.index), operands[1], before_last);
                return self.unknown();
            }
            DataForm::Tuple => (Known::Nothing, operands.into_iter().enumerate().collect()),
            DataForm::Construct(constructor) => {
                (Known::Constructed(*constructor), operands.into_iter().enumerate().collect())
            }
            DataForm::Record(fields) => {
                let fixed = fields
                    .iter()
                    .zip(operands)
                    .filter(|it| !self.declarations.field(*it.0).mutable);
                (Known::Nothing, fixed.map(|(field, value)| (field.index, value)).collect())
            }
            _ => (Known::Nothing, Vec::new()),
        };
        let object = self.object(known);
        self.parts
            .extend(fields.into_iter().map(|(index, value)| ((object, Slot::Field(index)), value)));
        object
    }

    pub(super) fn read_field(&mut self, record: Object, field: Field) -> Object {
        if self.declarations.field(field).mutable {
            self.note(record, Slot::Field(field.index), Mode::Read);
        }
        self.part(record, Slot::Field(field.index))
    }

    /// The accesses from `before_value` on were made for `value`.
    fn store(&mut self, holder: Object, slot: Slot, value: Object, before_value: usize) {
        let old = self.part(holder, slot);
        let holder_of = |&part: &Object| match self.objects[part] {
            Known::PartOf(holder) => Some(holder),
            _ => None,
        };
        // As the rest of a list is.
        let is_part_of_old = successors(holder_of(&value), holder_of).take(4).any(|it| it == old);
        let mode = match self.objects[value] {
            Known::SumWith(terms) if terms.contains(&old) => {
                // In `n := !n + 1`, what is read goes nowhere else. It matters if the sum changes `n` too.
                let mut made = self.accesses.split_off(before_value);
                let is_own = |it: &Access| (it.object, it.slot) == (holder, slot);
                if made.iter().all(|it| !is_own(it) || it.mode == Mode::Read) {
                    made.retain(|it| !is_own(it));
                }
                self.accesses.append(&mut made);
                Mode::Add
            }
            _ if is_part_of_old => Mode::Advance,
            _ => Mode::Store(value),
        };
        self.note(holder, slot, mode);
    }

    pub(super) fn primitive(
        &mut self,
        name: &str,
        operands: &[Object],
        before_last: usize,
    ) -> Object {
        match (name, operands) {
            ("raise" | "failwith" | "invalid_arg" | "exit", _) => return Object::NEVER,
            ("+" | "+.", &[left, right]) => return self.object(Known::SumWith([left, right])),
            ("-" | "-.", &[left, _]) => return self.object(Known::SumWith([left, left])),
            _ => {}
        }
        match access::of_primitive(name, operands) {
            Some((holder, slot, Mode::Store(value))) => {
                self.store(holder, slot, value, before_last)
            }
            Some((holder, slot, mode)) => {
                self.note(holder, slot, mode);
                if mode == Mode::Read && slot != Slot::Whole {
                    return self.part(holder, slot);
                }
            }
            None => {}
        }
        self.unknown()
    }
}
