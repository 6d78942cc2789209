//! The words that are keywords in some places and names in others.
//!
//! The parser reads such a word as a keyword wherever it could take one, and otherwise as a name. That
//! is wrong for `f include`, say, since an item could start after `f`. So the parser is given a text in
//! which such words are misspelt. Offsets stay the same, and names are read from the true text.

use super::tokens::{self, KEYWORDS, Token, is_operator, is_word};
use crate::source::FileKind;
use rustc_hash::FxHashSet;
use std::borrow::Cow;

const SOFT_KEYWORDS: [&str; 7] =
    ["handle", "include", "lazy", "nonrec", "private", "resume", "val"];

/// These are keywords throughout an `.ml` or `.mli` file.
const OCAML_KEYWORDS: [&str; 5] = ["include", "lazy", "nonrec", "private", "val"];

/// After these, a word is being bound or selected.
const BEFORE_NAME: [&str; 8] = ["let", "rec", "and", "fun", "λ", ".", "#", "~"];

/// `text` as the parser is to read it.
pub fn for_parser(text: &str, kind: FileKind) -> Cow<'_, str> {
    let mut parsed = respell(text, kind);
    super::rare_spellings::simplify(text, &mut parsed);
    if kind == FileKind::Reprise {
        super::next_items::mark(text, &mut parsed);
    }
    parsed
}

/// `text`, with each soft keyword that is a name there spelt as no keyword is.
fn respell(text: &str, kind: FileKind) -> Cow<'_, str> {
    let is_soft = |word: &str| {
        SOFT_KEYWORDS.contains(&word) && !(kind.is_ocaml() && OCAML_KEYWORDS.contains(&word))
    };
    if !SOFT_KEYWORDS.iter().any(|word| is_soft(word) && text.contains(word)) {
        return text.into();
    }
    let tokens: Vec<_> = tokens::as_compiled(text).filter(|token| !token.is_comment()).collect();
    let places = (0..tokens.len()).map(|index| Place { text, tokens: &tokens, index });
    let places: Vec<_> = places.filter(|it| is_soft(it.word())).collect();
    let is_bound = |word| places.iter().any(|it| it.word() == word && it.is_plainly_a_name());
    let has = |wanted: &[&str]| tokens.iter().any(|token| wanted.contains(&token.text));
    let needs_names = places.iter().any(|it| ["include", "private"].contains(&it.word()));
    let file = File {
        declared: if needs_names { Declared::among(&tokens) } else { Declared::default() },
        has_open: has(&["open"]),
        binds_handle: is_bound("handle") && !has(&["#", "~>", "↪"]),
        binds_include: is_bound("include"),
        binds_private: is_bound("private"),
        has_signature: has(&["sig"])
            || places
                .iter()
                .any(|it| it.word() == "val" && it.starts_line() && !it.is_plainly_a_name()),
    };
    let mut parsed = Cow::from(text);
    for place in places.iter().filter(|it| it.is_plainly_a_name() || file.makes_a_name_of(it)) {
        let end = tokens[place.index].end();
        parsed.to_mut().replace_range(end - 1..end, "_");
    }
    parsed
}

/// What decides where a word's neighbours do not.
struct File<'a> {
    declared: Declared<'a>,
    /// Then another file may bind the word.
    has_open: bool,
    /// As OCaml code may, in a file with no operation.
    binds_handle: bool,
    binds_include: bool,
    binds_private: bool,
    has_signature: bool,
}

impl File<'_> {
    fn makes_a_name_of(&self, place: &Place) -> bool {
        match place.word() {
            "handle" => self.binds_handle,
            "include" => self.applies_include(place),
            "private" => self.binds_private || self.is_whole_type(place),
            "val" => !self.has_signature,
            _ => false,
        }
    }

    /// Whether what follows an `include` is a constructor, though it looks like a module.
    fn applies_include(&self, place: &Place) -> bool {
        let (name, _) = place.path_after();
        let is_bracketed = place.after(1) == "(";
        let is_module = self.declared.modules.contains(name);
        // The last three are no values without an argument.
        let is_built_in =
            name == "None" || (is_bracketed && ["Some", "Ok", "Error"].contains(&name));
        if !self.binds_include {
            return self.has_open && is_built_in && !is_module;
        }
        let is_constructor = is_built_in || self.declared.constructors.contains(name);
        let starts_item = place.starts_line() || ["struct", "sig"].contains(&place.before());
        if ["struct", "module"].contains(&name) {
            false
        } else if starts_item && !is_bracketed {
            is_constructor && !is_module
        } else {
            is_constructor || !is_module
        }
    }

    /// Whether no whole type follows a `private`, which must then be a type itself.
    fn is_whole_type(&self, place: &Place) -> bool {
        let next = place.after(1);
        let needs_argument = ["list", "option", "array", "ref", "lazy_t"].contains(&next)
            && !self.declared.plain_types.contains(next);
        needs_argument
            || ["", ";;", "*", "×", "->", "→", "-"].contains(&next)
            || (KEYWORDS.contains(&next) && !is_name(next))
    }
}

/// The names that a file declares, at any depth.
#[derive(Default)]
struct Declared<'a> {
    /// Module types too.
    modules: FxHashSet<&'a str>,
    constructors: FxHashSet<&'a str>,
    /// Those with no parameter.
    plain_types: FxHashSet<&'a str>,
}

