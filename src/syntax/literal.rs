//! The values of number, character and string tokens, by OCaml's rules.

use std::ops::Range;

use crate::core::{Literal, Width};
use crate::diagnostic::Code;
use crate::stray_bytes;

/// What is wrong with a token, and in which of its bytes.
pub struct Fault {
    pub code: Code,
    pub range: Range<usize>,
    pub message: String,
    pub hint: &'static str,
}

fn fault(range: Range<usize>, message: impl Into<String>, hint: &'static str) -> Fault {
    Fault { code: Code::Syntax, range, message: message.into(), hint }
}

fn wrap_to_63_bits(value: i64) -> i64 {
    (value << 1) >> 1
}

pub fn negate_int(value: i64) -> i64 {
    wrap_to_63_bits(-value)
}

pub fn number(token: &str) -> Result<Literal, Fault> {
    let whole = 0..token.len();
    let (radix, digits) = match token.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &token[2..]),
        [b'0', b'o' | b'O', ..] => (8, &token[2..]),
        [b'0', b'b' | b'B', ..] => (2, &token[2..]),
        _ => (10, token),
    };
    let is_integer = |digits: &str| {
        digits.starts_with(|c: char| c.is_digit(radix))
            && digits.chars().all(|c| c.is_digit(radix) || c == '_')
    };
    if is_integer(digits) {
        return integer(digits, radix, 63).map(wrap_to_63_bits).map(Literal::Int).ok_or_else(
            || {
                let hint = "an `int` is from -4611686018427387904 to 4611686018427387903";
                fault(whole, "this integer is out of range", hint)
            },
        );
    }
    for width in Width::ALL {
        if let Some(digits) = digits.strip_suffix(width.suffix()).filter(|it| is_integer(it)) {
            let hint = match width {
                Width::Int32 => "an `int32` is from -2147483648l to 2147483647l",
                Width::Int64 => "an `int64` is from -9223372036854775808L to 9223372036854775807L",
                Width::Native => {
                    "a `nativeint` is from -9223372036854775808n to 9223372036854775807n"
                }
            };
            let value = integer(digits, radix, width.bits());
            let literal = value.map(|value| Literal::Sized(width, width.wrap(value)));
            return literal.ok_or_else(|| fault(whole, "this integer is out of range", hint));
        }
    }
    let float = match radix {
        10 => digits.replace('_', "").parse().ok(),
        16 if !digits.starts_with('_') => hexadecimal_float(&digits.replace('_', "")),
        _ => None,
    };
    float.map(Literal::Float).ok_or_else(|| fault(whole, "this is not a number", "invalid digits"))
}

/// As in OCaml, a decimal may be as large as `-min_int`, and other bases may use all the `bits`.
fn integer(digits: &str, radix: u32, bits: u32) -> Option<i64> {
    let limit = if radix == 10 { 1 << (bits - 1) } else { u64::MAX >> (64 - bits) };
    let value = digits
        .chars()
        .filter_map(|c| c.to_digit(radix))
        .try_fold(0u64, |sum, digit| sum.checked_mul(radix.into())?.checked_add(digit.into()))?;
    (value <= limit).then_some(value as i64)
}

