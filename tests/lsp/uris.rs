//! The server spells a URI as the client does.

use crate::client::{Client, MAIN, each, list, position_after, whole};
use serde_json::{Value, json};
use std::fs::create_dir;
use tempfile::TempDir;

fn ask(client: &mut Client, method: &str, uri: &str, mut params: Value) -> Value {
    params["textDocument"] = json!({"uri": uri});
    client.request(&format!("textDocument/{method}"), params)
}

fn definition(client: &mut Client, uri: &str, before: &str) -> Value {
    ask(client, "definition", uri, json!({"position": position_after(before)}))["uri"].take()
}

#[test]
fn every_answer_keeps_the_spelling_of_its_document() {
    let text = "let count = Util.one\nlet _ = cuont";
    for (directory, scheme, spelled) in [
        ("é [1]", "file://", "é [1]"),
        ("é [1]", "file://", "%c3%a9%20%5b1%5d"),
        ("é [1]", "file://localhost", "%C3%A9%20[1]"),
        ("c++@home", "file:", "c++@home"),
        ("C# 100%?", "file://", "C# 100%?"),
    ] {
        let mut client = Client::start();
        create_dir(client.directory().join(directory)).unwrap();
        client.save(&format!("{directory}/util.rep"), "let one = 1");
        let base = format!("{scheme}{}/{spelled}", client.directory().display());
        let uri = format!("{base}/{MAIN}");
        client.open_uri(&uri, text);
        let published = client.expect("textDocument/publishDiagnostics");
        assert_eq!(published["uri"], uri);
        assert_eq!(each(&list(&published["diagnostics"]), "code"), ["unbound"], "{uri}");
        assert_eq!(definition(&mut client, &uri, "let c"), uri);
        assert_eq!(definition(&mut client, &uri, "let count = Util.o"), format!("{base}/util.rep"));
        let actions = ask(&mut client, "codeAction", &uri, json!({"range": whole(text)}));
        assert!(actions[0]["edit"]["changes"][&uri].is_array(), "{actions}");
        client.notify("textDocument/didClose", json!({"textDocument": {"uri": uri}}));
        assert_eq!(client.expect("textDocument/publishDiagnostics")["uri"], uri);
    }
}

#[test]
fn a_document_is_found_under_another_spelling() {
    let mut client = Client::start();
    client.open("a b.rep", "1");
    assert!(client.diagnostics("a b.rep").is_empty());
    client.change("a%20b.rep", json!([{"text": "nowhere"}]));
    assert_eq!(each(&client.diagnostics("a b.rep"), "code"), ["unbound"]);
}

#[test]
fn a_file_is_named_through_the_link_by_which_the_client_knows_its_project() {
    let directory = TempDir::new().unwrap();
    for name in ["real", "real/bin", "real/lib"] {
        create_dir(directory.path().join(name)).unwrap();
    }
    std::os::unix::fs::symlink("real", directory.path().join("link")).unwrap();
    let mut client = Client::spawn(directory, &["-I", "link/lib"]).initialised();
    client.save("link/lib/util.rep", "let one = 1");
    let uri = client.uri("link/bin/main.rep");
    client.open_uri(&uri, "Util.one");
    assert_eq!(definition(&mut client, &uri, "Util.o"), client.uri("link/lib/util.rep"));
}
