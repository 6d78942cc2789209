//! OCaml's words: names and literals.

use crate::core::operators::{is_sugar_operator, is_symbolic};
use crate::core::{Literal, OCAML_KEYWORDS};
use crate::source::Name;
use rustc_hash::{FxHashMap, FxHashSet};
use std::fmt::Write;

pub fn is_word_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_' || character == '\''
}

/// The nearest thing to `name` that OCaml takes as the name of a value, a field or a type.
pub fn lowercase_name(name: &str) -> Name {
    let word: String = name.chars().filter(|&character| is_word_character(character)).collect();
    if word.is_empty() {
        if is_symbolic(name) || is_sugar_operator(name) { "operator".into() } else { "x".into() }
    } else if !word.starts_with(|first: char| first.is_ascii_lowercase() || first == '_') {
        format!("x{word}").into()
    } else if OCAML_KEYWORDS.split(' ').any(|keyword| keyword == word) {
        format!("{word}_").into()
    } else {
        word.into()
    }
}

/// `util_inner_f` for `Util.Inner.f`.
pub fn with_home(home: &Option<Name>, name: &str) -> String {
    match home {
        Some(home) => format!("{}_{name}", home.to_lowercase().replace('.', "_")),
        None => name.to_owned(),
    }
}

/// The nearest thing to `name` that OCaml takes as a constructor.
pub fn capitalised_name(name: &str) -> Name {
    let word: String = name.chars().filter(|&character| is_word_character(character)).collect();
    if word.starts_with(|first: char| first.is_ascii_alphabetic()) {
        format!("{}{}", word[..1].to_ascii_uppercase(), &word[1..]).into()
    } else {
        format!("C{word}").into()
    }
}

/// Hands out names, each once.
#[derive(Default)]
pub struct Namespace {
    taken: FxHashSet<Name>,
    last_suffix: FxHashMap<Name, usize>,
}

impl Namespace {
    /// Says whether the name was free.
    pub fn reserve(&mut self, name: &Name) -> bool {
        self.taken.insert(name.clone())
    }

    /// As `claim` of the `legal` form of `name`, but the first resort is its module's prefix.
    pub fn claim_member(
        &mut self,
        home: &Option<Name>,
        name: &str,
        legal: fn(&str) -> Name,
    ) -> Name {
        let bare = legal(name);
        if self.reserve(&bare) { bare } else { self.claim(legal(&with_home(home, name))) }
    }

    /// `name` if it is free, or else `name_2`, `name_3`, …
    pub fn claim(&mut self, name: Name) -> Name {
        let mut candidate = name.clone();
        while !self.reserve(&candidate) {
            let suffix = self.last_suffix.entry(name.clone()).or_insert(1);
            *suffix += 1;
            candidate = format!("{}_{suffix}", name.strip_suffix('_').unwrap_or(&name)).into();
        }
        candidate
    }
}

/// The `legal` form of each name. One that must change gives way to one that need not.
pub fn distinct<'n>(
    names: impl Iterator<Item = &'n Name> + Clone,
    legal: impl Fn(&str) -> Name,
) -> Vec<Name> {
    let mut namespace = Namespace::default();
    names.clone().filter(|name| legal(name) == **name).for_each(|name| _ = namespace.reserve(name));
    let choose = |name: &Name| match legal(name) {
        same if same == *name => same,
        changed => namespace.claim(changed),
    };
    names.map(choose).collect()
}

pub fn literal(literal: &Literal) -> String {
    match literal {
        Literal::Unit => "()".to_owned(),
        Literal::Bool(value) => value.to_string(),
        Literal::Int(value) => value.to_string(),
        Literal::Sized(..) => literal.to_string(),
        // No pattern is a NaN. Its sign shows when it is printed.
        Literal::Float(value) if value.is_nan() => {
            format!("(Int64.float_of_bits {:#x}L)", value.to_bits())
        }
        Literal::Float(value) => format!("{value:?}").replace("inf", "1e999"),
        Literal::Char(byte) => character(*byte),
        Literal::String(bytes) => string(bytes),
    }
}

pub fn character(byte: u8) -> String {
    let mut text = String::from("'");
    escape(byte, b'\'', &mut text);
    text + "'"
}

fn string(bytes: &[u8]) -> String {
    let mut text = String::from("\"");
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            if character.is_ascii() || character.is_control() {
                let mut encoded = [0; 4];
                let encoded = character.encode_utf8(&mut encoded);
                encoded.bytes().for_each(|byte| escape(byte, b'"', &mut text));
            } else {
                text.push(character);
            }
        }
        chunk.invalid().iter().for_each(|&byte| escape(byte, b'"', &mut text));
    }
    text + "\""
}

fn escape(byte: u8, quote: u8, text: &mut String) {
    match byte {
        b'\n' => text.push_str("\\n"),
        b'\r' => text.push_str("\\r"),
        b'\t' => text.push_str("\\t"),
        _ if byte == quote || byte == b'\\' => text.extend(['\\', byte as char]),
        b' '..=b'~' => text.push(byte as char),
        _ => _ = write!(text, "\\{byte:03}"),
    }
}
