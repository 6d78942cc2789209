//! An error's fixes, applied as an editor would.

use crate::client::{Client, MAIN, bytes, each, list, position_after, whole};
use serde_json::{Value, json};

fn actions(client: &mut Client, range: Value) -> Vec<Value> {
    list(&client.ask("codeAction", json!({"range": range, "context": {"diagnostics": []}})))
}

/// The result of each fix for the one error of `text`, which must have `code`. All are accepted.
#[track_caller]
fn mended(text: &str, code: &str) -> Vec<String> {
    let mut client = Client::start();
    let mut errors = client.check(text);
    errors.retain(|found| found["severity"] == 1);
    assert_eq!(each(&errors, "code"), [code]);
    let mut actions = actions(&mut client, errors[0]["range"].clone());
    actions.retain(|action| action["diagnostics"] == json!(errors));
    let results = actions.iter().map(|action| {
        assert_eq!(action["kind"], "quickfix");
        let mut edits = list(&action["edit"]["changes"][client.uri(MAIN)]);
        edits.sort_by_key(|edit| bytes(text, &edit["range"]).start);
        let mut result = text.to_owned();
        for edit in edits.iter().rev() {
            result.replace_range(bytes(text, &edit["range"]), edit["newText"].as_str().unwrap());
        }
        let left = client.check(&result);
        assert!(left.iter().all(|found| found["severity"] != 1), "{result}: {left:?}");
        result
    });
    results.collect()
}

const MISSING_IN: &str = "let f () =\n  let x = (\"😀\", λy → y)\n  let z = x in\n  z\n\nlet g = 1";

#[test]
fn a_syntax_error_has_a_fix_at_its_place_in_utf16() {
    assert_eq!(mended(MISSING_IN, "syntax"), [MISSING_IN.replace("y)", "y) in")]);
}

#[test]
fn a_fix_is_offered_only_on_the_lines_of_its_error() {
    let mut client = Client::start();
    let text = format!("let a = 1\n{MISSING_IN}");
    client.open(MAIN, &text);
    assert_eq!(actions(&mut client, whole(&text)).len(), 1);
    let start = position_after("");
    assert_eq!(actions(&mut client, json!({"start": start, "end": start})).len(), 0);
}

const CHOOSE: &str = "effect choose : ∀α. α × α ↪ α\n";
const INTERFERING: &str =
    "handle #choose (\"😀\", \"é\") with choose pair → let x = fst pair in resume x\n";

#[test]
fn interfering_resumptions_have_the_three_fixes_of_the_discipline() {
    let text = format!("{CHOOSE}{INTERFERING}");
    let clause = "pair → let x = fst pair in resume x";
    let expected = [
        text.replace(clause, "(x, _) → resume x"),
        text.replace(clause, "pair → resume (let x = fst pair in x)"),
        text.replace("∀α", "∀+α"),
    ];
    assert_eq!(mended(&text, "resume-interference"), expected);
}

#[test]
fn a_match_is_taken_apart_whichever_arrow_it_has() {
    for arrow in ["->", "→", "(* \"*)\" -> *) ->"] {
        let clause = format!("pair → match pair with (x, _) {arrow} resume x");
        let text = format!("{CHOOSE}handle #choose (1, 2) with choose {clause}");
        let expected = text.replace(&clause, "(x, _) → resume x");
        assert_eq!(mended(&text, "resume-interference")[0], expected);
    }
}

#[test]
fn a_fix_may_mark_a_signature_in_another_file() {
    let mut client = Client::start();
    client.save("util.rep", CHOOSE);
    let text = format!("open Util\n{INTERFERING}");
    client.open(MAIN, &text);
    let actions = actions(&mut client, whole(&text));
    let changes = &actions.last().unwrap()["edit"]["changes"];
    let [edit] = &list(&changes[client.uri("util.rep")])[..] else { panic!("{changes}") };
    let mut marked = CHOOSE.to_owned();
    marked.replace_range(bytes(CHOOSE, &edit["range"]), edit["newText"].as_str().unwrap());
    assert_eq!(marked, CHOOSE.replace("∀α", "∀+α"));
}
