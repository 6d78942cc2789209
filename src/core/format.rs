//! `Printf`'s format strings: those that OCaml accepts under `-strict-formats`, or a part of them.

use super::TypeName;
use std::ops::Range;

/// Wider than this is surely a slip, and would only exhaust memory.
const LARGEST_COUNT: usize = 1_000_000;

/// A width or a precision.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Count {
    Fixed(usize),
    /// `*`: the next argument.
    Argument,
}

/// `%-08.3f`
#[derive(Clone, Debug)]
pub struct Conversion {
    /// As written, from its `%` to its letter.
    pub text: Vec<u8>,
    flags: Vec<u8>,
    pub width: Option<Count>,
    pub precision: Option<Count>,
    pub letter: u8,
    /// The type of the value that it prints.
    pub ty: TypeName,
}

#[derive(Clone, Debug)]
pub enum Piece {
    Text(Vec<u8>),
    Conversion(Conversion),
    /// `%!`
    Flush,
}

#[derive(Debug)]
pub struct BadFormat {
    /// The bytes of the conversion at fault.
    pub range: Range<usize>,
    pub reason: String,
}

impl Conversion {
    pub fn has(&self, flag: u8) -> bool {
        self.flags.contains(&flag)
    }

    /// Whether it is just `%` and a letter.
    pub fn is_plain(&self) -> bool {
        self.text.len() == 2
    }

    /// How many integers it takes before its value.
    pub fn stars(&self) -> usize {
        [self.width, self.precision].iter().filter(|it| **it == Some(Count::Argument)).count()
    }

    fn validate(&self) -> Result<(), String> {
        let letter = char::from(self.letter);
        let allowed: &[u8] = match self.letter {
            b'd' | b'i' => b"-0+ #",
            b'u' | b'x' | b'X' | b'o' => b"-0#",
            b's' | b'S' | b'b' | b'B' => b"-",
            b'c' | b'C' => b"",
            _ => b"-0+ ",
        };
        for (index, &flag) in self.flags.iter().enumerate() {
            if !allowed.contains(&flag) {
                return Err(format!("`%{letter}` does not take the flag `{}`", char::from(flag)));
            } else if self.flags[..index].contains(&flag) {
                return Err(format!("the flag `{}` is repeated", char::from(flag)));
            }
        }
        for [one, other] in [['-', '0'], ['+', ' '], ['#', '+'], ['#', ' ']] {
            if self.has(one as u8) && self.has(other as u8) {
                return Err(format!("the flags `{one}` and `{other}` do not go together"));
            }
        }
        let is_number = matches!(self.ty, TypeName::INT | TypeName::FLOAT);
        let is_padded = self.width.is_some();
        Err(if self.has(b'-') && !is_padded {
            "the flag `-` needs a width".to_owned()
        } else if self.ty == TypeName::CHAR && is_padded {
            format!("`%{letter}` does not take a width")
        } else if self.precision.is_some() && !is_number {
            format!("`%{letter}` does not take a precision")
        } else if self.precision.is_some()
            && self.ty == TypeName::INT
            && self.has(b'0')
            && is_padded
        {
            "an integer takes the flag `0` or a precision, but not both".to_owned()
        } else {
            return Ok(());
        })
    }
}

pub fn parse(format: &[u8]) -> Result<Vec<Piece>, BadFormat> {
    let mut reader = Reader { format, at: 0 };
    let mut pieces = Vec::new();
    while let Some(byte) = reader.take(|_| true) {
        let start = reader.at - 1;
        let piece = match byte {
            b'%' => reader.after_percent(start),
            _ => Ok(Piece::Text(vec![byte])),
        };
        let piece = piece.map_err(|reason| BadFormat { range: start..reader.at, reason })?;
        match (pieces.last_mut(), piece) {
            (Some(Piece::Text(text)), Piece::Text(more)) => text.extend(more),
            (_, piece) => pieces.push(piece),
        }
    }
    Ok(pieces)
}

struct Reader<'a> {
    format: &'a [u8],
    at: usize,
}

impl Reader<'_> {
    fn take(&mut self, is_wanted: impl Fn(u8) -> bool) -> Option<u8> {
        let byte = *self.format.get(self.at).filter(|&&byte| is_wanted(byte))?;
        self.at += 1;
        Some(byte)
    }

    fn after_percent(&mut self, start: usize) -> Result<Piece, String> {
        match self.take(|byte| b"%@,!".contains(&byte)) {
            Some(b'!') => return Ok(Piece::Flush),
            Some(b',') => return Ok(Piece::Text(Vec::new())),
            Some(itself) => return Ok(Piece::Text(vec![itself])),
            None => {}
        }
        let flags = std::iter::from_fn(|| self.take(|byte| b"-0+ #".contains(&byte))).collect();
        let width = self.count()?;
        let precision = match self.take(|byte| byte == b'.') {
            Some(_) => Some(self.count()?.ok_or("a precision must follow the `.`")?),
            None => None,
        };
        let letter =
            self.take(|_| true).ok_or("it has no letter; for a percent sign, write `%%`")?;
        let ty = match letter {
            b'd' | b'i' | b'u' | b'x' | b'X' | b'o' => TypeName::INT,
            b'f' | b'e' | b'E' | b'g' | b'G' | b'F' => TypeName::FLOAT,
            b's' | b'S' => TypeName::STRING,
            b'c' | b'C' => TypeName::CHAR,
            b'b' | b'B' => TypeName::BOOL,
            b'a' | b't' => return Err("printers are not supported; use `%s` with a string".into()),
            _ => {
                return Err("its letter is none of d i u x X o f e E g G F s S c C b B; \
                            for a percent sign, write `%%`"
                    .into());
            }
        };
        let text = self.format[start..self.at].to_vec();
        let conversion = Conversion { text, flags, width, precision, letter, ty };
        conversion.validate().map(|()| Piece::Conversion(conversion))
    }

    fn count(&mut self) -> Result<Option<Count>, String> {
        if self.take(|byte| byte == b'*').is_some() {
            return Ok(Some(Count::Argument));
        }
        let mut count = None;
        while let Some(digit) = self.take(|byte| byte.is_ascii_digit()) {
            let longer = count.unwrap_or(0) * 10 + usize::from(digit - b'0');
            if longer > LARGEST_COUNT {
                return Err(format!("a width or a precision is at most {LARGEST_COUNT}"));
            }
            count = Some(longer);
        }
        Ok(count.map(Count::Fixed))
    }
}
