//! The server's copy of a text stays in step with the client's, whatever the text holds.

use crate::client::{Client, MAIN, each, edit, list, whole};
use serde_json::{Value, json};

/// Sends a notification with `bytes` in place of the `~` in its text.
fn notify_with(client: &mut Client, method: &str, params: Value, bytes: &[u8]) {
    let message = json!({"method": format!("textDocument/{method}"), "params": params}).to_string();
    let (before, after) = message.rsplit_once('~').unwrap();
    client.send([before.as_bytes(), bytes, after.as_bytes()].concat());
}

/// The column of the one error in the main file, which is an unbound name.
#[track_caller]
fn unbound_at(client: &mut Client) -> Value {
    let found = client.diagnostics(MAIN);
    assert_eq!(each(&found, "code"), ["unbound"]);
    found[0]["range"]["start"]["character"].clone()
}

#[test]
fn what_is_no_character_is_as_wide_as_the_client_takes_it_to_be() {
    let mut client = Client::start();
    for (bytes, width) in [
        (&br"\ud83d"[..], 1),
        (br"\uDE00", 1),
        (br"\ude00\ud83d", 2),
        (br"\ud83d\ud83d\ude00", 3),
        (br"\ud83d\u00e9", 2),
        (br"\\ud83d", 6),
        (br"\\\ud83d", 2),
        (b"\xed\xa0\xbd", 1),
        (b"\xe9", 1),
        (b"\xe9\x80", 2),
    ] {
        let item = json!({"uri": client.uri(MAIN), "version": 1, "text": "(*~*) x"});
        notify_with(&mut client, "didOpen", json!({"textDocument": item}), bytes);
        assert_eq!(unbound_at(&mut client), 5 + width, "{}", bytes.escape_ascii());
        let document = json!({"uri": client.uri(MAIN), "version": 2});
        let params = json!({"textDocument": document, "contentChanges": [edit(0, 2, 2, "~")]});
        notify_with(&mut client, "didChange", params, bytes);
        assert_eq!(unbound_at(&mut client), 5 + 2 * width, "{}", bytes.escape_ascii());
    }
}

#[test]
fn an_edit_may_cut_a_character_in_two() {
    let mut client = Client::start();
    for (from, to, text) in [(3, 3, "a"), (3, 3, ""), (2, 3, ""), (3, 4, ""), (3, 5, "abc")] {
        client.check("(*😀😀*) x");
        client.change(MAIN, json!([edit(0, from, to, text)]));
        assert_eq!(unbound_at(&mut client), 9 + text.len() as u32 - (to - from), "{from}..{to}");
    }
}

#[test]
fn no_fix_copies_a_character_that_has_been_lost() {
    let text = "effect pick : ∀α. α × α ↪ α
        handle #pick (1, 2) with pick p → let x = (ignore \"~\"; fst p) in resume x";
    let moves = |bytes: &[u8]| {
        let mut client = Client::start();
        let item = json!({"uri": client.uri(MAIN), "version": 1, "text": text});
        notify_with(&mut client, "didOpen", json!({"textDocument": item}), bytes);
        let actions = list(&client.ask("codeAction", json!({"range": whole(text)})));
        each(&actions, "title").iter().filter(|title| title.starts_with("move")).count()
    };
    assert_eq!((moves(br"\ud83d\ude00"), moves(br"\ud83d")), (1, 0));
}

#[test]
fn a_fault_in_what_the_server_does_not_need_loses_no_edit() {
    let mut client = Client::start();
    client.check("x");
    let mut change = edit(0, 0, 0, "  ");
    change["rangeLength"] = json!(-1);
    let document = json!({"uri": client.uri(MAIN), "version": null});
    let params = json!({"textDocument": document, "contentChanges": [change]});
    client.notify("textDocument/didChange", params);
    assert_eq!(unbound_at(&mut client), 2);
}

#[test]
fn after_an_edit_that_cannot_be_read_the_user_is_told_and_nothing_is_claimed() {
    let mut client = Client::start();
    client.check("x");
    client.change(MAIN, json!([{"range": "all", "text": "1"}]));
    assert!(client.diagnostics(MAIN).is_empty());
    let shown = client.expect("window/showMessage");
    assert!(shown["message"].as_str().unwrap().contains("an edit to main.rep"), "{shown}");
    assert_eq!(client.ask("documentSymbol", json!({})), Value::Null);
    assert_eq!(each(&client.check("y"), "code"), ["unbound"]);
}
