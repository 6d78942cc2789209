//! Printing a value in source syntax, on one line.

use super::value::{Block, Value};
use super::{number, text};
use crate::core::{Constructor, Declarations, Definition, OuterType, Template, Type, TypeName};
use rustc_hash::FxHashSet;
use std::io::{self, Write};

/// What is still to print. Values nest without bound, so this stands in for recursion.
enum Task<'a> {
    Text(&'a str),
    /// With its type, unless that is unknown.
    Value(Value, OuterType<'a>),
    /// The end of the record or array at this address.
    Leave(usize),
}

struct Printer<'a> {
    declarations: &'a Declarations,
    /// The last comes first.
    tasks: Vec<Task<'a>>,
    /// The blocks that are being printed, of the kinds through which every cycle passes.
    open: FxHashSet<usize>,
}

/// What an expression item of type `ty` prints.
pub fn item(
    value: Value,
    ty: Type,
    declarations: &Declarations,
    out: &mut impl Write,
) -> io::Result<()> {
    if matches!(value, Value::Unit) && !declarations.prints_as_abstract(ty) {
        return Ok(());
    }
    print(value, declarations.printed_type(ty), declarations, out)?;
    super::channels::end_line(out)
}

/// The type `ty` only says which parts are abstract.
pub fn print(
    value: Value,
    ty: &Template,
    declarations: &Declarations,
    out: &mut impl Write,
) -> io::Result<()> {
    let tasks = vec![Task::Value(value, OuterType::of(ty))];
    let mut printer = Printer { declarations, tasks, open: FxHashSet::default() };
    while let Some(task) = printer.tasks.pop() {
        match task {
            Task::Text(text) => out.write_all(text.as_bytes())?,
            Task::Value(value, mut ty) => {
                ty.unfold(declarations);
                let first_new = printer.tasks.len();
                printer.start(&value, &ty, out)?;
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

fn components<'a>(parts: &[Value], tuple: &OuterType<'a>) -> Vec<(Value, OuterType<'a>)> {
    parts.iter().enumerate().map(|(index, part)| (part.clone(), tuple.part(index))).collect()
}

impl<'a> Printer<'a> {
    /// Prints a scalar, or adds the tasks for any other value in the order of their text.
    fn start(&mut self, value: &Value, ty: &OuterType<'a>, out: &mut impl Write) -> io::Result<()> {
        let declarations = self.declarations;
        let each = |item| (item, ty.part(0));
        match value {
            _ if ty.is_hidden(declarations) => self.text("<abstr>"),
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
            Value::Variant(Constructor::CONS, _) => self.list(value, &ty.part(0)),
            Value::Variant(constructor, block)
                if self.may_close_cycle(*constructor) && !self.open.insert(block.address()) =>
            {
                self.text("...");
            }
            Value::Variant(constructor, block) => {
                self.text(declarations.constructors[*constructor].spelling());
                let inner = self.argument_type(*constructor, ty);
                match &*block.fields() {
                    _ if inner.is_hidden(declarations) => self.text(" <abstr>"),
                    _ if declarations
                        .exceptions
                        .get(constructor)
                        .is_some_and(|it| it.is_generic) =>
                    {
                        self.text(" <abstr>");
                    }
                    [argument] if !needs_parentheses(argument) || self.is_open(argument) => {
                        self.tasks.extend([Task::Text(" "), Task::Value(argument.clone(), inner)]);
                    }
                    [argument] => self.row(" (", [(argument.clone(), inner)], ", ", ")"),
                    parts => self.row(" (", components(parts, &inner), ", ", ")"),
                }
                if self.may_close_cycle(*constructor) {
                    self.tasks.push(Task::Leave(block.address()));
                }
            }
            Value::Tuple(block) => self.row("(", components(&block.fields(), ty), ", ", ")"),
            Value::Array(block) => self.unless_open(block, |printer| {
                printer.row("[|", block.fields().iter().cloned().map(each), "; ", "|]");
            }),
            Value::Record(TypeName::EXN, stamped) => {
                self.tasks.push(Task::Value(stamped.get(1), ty.clone()))
            }
            Value::Record(TypeName::BYTES, contents) => {
                self.tasks.extend([
                    Task::Text("Bytes.of_string "),
                    Task::Value(contents.get(0), OuterType::default()),
                ]);
            }
            Value::Record(name, _) if declarations.is_lazy(*name) => self.text("<lazy>"),
            Value::Record(name, _) if name.is_opaque() => self.text("<abstr>"),
            Value::Record(record, block) => {
                let fields = match ty.name().map(|name| declarations.outer_definition(name)) {
                    Some(Definition::Record(listed)) => listed,
                    _ => declarations.fields(*record),
                };
                let add_fields = |printer: &mut Self| {
                    for (index, field) in fields.iter().enumerate() {
                        let before = if index == 0 { "{" } else { "; " };
                        printer.tasks.extend([before, &field.name, " = "].map(Task::Text));
                        printer.tasks.push(Task::Value(block.get(index), ty.inside(&field.ty)));
                    }
                    printer.text("}");
                };
                if declarations.has_mutable_field(*record) || declarations.has_cyclic_data {
                    self.unless_open(block, add_fields);
                } else {
                    add_fields(self);
                }
            }
        }
        Ok(())
    }

    /// A cycle through a list or an option also passes through a declared type, or is the list's own.
    fn may_close_cycle(&self, constructor: Constructor) -> bool {
        let owner = self.declarations.constructors[constructor].owner;
        self.declarations.has_cyclic_data && (owner == TypeName::EXN || !owner.is_built_in())
    }

    fn is_open(&self, value: &Value) -> bool {
        matches!(value, Value::Variant(_, block) if self.open.contains(&block.address()))
    }

    /// One that never ends stops where it comes back to one of its cells.
    fn list(&mut self, list: &Value, element: &OuterType<'a>) {
        let (mut rest, mut seen, mut before) = (list.clone(), FxHashSet::default(), "[");
        while let Value::Variant(_, cell) = rest {
            self.text(std::mem::replace(&mut before, "; "));
            if self.declarations.has_cyclic_data && !seen.insert(cell.address()) {
                self.text("...");
                break;
            }
            self.tasks.push(Task::Value(cell.get(0), element.clone()));
            rest = cell.get(1);
        }
        self.text("]");
    }

    /// The type of the argument of `own`, in a value of type `ty`. It is unfolded.
    fn argument_type(&self, own: Constructor, ty: &OuterType<'a>) -> OuterType<'a> {
        let declarations = self.declarations;
        let listed = match ty.name().map(|name| declarations.outer_definition(name)) {
            Some(Definition::Variant(all)) => {
                all.iter().copied().find(|&it| declarations.own_constructor(it) == own)
            }
            _ => None,
        };
        let info = &declarations.constructors[listed.unwrap_or(declarations.listed_exception(own))];
        let mut inner = info.argument.as_ref().map(|it| ty.inside(it)).unwrap_or_default();
        inner.unfold(declarations);
        inner
    }

    fn text(&mut self, text: &'a str) {
        self.tasks.push(Task::Text(text));
    }

    fn row(
        &mut self,
        opening: &'a str,
        items: impl IntoIterator<Item = (Value, OuterType<'a>)>,
        separator: &'a str,
        closing: &'a str,
    ) {
        self.text(opening);
        for (index, (item, ty)) in items.into_iter().enumerate() {
            if index > 0 {
                self.text(separator);
            }
            self.tasks.push(Task::Value(item, ty));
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
