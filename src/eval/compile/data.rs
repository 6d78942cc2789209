//! The code that makes data, and that reads and writes fields.

use super::Compiler;
use crate::core::{Constructor, DataForm, Expr};
use crate::eval::bits::Head;
use crate::eval::code::{Control, Instruction, Operand, Unary};
use crate::eval::layout::is_flat;
use crate::eval::value::Value;

impl Compiler<'_> {
    pub(super) fn data(&mut self, form: &DataForm, operands: &[Expr]) -> Operand {
        let to = self.scope.height;
        match form {
            DataForm::Construct(constructor) => {
                let plain = self.construct(*constructor, operands);
                let Some(stamp) = self.stamp_of(*constructor) else { return plain };
                self.push(plain);
                self.push(stamp);
                self.control(Control::Stamp, 2, 1);
                Operand::temporary(to)
            }
            DataForm::Tuple => self.make(Head::TUPLE, operands),
            DataForm::Array => self.make(Head::ARRAY, operands),
            DataForm::List => self.list(operands),
            DataForm::Record(written) => {
                let mut fields = vec![Operand::UNIT; written.len()].into_boxed_slice();
                for (field, operand) in written.iter().zip(operands) {
                    fields[field.index] = self.operand(operand);
                }
                let head = Head::record(written[0].record);
                self.produce(to, Instruction::Make { to, head, fields })
            }
            DataForm::Update(written) => {
                let record = self.operand(&operands[0]);
                let changes = (written.iter().zip(&operands[1..]))
                    .map(|(field, operand)| (field.index as u32, self.operand(operand)))
                    .collect();
                self.produce(to, Instruction::Update { to, record, changes })
            }
            DataForm::Field(field) => {
                let from = self.operand(&operands[0]);
                self.produce(to, Instruction::Field(field.index as u32, Unary { to, from }))
            }
            DataForm::SetField(field) => {
                let (record, value) = (self.operand(&operands[0]), self.operand(&operands[1]));
                self.consume(to, Instruction::SetField { index: field.index as u32, record, value })
            }
        }
    }

    pub(super) fn make<'e>(
        &mut self,
        head: Head,
        operands: impl IntoIterator<Item = &'e Expr>,
    ) -> Operand {
        let to = self.scope.height;
        let fields = self.operands(operands);
        self.produce(to, Instruction::Make { to, head, fields })
    }

    fn construct(&mut self, constructor: Constructor, operands: &[Expr]) -> Operand {
        let head = Head::variant(constructor);
        match operands {
            [] => self.constant(Value::Constant(constructor)),
            _ if !is_flat(constructor, self.declarations) => self.make(head, operands),
            [Expr::Data { form: DataForm::Tuple, operands: parts, .. }] => self.make(head, parts),
            [tuple, ..] => {
                let tuple = self.operand(tuple);
                self.push(tuple);
                self.control(Control::Spread(constructor), 1, 1);
                Operand::temporary(self.scope.height - 1)
            }
        }
    }

    /// Evaluates the items in order, and then links them from the last.
    fn list(&mut self, items: &[Expr]) -> Operand {
        let start = self.scope.height;
        let items: Vec<_> = self.operands(items);
        let (scratch, head) = (self.scope.height, Head::variant(Constructor::CONS));
        let mut list = self.constant(Value::Constant(Constructor::NIL));
        for (index, &item) in items.iter().enumerate().rev() {
            let to = if index == 0 { start } else { scratch };
            list = self.produce(to, Instruction::Make { to, head, fields: [item, list].into() });
        }
        list
    }
}
