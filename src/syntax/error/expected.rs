//! What the parser wanted in place of the token that it found.

use super::trace::Symbol;
use super::{Failure, MISPLACED_ASSIGNMENT, RESUME_AS_ARGUMENT};
use crate::diagnostic::{Code, Diagnostic, Edit};

/// Each token that leaves something open, and the tokens that move it on, the usual one first.
const OPENERS: &[(&str, &[&str])] = &[
    ("(", &[")"]),
    ("[", &["]"]),
    ("[|", &["|]"]),
    ("{", &["}"]),
    ("begin", &["end"]),
    ("struct", &["end"]),
    ("sig", &["end"]),
    ("do", &["done"]),
    ("if", &["then"]),
    ("match", &["with"]),
    ("try", &["with"]),
    ("handle", &["with"]),
    ("while", &["do"]),
    ("for", &["to", "downto"]),
    ("to", &["do"]),
    ("downto", &["do"]),
    ("when", &["->", "→"]),
    ("let", &["in"]),
];

/// A rule that can start wherever a whole class can, and the name of that class. The first match wins.
const CLASSES: &[(&str, &str)] = &[
    ("_expression", "an expression"),
    ("field", "a field"),
    ("perform", "an argument"),
    ("clause", "a clause"),
    ("module_path", "a module"),
    ("_pattern", "a pattern"),
    ("_atomic_type", "a type"),
    ("field_declaration", "a field"),
    ("constructor_declaration", "a constructor"),
];

/// The tokens worth naming, in the order to name them.
const TOKENS: &[(&str, &str)] = &[
    ("identifier", "a name"),
    ("type_variable", "a type variable"),
    ("number", "a number"),
    ("character", "a character"),
    ("string", "a string"),
    (":", "`:`"),
    ("=", "`=`"),
    ("{", "`{`"),
    (".", "`.`"),
];

const LONGEST_QUOTE: usize = 40;

