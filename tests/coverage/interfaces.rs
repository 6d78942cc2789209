//! The values that one of OCaml's `.mli` files declares.

/// The values of one module, or of what a functor gives.
#[derive(Clone)]
pub struct Group {
    /// Such as `["Map", "Make"]`.
    pub path: Vec<String>,
    pub is_functor: bool,
    /// Each name, with parentheses if it is an operator, and its type.
    pub values: Vec<(String, String)>,
}

const KEYWORDS: [&str; 7] = ["val", "external", "module", "type", "exception", "sig", "end"];

/// Removes each stretch that starts with `start`, and in which `open` and `close` nest.
fn without(text: &str, start: &str, open: &str, close: &str) -> String {
    let (mut kept, mut depth, mut rest) = (String::new(), 0, text);
    while let Some(first) = rest.chars().next() {
        let marker = [if depth == 0 { start } else { open }, close].into_iter().enumerate();
        match { marker }.find(|&(index, it)| rest.starts_with(it) && index <= depth) {
            Some((index, it)) => {
                depth = if index == 0 { depth + 1 } else { depth - 1 };
                rest = &rest[it.len()..];
            }
            None => {
                kept.push(if depth == 0 { first } else { ' ' });
                rest = &rest[first.len_utf8()..];
            }
        }
    }
    kept
}

/// Each keyword, with the text up to the next.
fn items(text: &str) -> Vec<(String, String)> {
    let code = without(&without(text, "(*", "(*", "*)"), "[@", "[", "]");
    let mut items: Vec<(String, String)> = Vec::new();
    for word in code.split_whitespace() {
        match items.last_mut() {
            _ if KEYWORDS.contains(&word) => items.push((word.to_owned(), String::new())),
            Some((_, text)) => text.extend([word, " "]),
            None => {}
        }
    }
    items
}

fn first_word(text: &str) -> &str {
    text.split(|it: char| !it.is_alphanumeric() && it != '_').next().unwrap()
}

fn value(text: &str) -> (String, String) {
    let end = text.find(if text.starts_with('(') { " )" } else { ":" }).unwrap();
    let (name, rest) = text.split_at(if text.starts_with('(') { end + 2 } else { end });
    let ty = rest.trim_start_matches([' ', ':']).split('=').next().unwrap();
    (name.trim().to_owned(), ty.trim().to_owned())
}

/// A module type counts once for each module that has it, and so not at all if it only describes
/// a functor's argument.
pub fn groups(module: &str, text: &str) -> Vec<Group> {
    let group = |path, is_functor| Group { path, is_functor, values: Vec::new() };
    // Each group that is being read, with whether it is a module type's.
    let mut unfinished = vec![(group(vec![module.to_owned()], false), false)];
    let (mut modules, mut signatures) = (Vec::new(), Vec::<Group>::new());
    let (mut heading, mut is_type) = ("", false);
    let items = items(text);
    for (keyword, text) in &items {
        let (current, _) = unfinished.last_mut().unwrap();
        let inside = |name: &str| [&current.path[..], &[name.to_owned()]].concat();
        match keyword.as_str() {
            "val" | "external" => current.values.push(value(text)),
            "type" if is_type && heading.is_empty() => heading = text,
            "module" => {
                (heading, is_type) = (text, text.is_empty());
                let named = text.trim_end().trim_end_matches(" with").rsplit(' ').next().unwrap();
                let signature = signatures.iter().find(|it| it.path == inside(named));
                modules.extend(signature.map(|it| Group {
                    values: it.values.clone(),
                    ..group(inside(first_word(text)), text.contains('('))
                }));
            }
            "sig" => {
                let inner = group(inside(first_word(heading)), heading.contains('('));
                unfinished.push((inner, is_type));
            }
            "end" => match unfinished.pop().unwrap() {
                (finished, true) => signatures.push(finished),
                (finished, false) => modules.push(finished),
            },
            _ => {}
        }
    }
    modules.splice(..0, unfinished.into_iter().map(|it| it.0));
    modules.retain(|it| !it.values.is_empty());
    modules
}

/// The modules for which `stdlib.mli` has an alias.
pub fn modules_of_stdlib(text: &str) -> Vec<String> {
    let aliases = items(text).into_iter().filter(|it| it.0 == "module" && it.1.contains('='));
    aliases.map(|it| first_word(&it.1).to_owned()).collect()
}
