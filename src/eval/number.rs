//! OCaml's 63-bit integers and its floats, and their conversions to and from text.

pub const MAX_INT: i64 = i64::MAX >> 1;
pub const MIN_INT: i64 = i64::MIN >> 1;

/// Keeps the low 63 bits.
#[inline(always)]
pub fn wrap(number: i64) -> i64 {
    (number << 1) >> 1
}

// OCaml leaves a count outside 0..=63 to the processor, which takes it modulo 64.
#[inline]
pub fn shift_left(number: i64, count: i64) -> i64 {
    wrap(number.wrapping_shl(count as u32))
}

#[inline]
pub fn shift_right(number: i64, count: i64) -> i64 {
    wrap((number & i64::MAX).wrapping_shr(count as u32))
}

#[inline]
pub fn shift_right_signed(number: i64, count: i64) -> i64 {
    number.wrapping_shr(count as u32)
}

/// OCaml leaves a float beyond 64 bits to the processor; this is what x86-64 gives.
pub fn int_of_float(number: f64) -> i64 {
    if number.abs() < -(i64::MIN as f64) { wrap(number as i64) } else { 0 }
}

/// `Float.min` and `Float.max`: a NaN wins, and `-0.` is below `0.`.
pub fn float_extreme(left: f64, right: f64, wanted: std::cmp::Ordering) -> f64 {
    let is_left = match (left.is_nan(), right.is_nan()) {
        (false, false) => left.total_cmp(&right) == wanted,
        (true, true) => left.total_cmp(&right) != wanted,
        (is_left, _) => is_left,
    };
    if is_left { left } else { right }
}

/// Whether the text starts with a minus, and what follows its sign.
fn split_sign(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [b'-', rest @ ..] => (true, rest),
        [b'+', rest @ ..] => (false, rest),
        _ => (false, text),
    }
}

pub fn int_of_string(text: &[u8]) -> Option<i64> {
    integer_of_string(text, 63).map(wrap)
}

/// The result is right in its low `bits`.
pub fn integer_of_string(text: &[u8], bits: u32) -> Option<i64> {
    let (negative, text) = split_sign(text);
    // With a prefix the digits may fill all the bits, and so wrap around.
    let full = u64::MAX >> (64 - bits);
    let (base, digits, largest) = match text {
        [b'0', b'x' | b'X', digits @ ..] => (16, digits, full),
        [b'0', b'o' | b'O', digits @ ..] => (8, digits, full),
        [b'0', b'b' | b'B', digits @ ..] => (2, digits, full),
        [b'0', b'u' | b'U', digits @ ..] => (10, digits, full),
        digits => (10, digits, full / 2 + u64::from(negative)),
    };
    if *digits.first()? == b'_' {
        return None;
    }
    let magnitude = digits.iter().filter(|&&byte| byte != b'_').try_fold(0_u64, |sum, &byte| {
        sum.checked_mul(base.into())?.checked_add(char::from(byte).to_digit(base)?.into())
    })?;
    (magnitude <= largest)
        .then_some(if negative { magnitude.wrapping_neg() } else { magnitude } as i64)
}

pub fn float_of_string(text: &[u8]) -> Option<f64> {
    let text: Vec<u8> = text.iter().copied().filter(|&byte| byte != b'_').collect();
    let (negative, text) = split_sign(without_blanks(&text));
    let text = str::from_utf8(text).ok()?.to_ascii_lowercase();
    let magnitude = match text.strip_prefix("0x") {
        Some(digits) => hexadecimal_float(digits)?,
        None if text.starts_with(['+', '-']) => return None,
        None if is_nan_with_payload(&text) => f64::NAN,
        None => text.parse().ok()?,
    };
    Some(if negative { -magnitude } else { magnitude })
}

/// C skips white space before a number.
fn without_blanks(text: &[u8]) -> &[u8] {
    &text[text.iter().take_while(|byte| matches!(byte, b' ' | b'\t'..=b'\r')).count()..]
}

/// C's `nan(123)`.
fn is_nan_with_payload(text: &str) -> bool {
    let payload = text.strip_prefix("nan(").and_then(|rest| rest.strip_suffix(')'));
    payload.is_some_and(|it| it.bytes().all(|byte| byte.is_ascii_alphanumeric()))
}

/// A decimal integer, or the nearest that 64 bits hold.
fn saturating_integer(text: &str) -> Option<i64> {
    let (negative, digits) = split_sign(without_blanks(text.as_bytes()));
    let magnitude = digits.iter().try_fold(0_i64, |sum, &byte| {
        Some(sum.saturating_mul(10).saturating_add(char::from(byte).to_digit(10)?.into()))
    })?;
    (!digits.is_empty()).then_some(if negative { -magnitude } else { magnitude })
}

/// `1.8p3`, in lower case and without its `0x`.
fn hexadecimal_float(text: &str) -> Option<f64> {
    let (digits, exponent) = text.split_once('p').unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    if whole.is_empty() && fraction.is_empty() {
        return None;
    }
    let mut exponent = saturating_integer(exponent)?.saturating_sub(4 * fraction.len() as i64);
    let mut mantissa = 0_u64;
    for digit in whole.chars().chain(fraction.chars()) {
        let digit = u64::from(digit.to_digit(16)?);
        if mantissa >> 60 == 0 {
            mantissa = mantissa << 4 | digit;
        } else {
            // A digit that does not fit still breaks a tie in rounding.
            mantissa |= u64::from(digit != 0);
            exponent = exponent.saturating_add(4);
        }
    }
    // In two steps, because the power alone may be out of range where the product is not.
    let exponent = exponent.clamp(-2000, 2000) as i32;
    Some(mantissa as f64 * 2_f64.powi(exponent / 2) * 2_f64.powi(exponent - exponent / 2))
}

/// C's `%.12g`, with a point after what would otherwise read as an integer.
pub fn string_of_float(number: f64) -> String {
    if !number.is_finite() {
        let sign = if number.is_sign_negative() { "-" } else { "" };
        return format!("{sign}{}", if number.is_nan() { "nan" } else { "inf" });
    }
    super::format::lexeme(number, 12)
}