/// `1.8p3`, rounded once, to the nearest and to even.
fn hexadecimal_float(text: &str) -> Option<f64> {
    let (digits, exponent) = text.split_once(['p', 'P']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let magnitude = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
    if whole.is_empty() || magnitude.is_empty() || !magnitude.bytes().all(|c| c.is_ascii_digit()) {
        return None;
    }
    let magnitude = i64::from(magnitude.parse().unwrap_or(i32::MAX));
    let mut exponent = if exponent.starts_with('-') { -magnitude } else { magnitude };
    exponent -= 4 * fraction.len() as i64;

    // Digits beyond the first 60 bits only break a tie, so they share the lowest bit.
    let mut mantissa = 0u128;
    for digit in whole.chars().chain(fraction.chars()) {
        let digit = u128::from(digit.to_digit(16)?);
        if mantissa >> 60 == 0 {
            mantissa = mantissa << 4 | digit;
        } else {
            mantissa |= u128::from(digit != 0);
            exponent += 4;
        }
    }
    if mantissa == 0 {
        return Some(0.0);
    }

    // The value is `rounded * 2^unit`, and adding lets a carry or the hidden bit raise the exponent.
    let unit = (exponent + i64::from(mantissa.ilog2()) - 52).max(-1074);
    let dropped = (unit - exponent).min(100);
    let rounded = if dropped <= 0 {
        mantissa << -dropped
    } else {
        (mantissa + (1 << (dropped - 1)) - 1 + (mantissa >> dropped & 1)) >> dropped
    };
    let bits = (((unit + 1074) as u128) << 52) + rounded;
    Some(f64::from_bits(bits.min(f64::INFINITY.to_bits().into()) as u64))
}

pub fn character(token: &str) -> Result<u8, Fault> {
    let whole = 0..token.len();
    match &stray_bytes::saved(&token[1..token.len() - 1])[..] {
        [byte] | [b'\r', byte] => Ok(*byte),
        inside @ [b'\\', ..] => match byte_escape(token, 1)? {
            Some((byte, length)) if length == inside.len() => Ok(byte),
            _ => Err(fault(whole, "this is not a character", ESCAPES)),
        },
        _ => Err(fault(whole, "a `char` is a single byte", "write this as a string")),
    }
}

const ESCAPES: &str = r#"the escapes are \\ \' \" \n \t \b \r \065 \x41 and \o101"#;

/// The escape for one byte that starts at `start`, if any, with its length.
fn byte_escape(token: &str, start: usize) -> Result<Option<(u8, usize)>, Fault> {
    let (radix, digits) = match token.as_bytes()[start + 1] {
        byte @ (b'\\' | b'\'' | b'"' | b' ') => return Ok(Some((byte, 2))),
        b'n' => return Ok(Some((b'\n', 2))),
        b't' => return Ok(Some((b'\t', 2))),
        b'b' => return Ok(Some((8, 2))),
        b'r' => return Ok(Some((b'\r', 2))),
        b'x' => (16, start + 2..start + 4),
        b'o' => (8, start + 2..start + 5),
        _ => (10, start + 1..start + 4),
    };
    let end = digits.end;
    let Some(digits) = token.get(digits).filter(|text| text.chars().all(|c| c.is_digit(radix)))
    else {
        return Ok(None);
    };
    match u8::from_str_radix(digits, radix) {
        Ok(byte) => Ok(Some((byte, end - start))),
        Err(_) => Err(fault(start..end, "this escape is out of range", "a byte is at most 255")),
    }
}

/// The escape `\u{…}` that starts at `start`, if any, with its length.
fn unicode_escape(token: &str, start: usize) -> Result<Option<(char, usize)>, Fault> {
    let Some(rest) = token[start..].strip_prefix("\\u{") else { return Ok(None) };
    let count = rest.bytes().take_while(u8::is_ascii_hexdigit).count();
    if count == 0 || !rest[count..].starts_with('}') {
        return Ok(None);
    }
    let length = count + "\\u{}".len();
    let code = u32::from_str_radix(&rest[..count], 16).ok().filter(|_| count <= 6);
    match code.and_then(char::from_u32) {
        Some(character) => Ok(Some((character, length))),
        None => {
            let hint = "not a Unicode scalar value";
            Err(fault(start..start + length, "this escape is out of range", hint))
        }
    }
}

/// As in OCaml, a backslash that starts no escape stands for itself, and CRLF is a newline.
pub fn string(token: &str) -> Result<Vec<u8>, Fault> {
    let bytes = &token.as_bytes()[..token.len() - 1];
    let mut value = Vec::with_capacity(bytes.len());
    let mut at = 1;
    while at < bytes.len() {
        at += match &bytes[at..] {
            [b'\r', b'\n', ..] => 1,
            [b'\\', b'\n', rest @ ..] | [b'\\', b'\r', b'\n', rest @ ..] => {
                let indent = rest.iter().take_while(|&&byte| byte == b' ' || byte == b'\t').count();
                bytes.len() - at - rest.len() + indent
            }
            [b'\\', ..] => {
                if let Some((character, length)) = unicode_escape(token, at)? {
                    value.extend(character.encode_utf8(&mut [0; 4]).bytes());
                    length
                } else {
                    let (byte, length) = byte_escape(token, at)?.unwrap_or((b'\\', 1));
                    value.push(byte);
                    length
                }
            }
            [0x80..=0xff, ..] => {
                let length = bytes[at..].iter().take_while(|byte| !byte.is_ascii()).count();
                value.extend(stray_bytes::saved(&token[at..at + length]));
                length
            }
            _ => {
                value.push(bytes[at]);
                1
            }
        };
    }
    Ok(value)
}

/// The contents of `tag|…|tag`, the inside of a quoted string's braces.
pub fn quoted_string(token: &str) -> Vec<u8> {
    let opener = token.find('|').map_or(0, |bar| bar + 1);
    stray_bytes::saved(&token[opener..token.len() - opener].replace("\r\n", "\n"))
}
