//! Missing and unreachable cases.

use crate::project::{Project, says};
use fastrand::Rng;

#[test]
fn the_missing_cases_are_listed() {
    let source = "type day = Mon | Tue | Wed | Thu | Fri | Sat | Sun | Holiday of string
let weekend = function Mon | Tue | Wed | Thu | Fri -> false
let monday = function Mon -> true
let both = function (Some _, Some _) -> 2 | (None, None) -> 0
let length = function [_] -> 1";
    says(&["non-exhaustive"; 4], source);
}

#[test]
fn endless_types_get_one_example() {
    let source = r#"let a = function 0 -> "none" | 1 -> "one"
let b = function (Some "yes", true) -> 1 | (None, _) -> 0
let c = function 'a' .. 'z' -> 1"#;
    says(&["non-exhaustive"; 3], source);
}

#[test]
fn guards_and_single_patterns() {
    let source = "effect say : string option ~> unit
let sign = function n when n >= 0 -> 1 | n when n < 0 -> -1
let first items = let x :: _ = items in x
let run f = handle f () with say (Some _) -> resume ()";
    says(&["non-exhaustive"; 3], source);
}

/// The values of `bool option * bool list`, up to the length that the patterns can tell apart.
const OPTIONS: [&str; 3] = ["None", "Some true", "Some false"];
const LISTS: [&str; 5] = ["[]", "[true]", "[false]", "true :: _ :: _", "false :: _ :: _"];

/// A pattern for some of `values`, and a bit for each that it matches.
fn some_of(values: &[&str], coarse: &[(&str, u32)], random: &mut Rng) -> (String, u32) {
    let index = random.usize(..values.len());
    match random.u8(..6) {
        0 | 1 => ("_".to_owned(), (1 << values.len()) - 1),
        2 => random.choice(coarse).map(|&(text, bits)| (text.to_owned(), bits)).unwrap(),
        3 => {
            let (other, bits) = some_of(values, coarse, random);
            (format!("({other} | {})", values[index]), bits | 1 << index)
        }
        _ => (values[index].to_owned(), 1 << index),
    }
}

#[test]
fn a_case_is_unreachable_exactly_when_no_value_reaches_it() {
    let (mut random, mut unreachable) = (Rng::with_seed(1), 0);
    for _ in 0..12 {
        let (mut lines, mut expected) = (Vec::new(), Vec::new());
        for _ in 0..6 {
            lines.push("let f : bool option * bool list -> int = function".to_owned());
            let mut covered = 0u32;
            for index in 0..8 {
                let (left, options) = some_of(&OPTIONS, &[("Some _", 0b110)], &mut random);
                let coarse = [("_ :: _", 0b11110), ("[_]", 0b110), ("true :: _", 0b1010)];
                let (right, lists) = some_of(&LISTS, &coarse, &mut random);
                let rows = (0..3).filter(|option| options >> option & 1 == 1);
                let mut matched: u32 = rows.map(|option| lists << (5 * option)).sum();
                let is_guarded = index < 7 && random.u8(..5) == 0;
                lines.push(if index == 7 {
                    matched = (1 << 15) - 1;
                    "| _ -> 0".to_owned()
                } else {
                    format!(
                        "| ({left}, {right}) {} -> 0",
                        if is_guarded { "when true" } else { "" }
                    )
                });
                expected.extend((matched & !covered == 0).then_some(lines.len()));
                covered |= if is_guarded { 0 } else { matched };
            }
        }
        let warnings = Project::new(&lines.join("\n")).diagnostics();
        let found = warnings.iter().map(|warning| &warning["labels"][0]["start"]["line"]);
        assert_eq!(Vec::from_iter(found.cloned()), expected, "{}", lines.join("\n"));
        unreachable += expected.len();
    }
    assert!(unreachable > 50);
}

#[test]
fn a_long_match_is_searched_to_its_end() {
    let cases: String = (0..5000).map(|n| format!("| {n} -> 0\n")).collect();
    let source = format!("let f = function {cases} | 77 -> 1 | _ -> 2");
    assert_eq!(Project::new(&source).codes(), ["unreachable-case"]);
}

#[test]
fn a_guarded_clause_passes_nothing_on() {
    let source =
        "effect ask : int ~> int\nlet run f = handle f () with ask n when n > 0 -> resume n";
    says(&["non-exhaustive"], source);
    crate::project::is_clean(&format!("{source} | ask x -> resume (#ask x)"));
}
