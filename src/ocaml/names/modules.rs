//! Keeps each module that the output names from being taken for another.
//!
//! Any file beside the output is a module that hides its namesake in OCaml's library. So the output
//! starts with `module Queue = Stdlib.Queue` for each module that its finished text uses and does not
//! define. An `external` may well mean the neighbour, so its module is saved before anything hides it.

use super::lexical::{Namespace, is_word_character};
use crate::core::OcamlName;
use crate::source::Name;
use std::collections::{BTreeMap, BTreeSet};

/// Stands before an external's path until `Header::resolve`. A literal would hold it escaped.
const EXTERNAL_MARK: char = '\u{1}';

/// Starts the name under which a module is saved.
pub const SAVED: &str = "Outer_";

const STDLIB: &str = "Stdlib";

/// How generated code spells the name. A text that holds it must pass through `Header::resolve`.
pub fn external_path(name: &OcamlName) -> String {
    match name.root() {
        Some(_) => format!("{EXTERNAL_MARK}{}", name.path()),
        None => name.path(),
    }
}

/// The aliases at the head of a file. The default is for a file that hides no module.
#[derive(Default)]
pub struct Header {
    saved: BTreeMap<Name, Name>,
    from_stdlib: BTreeSet<Name>,
}

impl Header {
    pub fn for_text(text: &str) -> Header {
        let Mentions { defined, from_stdlib, external } = Mentions::of(text);
        let mut namespace = Namespace::default();
        defined.iter().chain(&external).for_each(|name| _ = namespace.reserve(name));
        let hidden =
            external.iter().filter(|it| defined.contains(*it) || from_stdlib.contains(*it));
        let save = |name: &Name| (name.clone(), namespace.claim(format!("{SAVED}{name}").into()));
        Header { saved: hidden.map(save).collect(), from_stdlib }
    }

    pub fn text(&self) -> String {
        let save = |(name, saved)| format!("module {saved} = {name} [@@warning \"-49\"]\n");
        let pin = |name| format!("module {name} = {STDLIB}.{name}\n");
        let lines: String =
            self.saved.iter().map(save).chain(self.from_stdlib.iter().map(pin)).collect();
        if lines.is_empty() { lines } else { lines + "\n" }
    }

    /// Spells each external's path as code after the header must.
    pub fn resolve(&self, text: &str) -> String {
        let mut pieces = text.split(EXTERNAL_MARK);
        let mut resolved = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let (root, rest) = split_word(piece);
            resolved.extend([self.saved.get(root).map_or(root, Name::as_str), rest]);
        }
        resolved
    }
}

/// The modules that a text defines, and those with which its paths start.
#[derive(Default)]
struct Mentions {
    defined: BTreeSet<Name>,
    from_stdlib: BTreeSet<Name>,
    external: BTreeSet<Name>,
}

impl Mentions {
    fn of(mut text: &str) -> Mentions {
        let mut mentions = Mentions::default();
        let mut last_word = "";
        while let Some(first) = text.chars().next() {
            let after = &text[first.len_utf8()..];
            text = match first {
                '"' => past_string(after),
                '\'' => past_character(after),
                '(' if after.starts_with('*') => after.split_once("*)").map_or("", |it| it.1),
                EXTERNAL_MARK => {
                    mentions.external.insert(split_word(after).0.into());
                    past_modules(after)
                }
                // OCaml reads `a.(i)` as `Array.get a i`, whatever `Array` is.
                '.' if after.starts_with(['(', '[']) => {
                    mentions.uses(if after.starts_with('(') { "Array" } else { "String" });
                    after
                }
                _ if is_word_character(first) => {
                    let (word, rest) = split_word(text);
                    let is_capitalised = first.is_ascii_uppercase();
                    match std::mem::replace(&mut last_word, word) {
                        "module" if is_capitalised => _ = mentions.defined.insert(word.into()),
                        "open" | "include" if is_capitalised => mentions.uses(word),
                        _ if is_capitalised && rest.starts_with('.') => mentions.uses(word),
                        _ => {}
                    }
                    if is_capitalised && rest.starts_with('.') { past_modules(text) } else { rest }
                }
                _ => after,
            };
        }
        mentions
    }

    fn uses(&mut self, module: &str) {
        if module != STDLIB && !self.defined.contains(module) {
            self.from_stdlib.insert(module.into());
        }
    }
}

fn split_word(text: &str) -> (&str, &str) {
    text.split_at(text.find(|it| !is_word_character(it)).unwrap_or(text.len()))
}

/// What follows the `A.B.` of a path.
fn past_modules(mut text: &str) -> &str {
    while text.starts_with(|first: char| first.is_ascii_uppercase())
        && let Some(rest) = split_word(text).1.strip_prefix('.')
    {
        text = rest;
    }
    text
}

/// What follows a string, given what follows its opening quote.
fn past_string(text: &str) -> &str {
    let mut characters = text.chars();
    while let Some(character) = characters.next().filter(|&it| it != '"') {
        if character == '\\' {
            characters.next();
        }
    }
    characters.as_str()
}

/// As `past_string`, but the quote may be that of a type variable.
fn past_character(text: &str) -> &str {
    match text.as_bytes() {
        [b'\\', _, ..] => text[2..].split_once('\'').map_or("", |it| it.1),
        [_, b'\'', ..] => &text[2..],
        _ => text,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pinned(text: &str) -> Vec<Name> {
        Header::for_text(text).from_stdlib.into_iter().collect()
    }

    #[test]
    fn every_path_and_index_names_a_module() {
        assert_eq!(pinned("Effect.Deep.continue k (Some r.Queue.x)"), ["Effect", "Queue"]);
        assert_eq!(pinned("a.(0), s.[0]"), ["Array", "String"]);
        assert_eq!(
            pinned("let open Seq in (f : 'a -> 'a Lazy.t) x' Sys.argv"),
            ["Lazy", "Seq", "Sys"]
        );
        assert_eq!(pinned("Queue.add module Queue = struct end"), ["Queue"]);
    }

    #[test]
    fn nothing_else_does() {
        let others = ["Stdlib.( * ) Stdlib.List.map", "module Fail = struct end Fail.at"];
        let quoted = [r#""A.b \" C.d""#, r#"'"' "A.b""#, r#"'\'' '\\' "'A.b""#, "(* A.b *)"];
        for text in others.into_iter().chain(quoted) {
            assert!(pinned(text).is_empty(), "{text}");
        }
    }

    #[test]
    fn an_external_is_saved_only_if_its_module_is_hidden() {
        let [list, outer, unix] = ["List.f", "Outer_List.f", "Unix.( + )"]
            .map(|path| external_path(&OcamlName::value(path, Default::default()).unwrap()));
        let text = format!("{list} {outer} {unix} List.map");
        let header = Header::for_text(&text);
        assert_eq!(header.resolve(&text), "Outer_List_2.f Outer_List.f Unix.( + ) List.map");
        assert_eq!(header.text().lines().nth(1), Some("module List = Stdlib.List"));
    }
}
