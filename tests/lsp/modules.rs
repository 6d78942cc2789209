//! Programs of several files, saved or not.

use crate::client::{Client, MAIN, bracketed, each, list};
use crate::hover::hover;
use serde_json::json;
use tempfile::TempDir;

const UTIL: &str = "util.rep";

#[test]
fn a_definition_may_be_in_a_file_that_is_not_open() {
    let mut client = Client::start();
    let util = "(* 😀 → *) let twice = λx. 2 * x effect ask : unit ~> int";
    client.save(UTIL, format!("\u{feff}{util}"));
    for (marked, place) in [
        ("Util.tw‸ice 1", "let «twice» ="),
        ("open Util let f () = #‸ask ()", "effect «ask» :"),
        ("‸Util.twice 1", "«»(*"),
    ] {
        let found = client.ask_at("definition", marked);
        assert_eq!(found["uri"], client.uri(UTIL));
        assert!(bracketed(util, &found["range"]).contains(place), "{marked}: {found}");
    }
}

#[test]
fn an_open_text_hides_its_file_until_it_is_closed() {
    let mut client = Client::start();
    client.save(UTIL, "let value = 1");
    assert!(client.check("Util.value + 1").is_empty());
    client.open(UTIL, "let value = true");
    assert_eq!(each(&client.diagnostics(MAIN), "code"), ["type-mismatch"]);
    client.change(UTIL, json!([{"text": "let other = 1"}]));
    assert_eq!(each(&client.diagnostics(MAIN), "code"), ["unbound"]);
    client.close(UTIL);
    assert!(client.diagnostics(MAIN).is_empty());
}

#[test]
fn a_module_need_never_have_been_saved() {
    let mut client = Client::start();
    client.open(UTIL, "let broken = (\nlet value = 'c'");
    assert_eq!(hover(&mut client, "Util.‸value"), "Util.value : char");
    assert_eq!(each(&list(&client.ask_at("completion", "Util.‸")), "label"), ["value"]);
    let items = list(&client.ask_at("completion", "let _ = U‸"));
    assert!(each(&items, "label").contains(&"Util"));
    assert!(!each(&items, "label").contains(&"Main"));
}

#[test]
fn an_error_in_a_module_shows_where_the_module_is_used() {
    let mut client = Client::start();
    let text = "let x = Util.value";
    client.save(UTIL, "let value = 1 + true");
    let found = client.check(text);
    assert!(each(&found, "message")[0].starts_with("in util.rep: "), "{found:?}");
    assert_eq!(bracketed(text, &found[0]["range"]), "let x = «Util».value");
    assert_eq!(found[0]["relatedInformation"][0]["location"]["uri"], client.uri(UTIL));

    client.save(UTIL, b"let value = \xe9");
    client.notify("workspace/didChangeWatchedFiles", json!({"changes": []}));
    let found = client.diagnostics(MAIN);
    assert!(each(&found, "message")[0].contains("not UTF-8"), "{found:?}");
    assert_eq!(bracketed(text, &found[0]["range"]), "let x = «Util».value");
}

#[test]
fn a_module_that_cannot_be_loaded_stops_no_answer() {
    for (util, code) in [(&b"let value = Main.x"[..], "module-cycle"), (b"\0\0\0", "syntax")] {
        let mut client = Client::start();
        client.save(UTIL, util);
        client.save(MAIN, "");
        assert_eq!(each(&client.check("let x = Util.value"), "code"), [code]);
        assert_eq!(hover(&mut client, "let x = Util.value let ‸y = 1"), "y : int");
    }
}

#[test]
fn a_search_directory_may_be_reached_through_a_link() {
    let directory = TempDir::new().unwrap();
    std::fs::create_dir(directory.path().join("my lib")).unwrap();
    std::os::unix::fs::symlink("my lib", directory.path().join("link")).unwrap();
    let mut client = Client::spawn(directory, &["-I", "link"]).initialised();
    client.save("link/util.rep", "let value = 1");
    let found = client.ask_at("definition", "Util.‸value");
    assert!(found["uri"].as_str().unwrap().ends_with("/my%20lib/util.rep"), "{found}");
    client.open("link/util.rep", "let value = true");
    assert_eq!(hover(&mut client, "Util.‸value"), "Util.value : bool");
}
