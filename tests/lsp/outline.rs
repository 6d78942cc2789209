//! Document symbols and inlay hints.

use crate::client::{Client, MAIN, bytes, list, offset, whole};
use serde_json::{Value, json};

/// A line for each symbol: its name, and the text that it covers.
pub fn outline(text: &str) -> Vec<String> {
    fn lines(text: &str, symbols: &Value, indent: &str) -> Vec<String> {
        let symbols = list(symbols).into_iter().flat_map(|symbol| {
            let name = &text[bytes(text, &symbol["selectionRange"])];
            assert_eq!(symbol["name"], name);
            let line = format!("{indent}{name}: {}", &text[bytes(text, &symbol["range"])]);
            [vec![line], lines(text, &symbol["children"], &format!("{indent}  "))].concat()
        });
        symbols.collect()
    }
    let mut client = Client::start();
    client.open(MAIN, text);
    lines(text, &client.ask("documentSymbol", json!({})), "")
}

/// `text` with the hints in `range` written in.
pub fn hinted(client: &mut Client, text: &str, range: Value) -> String {
    client.open(MAIN, text);
    let mut hints = list(&client.ask("inlayHint", json!({"range": range})));
    hints.sort_by_key(|hint| offset(text, &hint["position"]));
    let mut shown = text.to_owned();
    for hint in hints.iter().rev() {
        let label = format!("«{}»", hint["label"].as_str().unwrap());
        shown.insert_str(offset(text, &hint["position"]), &label);
    }
    shown
}

#[test]
fn symbols_nest_and_cover_their_definitions() {
    let text = "effect pick : ∀α. α × α ↪ α [@@once]
                type t = A | B of (int) and r = { x : int }
                let rec f = λx → (g x) and g x = f x
                let (a, b) = (\"😀\", 2)
                module M = struct let y = [] end;;
                f 1";
    let expected = [
        "pick: effect pick : ∀α. α × α ↪ α [@@once]",
        "t: type t = A | B of (int)",
        "  A: A",
        "  B: B of (int)",
        "r: and r = { x : int }",
        "  x: x : int",
        "f: let rec f = λx → (g x)",
        "g: and g x = f x",
        "a: let (a, b) = (\"😀\", 2)",
        "b: let (a, b) = (\"😀\", 2)",
        "M: module M = struct let y = [] end",
        "  y: let y = []",
    ];
    assert_eq!(outline(text), expected);
}

#[test]
fn what_is_shared_with_ocaml_has_symbols() {
    let text = "external type t = \"M.t\"
                external type r = \"M.r\" = { x : t }
                external exception E of r = \"M.E\"";
    let expected = [
        "t: external type t = \"M.t\"",
        "r: external type r = \"M.r\" = { x : t }",
        "  x: x : t",
        "E: external exception E of r = \"M.E\"",
    ];
    assert_eq!(outline(text), expected);
}

#[test]
fn exceptions_are_symbols_wherever_they_are_declared() {
    let text = "let broken = (\nexception A of (int)\nexception B = A
                let f ~x = let exception C in x;;
                let exception D of int in 1";
    let expected = [
        "A: exception A of (int)",
        "B: exception B = A",
        "f: let f ~x = let exception C in x",
        "  C: exception C",
        "D: exception D of int",
    ];
    assert_eq!(outline(text), expected);
}

#[test]
fn symbols_leave_out_only_the_broken_item() {
    assert_eq!(outline("let a = 1\nlet b = (\nlet c = 3"), ["a: let a = 1", "c: let c = 3"]);
}

#[test]
fn hints_give_the_top_level_types_that_are_not_written() {
    let mut client = Client::start();
    client.save("util.rep", "let far = 1");
    let expected = "effect ask : unit ~> int
        let (* 😀 *) f«(* unit -> int ! {ask} *)» () = let local = #ask () in local + Util.far
        let written : int = 1
        let a«: int», b«: 'a -> 'a» = 1, λx. x
        let ( +! )«(* int -> int -> int *)» a b = a + b
        let wrong = 1 + true
        let broken = (
        module M = struct let inner«: bool» = true end";
    let text: String = expected.split(['«', '»']).step_by(2).collect();
    assert_eq!(hinted(&mut client, &text, whole(&text)), expected);
}

#[test]
fn hints_keep_to_the_range_that_is_asked_for() {
    let shown = hinted(&mut Client::start(), "let a = 1\nlet b = 2", whole("let a = 1\n"));
    assert_eq!(shown, "let a«: int» = 1\nlet b = 2");
}
