//! Exceptions as values, and as the text that OCaml makes of them.
//!
//! An exception is an ordinary constant or variant. One that a `let exception` declares is wrapped
//! with a *stamp*, a number that is new at each evaluation of that declaration.

use super::layout::Layout;
use super::value::{Block, Value, ill_typed};
use super::{number, text};
use crate::core::{Constructor, TypeName};

/// An exception, taken apart.
pub struct Exception {
    pub constructor: Constructor,
    pub stamp: Option<i64>,
    /// Without the stamp.
    pub plain: Value,
}

impl Value {
    pub fn stamped(self, stamp: i64) -> Value {
        Value::Record(TypeName::EXN, Block::from_iter([Value::Int(stamp), self]))
    }
}

impl Exception {
    pub fn of(value: &Value) -> Exception {
        let (stamp, plain) = match value {
            Value::Record(TypeName::EXN, block) => (Some(block.get(0).int()), block.get(1)),
            _ => (None, value.clone()),
        };
        let (Value::Constant(constructor) | Value::Variant(constructor, _)) = plain else {
            ill_typed()
        };
        Exception { constructor, stamp, plain }
    }

    /// The fields that follow the constructor in OCaml's block. A constant has none.
    pub fn arguments(&self, layout: &Layout) -> Vec<Value> {
        match &self.plain {
            Value::Variant(constructor, block)
                if layout.constructors[*constructor].holds_fields =>
            {
                block.get(0).block().fields().to_vec()
            }
            Value::Variant(constructor, block) if layout.constructors[*constructor].holds_tuple => {
                vec![Value::Tuple(block.clone())]
            }
            Value::Variant(_, block) => block.fields().to_vec(),
            _ => Vec::new(),
        }
    }

    /// The number by which OCaml compares and hashes the constructor. Those of its runtime system
    /// have fixed numbers. The others are numbered as they are made, so only their order is known.
    pub fn identity(&self) -> i64 {
        match self.constructor {
            Constructor::OUT_OF_MEMORY => -1,
            Constructor::SYS_ERROR => -2,
            Constructor::FAILURE => -3,
            Constructor::INVALID_ARGUMENT => -4,
            Constructor::END_OF_FILE => -5,
            Constructor::DIVISION_BY_ZERO => -6,
            Constructor::NOT_FOUND => -7,
            Constructor::MATCH_FAILURE => -8,
            Constructor::STACK_OVERFLOW => -9,
            Constructor::SYS_BLOCKED_IO => -10,
            Constructor::ASSERT_FAILURE => -11,
            Constructor::UNDEFINED_RECURSIVE_MODULE => -12,
            Constructor::EXIT => 0,
            declared => self.stamp.map_or(declared.0.into(), |stamp| (1 << 32) + stamp),
        }
    }
}

/// What a program says when nothing catches the exception.
pub fn message(value: &Value, layout: &Layout) -> Vec<u8> {
    own_message(value).unwrap_or_else(|| to_string(value, layout))
}

/// For the exceptions that are not reported as `Printexc.to_string` shows them.
pub fn own_message(value: &Value) -> Option<Vec<u8>> {
    Some(match Exception::of(value).constructor {
        Constructor::FAILURE | Constructor::INVALID_ARGUMENT | Constructor::SYS_ERROR => {
            value.block().get(0).bytes().to_vec()
        }
        Constructor::ASSERT_FAILURE => "assertion failed".into(),
        Constructor::DIVISION_BY_ZERO => "division by zero".into(),
        Constructor::END_OF_FILE => "end of input".into(),
        Constructor::OUT_OF_MEMORY => "out of memory".into(),
        Constructor::STACK_OVERFLOW => "stack overflow".into(),
        _ => return None,
    })
}

/// `Printexc.to_string`
pub fn to_string(value: &Value, layout: &Layout) -> Vec<u8> {
    let (mut exception, mut text) = (Exception::of(value), Vec::new());
    while exception.constructor == Constructor::FINALLY_RAISED {
        text.extend(b"Fun.Finally_raised: ");
        exception = Exception::of(&exception.plain.block().get(0));
    }
    text.extend(default_text(&exception, layout));
    text
}

/// `Printexc.to_string_default`
pub fn default_text(exception: &Exception, layout: &Layout) -> Vec<u8> {
    let mut text = Vec::new();
    let place = || exception.plain.block();
    match exception.constructor {
        Constructor::OUT_OF_MEMORY => text.extend(b"Out of memory"),
        Constructor::STACK_OVERFLOW => text.extend(b"Stack overflow"),
        Constructor::MATCH_FAILURE => text.extend(located(place(), 5, "Pattern matching failed")),
        Constructor::ASSERT_FAILURE => text.extend(located(place(), 6, "Assertion failed")),
        Constructor::UNDEFINED_RECURSIVE_MODULE => {
            text.extend(located(place(), 6, "Undefined recursive module"));
        }
        constructor => {
            text.extend(layout.exception_names[&constructor].bytes());
            let arguments = exception.arguments(layout);
            if !arguments.is_empty() {
                let shown: Vec<_> = arguments.iter().map(|it| argument(it, layout)).collect();
                text.extend([b"(", &*shown.join(&b", "[..]), b")"].concat());
            }
        }
    }
    text
}

/// `place` is a file, a line and a column, at which stands a keyword of that `width`.
fn located(place: &Block, width: i64, what: &str) -> Vec<u8> {
    let (line, start) = (place.get(1).int(), place.get(2).int());
    let end = number::wrap(start + width);
    let rest = format!("\", line {line}, characters {start}-{end}: {what}");
    [b"File \"", place.get(0).bytes(), rest.as_bytes()].concat()
}

/// OCaml has no types at run time, so whatever it stores as a number shows as that number.
fn argument(value: &Value, layout: &Layout) -> Vec<u8> {
    match value {
        Value::String(bytes) => [b"\"", &*text::escaped_string(bytes), b"\""].concat(),
        Value::Record(TypeName::BYTES, contents) => argument(&contents.get(0), layout),
        Value::Float(number) => number::string_of_float(*number).into(),
        _ => layout.immediate(value).map_or("_".into(), |number| number.to_string().into()),
    }
}
