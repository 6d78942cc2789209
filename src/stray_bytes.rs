//! Bytes that are not UTF-8, such as Latin-1 in an old comment, inside a text that has to be.
//!
//! Each becomes a *stand-in*: one of 128 characters for private use. So it takes one column, and a
//! literal can have its byte back. Where a file really holds such a character, each of its bytes
//! gets a stand-in too, so nothing is ever mistaken.

/// The stand-in for a byte is this plus the byte.
const BASE: u32 = 0xef00;

/// The byte that `character` stands in for, if it is a stand-in.
pub fn byte_of(character: char) -> Option<u8> {
    u8::try_from(u32::from(character).wrapping_sub(BASE)).ok().filter(|byte| !byte.is_ascii())
}

fn stand_in(byte: u8) -> char {
    char::from_u32(BASE + u32::from(byte)).expect("these are all characters")
}

fn may_have_stand_ins(text: &str) -> bool {
    const FIRST_BYTE_OF_EACH: u8 = 0xee;
    text.as_bytes().contains(&FIRST_BYTE_OF_EACH)
}

/// Adds `valid`, which is text of a file, to `text`.
pub fn push_valid(text: &mut String, valid: &str) {
    if !may_have_stand_ins(valid) {
        return text.push_str(valid);
    }
    for character in valid.chars() {
        match byte_of(character) {
            Some(_) => push_stray(text, character.encode_utf8(&mut [0; 4]).as_bytes()),
            None => text.push(character),
        }
    }
}

/// Adds `bytes`, none of which is ASCII, to `text`.
pub fn push_stray(text: &mut String, bytes: &[u8]) {
    text.extend(bytes.iter().copied().map(stand_in));
}

/// The bytes that `text` was made from.
pub fn saved(text: &str) -> Vec<u8> {
    if !may_have_stand_ins(text) {
        return text.into();
    }
    let mut bytes = Vec::with_capacity(text.len());
    for character in text.chars() {
        match byte_of(character) {
            Some(byte) => bytes.push(byte),
            None => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
        }
    }
    bytes
}

pub fn saved_length(text: &str) -> usize {
    if may_have_stand_ins(text) { saved(text).len() } else { text.len() }
}

/// `text` as a person is to see it: each stand-in is its byte's character in Latin-1.
pub fn shown(text: &str) -> String {
    let printable = |byte| Some(char::from(byte)).filter(|it| !it.is_control());
    let show = |byte| printable(byte).unwrap_or(char::REPLACEMENT_CHARACTER);
    text.chars().map(|character| byte_of(character).map_or(character, show)).collect()
}
