//! Every name that a text may use, read from its rough tokens. Some will be no use of anything.

use crate::stdlib::ocaml_primitives;
use crate::syntax::tokens::{self, Token, is_operator, is_word};
use smallvec::SmallVec;

/// No operator that can be left out is longer.
const MAX_OPERATOR_BYTES: usize = 3;

pub fn is_capitalised(word: &str) -> bool {
    word.starts_with(|first: char| first.is_ascii_uppercase())
}

/// The name under which `for_each_path` gives the uses of an operator, if it can find them all.
pub fn of_operator(operator: &str) -> Option<&str> {
    // `-x` uses `~-`.
    let name = operator.strip_prefix('~').unwrap_or(operator);
    let is_short = name.len() <= MAX_OPERATOR_BYTES && name.chars().all(is_operator);
    (is_short || name.chars().all(is_word)).then_some(name)
}

/// Such as `List.map` or `x`.
#[derive(Clone, Copy)]
pub struct Path<'p, 't> {
    pub parts: &'p [&'t str],
    /// Otherwise a capital at the start of its last part makes that a constructor.
    pub may_be_module: bool,
}

impl<'t> Path<'_, 't> {
    pub fn last(self) -> &'t str {
        self.parts[self.parts.len() - 1]
    }

    /// The parts that may be modules.
    pub fn modules(&self) -> &[&'t str] {
        &self.parts[..self.parts.len() - usize::from(!self.may_be_module)]
    }
}

/// Calls `visit` with each path in `text`. Tells whether they show all that the text depends on.
pub fn for_each_path<'t>(text: &'t str, mut visit: impl FnMut(Path<'_, 't>)) -> bool {
    let mut path: SmallVec<[&str; 4]> = SmallVec::new();
    let (mut previous, mut before_path, mut is_plain) = ("", "", true);
    // From a keyword that modules follow, to one that they do not.
    let mut is_among_modules = false;
    let end = Token { start: text.len(), text: "", is_unclosed: false };
    for token in tokens::as_compiled(text).chain([end]) {
        is_plain &= !token.is_unclosed;
        if token.is_comment() {
            continue;
        }
        let word = token.text;
        let is_name = word.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_');
        let goes_on = !path.is_empty()
            && if previous == "." { is_name } else { word == "." && is_capitalised(previous) };
        let has_ended = !goes_on && !path.is_empty();
        if has_ended {
            let is_argument = before_path == "(" && matches!(word, ")" | ":");
            visit(Path {
                parts: &path,
                may_be_module: is_among_modules || is_argument || previous == ".",
            });
            path.clear();
        }
        let mut implied = |parts: &[&'t str]| visit(Path { parts, may_be_module: false });
        match (previous, word) {
            (".", "(") if !has_ended => {
                ["get", "set"].into_iter().for_each(|it| implied(&["Array", it]))
            }
            (".", "[") if !has_ended => {
                ["get", "set"].into_iter().for_each(|it| implied(&["String", it]))
            }
            // `module type of M` depends on everything in `M`.
            ("type", "of") => is_plain = false,
            (_, "module" | "open" | "include") => is_among_modules = true,
            (_, "let" | "in" | "struct" | "sig" | "val" | ";;") => is_among_modules = false,
            (_, "type") => is_among_modules &= matches!(previous, "module" | "with" | "and"),
            (_, "lazy" | "lazy_t") => implied(&["Lazy", "force"]),
            (_, "eff" | "continuation" | "Effect") => {
                implied(&["Effect", "t"]);
                implied(&["Effect", "Deep", "continuation"]);
            }
            (_, "×") => implied(&["*"]),
            _ if word != "." && word.starts_with(is_operator) => {
                // A rough token such as `:=!` can be several operators.
                for start in 0..word.len() {
                    let ends = start + 1..=word.len().min(start + MAX_OPERATOR_BYTES);
                    ends.for_each(|end| implied(&[&word[start..end]]));
                }
            }
            _ => {}
        }
        if previous == "=" && word.starts_with('"') {
            // An `external` that names a primitive uses a function that the text does not name.
            is_plain &= !ocaml_primitives::is_known(word.trim_matches('"'));
        }
        if is_name {
            if path.is_empty() {
                before_path = previous;
            }
            path.push(word);
        }
        previous = word;
    }
    is_plain
}
