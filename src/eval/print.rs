//! Printing a value in source syntax, on one line.

use super::value::{Block, Value};
use super::{number, text};
use crate::core::{Constructor, Declarations, TypeName};
use rustc_hash::FxHashSet;
use std::io::{self, Write};

/// What is still to print. Values nest without bound, so this stands in for recursion.
enum Task<'a> {
    Text(&'a str),
    Value(Value),
    /// The end of the record or array at this address.
    Leave(usize),
}

struct Printer<'a> {
    declarations: &'a Declarations,
    /// The last comes first.
    tasks: Vec<Task<'a>>,
    /// The mutable blocks that are being printed; every cycle passes through one.
    open: FxHashSet<usize>,
}

pub fn print(value: Value, declarations: &Declarations, out: &mut impl Write) -> io::Result<()> {
    let tasks = vec![Task::Value(value)];
    let mut printer = Printer { declarations, tasks, open: FxHashSet::default() };
    while let Some(task) = printer.tasks.pop() {
        match task {
            Task::Text(text) => out.write_all(text.as_bytes())?,
            Task::Value(value) => {
                let first_new = printer.tasks.len();
                printer.start(&value, out)?;
                printer.tasks[first_new..].reverse();
            }
            Task::Leave(address) => {
                printer.open.remove(&address);
            }
        }
    }
    Ok(())
}

fn needs_parentheses(argument: &Value) -> bool {
    match argument {
        Value::Int(number) | Value::Sized(_, number) => *number < 0,
        Value::Record(TypeName::BYTES, _) => true,
        Value::Float(number) => number.is_sign_negative(),
        Value::Variant(constructor, _) => *constructor != Constructor::CONS,
        Value::Record(TypeName::EXN, stamped) => needs_parentheses(&stamped.get(1)),
        _ => false,
    }
}

impl<'a> Printer<'a> {
    /// Prints a scalar, or adds the tasks for any other value in the order of their text.
    fn start(&mut self, value: &Value, out: &mut impl Write) -> io::Result<()> {
        let declarations = self.declarations;
        match value {
            Value::Unit => out.write_all(b"()")?,
            Value::Bool(truth) => write!(out, "{truth}")?,
            Value::Int(number) => write!(out, "{number}")?,
            Value::Sized(width, number) => write!(out, "{number}{}", width.suffix())?,
            Value::Float(number) => write!(out, "{}", number::string_of_float(*number))?,
            Value::Char(byte) => {
                out.write_all(&[b"'", &*text::escaped_char(*byte), b"'"].concat())?
            }
            Value::String(bytes) => out.write_all(&text::quoted_string(bytes))?,
            Value::Closure(..) | Value::Partial(_) | Value::Resumption(_) | Value::Failure(_) => {
                write!(out, "<fun>")?
            }
            Value::Constant(constructor) => {
                self.text(&declarations.constructors[*constructor].name)
            }
            Value::Variant(Constructor::CONS, _) => self.row("[", value.items(), "; ", "]"),
            Value::Variant(constructor, block) => {
                self.text(&declarations.constructors[*constructor].name);
                match &*block.fields() {
                    _ if declarations
                        .exceptions
                        .get(constructor)
                        .is_some_and(|it| it.is_generic) =>
                    {
                        self.text(" <abstr>");
                    }
                    [argument] if !needs_parentheses(argument) => {
                        self.tasks.extend([Task::Text(" "), Task::Value(argument.clone())]);
                    }
                    parts => self.row(" (", parts.iter().cloned(), ", ", ")"),
                }
            }
            Value::Tuple(block) => self.row("(", block.fields().iter().cloned(), ", ", ")"),
            Value::Array(block) => self.unless_open(block, |printer| {
                printer.row("[|", block.fields().iter().cloned(), "; ", "|]");
            }),
            Value::Record(TypeName::EXN, stamped) => self.tasks.push(Task::Value(stamped.get(1))),
            Value::Record(TypeName::BYTES, contents) => {
                self.tasks.extend([Task::Text("Bytes.of_string "), Task::Value(contents.get(0))]);
            }
            Value::Record(name, _) if name.is_opaque() => self.text("<abstr>"),
            Value::Record(record, block) => {
                let add_fields = |printer: &mut Self| {
                    for (index, field) in declarations.fields(*record).iter().enumerate() {
                        let before = if index == 0 { "{" } else { "; " };
                        printer.tasks.extend([before, &field.name, " = "].map(Task::Text));
                        printer.tasks.push(Task::Value(block.get(index)));
                    }
                    printer.text("}");
                };
                if declarations.has_mutable_field(*record) {
                    self.unless_open(block, add_fields);
                } else {
                    add_fields(self);
                }
            }
        }
        Ok(())
    }

    fn text(&mut self, text: &'a str) {
        self.tasks.push(Task::Text(text));
    }

    fn row(
        &mut self,
        opening: &'a str,
        items: impl Iterator<Item = Value>,
        separator: &'a str,
        closing: &'a str,
    ) {
        self.text(opening);
        for (index, item) in items.enumerate() {
            if index > 0 {
                self.text(separator);
            }
            self.tasks.push(Task::Value(item));
        }
        self.text(closing);
    }

    fn unless_open(&mut self, block: &Block, add_tasks: impl FnOnce(&mut Self)) {
        if self.open.insert(block.address()) {
            add_tasks(self);
            self.tasks.push(Task::Leave(block.address()));
        } else {
            self.text("...");
        }
    }
}
