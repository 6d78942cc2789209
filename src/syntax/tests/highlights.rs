//! Runs grammar/queries/highlights.scm as an editor does: of the captures of a node, the last wins.

use crate::syntax::tree;
use std::collections::BTreeMap;
use std::sync::LazyLock;
use tree_sitter::{Query, QueryCursor, StreamingIterator};

static QUERY: LazyLock<Query> = LazyLock::new(|| {
    let source = include_str!("../../../grammar/queries/highlights.scm");
    Query::new(&tree::language(), source).unwrap()
});

/// Each captured piece of `source` with its capture's name, in order.
fn captures(source: &str) -> Vec<(&str, &'static str)> {
    let tree = tree::parser().parse(source, None).unwrap();
    assert!(!tree.root_node().has_error(), "{source}");
    let mut cursor = QueryCursor::new();
    let mut matches = cursor.matches(&QUERY, tree.root_node(), source.as_bytes());
    let mut winners = BTreeMap::new();
    while let Some(found) = matches.next() {
        for capture in found.captures() {
            let place = (capture.node.start_byte(), capture.node.end_byte());
            let rank = (found.pattern_index, capture.index);
            let winner = winners.entry(place).or_insert(rank);
            *winner = rank.max(*winner);
        }
    }
    let name = |index| QUERY.capture_names()[index as usize];
    winners
        .into_iter()
        .map(|((start, end), (_, index))| (&source[start..end], name(index)))
        .collect()
}

/// `expected` has, for some names, all the pieces that get that name.
#[track_caller]
fn check(source: &str, expected: &[(&str, &str)]) {
    let captures = captures(source);
    for &(name, pieces) in expected {
        let found: Vec<_> = captures.iter().filter(|one| one.1 == name).map(|one| one.0).collect();
        assert_eq!(found.join(" "), pieces, "@{name} in {source}");
    }
}

#[test]
fn operations_differ_from_types_and_variables() {
    check(
        "effect 's get : forall +'a. unit ~> M.t [@@once]
         let f : unit -> int ! {ask, M.tell, int list get | 'e} = g
         handle #ask x + #M.tell y with return r -> r | ask q -> resume q | M.tell w -> w",
        &[
            ("function.macro", "get ask tell get # ask # tell ask tell"),
            ("type", "unit t unit int int list"),
            ("type.parameter", "'s 'a 'e"),
            ("variable", "f g x y r r q q w w"),
            ("keyword.control", "handle with return resume"),
            ("attribute", "[@ [@@once] ]"),
        ],
    );
}

#[test]
fn functions_differ_from_their_parameters_and_arguments() {
    check(
        "let rec f a b = g a (List.map b) and h = fun c -> c and k = h and j d = d
         external size : text = \"size\"",
        &[
            ("function", "f g map h j size"),
            ("variable.parameter", "a b c d"),
            ("variable", "a b c k h d"),
            ("type", "text"),
        ],
    );
}

#[test]
fn modules_differ_from_constructors_and_fields_from_types() {
    check(
        "module A = struct type t = { mutable x : int } and u = B of t * (u) | C end
         open A.D
         let { y = p } = { r with A.x = A.B s.z }",
        &[
            ("namespace", "A A. D A. A."),
            ("constructor", "B C B"),
            ("variable.member", "x y x z"),
            ("type", "t int u t u"),
            ("variable", "p r s"),
        ],
    );
}

#[test]
fn constants_comments_and_the_notation_of_the_paper() {
    check(
        "effect e : ∀α. α × α ↪ α (* a (* b *) *) λx → [1.5 mod 'c'; \"s\"; {|q|}; true]",
        &[
            ("keyword", "effect ∀"),
            ("keyword.function", "λ"),
            ("operator", "× ↪ → mod"),
            ("type.parameter", "α α α α"),
            ("comment", "(* a (* b *) *)"),
            ("constant.numeric", "1.5"),
            ("constant.character", "'c'"),
            ("constant.builtin.boolean", "true"),
            ("string", "\"s\" {|q|}"),
        ],
    );
}

#[test]
fn labels_and_exceptions() {
    check(
        "exception E of t effect both = {ask}
         let f ~a ~b:c ?(d = e) : x:t -> ?y:t -> t = try g ~a ?d:h ~(c : t) with E i -> i
         handle j with exception k -> resume exception k",
        &[
            ("label", "~a ~b: ? d x ?y: ~a ?d: ~ c"),
            ("variable.parameter", "c"),
            ("variable", "e h i i j k k"),
            ("function.macro", "both ask"),
            ("keyword", "exception of effect let exception exception"),
            ("keyword.control", "try with handle with resume"),
        ],
    );
}

#[test]
fn signatures_and_functors() {
    check(
        "module type S = sig val f : t end
         module F (X : S) = struct include X let g (lazy x) = x end",
        &[
            ("keyword", "module type sig val end module struct include let lazy end"),
            ("namespace", "S F X S X"),
            ("function", "f g"),
        ],
    );
}

#[test]
fn every_token_of_the_library_is_captured() {
    let visible = |text: &str| text.split_whitespace().collect::<String>();
    for (name, source) in crate::stdlib::MODULES {
        let mut rest = visible(source);
        // A piece inside the one before it, such as a brace of a quoted string, matches nothing.
        for (piece, _) in captures(source) {
            rest = rest.strip_prefix(&visible(piece)).map_or(rest.clone(), str::to_owned);
        }
        assert_eq!(rest, "", "in {name}");
    }
}
