//! The server sends a client only what that has said it can take.

use crate::client::{Client, MAIN, bytes, each, list, whole};
use serde_json::{Value, json};

fn for_documents(capabilities: Value) -> Client {
    Client::with(json!({"textDocument": capabilities}))
}

#[test]
fn a_hover_is_in_the_format_that_the_client_prefers() {
    let plain = json!({"kind": "plaintext", "value": "id : 'a -> 'a\n\nHere: int -> int"});
    let marked = "```reprise\nid : 'a -> 'a\n```\n\nHere: `int -> int`";
    let marked = json!({"kind": "markdown", "value": marked});
    for (formats, expected) in [
        (Value::Null, &plain),
        (json!("markdown"), &plain),
        (json!(["plaintext"]), &plain),
        (json!(["plaintext", "markdown"]), &plain),
        (json!(["html", "markdown", "plaintext"]), &marked),
    ] {
        let mut client = for_documents(json!({"hover": {"contentFormat": formats}}));
        let hover = client.ask_at("hover", "let id x = x\nlet _ = ‸id 1");
        assert_eq!(&hover["contents"], expected, "{formats}");
    }
}

#[test]
fn a_plain_hover_on_resume_has_no_markup() {
    let marked = "effect e : unit ~> int\nhandle #e () with e () -> ‸resume 1";
    let hover = Client::with(json!({})).ask_at("hover", marked);
    let text = hover["contents"]["value"].as_str().unwrap();
    assert!(text.starts_with("resume : int -> int\n") && !text.contains('`'), "{text}");
    assert!(text.contains("every clause resumes e at most once"), "{text}");
}

const DECLARATIONS: &str =
    "effect e : int ~> int module M = struct type t = A type r = { x : int } end";

fn symbols(capabilities: Value) -> (Client, Vec<Value>) {
    let mut client = for_documents(json!({"documentSymbol": capabilities}));
    client.open(MAIN, DECLARATIONS);
    let symbols = list(&client.ask("documentSymbol", json!({})));
    (client, symbols)
}

#[test]
fn symbols_are_flat_unless_the_client_takes_a_hierarchy() {
    let (client, symbols) = symbols(json!({}));
    let containers: Vec<_> = symbols.iter().map(|it| it["containerName"].as_str()).collect();
    assert_eq!(each(&symbols, "name"), ["e", "M", "t", "A", "r", "x"]);
    assert_eq!(containers, [None, None, Some("M"), Some("t"), Some("M"), Some("r")]);
    assert!(symbols.iter().all(|it| it["location"]["uri"] == client.uri(MAIN)));
    assert_eq!(&DECLARATIONS[bytes(DECLARATIONS, &symbols[2]["location"]["range"])], "type t = A");
}

#[test]
fn a_later_kind_of_symbol_goes_only_to_a_client_that_lists_it() {
    let kinds = |capabilities| {
        Value::from_iter(symbols(capabilities).1.iter().map(|it| it["kind"].clone()))
    };
    assert_eq!(kinds(json!({})), json!([12, 2, 10, 9, 5, 8]));
    let all = Vec::from_iter(1..=26);
    assert_eq!(kinds(json!({"symbolKind": {"valueSet": all}})), json!([24, 2, 10, 22, 23, 8]));
}

#[test]
fn a_later_kind_of_completion_goes_only_to_a_client_that_lists_it() {
    for (listed, expected) in [(Value::Null, [3, 7]), (Value::from_iter(1..=25), [23, 22])] {
        let completion = json!({"completionItemKind": {"valueSet": listed}});
        let mut client = for_documents(json!({"completion": completion}));
        let kinds = [("let f () = #‸", "e"), ("let f (x : ‸", "int")].map(|(text, label)| {
            let items = list(&client.ask_at("completion", &format!("{DECLARATIONS}\n{text}")));
            items.iter().find(|item| item["label"] == label).unwrap()["kind"].clone()
        });
        assert_eq!(kinds, expected);
    }
}

#[test]
fn further_labels_join_the_message_unless_the_client_takes_related_information() {
    let text = "effect ask : unit ~> int\nlet x = handle 1 with ask _ -> 1 | ask _ -> 2";
    let related = &Client::start().check(text)[0]["relatedInformation"][0]["message"];
    let found = Client::with(json!({})).check(text);
    assert_eq!(found[0].get("relatedInformation"), None);
    let line = format!("main.rep:2:27: {}", related.as_str().unwrap());
    assert!(each(&found, "message")[0].lines().any(|it| it == line), "{found:?}");
}

const MISSPELT: &str = "let count = 1\nlet _ = cuont";

fn actions(client: &mut Client, only: Value) -> Vec<Value> {
    client.open(MAIN, MISSPELT);
    let context = json!({"diagnostics": [], "only": only});
    list(&client.ask("codeAction", json!({"range": whole(MISSPELT), "context": context})))
}

#[test]
fn only_the_kinds_of_action_that_are_asked_for_are_offered() {
    let mut client = Client::start();
    assert_eq!(client.offered["codeActionProvider"], json!({"codeActionKinds": ["quickfix"]}));
    for (only, count) in [
        (Value::Null, 1),
        (json!(["refactor", "quickfix"]), 1),
        (json!([""]), 1),
        (json!(["source.organizeImports"]), 0),
        (json!(["quickfix.other"]), 0),
    ] {
        assert_eq!(actions(&mut client, only.clone()).len(), count, "{only}");
    }
}

#[test]
fn a_fix_is_a_command_for_a_client_that_takes_no_literal() {
    let mut client = Client::with(json!({"workspace": {"applyEdit": true}}));
    assert_eq!(client.offered["codeActionProvider"], true);
    let command = actions(&mut client, Value::Null).remove(0);
    assert_eq!(client.offered["executeCommandProvider"]["commands"], json!([command["command"]]));
    assert_eq!(client.request("workspace/executeCommand", command), Value::Null);
    assert_eq!(each(&client.requests, "method"), ["workspace/applyEdit"]);
    let edits = &client.requests[0]["params"]["edit"]["changes"][client.uri(MAIN)];
    assert_eq!(each(&list(edits), "newText"), ["count"]);
    let refusal = client.call("workspace/executeCommand", json!({"command": "other"}));
    assert_eq!(refusal["error"]["code"], -32602);
}

#[test]
fn a_client_that_can_make_no_edit_is_offered_no_fix() {
    let mut client = Client::with(json!({}));
    assert_eq!(client.offered["codeActionProvider"], false);
    assert!(actions(&mut client, Value::Null).is_empty());
}

#[test]
fn a_fix_names_the_version_that_it_is_for_if_the_client_checks_that() {
    let mut client = Client::with(json!({
        "textDocument": {"codeAction": {"codeActionLiteralSupport": {}}},
        "workspace": {"workspaceEdit": {"documentChanges": true}},
    }));
    let edit = actions(&mut client, Value::Null)[0]["edit"].take();
    let change = &edit["documentChanges"][0];
    assert_eq!(change["textDocument"], json!({"uri": client.uri(MAIN), "version": 2}));
    assert_eq!(each(&list(&change["edits"]), "newText"), ["count"]);
    assert_eq!(edit.get("changes"), None);
}
