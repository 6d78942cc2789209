//! Uses of state and of streams: which of them clash, and which each primitive makes.

use crate::core::{Table, index_type};
use crate::source::Span;

index_type!(Object);

impl Object {
    /// The value of what raises or exits.
    pub const NEVER: Object = Object(0);
    pub const STDIN: Object = Object(1);
    pub const STDOUT: Object = Object(2);
    pub const STDERR: Object = Object(3);
    pub const RANDOM: Object = Object(4);
    /// Whatever handles an operation. It learns the order in which they are performed.
    pub const HANDLER: Object = Object(5);

    /// A table in which these exist already.
    pub fn table<T>(unknown: impl Fn() -> T) -> Table<Object, T> {
        (0..=Object::HANDLER.0).map(|_| unknown()).collect()
    }
}

/// A part of an object.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Slot {
    Whole,
    /// Of a record, a `ref`, a tuple or a constructor.
    Field(usize),
    /// Of an array or a table.
    Key(Object),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Read,
    /// Adds to a number. Two of these give the same sum in either order.
    Add,
    /// Takes from a stream or a list, or adds to a stream.
    Advance,
    /// Stores this value.
    Store(Object),
    /// Calls a function that is not known here. In the end this gives way to what that function does.
    Call,
}

#[derive(Clone, Copy)]
pub struct Access {
    pub object: Object,
    pub slot: Slot,
    pub mode: Mode,
    /// In the call or the field that makes it, where the program writes that.
    pub site: Span,
    /// Numbers the function whose body holds the site.
    pub body: u32,
}

impl Access {
    pub fn of_performing(site: Span) -> Access {
        Access { object: Object::HANDLER, slot: Slot::Whole, mode: Mode::Advance, site, body: 0 }
    }

    pub fn is_like(&self, other: &Access) -> bool {
        (self.object, self.slot, self.mode, self.body)
            == (other.object, other.slot, other.mode, other.body)
    }

    /// Whether it matters which of the two comes first.
    pub fn clashes_with(&self, other: &Access) -> bool {
        let overlaps = self.slot == other.slot || [self.slot, other.slot].contains(&Slot::Whole);
        let commutes = self.mode == other.mode && self.mode != Mode::Advance;
        (self.object, self.body) == (other.object, other.body) && overlaps && !commutes
    }
}

/// The functions of the stdlib that count as primitives here, with their arities.
pub const SCANNERS: [(&str, usize); 5] =
    [("scanf", 2), ("scanf_opt", 2), ("bscanf", 3), ("bscanf_opt", 3), ("kscanf", 4)];

/// What the primitive `name` does to a stream or to mutable data, given all its `operands`.
pub fn of_primitive(name: &str, operands: &[Object]) -> Option<(Object, Slot, Mode)> {
    let (module, function) = name.split_once('.').unwrap_or(("", name));
    let function = function.trim_start_matches("unsafe_");
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| function.starts_with(prefix));
    let stream = |object| (object, Slot::Whole, Mode::Advance);
    let whole = |object| (object, Slot::Whole, Mode::Read);
    Some(match (module, function, operands) {
        ("", "!", &[cell]) => (cell, Slot::Field(0), Mode::Read),
        ("", ":=", &[cell, value]) => (cell, Slot::Field(0), Mode::Store(value)),
        ("", "incr" | "decr", &[cell]) => (cell, Slot::Field(0), Mode::Add),
        ("", "read_line" | "scanf" | "scanf_opt", _) => stream(Object::STDIN),
        ("", "bscanf" | "bscanf_opt" | "kscanf", &[source, ..]) => stream(source),
        ("", ..) if starts(&["print_"]) => stream(Object::STDOUT),
        ("", ..) if starts(&["prerr_"]) => stream(Object::STDERR),
        (.., &[channel, ..]) if starts(&["input", "really_input", "output", "seek"]) => {
            stream(channel)
        }
        (.., &[channel]) if starts(&["pos"]) => whole(channel),
        ("Random", ..) => stream(Object::RANDOM),
        ("Array" | "Bytes", _, &[array, index]) if starts(&["get"]) => {
            (array, Slot::Key(index), Mode::Read)
        }
        ("Hashtbl", _, &[table, key]) if starts(&["find", "mem"]) => {
            (table, Slot::Key(key), Mode::Read)
        }
        ("Array" | "Bytes" | "Hashtbl", _, &[holder, key, value])
            if starts(&["set", "add", "replace"]) =>
        {
            (holder, Slot::Key(key), Mode::Store(value))
        }
        ("Hashtbl", "remove", &[table, key]) => (table, Slot::Key(key), Mode::Store(table)),
        ("Hashtbl" | "Queue" | "Buffer", "clear" | "reset", &[holder])
        | ("Array" | "Bytes", "fill", &[holder, ..])
        | ("Array" | "Bytes", "blit" | "blit_string", &[_, _, holder, ..]) => {
            (holder, Slot::Whole, Mode::Store(holder))
        }
        ("Queue", "add", &[_, queue]) | ("Queue", "take" | "take_opt", &[queue]) => stream(queue),
        ("Buffer", _, &[buffer, ..]) if starts(&["add", "truncate"]) => stream(buffer),
        ("Hashtbl" | "Queue" | "Buffer" | "Snapshot", _, &[holder, ..])
            if !starts(&["create", "hash"]) =>
        {
            whole(holder)
        }
        ("Array" | "Bytes", _, &[holder, ..]) if starts(&["copy", "sub", "to_"]) => whole(holder),
        _ => return None,
    })
}
