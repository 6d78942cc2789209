//! Errors as a text is typed.

use crate::client::{Client, MAIN, bracketed, bytes, each, edit, list, without_marks};
use serde_json::json;

#[test]
fn an_error_has_its_code_and_its_place_in_utf16() {
    let mut client = Client::start();
    for (marked, code) in [
        ("let f = λx → («nowhere», x)", "unbound"),
        ("let _ = (\"𝔸😀\", λx. x + «true»)", "type-mismatch"),
        ("(* é *)\r\nlet _ = 1\r\nlet _ = (* 😀 *) «nowhere»\r\n", "unbound"),
        ("\u{feff}let _ = «nowhere»", "unbound"),
        ("let _ = (* → *) «resume» 1", "resume-outside-clause"),
    ] {
        let text = without_marks(marked);
        let found = client.check(&text);
        assert_eq!(each(&found, "code"), [code], "{text}");
        assert_eq!(bracketed(&text, &found[0]["range"]), marked);
        assert_eq!(found[0]["severity"], 1);
    }
}

#[test]
fn independent_errors_come_together() {
    let mut client = Client::start();
    let found = client.check("let a = 1 + true\nlet b = nowhere");
    assert_eq!(each(&found, "code"), ["type-mismatch", "unbound"]);
    let found = client.check("let a = 1 + )\nlet b = 2\nlet c = if ]\n");
    assert_eq!(each(&found, "code"), ["syntax", "syntax"]);
}

#[test]
fn a_warning_is_less_severe() {
    let found = Client::start().check("let () = print_string; ()");
    assert_eq!(each(&found, "code"), ["discarded-function"]);
    assert_eq!(found[0]["severity"], 2);
}

#[test]
fn further_labels_are_related_information() {
    let text = "effect ask : unit ~> int\nlet x = handle 1 with ask _ -> 1 | ask _ -> 2";
    let found = Client::start().check(text);
    let [related] = &list(&found[0]["relatedInformation"])[..] else { panic!("{found:?}") };
    assert_eq!(bytes(text, &related["location"]["range"]).start, text.find("_ -> 1").unwrap());
}

#[test]
fn edits_count_in_utf16_and_apply_in_order() {
    let mut client = Client::start();
    assert!(client.check("let _ = (\"😀\", λx → x)").is_empty());
    client.change(MAIN, json!([edit(0, 20, 21, "x +\ny"), edit(1, 0, 1, "😀")]));
    assert_eq!(each(&client.diagnostics(MAIN), "code"), ["syntax"]);
    client.change(MAIN, json!([edit(1, 0, 2, "z")]));
    let found = client.diagnostics(MAIN);
    assert_eq!(found[0]["range"], edit(1, 0, 1, "")["range"]);
    client.change(MAIN, json!([edit(1, 0, 1, "1")]));
    assert!(client.diagnostics(MAIN).is_empty());
    client.change(MAIN, json!([{"text": "1 + ()"}]));
    assert_eq!(each(&client.diagnostics(MAIN), "code"), ["type-mismatch"]);
}

#[test]
fn closing_a_document_clears_its_errors() {
    let mut client = Client::start();
    assert_eq!(client.check("nowhere").len(), 1);
    client.close(MAIN);
    assert!(client.diagnostics(MAIN).is_empty());
}

#[test]
fn a_text_past_a_limit_gets_an_error_and_still_has_answers() {
    let mut client = Client::start();
    let text = format!("let one = 1\nlet two = o‸ne\nlet deep = {}", "(".repeat(50_000));
    assert_eq!(client.check(&without_marks(&text))[0]["severity"], 1);
    assert_eq!(client.ask_at("hover", &text)["contents"]["value"], "```reprise\none : int\n```");
}
