//! One conversion of `Printf`, printed as OCaml prints it.

use super::stop::{Outcome, Stop};
use super::value::{Value, ill_typed};
use super::{memory, number, text};
use crate::core::TypeName;
use crate::core::format::{self, Conversion, Count, Piece};

/// No float has a digit other than zero after this many.
const EXACT_DIGITS: usize = 1100;

/// How many hexadecimal digits a float has after its point.
const FRACTION_DIGITS: usize = 13;

/// The `operands` are the conversion's text, an integer for each of its stars, and the value.
pub fn convert(operands: &[Value]) -> Outcome<Vec<u8>> {
    let pieces = format::parse(operands[0].bytes());
    let (Ok([Piece::Conversion(conversion)]), [_, stars @ .., value]) =
        (pieces.as_deref(), operands)
    else {
        ill_typed()
    };
    let mut stars = stars.iter().map(Value::int);
    let [width, precision] = [conversion.width, conversion.precision].map(|count| match count? {
        Count::Fixed(count) => Some(count as i64),
        Count::Argument => stars.next(),
    });
    // A hexadecimal float with a negative precision has all its digits.
    let is_hexadecimal = is_hexadecimal_float(conversion);
    let precision = precision.filter(|&precision| precision >= 0 || !is_hexadecimal);
    let precision = precision.map(|precision| precision.unsigned_abs() as usize);
    let least_digits = precision.unwrap_or(0);
    let printed = match (value, conversion.letter) {
        (Value::Int(number) | Value::Sized(_, number), _) => {
            integer(*number, conversion, least_digits)?
        }
        (Value::Float(number), _) => float(*number, conversion, precision)?,
        (Value::Bool(truth), _) => truth.to_string().into_bytes(),
        (Value::Char(byte), b'c') => vec![*byte],
        (Value::Char(byte), _) => [b"'", &*text::escaped_char(*byte), b"'"].concat(),
        (Value::String(bytes), b's') => bytes.to_vec(),
        (Value::String(bytes), _) => [b"\"", &*text::escaped_string(bytes), b"\""].concat(),
        _ => return Err(Box::new(Stop::Stuck)),
    };
    let width = width.unwrap_or(0);
    // OCaml's `abs` leaves `min_int` negative.
    let length = memory::string_length(number::wrap(width.abs()).max(0))?;
    let missing = length.saturating_sub(printed.len());
    if conversion.has(b'-') || width < 0 {
        insert(&printed, printed.len(), b' ', missing)
    } else if conversion.has(b'0') {
        insert(&printed, prefix_length(&printed), b'0', missing)
    } else {
        insert(&printed, 0, b' ', missing)
    }
}

/// `text` with `count` copies of `filler` before the byte `at`.
fn insert(text: &[u8], at: usize, filler: u8, count: usize) -> Outcome<Vec<u8>> {
    let mut longer = text[..at].to_vec();
    memory::reserve(&mut longer, count + text.len() - at)?;
    longer.resize(at + count, filler);
    longer.extend(&text[at..]);
    Ok(longer)
}

/// How much of a number stays in front of added zeros.
fn prefix_length(number: &[u8]) -> usize {
    match number {
        [b'+' | b'-' | b' ', ..] => 1,
        [b'0', b'x' | b'X', ..] => 2,
        _ => 0,
    }
}

fn sign(is_negative: bool, conversion: &Conversion) -> &'static str {
    match (is_negative, conversion.has(b'+'), conversion.has(b' ')) {
        (true, ..) => "-",
        (_, true, _) => "+",
        (.., true) => " ",
        _ => "",
    }
}

fn integer(number: i64, conversion: &Conversion, least_digits: usize) -> Outcome<Vec<u8>> {
    let unsigned = match conversion.ty {
        TypeName::INT => (number & i64::MAX) as u64,
        TypeName::INT32 => u64::from(number as u32),
        _ => number as u64,
    };
    let is_marked = conversion.has(b'#') && number != 0;
    let mark = |prefix| if is_marked { prefix } else { "" };
    let decimal = |digits: String| if is_marked { in_thousands(&digits) } else { digits };
    let printed = match conversion.letter {
        b'x' => format!("{}{unsigned:x}", mark("0x")),
        b'X' => format!("{}{unsigned:X}", mark("0X")),
        b'o' => format!("{}{unsigned:o}", mark("0")),
        b'u' => decimal(unsigned.to_string()),
        _ => sign(number < 0, conversion).to_owned() + &decimal(number.unsigned_abs().to_string()),
    };
    let prefix = prefix_length(printed.as_bytes());
    insert(printed.as_bytes(), prefix, b'0', least_digits.saturating_sub(printed.len() - prefix))
}

