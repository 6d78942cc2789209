//! The format strings of `Printf`, `Format` and `Scanf`, as OCaml reads them under `-strict-formats`,
//! which is its default.

use super::{Declarations, TypeName};
use std::ops::Range;

/// The module inside `Stdlib` that says what a format is made of, once it is a value.
pub const HOME: &str = "Reprise_format";

/// Wider than this is surely a slip, and would only exhaust memory.
const LARGEST_COUNT: usize = 1_000_000;

/// How many `%(`, `%{`, `@[<` and `@{<` may be open at once.
const DEEPEST_NESTING: usize = 50;

const INTEGER_LETTERS: &[u8] = b"diuxXo";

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
    /// The type of the value that it prints or reads.
    pub ty: TypeName,
    /// Where it ends in the format. The `@c` that stops the reading of a string is included.
    pub end: usize,
}

#[derive(Clone, Debug)]
pub enum Piece {
    Text(Vec<u8>),
    Conversion(Conversion),
    /// `%!`
    Flush,
    /// `%a`, which takes a value, or `%t`.
    Printer {
        takes_value: bool,
    },
    /// `%r` or `%_r`, and where it stands.
    Reader {
        is_kept: bool,
        range: Range<usize>,
    },
    /// `%_d` and its like: input that is read and dropped.
    Skipped,
    /// `%(…%)`, whose argument is a format that stands in its place.
    Substitution(Vec<Piece>),
    /// `%{…%}`, which takes a format and prints what that asks for.
    Summary(Vec<Piece>),
    /// `@` and one more character. This and the rest are plain text to all but `Format`.
    Mark(u8),
    /// `@,`, `@ ` or `@;<width offset>`
    Break {
        text: Vec<u8>,
        width: i64,
        offset: i64,
    },
    /// `@<size>`
    Size {
        text: Vec<u8>,
        size: i64,
    },
    /// `@[`, with the `<…>` that may follow.
    Box(Vec<Piece>),
    /// `@{`, likewise.
    Tag(Vec<Piece>),
}

#[derive(Debug)]
pub struct BadFormat {
    /// The bytes of the conversion at fault.
    pub range: Range<usize>,
    pub reason: String,
}

impl Declarations {
    /// Whether it is the type of formats, which `format`, `format4` and `format6` stand for.
    pub fn is_format(&self, name: TypeName) -> bool {
        let info = &self.types[name];
        info.parameters.len() == 7 && info.name == "format6" && info.home.as_deref() == Some(HOME)
    }
}

impl Conversion {
    pub fn has(&self, flag: u8) -> bool {
        self.flags.contains(&flag)
    }

    /// Whether it is just a letter.
    pub fn is_plain(&self) -> bool {
        self.text.len() == 2
    }

    /// How many integers it takes before its value.
    pub fn stars(&self) -> usize {
        [self.width, self.precision].iter().filter(|it| **it == Some(Count::Argument)).count()
    }

    fn size_letter(&self) -> &'static str {
        match self.ty {
            TypeName::INT32 => "l",
            TypeName::INT64 => "L",
            TypeName::NATIVEINT => "n",
            _ => "",
        }
    }

    fn validate(&self) -> Result<(), String> {
        let letter = char::from(self.letter);
        let (allowed, takes_width): (&[u8], _) = match self.letter {
            b'd' | b'i' | b'f' | b'e' | b'E' | b'g' | b'G' | b'F' | b'h' | b'H' => (b"-0+ #", true),
            b'u' | b'x' | b'X' | b'o' => (b"-0#", true),
            // A `0` with no digit after it is a width.
            b's' | b'S' | b'b' | b'B' | b'[' | b'(' | b'{' | b'c'
                if self.flags == b"0" && self.width.is_none() =>
            {
                (b"0", true)
            }
            b's' | b'S' | b'b' | b'B' => (b"-", true),
            b'[' | b'(' | b'{' => (b"", self.width != Some(Count::Argument)),
            _ => (b"", false),
        };
        for (index, &flag) in self.flags.iter().enumerate() {
            if !allowed.contains(&flag) {
                return Err(format!("`%{letter}` does not take the flag `{}`", char::from(flag)));
            } else if self.flags[..index].contains(&flag) {
                return Err(format!("the flag `{}` is repeated", char::from(flag)));
            }
        }
        let is_integer = INTEGER_LETTERS.contains(&self.letter);
        let clashes = [['-', '0'], ['+', ' '], ['#', '+'], ['#', ' ']];
        for &[one, other] in &clashes[..if is_integer { 4 } else { 2 }] {
            if self.has(one as u8) && self.has(other as u8) {
                return Err(format!("the flags `{one}` and `{other}` do not go together"));
            }
        }
        let is_padded = self.width.is_some();
        Err(if self.has(b'-') && !is_padded {
            "the flag `-` needs a width".to_owned()
        } else if is_padded && !takes_width {
            format!("`%{letter}` does not take a width")
        } else if self.precision.is_some() && !is_integer && self.ty != TypeName::FLOAT {
            format!("`%{letter}` does not take a precision")
        } else if self.precision.is_some() && is_integer && self.has(b'0') && is_padded {
            "an integer takes the flag `0` or a precision, but not both".to_owned()
        } else {
            return Ok(());
        })
    }
}

