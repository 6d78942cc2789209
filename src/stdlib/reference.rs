//! Writes `docs/library.md` from the comments in `stdlib/` and the types that the checker infers.
//!
//! A module starts with a `(** … *)` about itself. Each later one describes the items from there to
//! the next, and `[brackets]` in it hold code. The items of a `struct` or a `sig` are indented by two
//! spaces, and are listed if they have comments too. `tests/coverage` writes the page's last section.

use super::{MODULES, OPEN_RECORDS};
use crate::pipeline;
use crate::source::{Origin, Sources};
use std::path::Path;

const INTRODUCTION: &str = "\
# The library

[The language](language.md#library) says how the library differs from OCaml's. A type shows an effect
only where one arrow's is tied to another's. A function that \"fails\" raises the exception that OCaml's does.
";

const LAST_SECTION: &str = "\n## Coverage\n";

/// The argument of each functor whose values are listed.
const KEY: &str = "module Key = struct type t = Key let compare Key Key = 0 let equal Key Key = true \
                   let hash Key = 0 let seeded_hash (_ : int) Key = 0 end\n";

struct Entry {
    description: String,
    heads: Vec<Head>,
}

enum Head {
    Written(String),
    /// The prefix leads to it from the file's module, and the module expression `holder` has it.
    Value {
        prefix: String,
        name: String,
        holder: String,
    },
}

/// Splits the lines of a structure or a signature into its comments and items.
fn blocks<'a>(lines: &[&'a str]) -> Vec<Vec<&'a str>> {
    let mut blocks: Vec<Vec<&str>> = Vec::new();
    for &line in lines.iter().filter(|line| !line.is_empty()) {
        let goes_on = [" ", "end", "}", ")"].iter().any(|it| line.starts_with(it));
        match blocks.last_mut() {
            Some(block) if goes_on => block.push(line),
            _ => blocks.push(vec![line]),
        }
    }
    blocks
}

fn one_line(lines: &[&str]) -> String {
    lines.iter().flat_map(|line| line.split_whitespace()).collect::<Vec<_>>().join(" ")
}

/// A declaration without its comments, and without what its module keeps to itself.
fn declaration(text: &str, home: &str) -> String {
    let parts = text.split(" (* ").map(|part| part.rsplit(" *)").next().unwrap());
    let text = String::from_iter(parts).replace("= | ", "= ").replace("; }", " }");
    let is_open = |start: usize| {
        let name = text[..start].rsplit(' ').next().unwrap();
        text[..start].contains('=') || OPEN_RECORDS.contains(&format!("{home}.{name}").as_str())
    };
    let hidden = text.find(" = \"").or(text.find(" = {").filter(|&start| !is_open(start)));
    text[..hidden.unwrap_or(text.len())].trim_start_matches("external ").to_owned()
}

/// Adds the entries of the structure or signature `home`, which the expression `holder` gives.
fn add_entries(lines: &[&str], home: &str, holder: &str, entries: &mut Vec<Entry>) {
    let prefix = home.split_once('.').map_or(String::new(), |(_, inner)| format!("{inner}."));
    for block in blocks(lines) {
        let text = one_line(&block);
        let mut add =
            |head| entries.last_mut().expect("a module describes itself").heads.push(head);
        if let Some(comment) = text.strip_prefix("(** ") {
            let comment = comment.strip_suffix(" *)").expect("a comment ends its line");
            entries.push(Entry { description: markdown(comment), heads: Vec::new() });
        } else if text.starts_with("let ") && text.ends_with("= assert false") {
            // The checker writes out each call of it, so it is no value and has only its annotations.
            let head = text.trim_start_matches("let ").trim_end_matches(" = assert false");
            add(Head::Written(format!("{prefix}{head}")));
        } else if let Some(name) = value_name(&text) {
            add(Head::Value {
                prefix: prefix.clone(),
                name: name.to_owned(),
                holder: holder.to_owned(),
            });
        } else if let Some(value) = text.strip_prefix("val ") {
            add(Head::Written(format!("{prefix}{value}")));
        } else if text.starts_with("module ") {
            let end = [" = struct", " = sig"].iter().filter_map(|it| text.find(it)).min();
            let head = &text[..end.unwrap_or(text.len())];
            add(Head::Written(head.to_owned()));
            let inner: Vec<_> = block.iter().filter_map(|line| line.strip_prefix("  ")).collect();
            let name = head.split(' ').find(|word| word.starts_with(char::is_uppercase)).unwrap();
            let argument = match head.split_once('(') {
                Some((_, parameter)) if parameter.starts_with(')') => " ()",
                Some(_) => " (Key)",
                None => "",
            };
            let is_plain =
                argument.is_empty() && !head.contains(':') && !head.starts_with("module type");
            if end.is_some() && (is_plain || inner.iter().any(|line| line.starts_with("(** "))) {
                let start =
                    inner.iter().position(|line| !line.starts_with([':', ' ', '='])).unwrap_or(0);
                add_entries(
                    &inner[start..],
                    &format!("{home}.{name}"),
                    &format!("{holder}.{name}{argument}"),
                    entries,
                );
            }
        } else if ["external ", "type ", "effect ", "exception ", "include "]
            .iter()
            .any(|it| text.starts_with(it))
        {
            add(Head::Written(declaration(&text, home)));
        }
    }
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

/// The checker's type for each value among the heads, in order.
fn types_of<'a>(module: &str, heads: impl Iterator<Item = &'a Head>) -> Vec<String> {
    // Only what stands outside `open struct` gets its type listed.
    let (mut program, mut latest) = (format!("open struct {KEY} end\n"), "");
    for head in heads {
        let Head::Value { holder, name, .. } = head else { continue };
        let path = match holder.split_once(" (") {
            Some((functor, _)) => functor.rsplit('.').next().unwrap(),
            None => holder,
        };
        if path != holder && std::mem::replace(&mut latest, holder) != holder {
            program += &format!("module {path} = {holder}\n");
        }
        program += &format!("let it = {path}.{name}\n");
    }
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
    let mut entries = Vec::new();
    add_entries(&Vec::from_iter(text.lines()), module, module, &mut entries);
    let (summary, entries) = entries.split_first().expect("a module describes itself");
    assert!(summary.heads.is_empty(), "the first items of {module} need a comment");
    let mut types = types_of(module, entries.iter().flat_map(|entry| &entry.heads)).into_iter();
    let mut page =
        format!("\n## {module}\n\n{}\n\n| name | meaning |\n| --- | --- |\n", summary.description);
    for Entry { description, heads } in entries {
        let typed_names = heads.iter().map(|head| match head {
            Head::Value { prefix, name, .. } => {
                format!("`{prefix}{name} : {}`", types.next().unwrap())
            }
            Head::Written(text) => format!("`{text}`"),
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
    format!("{INTRODUCTION}\n{} ·\n[Coverage](#coverage)\n{sections}", contents.join(" ·\n"))
}

#[test]
fn the_page_matches_the_library() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/library.md");
    let stored = std::fs::read_to_string(&path).unwrap();
    let last_section = &stored[stored.find(LAST_SECTION).unwrap_or(stored.len())..];
    let page = pipeline::on_deep_stack(page).unwrap() + last_section;
    if std::env::var_os("UPDATE_DOCS").is_some() {
        return std::fs::write(&path, &page).unwrap();
    }
    let stale = page.lines().zip(stored.lines()).find(|(fresh, stored)| fresh != stored);
    assert!(page == stored, "run this test with UPDATE_DOCS=1; first difference: {stale:#?}");
}
