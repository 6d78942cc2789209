//! The rarer functions on floats, which C's library computes.

use super::Purity;

primitives! {
    enum FloatPrimitive {}

    Acosh = "acosh", 1, Pure;
    Asinh = "asinh", 1, Pure;
    Atanh = "atanh", 1, Pure;
    CubeRoot = "Float.cbrt", 1, Pure;
    Exp2 = "Float.exp2", 1, Pure;
    Erf = "Float.erf", 1, Pure;
    Erfc = "Float.erfc", 1, Pure;
    MultiplyAdd = "Float.fma", 3, Pure;
    NextAfter = "Float.next_after", 2, Pure;
    SignBit = "Float.sign_bit", 1, Pure;
    Frexp = "frexp", 1, Pure;
    Ldexp = "ldexp", 2, Pure;
    Modf = "modf", 1, Pure;
}
