//! The life cycle, and messages that are wrong.

use crate::client::{Client, MAIN, each, list};
use serde_json::{Value, json};
use tempfile::TempDir;

const PARSE_ERROR: i32 = -32700;
const INVALID_REQUEST: i32 = -32600;
const METHOD_NOT_FOUND: i32 = -32601;
const INVALID_PARAMS: i32 = -32602;
const NOT_INITIALISED: i32 = -32002;

#[track_caller]
fn assert_alive(client: &mut Client) {
    assert_eq!(each(&client.check("let _ = nowhere"), "code"), ["unbound"]);
}

#[test]
fn a_session_runs_from_initialize_to_exit() {
    let mut client = Client::spawn(TempDir::new().unwrap(), &["--stdio"]);
    assert_eq!(client.call("shutdown", Value::Null)["error"]["code"], NOT_INITIALISED);
    let capabilities = &client.request("initialize", json!({"capabilities": {}}))["capabilities"];
    for feature in ["hover", "definition", "documentSymbol", "inlayHint"] {
        assert_eq!(capabilities[format!("{feature}Provider")], true);
    }
    assert_eq!(capabilities["completionProvider"]["triggerCharacters"], json!([".", "#"]));
    assert_eq!(client.call("initialize", json!({}))["error"]["code"], INVALID_REQUEST);
    assert_eq!(client.request("shutdown", Value::Null), Value::Null);
    assert_eq!(client.call("textDocument/hover", json!({}))["error"]["code"], INVALID_REQUEST);
    client.notify("exit", Value::Null);
    assert_eq!(client.status(), Some(0));
}

#[test]
fn leaving_without_shutdown_has_status_1() {
    let mut client = Client::start();
    client.notify("exit", Value::Null);
    assert_eq!(client.status(), Some(1));

    let mut client = Client::start();
    client.write(b"Content-Length: 100\r\n\r\n{\"id\"");
    assert_eq!(client.status(), Some(1));
}

#[test]
fn a_missing_search_directory_is_a_usage_error() {
    assert_eq!(Client::spawn(TempDir::new().unwrap(), &["-I", "absent"]).status(), Some(2));
}

#[test]
fn a_malformed_message_gets_an_error_and_the_session_goes_on() {
    let mut client = Client::start();
    let nested = "[".repeat(100_000);
    for (body, id, code) in [
        ("{not json", Value::Null, PARSE_ERROR),
        ("", Value::Null, PARSE_ERROR),
        (&nested, Value::Null, PARSE_ERROR),
        ("[1, 2]", Value::Null, INVALID_REQUEST),
        ("{}", Value::Null, INVALID_REQUEST),
        (r#"{"id": 1.5, "method": "shutdown"}"#, Value::Null, INVALID_REQUEST),
        (r#"{"id": 7, "method": 3}"#, json!(7), INVALID_REQUEST),
        (r#"{"id": "a", "method": "unknown"}"#, json!("a"), METHOD_NOT_FOUND),
        (r#"{"id": 8, "method": "textDocument/hover", "params": 1}"#, json!(8), INVALID_PARAMS),
    ] {
        client.send(body);
        let response = client.response();
        assert_eq!((&response["id"], &response["error"]["code"]), (&id, &json!(code)), "{body}");
    }
    assert_alive(&mut client);
}

#[test]
fn a_message_with_no_usable_length_is_skipped() {
    let mut client = Client::start();
    for header in ["Content-Type: text", "Content-Length: many", "Content-Length: 99999999999999"] {
        client.write(format!("{header}\r\n\r\n{{}}").as_bytes());
        assert_alive(&mut client);
    }
}

#[test]
fn what_makes_no_sense_to_the_server_changes_nothing() {
    let mut client = Client::start();
    client.notify("$/cancelRequest", json!({"id": 1}));
    client.notify("textDocument/didOpen", json!({"textDocument": 1}));
    client.change(MAIN, json!([{"text": "never opened"}]));
    client.send(r#"{"jsonrpc": "2.0", "id": 5, "result": null}"#);
    assert_eq!(client.ask("documentSymbol", json!({})), Value::Null);
    assert_alive(&mut client);
}

#[test]
fn a_position_past_the_end_means_the_end() {
    let mut client = Client::start();
    client.open(MAIN, "let x = 1\nlet y = x");
    for (line, character) in [(1, u32::MAX), (u32::MAX, 0)] {
        let hover =
            client.ask("hover", json!({"position": {"line": line, "character": character}}));
        assert_eq!(hover["contents"]["value"], "```reprise\nx : int\n```");
    }
}

#[test]
fn a_text_need_not_have_a_file() {
    let mut client = Client::start();
    let item = json!({"uri": "untitled:1", "languageId": "", "version": 1, "text": "List.rev 1"});
    client.notify("textDocument/didOpen", json!({"textDocument": item}));
    let published = client.receive(|message| message["params"]["uri"] == "untitled:1");
    assert_eq!(each(&list(&published["params"]["diagnostics"]), "code"), ["type-mismatch"]);
}
