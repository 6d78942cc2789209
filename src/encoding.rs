//! From the bytes of a file, however an editor saved them, to its text.

use crate::diagnostic::{Code, Diagnostic};
use crate::source::{FileId, Origin, Sources, Span};
use crate::stray_bytes;
use crate::syntax::tokens;

const MAX_MEGABYTES: usize = 32;
pub const MAX_BYTES: usize = MAX_MEGABYTES << 20;

const SAVE_AS_UTF8: &str = "save the file as UTF-8";

/// Why some bytes are not the text of a program.
enum Fault {
    TooLarge,
    Binary,
    /// UTF-16 with no byte-order mark, or UTF-32.
    Wide,
    /// `text` has a character of three bytes for what cannot be decoded, first at `offset`.
    Invalid {
        encoding: &'static str,
        text: String,
        offset: usize,
        cause: String,
    },
}

/// Adds the file to `sources`. A byte-order mark is no part of its text.
pub fn add(sources: &mut Sources, name: String, bytes: Vec<u8>) -> Result<FileId, Diagnostic> {
    Err(match decode(bytes) {
        Ok(text) => return Ok(sources.add(name, text, Origin::Program)),
        Err(Fault::TooLarge) => {
            let message = format!("{name} is larger than the limit of {MAX_MEGABYTES} MB");
            Diagnostic::new(Code::TooLarge, message)
        }
        Err(Fault::Binary) => Diagnostic::new(Code::Syntax, format!("{name} is a binary file")),
        Err(Fault::Wide) => Diagnostic::new(Code::Syntax, format!("{name} is not UTF-8 text"))
            .note("it looks like UTF-32, or UTF-16 without a byte-order mark")
            .note(SAVE_AS_UTF8),
        Err(Fault::Invalid { encoding, text, offset, cause }) => {
            let message = format!("{name} is not {encoding} text");
            let file = sources.add(name, text, Origin::Program);
            let end = offset + char::REPLACEMENT_CHARACTER.len_utf8();
            let span = Span { file, start: offset as u32, end: end as u32 };
            Diagnostic::new(Code::Syntax, message).label(span, cause).note(SAVE_AS_UTF8)
        }
    })
}

fn decode(bytes: Vec<u8>) -> Result<String, Fault> {
    match &bytes[..] {
        _ if bytes.len() > MAX_BYTES => Err(Fault::TooLarge),
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Err(Fault::Wide),
        [1..=127, 0, 1..=127, 0, ..] | [0, 1..=127, 0, 1..=127, ..] => Err(Fault::Wide),
        [0xff, 0xfe, rest @ ..] => from_utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => from_utf16(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] => from_utf8(rest),
        [0, ..] => Err(Fault::Binary),
        _ => from_utf8(&bytes),
    }
}

/// As in OCaml, a comment or a literal may hold any bytes.
fn from_utf8(bytes: &[u8]) -> Result<String, Fault> {
    let (mut text, mut strays) = (String::with_capacity(bytes.len()), Vec::new());
    for chunk in bytes.utf8_chunks() {
        stray_bytes::push_valid(&mut text, chunk.valid());
        if let [first, ..] = chunk.invalid() {
            strays.push((text.len(), *first));
            stray_bytes::push_stray(&mut text, chunk.invalid());
        }
    }
    if !strays.is_empty() && bytes.contains(&0) {
        return Err(Fault::Binary);
    }
    let Some((offset, byte)) = first_in_code(&text, strays) else { return Ok(text) };
    let cause = match byte {
        0x91..=0x94 => format!("the byte {byte:#04x} is a curly quote in Windows-1252"),
        0xa0 => "the byte 0xa0 is a no-break space in Latin-1".to_owned(),
        0xa1.. => format!("the byte {byte:#04x} is `{}` in Latin-1", char::from(byte)),
        _ => format!("the byte {byte:#04x} is from another encoding, such as Windows-1252"),
    };
    Err(Fault::Invalid { encoding: "UTF-8", text, offset, cause })
}

/// The first of the `strays`, which are offsets with their bytes, that no comment or literal holds.
fn first_in_code(text: &str, strays: Vec<(usize, u8)>) -> Option<(usize, u8)> {
    let mut tokens = tokens::as_compiled(text).peekable();
    strays.into_iter().find(|&(offset, _)| {
        while tokens.next_if(|token| token.end() <= offset).is_some() {}
        let mut after = text[offset..].chars().skip(1);
        let is_character = text[..offset].ends_with('\'') && after.next() == Some('\'');
        let is_alone = tokens.peek().is_some_and(|token| token.start == offset);
        is_alone && !is_character
    })
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Fault> {
    const LONE_SURROGATE: u16 = 0xdc00;
    let (pairs, odd_byte) = bytes.as_chunks();
    let units = pairs.iter().map(|&pair| unit(pair)).chain(odd_byte.iter().map(|_| LONE_SURROGATE));
    let (mut text, mut first_fault) = (String::new(), None);
    for character in char::decode_utf16(units) {
        text.push(character.unwrap_or_else(|_| {
            first_fault.get_or_insert(text.len());
            char::REPLACEMENT_CHARACTER
        }));
    }
    let Some(offset) = first_fault else { return from_utf8(text.as_bytes()) };
    let cause = "half of this character is missing".to_owned();
    Err(Fault::Invalid { encoding: "UTF-16", text, offset, cause })
}
