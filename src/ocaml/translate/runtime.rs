//! Copies the definitions of `runtime-ml` that a program needs into its text.

use super::failures::Positions;
use crate::ocaml::ast::{Expr, Item, Pattern};
use std::collections::BTreeSet;

/// In order of dependency.
const MODULES: &[(&str, &str)] = &[
    ("Depth", include_str!("../../../runtime-ml/src/depth.ml")),
    ("Fail", include_str!("../../../runtime-ml/src/fail.ml")),
    ("Checked", include_str!("../../../runtime-ml/src/checked.ml")),
    ("Sites", include_str!("../../../runtime-ml/src/sites.ml")),
    ("Once", include_str!("../../../runtime-ml/src/once.ml")),
    ("Frames", include_str!("../../../runtime-ml/src/frames.ml")),
    ("Slots", include_str!("../../../runtime-ml/src/slots.ml")),
    ("Files", include_str!("../../../runtime-ml/src/files.ml")),
    ("Ending", include_str!("../../../runtime-ml/src/ending.ml")),
    ("Collector", include_str!("../../../runtime-ml/src/collector.ml")),
    ("Rand", include_str!("../../../runtime-ml/src/rand.ml")),
    ("Snapshot", include_str!("../../../runtime-ml/src/snapshot.ml")),
    ("Walked", include_str!("../../../runtime-ml/src/walked.ml")),
    ("Unmarked", include_str!("../../../runtime-ml/src/unmarked.ml")),
    ("Unboxed", include_str!("../../../runtime-ml/src/unboxed.ml")),
    ("Knot", include_str!("../../../runtime-ml/src/knot.ml")),
    ("Show", include_str!("../../../runtime-ml/src/show.ml")),
];

#[cfg(test)]
pub fn has_module(name: &str) -> bool {
    MODULES.iter().any(|(own, _)| *own == name)
}

/// The paths that the items mention.
pub fn paths_in(items: &mut [Item]) -> BTreeSet<String> {
    let mut needed = BTreeSet::new();
    for item in items {
        match item {
            Item::Let(group) => {
                group.bindings.iter_mut().for_each(|(_, value)| collect_paths(value, &mut needed));
            }
            Item::BindingOperator(value) => collect_paths(value, &mut needed),
            _ => {}
        }
    }
    needed
}

/// The runtime's modules, cut down to what the `needed` paths reach.
pub fn parts(mut needed: BTreeSet<String>, positions: Positions) -> String {
    let adapt = |text: &str| {
        let changes = positions.changes_to_runtime().iter();
        changes.fold(text.to_owned(), |text, (old, new)| text.replace(old, new))
    };
    // A definition refers only to earlier ones, so one pass backwards finds them all.
    let mut modules: Vec<_> = MODULES
        .iter()
        .rev()
        .map(|(name, text)| cut_down(name, &adapt(text), &mut needed))
        .collect();
    modules.reverse();
    modules.concat()
}

fn collect_paths(expr: &mut Expr, paths: &mut BTreeSet<String>) {
    if let Expr::Global(path) | Expr::Construct(path, _) = expr
        && !paths.contains(path.as_str())
    {
        paths.insert(path.to_string());
    }
    if matches!(expr, Expr::Site { .. }) {
        paths.insert("Sites.mark".to_owned());
    }
    if let Expr::Function(cases) | Expr::Match(_, cases) | Expr::Try(_, cases) = expr {
        cases.iter().for_each(|case| collect_exceptions(&case.pattern, paths));
    }
    expr.for_each_part_mut(|part| collect_paths(part, paths));
}

/// A case may name an exception of the runtime's that no code raises.
fn collect_exceptions(pattern: &Pattern, paths: &mut BTreeSet<String>) {
    match pattern {
        Pattern::Construct(path, _) if path.contains('.') => _ = paths.insert(path.to_string()),
        Pattern::Alias(inner, _) | Pattern::Exception(inner) => collect_exceptions(inner, paths),
        Pattern::Or(all) => all.iter().for_each(|one| collect_exceptions(one, paths)),
        _ => {}
    }
}

fn cut_down(module: &str, text: &str, needed: &mut BTreeSet<String>) -> String {
    let text = text.replace("\r\n", "\n");
    let mut kept = Vec::new();
    for definition in text.trim_end().rsplit("\n\n") {
        let code = without_comments_and_strings(definition);
        if defined_names(&code).iter().any(|name| needed.contains(&format!("{module}.{name}"))) {
            for word in words(&code) {
                let is_path = word.contains('.');
                needed.insert(if is_path { word.to_owned() } else { format!("{module}.{word}") });
            }
            kept.push(definition.lines().map(|line| format!("  {line}\n")).collect::<String>());
        }
    }
    if kept.is_empty() {
        return String::new();
    }
    kept.reverse();
    // A part of a module may leave some of its constructors and definitions unused.
    let attribute = "[@@warning \"-32-37-38\"]";
    format!("module {module} = struct\n{}end {attribute}\n\n", kept.join("\n"))
}

fn without_comments_and_strings(definition: &str) -> String {
    let code = definition.rsplit("*)").next().unwrap_or(definition).replace("\\\"", "");
    code.split('"').step_by(2).collect()
}

fn words(code: &str) -> impl Iterator<Item = &str> {
    let is_separator = |it: char| !it.is_ascii_alphanumeric() && !"_.'@".contains(it);
    code.split(is_separator).filter(|word| word.starts_with(|it: char| it.is_ascii_alphabetic()))
}

/// The name of a definition, and for a type its constructors and fields too.
fn defined_names(code: &str) -> Vec<&str> {
    let before_colons = code.rsplit(':').skip(1).filter_map(|before| words(before).last());
    let fields = before_colons.filter(|_| code.trim_start().starts_with("type "));
    let mut words = words(code).filter(|word| !["rec", "never"].contains(word));
    let is_type = words.next() == Some("type");
    let name = words.next();
    let is_constructor = |word: &&str| word.starts_with(char::is_uppercase) && !word.contains('.');
    name.into_iter()
        .chain(words.filter(|word| is_type && is_constructor(word)))
        .chain(fields)
        .collect()
}
