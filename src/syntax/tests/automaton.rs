//! The automaton accepts what tree-sitter's runtime does, and gives the same tree.

use crate::syntax::tokens::tokens;
use crate::syntax::tree::{self, KINDS, Kind, Node, Role, Tree};
use std::fs;
use std::path::Path;

/// Each node's depth, kind and extent, parents first. The attributes come last.
type Outline = Vec<(usize, Kind, usize, usize)>;

fn by_automaton(text: &str) -> Option<Outline> {
    fn add(tree: &Tree, nodes: &[Node], depth: usize, outline: &mut Outline) {
        for node in nodes {
            outline.push((depth, node.kind, node.start as usize, node.end as usize));
            add(tree, tree.children(node), depth + 1, outline);
        }
    }
    let (tree, mut outline) = (Tree::parse(text, 0..text.len())?, Outline::new());
    add(&tree, tree.items(), 0, &mut outline);
    add(&tree, tree.attributes(), 0, &mut outline);
    Some(outline)
}

fn by_runtime(text: &str) -> Option<Outline> {
    fn add(parent: tree_sitter::Node, depth: usize, outlines: &mut [Outline; 2]) {
        for node in parent.children(&mut parent.walk()) {
            let (start, end) = (node.start_byte(), node.end_byte());
            match KINDS[usize::from(node.kind_id())] {
                Role::Kept(Kind::Attribute) => outlines[1].push((0, Kind::Attribute, start, end)),
                Role::Kept(kind) => {
                    outlines[0].push((depth, kind, start, end));
                    add(node, depth + 1, outlines);
                }
                Role::Hidden | Role::Dropped => {}
            }
        }
    }
    let tree = tree::parse_until(&mut tree::parser(), text, |state| state.has_error());
    let tree = tree.filter(|tree| !tree.root_node().has_error())?;
    let mut outlines = Default::default();
    add(tree.root_node(), 0, &mut outlines);
    Some(outlines.concat())
}

/// Says whether the text parses.
#[track_caller]
fn compare(text: &str) -> bool {
    let outline = by_runtime(text);
    assert!(by_automaton(text) == outline, "the parsers differ on {text:?}");
    outline.is_some()
}

fn add_sources(directory: &Path, texts: &mut Vec<String>) {
    for path in fs::read_dir(directory).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            add_sources(&path, texts);
        } else if path
            .extension()
            .is_some_and(|it| ["rep", "repi", "ml"].map(Some).contains(&it.to_str()))
        {
            texts.extend(fs::read_to_string(path));
        }
    }
}

#[test]
fn whole_programs_parse_alike() {
    let mut texts = Vec::new();
    for directory in ["stdlib", "examples", "tests/programs"] {
        add_sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join(directory), &mut texts);
    }
    assert!(texts.iter().filter(|text| compare(text)).count() > 100);
}

#[test]
fn damaged_programs_parse_alike() {
    let odd = [
        "",
        "(* c *)",
        "(**)",
        "[@a b]",
        "\n",
        "\u{a0}",
        "\u{feff}",
        "\0",
        "λ",
        "→",
        "é",
        "\"",
        "'",
        "{|",
        "(*",
        "-",
        "-.",
        "::",
        "!",
        "|",
        ";",
        "return",
        "val",
        "sig",
        "private",
        "let",
        "\nop x ->",
    ];
    let directory = Path::new(env!("CARGO_MANIFEST_DIR")).join("grammar/test/corpus");
    let (mut random, mut outcomes) = (fastrand::Rng::with_seed(1), [0; 2]);
    for entry in fs::read_dir(directory).unwrap() {
        let corpus = fs::read_to_string(entry.unwrap().path()).unwrap();
        for case in corpus.split(&"=".repeat(80)) {
            let Some((text, _)) = case.split_once(&"-".repeat(80)) else { continue };
            let (text, places) = (text.trim(), Vec::from_iter(tokens(text.trim())));
            for _ in 0..places.len() * 3 {
                let [place, other] = [(); 2].map(|()| &places[random.usize(..places.len())]);
                let new = if random.bool() { odd[random.usize(..odd.len())] } else { other.text };
                let end = if random.bool() { place.start } else { place.end() };
                let gap = if random.bool() { " " } else { "" };
                let damaged = [&text[..place.start], new, gap, &text[end..]].concat();
                outcomes[usize::from(compare(&damaged))] += 1;
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count > 300), "{outcomes:?}");
}
