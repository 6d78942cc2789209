//! Recognises the parts of OCaml that Reprise does not have, by where the parser stops in them.

use std::ops::Range;

use super::{Failure, is_word};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::tokens::{self, Token};

struct Feature {
    name: &'static str,
    instead: Option<&'static str>,
}

impl Feature {
    fn refuse(&self, span: Span) -> Diagnostic {
        let message = format!("Reprise does not have {}", self.name);
        let error = Diagnostic::new(Code::Unsupported, message).label(span, "not part of Reprise");
        self.instead.into_iter().fold(error, Diagnostic::note)
    }
}

const fn feature(name: &'static str, instead: &'static str) -> Feature {
    Feature { name, instead: Some(instead) }
}

const fn bare(name: &'static str) -> Feature {
    Feature { name, instead: None }
}

const RECURSIVE_MODULES: Feature = bare("recursive modules");
const FIRST_CLASS_MODULES: Feature =
    feature("first-class modules", "use a functor, or a record of functions");
const ABSTRACT_MODULE_TYPES: Feature = bare("abstract module types");
const TYPE_CONSTRAINTS: Feature = bare("`constraint` in a type's declaration");
const OBJECTS: Feature = feature("objects or classes", "use a record of functions");
const POLYMORPHIC_VARIANTS: Feature =
    feature("polymorphic variants", "declare a variant, as in `type t = A | B of int`");
const GADTS: Feature = feature("GADTs", "a constructor is declared as `C` or `C of type`");
const REFUTATIONS: Feature =
    feature("refutation cases", "write `assert false` in place of the dot");
const BIGARRAYS: Feature = feature("big arrays", "use an array, and index it with `a.(i)`");
const EXTENSION_NODES: Feature = bare("extension nodes");

/// The error for a use of an object that parses as something else, such as `new c`.
pub fn no_objects(span: Span) -> Diagnostic {
    OBJECTS.refuse(span)
}

/// The error for a constructor with a type of its own, which parses since an effect has one.
pub fn no_gadts(span: Span) -> Diagnostic {
    GADTS.refuse(span)
}

impl Failure<'_> {
    pub(super) fn unsupported(&self) -> Option<Diagnostic> {
        let (feature, range) = self.feature_at_failure().or_else(|| self.object_or_class())?;
        Some(feature.refuse(self.span(range)))
    }

    fn feature_at_failure(&self) -> Option<(Feature, Range<usize>)> {
        let (found, here) = (self.found(), self.found.clone());
        let (before, after) = (&self.text[..here.start], &self.text[here.end..]);
        let below = |depth, token: &str| self.recent(depth).is_some_and(|symbol| symbol.is(token));
        let previous = self.recent(0).map_or("", |symbol| self.source_of(symbol));
        let with_previous = self.recent(0).map_or(here.start, |s| self.range_of(s).start)..here.end;
        let with_word = here.start..here.end + after.find(|c| !is_word(c)).unwrap_or(after.len());
        let wants_type = self.accepts("_atomic_type");
        let in_type_item = self.is_open("type");

        Some(match found {
            "module" if self.follows("(") => (FIRST_CLASS_MODULES, here),
            "val" if self.follows("(") => (FIRST_CLASS_MODULES, here),
            _ if previous == "val" && below(1, "(") => (FIRST_CLASS_MODULES, with_previous),
            "rec" if self.follows("module") => (RECURSIVE_MODULES, with_previous),
            _ if below(1, "type") && below(2, "module") && found != "=" && found != ":" => {
                (ABSTRACT_MODULE_TYPES, self.range_of(self.recent(0)?))
            }
            _ if previous == "constraint" && in_type_item => {
                (TYPE_CONSTRAINTS, self.range_of(self.recent(0)?))
            }
            "`" => (POLYMORPHIC_VARIANTS, with_word),
            "[" if after.starts_with('%') => (EXTENSION_NODES, here.start..here.end + 1),
            "%" | "%%" if before.ends_with(|c| matches!(c, '[' | '{' | ';') || is_word(c)) => {
                (EXTENSION_NODES, with_previous)
            }
            "[" if wants_type => (POLYMORPHIC_VARIANTS, here),
            _ if self.follows("[") && in_type_item && below(1, "=") => {
                (POLYMORPHIC_VARIANTS, with_previous)
            }
            ">" | "<" if self.follows("[") && in_type_item => (POLYMORPHIC_VARIANTS, with_previous),
            "<" if wants_type => (OBJECTS, here),
            "<" if before.ends_with('{') => (OBJECTS, with_previous),
            "#" if wants_type => (OBJECTS, with_word),
            "#" if ["function", "|", "with"].contains(&previous) && !self.is_open("handle") => {
                (POLYMORPHIC_VARIANTS, with_word)
            }
            "." if previous == "->" && !wants_type => (REFUTATIONS, here),
            "{" if previous == "." && before.ends_with('.') => (BIGARRAYS, with_previous),
            "type" if self.follows("(") && below(1, "constructor") => (GADTS, with_previous),
            ":" if (in_type_item || below(1, "exception"))
                && previous.starts_with(|c: char| c.is_ascii_uppercase()) =>
            {
                (GADTS, with_previous)
            }
            _ if below(1, "#") && self.recent(1)?.range.len() == 1 => {
                let method = self.recent(1)?.range.start..self.recent(0)?.range.end;
                let is_sent = self.text[..method.start].ends_with(|c| is_word(c) || c == ')');
                return is_sent.then_some((OBJECTS, method));
            }
            _ => return None,
        })
    }

    /// `object` and `class` are ordinary names, so what they start reads as an application until
    /// it goes wrong. This finds the first since the last `let` in the first column.
    fn object_or_class(&self) -> Option<(Feature, Range<usize>)> {
        let seen: Vec<_> = tokens::as_compiled(self.text).filter(|it| !it.is_comment()).collect();
        let count = seen.partition_point(|token| token.start < self.found.end);
        let lead = |token: &Token| self.text[..token.start].trim_end_matches([' ', '\t']);
        let starts_line = |token: &Token| lead(token).is_empty() || lead(token).ends_with('\n');
        let starts_item = |it: &Token| it.text == "let" && self.text[..it.start].ends_with('\n');
        let first = seen[..count.saturating_sub(1)].iter().rposition(starts_item).unwrap_or(0);
        let index = (first..count).find(|&index| match (seen[index].text, &seen[index + 1..]) {
            ("object", inside) => starts_with_member(inside),
            ("class", [next, ..]) => {
                let follows = |word| lead(&seen[index]).ends_with(word);
                (starts_line(&seen[index]) || ["sig", "struct", ";;"].into_iter().any(follows))
                    && next.text.starts_with(|c| is_word(c) || c == '[')
            }
            _ => false,
        })?;
        Some((OBJECTS, seen[index].start..seen[index].end()))
    }
}

/// Whether these can be the tokens after the keyword `object`.
fn starts_with_member(inside: &[Token]) -> bool {
    let mut words = inside.iter().map(|token| token.text).peekable();
    // The object's name for itself may come first.
    if words.next_if_eq(&"(").is_some() {
        words.find(|word| *word == ")");
    }
    let members = ["method", "val", "inherit", "initializer", "constraint", "end"];
    words.next().is_some_and(|word| members.contains(&word))
}
