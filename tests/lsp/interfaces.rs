//! OCaml's files, and interface files.

use crate::client::{Client, each, list};
use serde_json::{Value, json};

fn ask(client: &mut Client, name: &str, method: &str, (line, character): (u32, u32)) -> Value {
    let position = json!({"line": line, "character": character});
    let params = json!({"textDocument": {"uri": client.uri(name)}, "position": position});
    client.request(&format!("textDocument/{method}"), params)
}

#[test]
fn an_ml_file_is_a_module_and_has_its_interface() {
    let mut client = Client::start();
    client.save("util.ml", "let value = 1 let secret = 2");
    assert!(client.check("Util.value + Util.secret").is_empty());
    assert_eq!(client.ask_at("definition", "Util.‸value")["uri"], client.uri("util.ml"));
    client.save("util.mli", "val value : int");
    assert_eq!(each(&list(&client.ask_at("completion", "Util.‸")), "label"), ["value"]);
}

#[test]
fn a_mismatch_shows_in_both_files() {
    let mut client = Client::start();
    client.save("util.repi", "val value : bool");
    client.open("util.rep", "let value = 1");
    assert_eq!(each(&client.diagnostics("util.rep"), "code"), ["signature-mismatch"]);
    client.open("util.repi", "val value : string");
    assert_eq!(each(&client.diagnostics("util.repi"), "code"), ["signature-mismatch"]);
    client.change("util.repi", json!([{"text": "val value : int"}]));
    assert!(client.diagnostics("util.repi").is_empty());
}

#[test]
fn an_interface_answers_questions_past_a_broken_item() {
    let mut client = Client::start();
    client.open("util.mli", "type shape = Dot\nval broken : (\nval area : shape -> int\n");
    let symbols = list(&ask(&mut client, "util.mli", "documentSymbol", (0, 0)));
    assert_eq!(each(&symbols, "name"), ["shape", "area"]);
    let definition = ask(&mut client, "util.mli", "definition", (2, 12));
    assert_eq!(definition["range"]["start"], json!({"line": 0, "character": 5}));
    let hover = ask(&mut client, "util.mli", "hover", (2, 12));
    assert!(hover["contents"]["value"].as_str().unwrap().contains("type shape = Dot"));
    let offered = list(&ask(&mut client, "util.mli", "completion", (2, 13)));
    assert!(offered.iter().any(|item| item["label"] == "shape"));
}
