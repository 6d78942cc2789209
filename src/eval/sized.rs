//! Arithmetic on `int32`, `int64` and `nativeint`.

use super::number;
use super::stop::{Outcome, Stop};
use super::value::Value;
use crate::core::{Arithmetic, Constructor, SizedPrimitive, Width};

pub fn apply(SizedPrimitive(width, asked): SizedPrimitive, operands: &[Value]) -> Outcome<Value> {
    use Arithmetic::*;
    let sized = |index: usize| operands[index].sized();
    // OCaml leaves a count that is out of range to the processor, which takes it modulo 64.
    let count = || operands[1].int() as u32;
    let of_width = |width: Width, number| Value::Sized(width, width.wrap(number));
    let own = |number| of_width(width, number);
    Ok(match asked {
        Negate => own(sized(0).wrapping_neg()),
        Add => own(sized(0).wrapping_add(sized(1))),
        Subtract => own(sized(0).wrapping_sub(sized(1))),
        Multiply => own(sized(0).wrapping_mul(sized(1))),
        Divide | Remainder if sized(1) == 0 => {
            return Err(Stop::constant(Constructor::DIVISION_BY_ZERO));
        }
        Divide => own(sized(0).wrapping_div(sized(1))),
        Remainder => own(sized(0).wrapping_rem(sized(1))),
        And => own(sized(0) & sized(1)),
        Or => own(sized(0) | sized(1)),
        Xor => own(sized(0) ^ sized(1)),
        ShiftLeft => own(sized(0).wrapping_shl(count())),
        ShiftRight => own(sized(0).wrapping_shr(count())),
        ShiftRightLogical => own(width.unsigned(sized(0)).wrapping_shr(count()) as i64),
        OfInt => own(operands[0].int()),
        ToInt => Value::Int(number::wrap(sized(0))),
        OfFloat => own(truncated(operands[0].float(), width)),
        ToFloat => Value::Float(sized(0) as f64),
        OfStringOpt => {
            Value::option(number::integer_of_string(operands[0].bytes(), width.bits()).map(own))
        }
        ToString => sized(0).to_string().into_bytes().into(),
        OfInt32 | OfNative => own(sized(0)),
        ToInt32 => of_width(Width::Int32, sized(0)),
        ToNative => of_width(Width::Native, sized(0)),
        BitsOfFloat if width == Width::Int32 => own((operands[0].float() as f32).to_bits().into()),
        BitsOfFloat => own(operands[0].float().to_bits() as i64),
        FloatOfBits if width == Width::Int32 => {
            Value::Float(f32::from_bits(sized(0) as u32).into())
        }
        FloatOfBits => Value::Float(f64::from_bits(sized(0) as u64)),
    })
}

/// OCaml leaves a float that is out of range to the processor; x86-64 gives the least number.
fn truncated(number: f64, width: Width) -> i64 {
    let least = -1_i64 << (width.bits() - 1);
    if number.abs() < -(least as f64) { number as i64 } else { least }
}
