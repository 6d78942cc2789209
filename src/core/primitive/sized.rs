//! The primitives that `Int32`, `Int64` and `Nativeint` each have.

use super::Purity;
use crate::core::Width;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SizedPrimitive(pub Width, pub Arithmetic);

macro_rules! arithmetic {
    ($($variant:ident = $name:literal, $arity:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Arithmetic {
            $($variant,)*
        }

        impl SizedPrimitive {
            pub fn named(name: &str) -> Option<SizedPrimitive> {
                let arithmetic = match name.split_once('.')?.1 {
                    $($name => Arithmetic::$variant,)*
                    _ => return None,
                };
                let all = Width::ALL.map(|width| SizedPrimitive(width, arithmetic));
                all.into_iter().find(|it| it.name() == name)
            }

            pub fn name(self) -> &'static str {
                match (self.0, self.1) {
                    $(
                        (Width::Int32, Arithmetic::$variant) => concat!("Int32.", $name),
                        (Width::Int64, Arithmetic::$variant) => concat!("Int64.", $name),
                        (Width::Native, Arithmetic::$variant) => concat!("Nativeint.", $name),
                    )*
                }
            }

            pub fn arity(self) -> usize {
                match self.1 {
                    $(Arithmetic::$variant => $arity,)*
                }
            }
        }
    };
}

arithmetic! {
    Negate = "neg", 1;
    Add = "add", 2;
    Subtract = "sub", 2;
    Multiply = "mul", 2;
    Divide = "div", 2;
    Remainder = "rem", 2;
    And = "logand", 2;
    Or = "logor", 2;
    Xor = "logxor", 2;
    ShiftLeft = "shift_left", 2;
    ShiftRight = "shift_right", 2;
    ShiftRightLogical = "shift_right_logical", 2;
    OfInt = "of_int", 1;
    ToInt = "to_int", 1;
    OfFloat = "of_float", 1;
    ToFloat = "to_float", 1;
    OfStringOpt = "of_string_opt", 1;
    ToString = "to_string", 1;
    // Not every module has these, and the stdlib names only those that OCaml has.
    OfInt32 = "of_int32", 1;
    ToInt32 = "to_int32", 1;
    OfNative = "of_nativeint", 1;
    ToNative = "to_nativeint", 1;
    BitsOfFloat = "bits_of_float", 1;
    FloatOfBits = "float_of_bits", 1;
}

impl SizedPrimitive {
    pub fn is_division(self) -> bool {
        matches!(self.1, Arithmetic::Divide | Arithmetic::Remainder)
    }

    pub fn purity(self) -> Purity {
        if self.is_division() { Purity::Acts } else { Purity::Pure }
    }

    pub fn is_located(self) -> bool {
        self.is_division()
    }
}
