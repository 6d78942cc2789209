//! The rarer functions on floats. They are C's, as OCaml's are, so that even the last bit agrees.

use super::value::{Block, Value};
use crate::core::FloatPrimitive;
use std::ffi::{c_int, c_void};
use std::sync::LazyLock;

// SAFETY: these are the signatures of `math.h`, whose functions take any argument.
unsafe extern "C" {
    safe fn acosh(x: f64) -> f64;
    safe fn asinh(x: f64) -> f64;
    safe fn atanh(x: f64) -> f64;
    safe fn erf(x: f64) -> f64;
    safe fn erfc(x: f64) -> f64;
    safe fn nextafter(from: f64, towards: f64) -> f64;
    safe fn frexp(x: f64, exponent: &mut c_int) -> f64;
    safe fn ldexp(x: f64, exponent: c_int) -> f64;
    safe fn modf(x: f64, whole: &mut f64) -> f64;
}

type Function = extern "C" fn(f64) -> f64;

/// Rust's runtime brings a `cbrt` of its own, which would take the place of C's in linking.
static CUBE_ROOT: LazyLock<Option<Function>> = LazyLock::new(|| {
    // SAFETY: the address is null, or that of a function of this type.
    unsafe {
        std::mem::transmute::<*mut c_void, Option<Function>>(libc::dlsym(
            libc::RTLD_NEXT,
            c"cbrt".as_ptr(),
        ))
    }
});

pub fn apply(primitive: FloatPrimitive, operands: &[Value]) -> Value {
    use FloatPrimitive::*;
    use Value::Float;
    let x = operands[0].float();
    let pair = |first, second| Value::Tuple(Block::from_iter([Float(first), second]));
    match primitive {
        Acosh => Float(acosh(x)),
        Asinh => Float(asinh(x)),
        Atanh => Float(atanh(x)),
        CubeRoot => Float(CUBE_ROOT.map_or_else(|| x.cbrt(), |cbrt| cbrt(x))),
        Exp2 => Float(x.exp2()),
        Erf => Float(erf(x)),
        Erfc => Float(erfc(x)),
        MultiplyAdd => Float(x.mul_add(operands[1].float(), operands[2].float())),
        NextAfter => Float(nextafter(x, operands[1].float())),
        SignBit => Value::Bool(x.is_sign_negative()),
        Ldexp => Float(ldexp(x, operands[1].int() as c_int)),
        Frexp => {
            let mut exponent = 0;
            let fraction = frexp(x, &mut exponent);
            pair(fraction, Value::Int(exponent.into()))
        }
        Modf => {
            let mut whole = 0.0;
            let fraction = modf(x, &mut whole);
            pair(fraction, Float(whole))
        }
    }
}
