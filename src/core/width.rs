//! The integer types other than `int`.

use super::TypeName;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Width {
    Int32,
    Int64,
    /// `nativeint`, which has 64 bits wherever OCaml 5 makes native code.
    Native,
}

impl Width {
    pub const ALL: [Width; 3] = [Width::Int32, Width::Int64, Width::Native];

    pub fn bits(self) -> u32 {
        if self == Width::Int32 { 32 } else { 64 }
    }

    /// The letter that ends a literal.
    pub fn suffix(self) -> char {
        match self {
            Width::Int32 => 'l',
            Width::Int64 => 'L',
            Width::Native => 'n',
        }
    }

    pub fn type_name(self) -> TypeName {
        match self {
            Width::Int32 => TypeName::INT32,
            Width::Int64 => TypeName::INT64,
            Width::Native => TypeName::NATIVEINT,
        }
    }

    /// The number of this type that has the low bits of `number`.
    pub fn wrap(self, number: i64) -> i64 {
        if self == Width::Int32 { (number as i32).into() } else { number }
    }

    /// The bits of a number of this type, read without a sign.
    pub fn unsigned(self, number: i64) -> u64 {
        if self == Width::Int32 { (number as u32).into() } else { number as u64 }
    }
}
