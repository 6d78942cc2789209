//! The names offered at the cursor.

use crate::client::{Client, bracketed, each, list, without_marks};

const DECLARATIONS: &str = "effect ask : unit ~> int
type shape = Dot | Line of int
type point = { px : int; py : int }
type other = { far : int }
module Inner = struct let inside = 1 effect tell : int ~> unit end
let earlier = 1
";

/// Each case is a text after `DECLARATIONS`, some names that are offered, and some that are not.
#[track_caller]
fn check(cases: &[(&str, &str, &str)]) {
    let mut client = Client::start();
    let mut faults = Vec::new();
    for (text, offered, withheld) in cases {
        let items = list(&client.ask_at("completion", &format!("{DECLARATIONS}{text}")));
        let labels = each(&items, "label");
        let missing = offered.split_whitespace().filter(|name| !labels.contains(name));
        let extra = withheld.split_whitespace().filter(|name| labels.contains(name));
        faults.extend(missing.chain(extra).map(|name| format!("{name} in {text}")));
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn the_names_in_scope_are_offered() {
    check(&[
        ("let f arg = ‸\nlet later = 2", "arg earlier Dot List Inner match", "later f inside ask"),
        ("let f arg = (let gone = 1 in gone) + a‸r", "arg", "gone"),
        ("let f () = let module L = struct let near = 1 end in L.‸", "near", "earlier"),
        ("let f arg = let module L = struct let near = 1 let x = ‸ end in 1", "arg near", "x"),
        ("open Inner let _ = ‸", "inside print_string", ""),
        (";; ‸", "earlier let effect", ""),
    ]);
}

#[test]
fn the_place_chooses_the_kind_of_name() {
    check(&[
        ("let _ = List.‸", "map rev", "earlier let Inner"),
        ("let _ = Inner.in‸", "inside", "tell earlier"),
        ("let f () = #‸", "ask Inner", "earlier let"),
        ("let f () = #Inner.‸", "tell", "inside ask"),
        ("let f (p : point) = p.‸", "px py", "far earlier let"),
        ("let f (x : ‸", "shape int", "earlier Dot"),
        ("type t = Leaf of ‸", "shape", "earlier"),
        ("let _ = handle 1 with ‸", "ask return", "earlier"),
        ("let f s = match s with Dot -> 1 | L‸", "Line", "earlier"),
        ("open ‸", "Inner List", "earlier"),
        ("let _ = { p‸ = 1 }", "px", "earlier"),
    ]);
}

#[test]
fn a_call_is_offered_the_labels_that_it_lacks() {
    let defined = "let pad ?(fill = 0) ~left ~right () = fill + left + right\n";
    check(&[
        (&format!("{defined}let _ = pad ~‸"), "fill left right", "earlier let"),
        (&format!("{defined}let _ = pad ~l‸:1 ~right:2 ()"), "fill left", "right"),
        (&format!("{defined}let _ = if (pad ~left:1 ?‸"), "fill", "left right"),
        (&format!("{defined}let _ = pad ~left:‸"), "earlier", "right"),
        ("let _ = Fun.protect ~f‸", "finally", "fst"),
        ("let f ~‸", "", "earlier let"),
    ]);
}

#[test]
fn exceptions_are_offered_where_they_can_stand() {
    check(&[
        ("exception Own let f arg = try arg with ‸", "Own Not_found", "earlier"),
        ("let f arg = let exception Own in try raise ‸", "Own arg exception try", ""),
        ("let f arg = let exception Own of ‸", "shape", "earlier"),
        ("let _ = handle 1 with exception ‸", "Not_found", "ask"),
        ("let _ = handle 1 with ask arg -> resume exception ‸", "Not_found arg", "ask"),
    ]);
}

#[test]
fn an_unfinished_item_still_has_its_local_names() {
    check(&[
        ("let f arg =\n  let local = 1 in\n  if (lo‸\nlet later = 2", "arg local", "later"),
        ("let f = λarg.‸", "arg", "px"),
        ("let f l = match l with first :: _ when ‸", "first l", ""),
        ("let _ = handle 1 with ask query -> [resume ‸", "query", ""),
        ("let f () = for index = 1 to 2 do ‸", "index", ""),
        ("module M = struct\n  let own = 1\n  let g arg = (‸", "own arg", ""),
        ("let broken = ) 1\nlet f arg = ‸", "arg earlier", ""),
        ("let f arg = ) ‸", "earlier", ""),
    ]);
}

#[test]
fn nothing_is_offered_in_prose_or_numbers() {
    let mut client = Client::start();
    for marked in [
        "(* a‸ *)",
        "(* a‸",
        "(* \"*)\" a‸ *)",
        "\"a‸\"",
        "let s = \"‸",
        "{|a‸|}",
        "1.‸",
        "12‸",
        "'‸",
    ] {
        assert_eq!(list(&client.ask_at("completion", marked)).len(), 0, "{marked}");
    }
}

#[test]
fn an_item_has_a_type_and_replaces_what_has_been_typed() {
    let marked = "let f = (\"😀\", λx → String.le‸";
    let items = list(&Client::start().ask_at("completion", marked));
    let item = items.iter().find(|item| item["label"] == "length").unwrap();
    assert_eq!(item["detail"], "string -> int");
    assert_eq!(item["textEdit"]["newText"], "length");
    let replaced = bracketed(&without_marks(marked), &item["textEdit"]["range"]);
    assert!(replaced.ends_with("String.«le»"), "{replaced}");
}
