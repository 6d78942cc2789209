//! Writes `docs/library.md` from the comments in `stdlib/` and the types that the checker infers.
//!
//! A module starts with a `(** … *)` about itself. Each later one describes the items from there to
//! the next, and `[brackets]` in it hold code.

use super::MODULES;
use crate::pipeline;
use crate::source::{Origin, Sources};
use std::path::Path;

const INTRODUCTION: &str = "\
# The library

[The language](language.md#library) says how the library differs from OCaml's. A type shows an effect
only where one arrow's is tied to another's. A function that \"fails\" raises the exception that OCaml's does.
";

struct Entry<'a> {
    description: String,
    /// The first line of each item.
    heads: Vec<&'a str>,
}

fn entries(text: &str) -> Vec<Entry<'_>> {
    let is_head = |line: &&str| {
        ["let ", "external ", "type ", "effect ", "exception "]
            .iter()
            .any(|it| line.starts_with(it))
    };
    let sections = text.split("(** ").skip(1).map(|section| {
        let (comment, code) = section.split_once(" *)\n").expect("a comment ends its line");
        Entry { description: markdown(comment), heads: code.lines().filter(is_head).collect() }
    });
    sections.collect()
}

/// Brackets become code, unless they are those of a link.
fn markdown(comment: &str) -> String {
    let text = comment.split_whitespace().collect::<Vec<_>>().join(" ");
    let (mut depth, mut opening) = (0, 0);
    let mut bytes = text.clone().into_bytes();
    for (index, character) in text.char_indices() {
        match character {
            '[' if depth == 0 => (depth, opening) = (1, index),
            '[' => depth += 1,
            ']' if depth == 1 && !text[index..].starts_with("](") => {
                (depth, bytes[opening], bytes[index]) = (0, b'`', b'`');
            }
            ']' => depth -= 1,
            _ => {}
        }
    }
    String::from_utf8(bytes).unwrap()
}

/// The name that an item gives to a value, with parentheses if it is an operator.
fn value_name(head: &str) -> Option<&str> {
    let rest = ["let rec ", "let ", "external "].iter().find_map(|it| head.strip_prefix(it))?;
    let end = if rest.starts_with('(') { rest.find(" )")? + 2 } else { rest.find(' ')? };
    Some(&rest[..end]).filter(|&name| name != "type")
}

/// The checker's type for each of the names, in order.
fn types_of(module: &str, names: &[&str]) -> Vec<String> {
    let program = names.iter().map(|name| format!("let it = {module}.{name}\n")).collect();
    let mut sources = Sources::default();
    let file = sources.add("reference.rep".to_owned(), program, Origin::Program);
    let checked = pipeline::check_under(
        &mut sources,
        file,
        &mut crate::modules::NoModules,
        Default::default(),
    );
    checked.unwrap_or_else(|errors| panic!("{module}: {errors:?}")).documented_types()
}

fn section(module: &str, text: &str) -> String {
    let entries = entries(text);
    let (summary, entries) = entries.split_first().expect("a module describes itself");
    assert_eq!(summary.heads, [""; 0], "in {module}, these need a comment");
    let heads = entries.iter().flat_map(|entry| &entry.heads);
    let names: Vec<_> = heads.filter_map(|head| value_name(head)).collect();
    let mut types = types_of(module, &names).into_iter();
    let mut page =
        format!("\n## {module}\n\n{}\n\n| name | meaning |\n| --- | --- |\n", summary.description);
    for Entry { description, heads } in entries {
        let typed_names = heads.iter().map(|&head| match value_name(head) {
            Some(name) => format!("`{name} : {}`", types.next().unwrap()),
            None => {
                // A record's fields are its module's own.
                let hidden = head.find(" = \"").or(head.find(" = {")).unwrap_or(head.len());
                format!("`{}`", head[..hidden].trim_start_matches("external "))
            }
        });
        let cells = [typed_names.collect::<Vec<_>>().join("<br>"), description.clone()];
        page += &format!("| {} |\n", cells.map(|cell| cell.replace('|', "\\|")).join(" | "));
    }
    page
}

fn page() -> String {
    let link = |(name, _): &(&str, &str)| format!("[{name}](#{})", name.to_lowercase());
    let contents: Vec<_> = MODULES.iter().map(link).collect();
    let sections: String = MODULES.iter().map(|(name, text)| section(name, text)).collect();
    format!("{INTRODUCTION}\n{}\n{sections}", contents.join(" ·\n"))
}

#[test]
fn the_page_matches_the_library() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/library.md");
    let page = pipeline::on_deep_stack(page).unwrap();
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(&path, &page).unwrap();
    }
    let stored = std::fs::read_to_string(path).unwrap();
    let stale = page.lines().zip(stored.lines()).find(|(fresh, stored)| fresh != stored);
    assert!(page == stored, "run this test with UPDATE_DOCS=1; first difference: {stale:#?}");
}
