//! The words that are keywords in some places and names in others.
//!
//! The parser reads such a word as a keyword wherever it could take one, and otherwise as a name. That
//! is wrong for `f include`, say, since an item could start after `f`. So the parser is given a text in
//! which such words are misspelt. Offsets stay the same, and names are read from the true text.

use super::tokens::{self, KEYWORDS, Token, is_operator, is_word};
use std::borrow::Cow;

const SOFT_KEYWORDS: [&str; 7] =
    ["handle", "include", "lazy", "nonrec", "private", "resume", "val"];

/// After these, a word is being bound or selected.
const BEFORE_NAME: [&str; 8] = ["let", "rec", "and", "fun", "λ", ".", "#", "~"];

/// `text` as the parser is to read it.
pub fn for_parser(text: &str) -> Cow<'_, str> {
    let mut parsed = respell(text);
    super::rare_spellings::simplify(text, &mut parsed);
    parsed
}

/// `text`, with each soft keyword that is a name there spelt as no keyword is.
fn respell(text: &str) -> Cow<'_, str> {
    if !SOFT_KEYWORDS.iter().any(|word| text.contains(word)) {
        return text.into();
    }
    let tokens: Vec<_> = tokens::as_compiled(text).filter(|token| !token.is_comment()).collect();
    let places = (0..tokens.len()).map(|index| Place { text, tokens: &tokens, index });
    let places: Vec<_> = places.filter(|it| SOFT_KEYWORDS.contains(&it.word())).collect();
    let is_bound = |word| places.iter().any(|it| it.word() == word && it.is_plainly_a_name());
    let has = |wanted: &[&str]| tokens.iter().any(|token| wanted.contains(&token.text));
    let file = File {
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
struct File {
    /// As OCaml code may, in a file with no operation.
    binds_handle: bool,
    binds_include: bool,
    binds_private: bool,
    has_signature: bool,
}

impl File {
    fn makes_a_name_of(&self, place: &Place) -> bool {
        match place.word() {
            "handle" => self.binds_handle,
            "include" => {
                let starts_item =
                    place.starts_line() || ["struct", "sig"].contains(&place.before());
                self.binds_include && (!starts_item || place.after(1) == "(")
            }
            "private" => self.binds_private,
            "val" => !self.has_signature,
            _ => false,
        }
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

    fn starts_module(&self) -> bool {
        let mut rest = (1..).map(|count| self.after(count)).skip_while(|it| *it == "(").peekable();
        if rest.next_if(|it| ["struct", "sig", "functor", "module"].contains(it)).is_some() {
            return true;
        }
        while rest.next().is_some_and(|it| it.starts_with(|c: char| c.is_ascii_uppercase())) {
            if rest.next() != Some(".") {
                return true;
            }
        }
        false
    }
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
