//! Long, deep and damaged input.

use crate::diagnostic::Code;
use crate::pipeline::on_deep_stack;
use crate::source::{FileId, FileKind};
use crate::syntax::convert::MAX_DEPTH;
use crate::syntax::parse;
use crate::syntax::size::{MAX_FILE_BYTES, MAX_TOKENS};

fn first_error(source: &str) -> Option<Code> {
    on_deep_stack(|| {
        parse(FileId::default(), source, FileKind::Reprise).err().map(|errors| errors[0].code)
    })
    .unwrap()
}

#[test]
fn long_programs_are_not_deep() {
    let long = |part: &str| part.repeat(MAX_DEPTH + 1);
    for source in [
        format!("[{}]", long("1;")),
        long("f x;"),
        long("1,") + "1",
        format!("function {}", long("| 1 -> 2")),
        format!("function {} -> 2", long("| 1")),
        long("let x = 1 "),
        long("(*") + &long("*)"),
        "let x = 1 in f x;".repeat(5_000),
    ] {
        assert_eq!(first_error(&source), None, "{}", &source[..20]);
    }
}

#[test]
fn a_hundred_thousand_full_lines_fit() {
    let line = format!("let x = \"{}\"\n", "-".repeat(110));
    assert_eq!(first_error(&line.repeat(100_000)), None);
}

#[test]
fn nesting_is_bounded() {
    let deep = |part: &str| part.repeat(MAX_DEPTH + 1);
    for source in [
        deep("[") + &deep("]"),
        deep("(") + "1" + &deep(")"),
        format!("let {}x{} = 1", deep("("), deep(")")),
        format!("type t = {}t{}", deep("("), deep(")")),
        "(".repeat(MAX_TOKENS + 1),
        "x;".repeat(MAX_TOKENS / 2 + 1),
        format!("function [{}] -> 1", deep("_;")),
        deep("1+") + "1",
        deep("let x = 1 in ") + "x",
        deep("f ") + "x",
        format!("fun {} -> 1", deep("_ ")),
        format!("let {} x = 1", deep("A ")),
        format!("type t = {}", deep("t ")),
        " ".repeat(MAX_FILE_BYTES + 1),
    ] {
        assert_eq!(first_error(&source), Some(Code::TooLarge), "{}", &source[..20]);
    }
}

#[test]
fn damaged_text_gets_an_error_inside_it() {
    let source = "\u{feff}effect e : ∀α. α ↪ {e | 'e} t (* \"é\" *) type 'a t = { x : 'a }\n\
        let f { x; _ } = handle #e [|'\\n'; \"\\u{e9}\"|].(0x1p1) with\n\
        return x → λy. M.( + ) {a|é|a}\n e (1 | -2) -> if x then resume !y.z";
    assert_eq!(first_error(source), None);
    let mut rejected = 0;
    for (offset, character) in source.char_indices() {
        let (before, after) = (&source[..offset], &source[offset + character.len_utf8()..]);
        for damaged in [before.to_owned(), after.to_owned(), format!("{before}{after}")] {
            for error in
                parse(FileId::default(), &damaged, FileKind::Reprise).err().unwrap_or_default()
            {
                rejected += 1;
                assert!(!error.labels.is_empty(), "{damaged}");
                for label in error.labels {
                    assert!(damaged.get(label.span.range()).is_some(), "{damaged}");
                }
            }
        }
    }
    assert!(rejected > source.len());
}
