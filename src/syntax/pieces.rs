//! Parsing a long file in pieces, so that to explain an error only one piece has to be replayed.
//!
//! A cut is a guess that a line starts an item. It is right if the text before it is a program that
//! the line cannot continue, so the result is always that of parsing the file whole.

use super::tree::Tree;
use std::ops::Range;

pub const PIECE_BYTES: usize = 8 << 10;

/// Adds the trees of the pieces from `start` on. Fails with the start of one that has a syntax error.
pub fn parse(
    text: &str,
    start: usize,
    piece_bytes: usize,
    trees: &mut Vec<Tree>,
) -> Result<(), usize> {
    let pieces = cut(text, start, piece_bytes);
    let mut rest = &pieces[..];
    while !rest.is_empty() {
        let before = trees.len();
        trees.extend(rest.iter().map_while(|piece| parse_piece(text, piece.clone())));
        rest = &rest[trees.len() - before..];
        let Some(first) = rest.first() else { break };
        // The cut after it may be wrong, so it takes in more and more of those that follow.
        let mut count = 1;
        let tree = loop {
            if count == rest.len() {
                return Err(first.start);
            }
            count = rest.len().min(count * 2);
            if let Some(tree) = parse_piece(text, first.start..rest[count - 1].end) {
                break tree;
            }
        };
        trees.push(tree);
        rest = &rest[count..];
    }
    Ok(())
}

fn cut(text: &str, from: usize, piece_bytes: usize) -> Vec<Range<usize>> {
    let mut pieces = Vec::new();
    let mut start = from;
    for (newline, _) in text[from..].match_indices('\n') {
        let line = from + newline + 1;
        if line - start >= piece_bytes && seems_to_start_item(&text[..line], &text[line..]) {
            pieces.push(start..line);
            start = line;
        }
    }
    pieces.push(start..text.len());
    pieces
}

/// `exception` is no place for a cut, since it may start a clause that has no bar.
pub fn may_start_item(before: &str, line: &str) -> bool {
    const KEYWORDS: [&str; 8] =
        ["let ", "type ", "effect ", "module ", "open ", "external ", "include ", "val "];
    KEYWORDS.iter().any(|keyword| line.starts_with(keyword))
        || (line.starts_with(|c: char| c.is_ascii_alphabetic() || c == ' ')
            && before.trim_end_matches(['\r', '\n']).ends_with(";;"))
}

fn seems_to_start_item(before: &str, line: &str) -> bool {
    const UNFINISHED: [&str; 7] = [" in", "\nin", "=", "->", ";", " then", " else"];
    may_start_item(before, line) && {
        let before = before.trim_end();
        before.ends_with(";;") || !UNFINISHED.iter().any(|end| before.ends_with(end))
    }
}

fn parse_piece(text: &str, piece: Range<usize>) -> Option<Tree> {
    let is_last = piece.end == text.len();
    Tree::parse(text, piece).filter(|tree| is_last || !ends_in_semicolon(text, tree))
}

/// The one way in which a complete item can go on with a keyword: `a;` and then `let b = c in d`.
fn ends_in_semicolon(text: &str, tree: &Tree) -> bool {
    tree.items().last().is_some_and(|item| text[..item.end as usize].ends_with(';'))
}