impl Piece {
    /// What `Printf` writes for text and for `Format`'s directives, without a `<…>` of their own.
    pub fn as_plain_text(&self) -> Option<Vec<u8>> {
        Some(match self {
            Piece::Text(text) | Piece::Break { text, .. } | Piece::Size { text, .. } => {
                text.clone()
            }
            Piece::Mark(letter) => vec![b'@', *letter],
            Piece::Box(_) => b"@[".to_vec(),
            Piece::Tag(_) => b"@{".to_vec(),
            _ => return None,
        })
    }
}

/// Each piece in order, with the contents of a box's or a tag's `<…>` after it.
pub fn flattened(pieces: &[Piece]) -> Vec<&Piece> {
    let mut all = Vec::new();
    for piece in pieces {
        all.push(piece);
        if let Piece::Box(inner) | Piece::Tag(inner) = piece {
            all.extend(flattened(inner));
        }
    }
    all
}

/// What `%{…%}` prints for these pieces: a conversion for each argument that they take.
pub fn summary(pieces: &[Piece]) -> String {
    let of_piece = |piece: &Piece| match piece {
        Piece::Conversion(conversion) => {
            let letter = match conversion.ty {
                TypeName::STRING => 's',
                TypeName::CHAR => 'c',
                TypeName::FLOAT => 'f',
                TypeName::BOOL => 'B',
                _ => 'i',
            };
            format!("{}%{}{letter}", "%i".repeat(conversion.stars()), conversion.size_letter())
        }
        Piece::Printer { takes_value } => if *takes_value { "%a" } else { "%t" }.to_owned(),
        Piece::Reader { is_kept, .. } => if *is_kept { "%r" } else { "%_r" }.to_owned(),
        Piece::Substitution(inner) => format!("%({}%)", summary(inner)),
        Piece::Summary(inner) => format!("%{{{}%}}", summary(inner)),
        _ => String::new(),
    };
    flattened(pieces).into_iter().map(of_piece).collect()
}

pub fn parse(format: &[u8]) -> Result<Vec<Piece>, BadFormat> {
    Reader { format, at: 0, depth: 0 }.pieces(None)
}

struct Reader<'a> {
    format: &'a [u8],
    at: usize,
    depth: usize,
}

impl From<&str> for BadFormat {
    /// The caller of `Reader::after_percent` or `after_at` fills in the range.
    fn from(reason: &str) -> BadFormat {
        BadFormat { range: 0..0, reason: reason.to_owned() }
    }
}