impl<'a> Declared<'a> {
    fn among(tokens: &[Token<'a>]) -> Self {
        let mut declared = Declared::default();
        let (mut in_type, mut earlier) = (false, ["", ""]);
        for (index, &Token { text: word, .. }) in tokens.iter().enumerate() {
            match word {
                "type" => in_type = earlier[1] != "module",
                "let" | "module" | ";;" => in_type = false,
                _ => {}
            }
            let is_prefix = tokens.get(index + 1).is_some_and(|next| next.text == ".");
            let names = match earlier {
                _ if is_prefix => None,
                [_, "module"] | ["module", "type"] => Some(&mut declared.modules),
                [_, "|" | "exception"] => Some(&mut declared.constructors),
                [_, "=" | "private"] if in_type => Some(&mut declared.constructors),
                [_, "type" | "and" | "nonrec"] if in_type => Some(&mut declared.plain_types),
                _ => None,
            };
            if let Some(names) = names {
                names.insert(word);
            }
            earlier = [earlier[1], word];
        }
        declared
    }
}

/// One use of a soft keyword.
struct Place<'a> {
    text: &'a str,
    tokens: &'a [Token<'a>],
    index: usize,
}

impl Place<'_> {
    fn word(&self) -> &str {
        self.after(0)
    }

    /// Empty past the end.
    fn after(&self, count: usize) -> &str {
        self.tokens.get(self.index + count).map_or("", |token| token.text)
    }

    fn before(&self) -> &str {
        self.index.checked_sub(1).map_or("", |previous| self.tokens[previous].text)
    }

    fn starts_line(&self) -> bool {
        let before = self.text[..self.tokens[self.index].start].trim_end_matches([' ', '\t']);
        before.is_empty() || before.ends_with('\n')
    }

    /// Whether the tokens beside it rule the keyword out.
    fn is_plainly_a_name(&self) -> bool {
        let (before, next) = (self.before(), self.after(1));
        // The dot of `1.`, `λx.` and `+.` selects nothing.
        let selects = before != "." || self.index > 1 && self.is_selected();
        let is_bound = BEFORE_NAME.contains(&before) && selects;
        match self.word() {
            "handle" => {
                let starts_expression = starts_atom(next) || STARTS_EXPRESSION.contains(&next);
                is_bound || before == "val" || !starts_expression || self.is_parameter()
            }
            "include" => is_bound || !self.starts_module(),
            "lazy" => is_bound || !starts_atom(next),
            "nonrec" => next == "=" || KEYWORDS.contains(&next),
            // Only a type of that name could be taken for the keyword.
            "private" => {
                next == "=" && (["type", "and"].contains(&before) || before.starts_with('\''))
            }
            "resume" => {
                let is_operand = ends_atom(before) && !self.starts_line();
                is_bound || is_operand || !(starts_atom(next) || next == "exception")
            }
            _ => {
                let is_operator = next == "(" && (3..8).any(|at| self.after(at) == ":");
                is_bound || before == "(" || !(is_operator || self.after(2).starts_with(':'))
            }
        }
    }

    /// Whether it touches a dot that follows a name or a bracket, other than a `λ`'s parameter.
    fn is_selected(&self) -> bool {
        let [holder, dot, word] = [2, 1, 0].map(|back| self.tokens[self.index - back]);
        let mut parameters = self.tokens[..self.index - 1].iter().rev().take(16);
        let is_parameter = parameters.find(|it| ["λ", "."].contains(&it.text));
        dot.end() == word.start
            && !holder.text.starts_with(|c: char| c.is_ascii_digit())
            && is_parameter.is_none_or(|it| it.text != "λ")
    }

    /// Whether only simple patterns stand between it and a `let` or a `fun`.
    fn is_parameter(&self) -> bool {
        let earlier = self.tokens[..self.index].iter().rev().take(64).map(|token| token.text);
        let is_simple = |it: &&str| is_name(it) || ["(", ")", ",", ":", "~", "?"].contains(it);
        earlier.skip_while(is_simple).take(1).any(|it| ["let", "rec", "and", "fun"].contains(&it))
    }

    /// The last word of the path that follows, inside any parentheses, and the token after that.
    fn path_after(&self) -> (&str, &str) {
        let mut at = 1;
        while self.after(at) == "(" {
            at += 1;
        }
        while is_capitalised(self.after(at)) && self.after(at + 1) == "." {
            at += 2;
        }
        (self.after(at), self.after(at + 1))
    }

    fn starts_module(&self) -> bool {
        let (name, next) = self.path_after();
        // As in `(Some 1)` or `(A, B)`.
        let is_value = self.after(1) == "("
            && (next == "," || next == "::" || (next != "(" && next != "[" && starts_atom(next)));
        ["struct", "sig", "functor", "module"].contains(&name)
            || (is_capitalised(name) && !is_value)
    }
}

fn is_capitalised(token: &str) -> bool {
    token.starts_with(|first: char| first.is_ascii_uppercase())
}

const STARTS_EXPRESSION: [&str; 15] = [
    "let", "if", "match", "try", "fun", "function", "while", "for", "assert", "handle", "resume",
    "λ", "-", "-.", "+",
];

fn is_name(token: &str) -> bool {
    const OPERATORS: [&str; 6] = ["land", "lor", "lxor", "lsl", "lsr", "asr"];
    const SOFT: [&str; 4] = ["forall", "return", "resume", "handle"];
    token.starts_with(is_word)
        && !OPERATORS.contains(&token)
        && (!KEYWORDS.contains(&token) || SOFT.contains(&token))
}

fn starts_atom(token: &str) -> bool {
    let is_prefix = token.starts_with(['!', '~', '?']) && token != "!=" && token.len() > 1;
    is_name(token)
        || token.starts_with(['(', '[', '{', '"'])
        || ["begin", "true", "false", "!", "#"].contains(&token)
        || (is_prefix && token.chars().all(is_operator))
}

fn ends_atom(token: &str) -> bool {
    (is_name(token) && token != "handle") || token.ends_with([')', ']', '}', '"'])
}