fn in_thousands(digits: &str) -> String {
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join("_")
}

fn float(number: f64, conversion: &Conversion, precision: Option<usize>) -> Outcome<Vec<u8>> {
    let sign = sign(number.is_sign_negative(), conversion);
    let magnitude = number.abs();
    let mut zeros = 0;
    let mut printed = match conversion.letter {
        b'F' if number.is_nan() => "nan".to_owned(),
        b'F' if number == f64::INFINITY => "infinity".to_owned(),
        b'F' if number == f64::NEG_INFINITY => "neg_infinity".to_owned(),
        b'h' | b'H' if number.is_infinite() => format!("{sign}infinity"),
        _ if is_hexadecimal_float(conversion) && number.is_finite() => {
            zeros = precision.unwrap_or(0).saturating_sub(FRACTION_DIGITS);
            sign.to_owned() + &hexadecimal(magnitude, precision.map(|digits| digits - zeros))
        }
        b'F' => sign.to_owned() + &lexeme(magnitude, precision.unwrap_or(12)),
        _ if number.is_nan() => format!("{sign}nan"),
        _ if number.is_infinite() => format!("{sign}inf"),
        b'g' | b'G' => {
            // C works out every digit before it trims the zeros.
            memory::require_room::<u8>(precision.unwrap_or(0))?;
            sign.to_owned() + &general(magnitude, precision.unwrap_or(6))
        }
        letter => {
            let precision = precision.unwrap_or(6);
            zeros = precision.saturating_sub(EXACT_DIGITS);
            if letter == b'f' {
                format!("{sign}{magnitude:.*}", precision - zeros)
            } else {
                let (mantissa, exponent) = scientific(magnitude, precision - zeros);
                format!("{sign}{mantissa}e{exponent:+03}")
            }
        }
    };
    let end_of_digits = printed.rfind(['e', 'p']).unwrap_or(printed.len());
    if matches!(conversion.letter, b'E' | b'G' | b'H') {
        printed.make_ascii_uppercase();
    }
    insert(printed.as_bytes(), end_of_digits, b'0', zeros)
}

fn is_hexadecimal_float(conversion: &Conversion) -> bool {
    matches!(conversion.letter, b'h' | b'H') || (conversion.letter == b'F' && conversion.has(b'#'))
}

/// `0x1.8p+1`, for a finite number that is not negative. With no count of `digits`, it is exact.
fn hexadecimal(number: f64, digits: Option<usize>) -> String {
    let (biased, fraction) = ((number.to_bits() >> 52) as i32, number.to_bits() & ((1 << 52) - 1));
    let (mantissa, exponent) = match (biased, fraction) {
        (0, 0) => (0, 0),
        (0, _) => (fraction, -1022),
        _ => (fraction | (1 << 52), biased - 1023),
    };
    let needed = FRACTION_DIGITS.saturating_sub(fraction.trailing_zeros() as usize / 4);
    let digits = digits.unwrap_or(needed);
    let unit = 1 << (4 * (FRACTION_DIGITS - digits));
    let (kept, dropped) = (mantissa / unit, mantissa % unit);
    // A tie goes to the even neighbour.
    let rounded = kept + u64::from(2 * dropped + kept % 2 > unit);
    let printed = format!("{rounded:0length$x}", length = digits + 1);
    let point = if digits == 0 { "" } else { "." };
    format!("0x{}{point}{}p{exponent:+}", &printed[..1], &printed[1..])
}

fn scientific(number: f64, decimals: usize) -> (String, i32) {
    let printed = format!("{number:.decimals$e}");
    let (mantissa, exponent) = printed.split_once('e').expect("the format has an exponent");
    (mantissa.to_owned(), exponent.parse().expect("an exponent is an integer"))
}

/// C's `%g`, for a finite number.
fn general(number: f64, digits: usize) -> String {
    let digits = digits.clamp(1, EXACT_DIGITS);
    let trimmed = |text: String| {
        if !text.contains('.') {
            return text;
        }
        text.trim_end_matches('0').trim_end_matches('.').to_owned()
    };
    let (mantissa, exponent) = scientific(number, digits - 1);
    if (-4..digits as i32).contains(&exponent) {
        trimmed(format!("{number:.*}", (digits as i32 - 1 - exponent) as usize))
    } else {
        format!("{}e{exponent:+03}", trimmed(mantissa))
    }
}

/// As `general`, with a point after what would otherwise read as an integer.
pub fn lexeme(number: f64, digits: usize) -> String {
    let printed = general(number, digits);
    if printed.contains(['.', 'e']) { printed } else { printed + "." }
}