impl Reader<'_> {
    fn rest(&self) -> &[u8] {
        &self.format[self.at..]
    }

    fn take(&mut self, is_wanted: impl Fn(u8) -> bool) -> Option<u8> {
        let byte = *self.format.get(self.at).filter(|&&byte| is_wanted(byte))?;
        self.at += 1;
        Some(byte)
    }

    fn skip(&mut self, wanted: u8) -> bool {
        self.take(|byte| byte == wanted).is_some()
    }

    /// Reads to the end, or as far as `%` and the `closing` bracket.
    fn pieces(&mut self, closing: Option<u8>) -> Result<Vec<Piece>, BadFormat> {
        if self.depth > DEEPEST_NESTING {
            return Err("formats are nested too deeply here".into());
        }
        let mut pieces = Vec::new();
        while let Some(byte) = self.take(|_| true) {
            let start = self.at - 1;
            let piece = match byte {
                b'%' if closing.is_some_and(|bracket| self.skip(bracket)) => return Ok(pieces),
                b'%' => self.after_percent(start),
                b'@' => self.after_at(start).map(Some),
                _ => {
                    while self.take(|byte| byte != b'%' && byte != b'@').is_some() {}
                    Ok(Some(Piece::Text(self.format[start..self.at].to_vec())))
                }
            };
            pieces.extend(piece.map_err(|fault| match fault.range.is_empty() {
                true => BadFormat { range: start..self.at, ..fault },
                false => fault,
            })?);
        }
        match closing.map(char::from) {
            Some(bracket) => Err(format!("no `%{bracket}` closes it").as_str().into()),
            None => Ok(pieces),
        }
    }

    fn after_percent(&mut self, start: usize) -> Result<Option<Piece>, BadFormat> {
        let is_kept = !self.skip(b'_');
        let mut it = self.conversion(start)?;
        it.validate().map_err(|reason| BadFormat::from(reason.as_str()))?;
        if !is_kept && (b",!%@at({".contains(&it.letter) || it.stars() > 0 || it.has(b'-')) {
            return Err("`_` does not go with it".into());
        }
        Ok(Some(match it.letter {
            b',' => return Ok(None),
            b'!' => Piece::Flush,
            b'%' | b'@' => Piece::Text(vec![it.letter]),
            b'r' => Piece::Reader { is_kept, range: start..self.at },
            b'a' | b't' => Piece::Printer { takes_value: it.letter == b'a' },
            b'(' => Piece::Substitution(self.bracketed(b')')?),
            b'{' => Piece::Summary(self.bracketed(b'}')?),
            letter => {
                if letter == b'[' {
                    self.character_set()?;
                }
                let stopper = match self.rest() {
                    _ if !matches!(letter, b's' | b'[') => 0,
                    [b'@', b'%', b'%', ..] => 3,
                    [b'@', stopper, ..] if *stopper != b'%' => 2,
                    _ => 0,
                };
                it.end = self.at + stopper;
                // These count the input, and in output they are `%u`.
                if b"lLnN".contains(&letter) {
                    (it.letter, it.text) = (b'u', b"%u".to_vec());
                }
                if is_kept { Piece::Conversion(it) } else { Piece::Skipped }
            }
        }))
    }

    /// Reads as far as the letter, even if that takes no value.
    fn conversion(&mut self, start: usize) -> Result<Conversion, BadFormat> {
        let flags = std::iter::from_fn(|| self.take(|byte| b"-0+ #".contains(&byte))).collect();
        let width = self.count()?;
        let precision = match self.skip(b'.') {
            true => Some(self.count()?.ok_or("a precision must follow the `.`")?),
            false => None,
        };
        let first =
            self.take(|_| true).ok_or("it has no letter; for a percent sign, write `%%`")?;
        let second = self.take(|byte| b"lLn".contains(&first) && INTEGER_LETTERS.contains(&byte));
        let ty = match (first, second) {
            (b'l', Some(_)) => TypeName::INT32,
            (b'L', Some(_)) => TypeName::INT64,
            (_, Some(_)) => TypeName::NATIVEINT,
            _ if b"diuxXolLnN".contains(&first) => TypeName::INT,
            _ if b"feEgGFhH".contains(&first) => TypeName::FLOAT,
            _ if b"sS[".contains(&first) => TypeName::STRING,
            _ if b"cC".contains(&first) => TypeName::CHAR,
            _ if b"bB".contains(&first) => TypeName::BOOL,
            _ if b",!%@atr({".contains(&first) => TypeName::UNIT,
            _ => {
                return Err("its letter is none of d i u x X o f e E g G F h H s S c C b B a t; \
                            for a percent sign, write `%%`"
                    .into());
            }
        };
        let (text, letter) = (self.format[start..self.at].to_vec(), second.unwrap_or(first));
        Ok(Conversion { text, flags, width, precision, letter, ty, end: self.at })
    }

    fn count(&mut self) -> Result<Option<Count>, BadFormat> {
        if self.skip(b'*') {
            return Ok(Some(Count::Argument));
        }
        let mut count = None;
        while let Some(digit) = self.take(|byte| byte.is_ascii_digit()) {
            let longer = count.unwrap_or(0) * 10 + usize::from(digit - b'0');
            if longer > LARGEST_COUNT {
                let reason = format!("a width or a precision is at most {LARGEST_COUNT}");
                return Err(reason.as_str().into());
            }
            count = Some(longer);
        }
        Ok(count.map(Count::Fixed))
    }

    /// Passes the rest of `%[…]`. A `]` that comes first is a member.
    fn character_set(&mut self) -> Result<(), BadFormat> {
        self.skip(b'^');
        let first = self.at;
        loop {
            match self.take(|_| true).ok_or("no `]` closes its set of characters")? {
                b']' if self.at > first + 1 => return Ok(()),
                b'%' if !matches!(self.rest(), [b']' | b'-', ..]) => {
                    let escaped = self.take(|byte| byte == b'%' || byte == b'@');
                    escaped.ok_or("in a set of characters, write `%%` for a percent sign")?;
                }
                _ => {}
            }
        }
    }

    fn bracketed(&mut self, closing: u8) -> Result<Vec<Piece>, BadFormat> {
        self.depth += 1;
        let pieces = self.pieces(Some(closing))?;
        self.depth -= 1;
        match flattened(&pieces).iter().any(|piece| matches!(piece, Piece::Reader { .. })) {
            true => Err("a format inside another cannot hold `%r`".into()),
            false => Ok(pieces),
        }
    }

    fn after_at(&mut self, start: usize) -> Result<Piece, BadFormat> {
        let letter = match *self.rest() {
            [b'%', b'%', ..] => {
                self.at += 2;
                return Ok(Piece::Mark(b'%'));
            }
            [] | [b'%', ..] => return Ok(Piece::Text(vec![b'@'])),
            [letter, ..] => letter,
        };
        self.at += 1;
        let (width, offset) = match letter {
            b'[' => return self.description().map(Piece::Box),
            b'{' => return self.description().map(Piece::Tag),
            b'<' => {
                return Ok(match self.numbers(1) {
                    Some((size, _)) => {
                        Piece::Size { text: self.format[start..self.at].to_vec(), size }
                    }
                    None => Piece::Mark(letter),
                });
            }
            b',' => (0, 0),
            b';' if self.skip(b'<') => self.numbers(2).unwrap_or_else(|| {
                self.at -= 1;
                (1, 0)
            }),
            b' ' | b';' => (1, 0),
            _ => return Ok(Piece::Mark(letter)),
        };
        Ok(Piece::Break { text: self.format[start..self.at].to_vec(), width, offset })
    }

    /// The `<…>` of a box or a tag, brackets included, if there is one.
    fn description(&mut self) -> Result<Vec<Piece>, BadFormat> {
        let is_open = self.rest().starts_with(b"<");
        let length = is_open.then(|| self.rest().iter().position(|&byte| byte == b'>')).flatten();
        let Some(length) = length else { return Ok(Vec::new()) };
        let (at, end) = (self.at, self.at + length + 1);
        self.at = end;
        Reader { format: &self.format[..end], at, depth: self.depth + 1 }.pieces(None)
    }

    /// At least one integer and at `most` two, and then `>`; or else it reads nothing.
    fn numbers(&mut self, most: usize) -> Option<(i64, i64)> {
        let length = self.rest().iter().position(|byte| !b" -0123456789".contains(byte))?;
        let text = std::str::from_utf8(&self.rest()[..length]).ok()?.replace('-', " -");
        let numbers = text.split_whitespace().map(|word| word.parse::<i32>().ok().map(i64::from));
        let numbers = numbers.collect::<Option<Vec<_>>>()?;
        (self.rest()[length] == b'>' && (1..=most).contains(&numbers.len())).then(|| {
            self.at += length + 1;
            (numbers[0], numbers.get(1).copied().unwrap_or(0))
        })
    }
}
