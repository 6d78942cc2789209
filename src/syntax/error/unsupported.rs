//! Recognises the parts of OCaml that Reprise does not have, by where the parser stops in them.

use std::ops::Range;

use super::{Failure, is_word};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;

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

const FUNCTORS: Feature = feature("functors", "pass a function, or a record of functions");
const SIGNATURES: Feature =
    feature("module types", "to keep a definition private, put it in `open struct … end`");
const RECURSIVE_MODULES: Feature = bare("recursive modules");
const LOCAL_MODULES: Feature =
    feature("local or first-class modules", "define the module as an item");
const OPEN_IN_PATTERN: Feature =
    feature("`open` in a pattern", "write each name with its module, as in `M.C`");
const OBJECTS: Feature = feature("objects or classes", "use a record of functions");
const POLYMORPHIC_VARIANTS: Feature =
    feature("polymorphic variants", "declare a variant, as in `type t = A | B of int`");
const GADTS: Feature = feature("GADTs", "a constructor is declared as `C` or `C of type`");
const ABSTRACT_TYPES: Feature =
    feature("locally abstract types", "use a type variable, such as `'a`");
const POLYMORPHIC_ANNOTATIONS: Feature = feature(
    "explicitly polymorphic annotations",
    "every `let` generalises, so leave out the variables and their dot",
);
const INLINE_RECORDS: Feature =
    feature("inline records", "declare the record as a type of its own");
const EXTENSIBLE_VARIANTS: Feature = bare("extensible variants");
const OCAML_EFFECTS: Feature =
    feature("`Effect.t`", "declare an operation, as in `effect ask : unit ~> int`");
const COERCIONS: Feature = feature("coercions", "there is no subtyping");
const BINDING_OPERATORS: Feature = bare("binding operators");
const ATTRIBUTES: Feature = bare("attributes or extension nodes");
const NONREC: Feature = feature("`nonrec`", "give the new type another name");

/// The characters that can follow `let` in a binding operator.
const BINDING: [char; 11] = ['$', '&', '*', '+', '-', '/', '<', '=', '>', '@', '^'];

/// The error for `type nonrec t`, which reads as an abstract type and then an expression.
pub fn nonrec(span: Span) -> Diagnostic {
    NONREC.refuse(span)
}

/// The error for `module M = F (X)`, which reads as an alias and then an expression.
pub fn functor(span: Span) -> Diagnostic {
    FUNCTORS.refuse(span)
}

pub fn attribute(span: Span) -> Diagnostic {
    Diagnostic::new(Code::Unsupported, "Reprise does not have this attribute")
        .label(span, "an operation can only be marked `[@@once]`")
}

