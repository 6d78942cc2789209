//! Every name that a text may use, read from its rough tokens. Some will be no use of anything.

use crate::syntax::tokens::{self, is_operator, is_word};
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

/// Calls `visit` with the parts of each path, such as `["List", "map"]` or `["x"]`. Tells whether
/// the paths show all that the text depends on.
pub fn for_each_path<'t>(text: &'t str, mut visit: impl FnMut(&[&'t str])) -> bool {
    let mut path: SmallVec<[&str; 4]> = SmallVec::new();
    let (mut previous, mut is_plain) = ("", true);
    for token in tokens::as_compiled(text) {
        is_plain &= !token.is_unclosed;
        if token.is_comment() {
            continue;
        }
        let word = token.text;
        let is_name = word.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_');
        let goes_on = !path.is_empty()
            && if previous == "." { is_name } else { word == "." && is_capitalised(previous) };
        if !goes_on && !path.is_empty() {
            visit(&path);
            path.clear();
        } else if previous == "." && word == "(" {
            visit(&["Array", "get"]);
            visit(&["Array", "set"]);
        } else if previous == "." && word == "[" {
            visit(&["String", "get"]);
            visit(&["String", "set"]);
        }
        if word == "lazy" {
            visit(&["Lazy", "force"]);
        }
        if is_name {
            path.push(word);
            // `module type of M` depends on everything in `M`.
            is_plain &= (previous, word) != ("type", "of");
        } else if word == "×" {
            visit(&["*"]);
        } else if word != "." && word.starts_with(is_operator) {
            // A rough token such as `:=!` can be several operators.
            for start in 0..word.len() {
                let ends = start + 1..=word.len().min(start + MAX_OPERATOR_BYTES);
                ends.for_each(|end| visit(&[&word[start..end]]));
            }
        }
        previous = word;
    }
    if !path.is_empty() {
        visit(&path);
    }
    is_plain
}
