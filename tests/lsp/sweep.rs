//! Every question, all over a text and at each stage of typing it. The client fails on an error
//! response, which is what a panic becomes.

use crate::client::{Client, bytes, list, position_after, whole};
use serde_json::json;

const PROGRAM: &str = "effect pick : ∀α. α × α ↪ α (* 😀 *)
module M = struct type 'a t = { mutable x : 'a } end
let f = λ(r, s). r.M.x <- #pick ('\\'', 'b'); s ^ {|é|} ^ \"→\"
handle f ({ M.x = ' ' }, \"\") with pick (l, _) → resume l
";

const MODULES: &str = "module type S = sig type t = A | B val x : t effect e : t ~> t end
module F (X : S with type t := int) () : sig include S end = struct include X end
module M = F (struct let x = 1 end) ()
";

fn cuts() -> impl Iterator<Item = &'static str> {
    PROGRAM.char_indices().map(|(offset, _)| &PROGRAM[..offset])
}

/// Only at the ends of words, to be quick.
fn cuts_of_modules() -> impl Iterator<Item = &'static str> {
    MODULES.match_indices([' ', '\n']).map(|(offset, _)| &MODULES[..offset])
}

/// Says whether there was a hover.
fn ask_everything(client: &mut Client, text: &str, before: &str) -> bool {
    let at = json!({"position": position_after(before)});
    let [hover, definition] = ["hover", "definition"].map(|method| client.ask(method, at.clone()));
    for answer in [&hover, &definition].into_iter().filter(|answer| !answer.is_null()) {
        assert!(!bytes(text, &answer["range"]).is_empty(), "{before}: {answer}");
    }
    if let Some(item) = list(&client.ask("completion", at)).first() {
        assert_eq!(bytes(text, &item["textEdit"]["range"]).end, before.len());
    }
    !hover.is_null()
}

#[test]
fn every_position_has_answers_within_the_text() {
    let mut client = Client::start();
    assert!(!client.check(PROGRAM).iter().any(|found| found["severity"] == 1));
    let hovers = cuts().filter(|before| ask_everything(&mut client, PROGRAM, before)).count();
    assert!(hovers > cuts().count() / 3, "{hovers}");
    client.check(MODULES);
    assert!(cuts_of_modules().filter(|it| ask_everything(&mut client, MODULES, it)).count() > 5);
}

#[test]
fn every_truncation_has_answers_within_the_text() {
    let mut client = Client::start();
    for text in cuts().chain(cuts_of_modules()) {
        // The report of a panic has no code.
        assert!(client.check(text).iter().all(|found| found["code"].is_string()), "{text}");
        ask_everything(&mut client, text, text);
        for symbol in list(&client.ask("documentSymbol", json!({}))) {
            let (all, name) =
                (bytes(text, &symbol["range"]), bytes(text, &symbol["selectionRange"]));
            assert!(all.start <= name.start && name.end <= all.end, "{text}: {symbol}");
        }
        client.ask("inlayHint", json!({"range": whole(text)}));
    }
}