impl Failure<'_> {
    pub(super) fn unsupported(&self) -> Option<Diagnostic> {
        let (feature, range) =
            self.nonrec().or_else(|| self.feature_at_failure()).or_else(|| self.object())?;
        Some(feature.refuse(self.span(range)))
    }

    fn nonrec(&self) -> Option<(Feature, Range<usize>)> {
        // The finished items are at the bottom of the stack.
        let mut items = self.trace.stack.iter().take(2);
        let end = items.find(|item| self.source_of(item).ends_with("type nonrec"))?.range.end;
        Some((NONREC, end - "nonrec".len()..end))
    }

    fn feature_at_failure(&self) -> Option<(Feature, Range<usize>)> {
        let (found, here) = (self.found(), self.found.clone());
        let (before, after) = (&self.text[..here.start], &self.text[here.end..]);
        let below = |depth, token: &str| self.recent(depth).is_some_and(|symbol| symbol.is(token));
        let previous = self.recent(0).map_or("", |symbol| self.source_of(symbol));
        let with_previous = self.recent(0).map_or(here.start, |s| self.range_of(s).start)..here.end;
        let with_word = here.start..here.end + after.find(|c| !is_word(c)).unwrap_or(after.len());
        let wants_type = self.accepts("_atomic_type");
        // A name can be followed by `×` in a type or an expression, but by `.` only in an expression.
        let ends_type = self.accepts("×") && !self.accepts(".") && !self.accepts("_expression");
        let in_type_item = self.is_open("type");

        Some(match found {
            "module" if self.follows("let") || self.follows("(") => (LOCAL_MODULES, here),
            "struct" if self.follows("open") => (LOCAL_MODULES, here),
            "type" if self.follows("module") => (SIGNATURES, with_previous),
            "rec" if self.follows("module") => (RECURSIVE_MODULES, with_previous),
            ":" if below(1, "module") => (SIGNATURES, here),
            "(" if below(1, "module") => (FUNCTORS, here),
            "functor" if below(2, "module") => (FUNCTORS, here),
            "`" => (POLYMORPHIC_VARIANTS, with_word),
            "[" if after.starts_with(['@', '%']) => (ATTRIBUTES, here.start..here.end + 1),
            _ if self.follows("[") && before.ends_with('[') && found.starts_with(['@', '%']) => {
                (ATTRIBUTES, with_previous)
            }
            "[" if wants_type => (POLYMORPHIC_VARIANTS, here),
            "<" if wants_type => (OBJECTS, here),
            "type" if wants_type || self.follows("(") => (ABSTRACT_TYPES, here),
            "." if ends_type && previous.starts_with('\'') => {
                (POLYMORPHIC_ANNOTATIONS, with_previous)
            }
            _ if ends_type && previous.starts_with('\'') && found.starts_with('\'') => {
                let rest = after.trim_start_matches(|c| is_word(c) || c == ' ');
                return rest.starts_with('.').then_some((POLYMORPHIC_ANNOTATIONS, with_previous));
            }
            ":" if (in_type_item || below(1, "exception"))
                && previous.starts_with(|c: char| c.is_ascii_uppercase()) =>
            {
                (GADTS, with_previous)
            }
            ":" if below(1, "{") && below(2, "of") => (INLINE_RECORDS, with_previous),
            "mutable" if below(0, "{") && below(1, "of") => (INLINE_RECORDS, here),
            "Effect" if after.starts_with(".t +=") => (OCAML_EFFECTS, here.start..here.end + 2),
            ".." if in_type_item => (EXTENSIBLE_VARIANTS, here),
            "+=" if self.accepts("=") && self.accepts("type") => (EXTENSIBLE_VARIANTS, here),
            ":>" => (COERCIONS, here),
            _ if previous == "nonrec" && below(1, "type") => {
                (NONREC, self.range_of(self.recent(0)?))
            }
            _ if below(1, "#") && self.recent(1)?.range.len() == 1 => {
                let method = self.recent(1)?.range.start..self.recent(0)?.range.end;
                return self.text[..method.start].ends_with(is_word).then_some((OBJECTS, method));
            }
            _ if self.follows("let") && before.ends_with("let") && found.starts_with(BINDING) => {
                (BINDING_OPERATORS, with_previous)
            }
            "let" | "and" if self.follows("(") && after.starts_with(BINDING) => {
                (BINDING_OPERATORS, here.start..here.end + 1)
            }
            // `let+ x` reads as the start of `let +1`.
            _ if previous == "+" && before.trim_end().ends_with("let+") => {
                (BINDING_OPERATORS, with_previous.start - 3..with_previous.start + 1)
            }
            "(" | "[" | "[|" | "{" if self.follows("module_prefix") && !self.accepts("list") => {
                (OPEN_IN_PATTERN, with_previous)
            }
            _ => return None,
        })
    }

    /// `object` is an ordinary name, so an object reads as an application until it goes wrong.
    fn object(&self) -> Option<(Feature, Range<usize>)> {
        if !["end", "mutable", "<-", ":"].contains(&self.found()) {
            return None;
        }
        let before = &self.text[..self.found.end];
        let (start, _) = before.rmatch_indices("object").find(|&(start, word)| {
            !before[..start].ends_with(is_word)
                && !before[start + word.len()..].starts_with(is_word)
        })?;
        let end = start + "object".len();
        let words = before[end..].split(|c| !is_word(c)).filter(|word| !word.is_empty());
        // The first word may be the object's name for itself.
        let has_member = words
            .take(2)
            .any(|word| ["method", "val", "inherit", "initializer", "end"].contains(&word));
        has_member.then_some((OBJECTS, start..end))
    }
}
