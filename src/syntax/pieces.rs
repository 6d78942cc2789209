//! Parsing a long file in pieces. Each piece's tree then fits the processor's cache, its memory
//! serves the next piece, and the cores share the work.
//!
//! A cut is a guess that a line starts an item. It is right if the text before it is a program that
//! the line cannot continue, so the result is always that of parsing the file whole.

use super::tree::Tree;
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

pub const PIECE_BYTES: usize = 8 << 10;

const MAX_THREADS: usize = 8;

/// The trees of the pieces, in order; `None` if the text has a syntax error.
pub fn parse(text: &str, piece_bytes: usize) -> Option<Vec<Tree>> {
    let pieces = cut(text, piece_bytes);
    if pieces.len() == 1 {
        return Some(vec![Tree::parse(text, 0..text.len())?]);
    }
    let mut trees = Vec::with_capacity(pieces.len());
    for (piece, tree) in pieces.iter().zip(parse_each(text, &pieces)) {
        let Some(tree) = tree.into_inner() else {
            trees.push(Tree::parse(text, piece.start..text.len())?);
            break;
        };
        trees.push(tree);
    }
    Some(trees)
}

fn cut(text: &str, piece_bytes: usize) -> Vec<Range<usize>> {
    let mut pieces = Vec::new();
    let mut start = 0;
    for (newline, _) in text.match_indices('\n') {
        let line = newline + 1;
        if line - start >= piece_bytes && seems_to_start_item(&text[..line], &text[line..]) {
            pieces.push(start..line);
            start = line;
        }
    }
    pieces.push(start..text.len());
    pieces
}

fn seems_to_start_item(before: &str, line: &str) -> bool {
    const UNFINISHED: [&str; 7] = [" in", "\nin", "=", "->", ";", " then", " else"];
    ["let ", "type ", "effect "].iter().any(|keyword| line.starts_with(keyword)) && {
        let before = before.trim_end();
        before.ends_with(";;") || !UNFINISHED.iter().any(|end| before.ends_with(end))
    }
}

/// Has a tree for each piece before the first that does not stand alone, and none for that one.
fn parse_each(text: &str, pieces: &[Range<usize>]) -> Vec<OnceLock<Tree>> {
    let trees: Vec<_> = pieces.iter().map(|_| OnceLock::new()).collect();
    let next = AtomicUsize::new(0);
    let work = || {
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(piece) = pieces.get(index) else { return };
            match Tree::parse(text, piece.clone()).filter(|tree| !ends_in_semicolon(text, tree)) {
                Some(tree) => _ = trees[index].set(tree),
                None => next.store(pieces.len(), Ordering::Relaxed),
            }
        }
    };
    let cores = thread::available_parallelism().map_or(1, usize::from);
    thread::scope(|scope| {
        for _ in 1..cores.min(MAX_THREADS).min(pieces.len()) {
            // If the system refuses a thread, the others do its share.
            let _ = thread::Builder::new().spawn_scoped(scope, work);
        }
        work();
    });
    trees
}

/// The one way in which a complete item can go on with a keyword: `a;` and then `let b = c in d`.
fn ends_in_semicolon(text: &str, tree: &Tree) -> bool {
    tree.items().last().is_some_and(|item| text[..item.end as usize].ends_with(';'))
}