impl Failure<'_> {
    pub(super) fn unexpected_token(&self) -> Diagnostic {
        let found = self.describe_found();
        let (expected, opener) = match self.missing_piece() {
            Some(piece) => (Some(piece), None),
            None => match self.innermost_open() {
                Some((opener, closer)) => (Some(format!("`{closer}`")), Some(opener)),
                None => (None, None),
            },
        };
        let mut error = match &expected {
            Some(expected) => {
                Diagnostic::new(Code::Syntax, format!("expected {expected}, found {found}"))
                    .label(self.found_span(), format!("expected {expected}"))
            }
            None => Diagnostic::new(Code::Syntax, format!("unexpected {found}"))
                .label(self.found_span(), self.why_stray()),
        };
        if let Some(opener) = opener {
            error = error.label(self.span_of(opener), format!("to go with this `{}`", opener.name));
            if let Some(span) = opener.is("let").then(|| self.place_of_in(opener)).flatten() {
                error = error.label(span, "by the indentation, it belongs here");
                error = error.fix("add `in`", vec![Edit { span, replacement: " in".into() }]);
            }
        }
        match self.advice() {
            Some(advice) => error.note(advice),
            None => error,
        }
    }

    pub(super) fn describe_found(&self) -> String {
        match self.found() {
            "" => "the end of the file".to_owned(),
            "\"" => "a string".to_owned(),
            long if long.len() > LONGEST_QUOTE => format!("`{}…`", &long[..LONGEST_QUOTE]),
            token => format!("`{token}`"),
        }
    }

    /// What must come next, unless the text so far ends in a whole expression, type or item.
    fn missing_piece(&self) -> Option<String> {
        let closer = self.innermost_open().map(|(_, closer)| closer);
        // tree-sitter calls the end of the file `end` too, but `begin` would have a closer.
        // Its tables may also accept an end that has just failed.
        if self.accepts("end") && closer.is_none() && !self.found().is_empty() {
            return None;
        }
        if self.follows("module_prefix") {
            return Some("a name".to_owned());
        }
        if self.follows("module")
            || self.follows("exception") && self.accepts("constructor_declaration")
        {
            return Some("a name that starts with a capital".to_owned());
        }
        // After `;` or an opening bracket, both an element and the closer would do.
        let can_close = closer.is_some_and(|closer| self.accepts(closer)) && !self.awaits_arrow();
        if can_close && !self.follows("(") {
            return None;
        }
        if let Some((_, class)) = CLASSES.iter().find(|(rule, _)| self.accepts(rule))
            && !self.ends_a_pattern()
        {
            return Some((*class).to_owned());
        }
        if let Some(token) = self.awaited_in_head() {
            return Some(token.to_owned());
        }
        if closer == Some("}") && self.accepts("with") && !can_close {
            return Some("`with`".to_owned());
        }
        if self.accepts("range_pattern") && !can_close {
            return Some("a parameter".to_owned());
        }
        let tokens =
            TOKENS.iter().filter(|(token, _)| self.accepts(token)).map(|&(_, words)| words);
        let tokens: Vec<&str> = tokens.collect();
        (!tokens.is_empty() && !can_close).then(|| tokens.join(" or "))
    }

    /// Whether a case has begun since the last opener, and has only its pattern. The parser's tables
    /// still accept a closer there, as after the same pattern in brackets.
    fn awaits_arrow(&self) -> bool {
        let start = self.innermost_open().map_or(0, |(opener, _)| opener.range.end);
        let mut tokens = self.trace.stack.iter().rev().take_while(|it| it.range.end > start);
        let is_landmark =
            |it: &&Symbol| ["with", "function", "->", "→", ":"].iter().any(|token| it.is(token));
        self.accepts("->")
            && tokens.find(is_landmark).is_some_and(|it| it.is("with") || it.is("function"))
    }

    /// A constructor may take an argument, but is not waiting for one.
    fn ends_a_pattern(&self) -> bool {
        self.follows("constructor")
    }

    /// The token that ends the head of a binding, a case or a signature, if it could come now.
    fn awaited_in_head(&self) -> Option<&'static str> {
        let keyword = self.trace.stack.iter().rev().find(|symbol| {
            [
                "let",
                "and",
                "external",
                "fun",
                "λ",
                "function",
                "with",
                "|",
                "_clause_start",
                "effect",
            ]
            .iter()
            .any(|keyword| symbol.is(keyword))
        })?;
        let (token, words) = match keyword.name.as_str() {
            "let" | "and" | "external" => ("=", "`=`"),
            "effect" => ("~>", "`~>`"),
            "λ" => (".", "`.`"),
            _ => ("->", "`->`"),
        };
        self.accepts(token).then_some(words)
    }

    /// The innermost token that still waits for its partner, and that partner.
    fn innermost_open(&self) -> Option<(&Symbol, &'static str)> {
        self.open().pop()
    }

    /// Every such token, outermost first.
    pub(super) fn open(&self) -> Vec<(&Symbol, &'static str)> {
        let stack = &self.trace.stack;
        // A `let` with only items below it is an item, and needs no `in`.
        let mut at_item_start = true;
        let mut open: Vec<(&Symbol, &[&str])> = Vec::new();
        for symbol in stack.iter().filter(|symbol| symbol.is_token) {
            if open.last().is_some_and(|(_, closers)| closers.contains(&symbol.name.as_str())) {
                open.pop();
            }
            if let Some((opener, closers)) = OPENERS.iter().find(|(opener, _)| symbol.is(opener))
                && !(*opener == "let" && at_item_start)
            {
                open.push((symbol, closers));
            }
            at_item_start = symbol.is("struct") || (at_item_start && symbol.is(";;"));
        }
        open.into_iter().map(|(opener, closers)| (opener, closers[0])).collect()
    }

    /// Why a token cannot be at the top level, where nothing is open.
    fn why_stray(&self) -> String {
        let found = self.found();
        let opener = match found {
            "*)" => Some("(*"),
            "else" => Some("if"),
            "with" => Some("match`, `try` or `handle"),
            _ => OPENERS
                .iter()
                .find(|(opener, closers)| closers.contains(&found) && *opener != "when")
                .map(|(opener, _)| *opener),
        };
        match opener {
            Some(opener) => format!("no `{opener}` is open here"),
            None => "this neither continues an item nor starts one".to_owned(),
        }
    }

    /// Whether the parser stopped between a handler's `with` or `|` and the next `->`.
    fn is_in_clause_head(&self) -> bool {
        let mut latest_first = self.trace.stack.iter().rev();
        let is_in_head = latest_first.clone().take(3).any(|it| it.is("with") || it.is("|"))
            && !latest_first.clone().take(2).any(|it| it.is("->") || it.is("return"));
        let owner = latest_first.find(|it| {
            ["handle", "match", "try", "function", "{", "("].iter().any(|word| it.is(word))
        });
        is_in_head && owner.is_some_and(|it| it.is("handle"))
    }

    fn lacks_with_of_try(&self) -> bool {
        self.innermost_open().is_some_and(|(opener, _)| opener.is("try")) && self.accepts("with")
    }

    /// A guess at the slip behind the error.
    fn advice(&self) -> Option<String> {
        let found = self.found();
        let inner_let = self.innermost_open().filter(|(opener, _)| opener.is("let"));
        let after_semicolon = inner_let.is_some_and(|(opener, _)| {
            let before = self.trace.stack.iter().rfind(|s| s.range.end <= opener.range.start);
            before.is_some_and(|symbol| symbol.is(";"))
        });
        let signature = self.trace.stack.iter().rev().take_while(|symbol| !symbol.is("effect"));
        let advice = match found {
            _ if self.accepts("~>") && { signature }
                .any(|it| self.source_of(it).contains("->")) =>
            {
                "an operation's argument and its result are joined by `~>`, not by `->`"
            }
            "effect" | "forall" | "handle" | "resume" | "return"
                if self.accepts("identifier") && (!self.accepts("#") || found == "return") =>
            {
                return Some(format!("`{found}` is a keyword in Reprise, so it cannot be a name"));
            }
            "resume" => RESUME_AS_ARGUMENT,
            "else" if self.is_open(";") => {
                "a `;` ends an `if`: put a sequence after `then` in parentheses"
            }
            "<-" => MISPLACED_ASSIGNMENT,
            "->" | "→" if self.accepts("_clause_start") => {
                "a clause needs its `|`, unless it starts a line and its pattern is atomic"
            }
            "when" if self.accepts("_clause_start") => "a clause that has a guard needs its `|`",
            _ if self.follows("label_prefix") && self.accepts("perform") => {
                "after a label, put anything but a name or a constant in parentheses"
            }
            _ if self.follows("exception") && self.recent(1).is_some_and(|it| it.is("resume")) => {
                "`resume exception` takes the exception to raise: `resume exception (Failure \"x\")`"
            }
            _ if self.trace.lookahead.name.starts_with("label") || matches!(found, "~" | "?") => {
                "a label stands before an argument, or a parameter of `fun` or `let`, outside any parentheses"
            }
            _ if self.lacks_with_of_try() => {
                "write `try … with pattern -> …`; to clean up, call `Fun.protect ~finally`"
            }
            _ if after_semicolon && self.accepts("in") => {
                "the `;` before that `let` makes it part of an expression: remove it to start an item"
            }
            _ if self.follows("resume") => "`resume` takes an argument: write `fun v -> resume v`",
            _ if self.recent(1).is_some_and(|symbol| symbol.is("#")) => {
                "an operation takes an argument, as in `#op ()`"
            }
            _ if self.follows("effect") && found.starts_with(char::is_uppercase) => {
                "an operation's name starts with a small letter"
            }
            _ if self.is_in_clause_head() => {
                "a clause is `op pattern -> …`, with no `#` and no continuation; `resume` carries on\n\
             an exception is caught by `exception pattern -> …`"
            }
            _ => return None,
        };
        Some(advice.to_owned())
    }
}
