//! Parsing in pieces gives what parsing whole does.

use crate::source::{FileId, FileKind};
use crate::syntax::parse_in_pieces;

/// The AST with its spans, unless there is an error.
fn parsed(text: &str, piece_bytes: usize) -> Option<String> {
    let (items, errors) = parse_in_pieces(FileId::default(), text, FileKind::Reprise, piece_bytes);
    errors.is_empty().then(|| format!("{items:?}"))
}

#[test]
fn no_cut_changes_the_result() {
    let lines = [
        "let a = 1",
        "let b = 2 in b",
        "let c = 3 in (* on *)",
        "f x; (* on *)",
        "let d () = g (); (* on *)",
        "f x;;",
        "type t = A",
        "effect e : t ~> t",
        "handle x with e y -> y",
        "exception E -> 1",
        "include M",
        "(* open",
        "shut *)",
        "let s = \"é",
        "\"",
        "let q = {|",
        "|}",
        "let r = (",
        ")",
    ];
    let mut accepted = 0;
    for first in lines {
        for second in lines {
            for third in lines {
                let text = format!("{first}\n{second}\n{third}\nlet last = 0\n");
                let whole = parsed(&text, usize::MAX);
                assert_eq!(parsed(&text, 1), whole, "{text}");
                accepted += usize::from(whole.is_some());
            }
        }
    }
    assert!(accepted > 500, "{accepted}");
}

#[test]
fn the_library_parses_the_same_in_pieces() {
    for (name, text) in crate::stdlib::MODULES {
        assert!(parsed(text, 1).unwrap() == parsed(text, usize::MAX).unwrap(), "{name}");
    }
}
