//! What a change to one file does to the others.

use crate::client::{Client, MAIN, each, list, whole};
use serde_json::{Value, json};
use tempfile::TempDir;

const REFRESH: &str = "workspace/inlayHint/refresh";

/// The patterns of the server's next registration.
fn patterns(client: &mut Client) -> Value {
    let registration = &client.expect("client/registerCapability")["registrations"][0];
    assert_eq!(registration["method"], "workspace/didChangeWatchedFiles");
    let watchers = list(&registration["registerOptions"]["watchers"]);
    watchers.iter().map(|watcher| watcher["globPattern"].clone()).collect()
}

fn report_change(client: &mut Client, name: &str) {
    let changes = json!([{"uri": client.uri(name), "type": 2}]);
    client.notify("workspace/didChangeWatchedFiles", json!({"changes": changes}));
}

#[test]
fn the_workspace_is_watched_and_so_is_each_directory_of_modules_outside_it() {
    for is_relative in [true, false] {
        let directory = TempDir::new().unwrap();
        for name in ["project", "project/lib", "far", "odd[1]"] {
            std::fs::create_dir(directory.path().join(name)).unwrap();
        }
        let client = Client::spawn(directory, &["-I", "far", "-I", "project/lib"]);
        let watching = json!({"dynamicRegistration": true, "relativePatternSupport": is_relative});
        let capabilities = json!({"workspace": {"didChangeWatchedFiles": watching}});
        let params = json!({"rootUri": client.uri("project"), "capabilities": capabilities});
        let mut client = client.initialised_by(params);
        let [far, odd] =
            [("far", "far"), ("odd[1]", "odd[[]1]")].map(|(name, glob)| match is_relative {
                true => json!({"baseUri": client.uri(name), "pattern": "*.{rep,repi,ml,mli}"}),
                false => {
                    json!(format!("{}/{glob}/*.{{rep,repi,ml,mli}}", client.directory().display()))
                }
            });
        assert_eq!(patterns(&mut client), json!(["**/*.{rep,repi,ml,mli}", far]));
        for name in ["project/main.rep", "far/util.rep", "odd[1]/other.rep"] {
            client.open(name, "");
        }
        assert_eq!(patterns(&mut client), json!([odd]));
        let id = |index: usize| &client.requests[index]["params"]["registrations"][0]["id"];
        assert_ne!(id(0), id(1));
    }
}

#[test]
fn a_module_that_comes_changes_or_goes_refreshes_diagnostics_and_hints() {
    let mut client = Client::with(json!({"workspace": {"inlayHint": {"refreshSupport": true}}}));
    let text = "let x = Util.value";
    client.save("util.rep", "let value = Deep.value");
    assert_eq!(each(&client.check(text), "code"), ["unbound"]);
    for deep in [Some(("1", ": int")), Some(("true", ": bool")), None] {
        match deep {
            Some((value, _)) => client.save("deep.rep", format!("let value = {value}")),
            None => std::fs::remove_file(client.directory().join("deep.rep")).unwrap(),
        }
        report_change(&mut client, "deep.rep");
        client.expect(REFRESH);
        assert_eq!(client.diagnostics(MAIN).is_empty(), deep.is_some());
        if let Some((_, hint)) = deep {
            let shown = list(&client.ask("inlayHint", json!({"range": whole(text)})));
            assert_eq!(each(&shown, "label"), [hint]);
        }
    }
}

#[test]
fn hints_are_refreshed_when_an_open_module_changes_even_if_its_user_is_broken() {
    let mut client = Client::with(json!({"workspace": {"inlayHint": {"refreshSupport": true}}}));
    let text = "let x = Util.value\nlet broken = (";
    client.check(text);
    client.open("util.rep", "let value = 1");
    client.expect(REFRESH);
    client.change("util.rep", json!([{"text": "let value = 'c'"}]));
    client.expect(REFRESH);
    let hints = list(&client.ask("inlayHint", json!({"range": whole(text)})));
    assert_eq!(each(&hints, "label"), [": char"]);
    client.close("util.rep");
    client.expect(REFRESH);
}

#[test]
fn no_request_goes_without_a_need_or_to_a_client_that_cannot_take_it() {
    for (can_refresh, changed) in [(true, "unused.rep"), (true, MAIN), (false, "util.rep")] {
        let hints = json!({"refreshSupport": can_refresh});
        let mut client = Client::with(json!({"workspace": {"inlayHint": hints}}));
        client.check("let x = Util.value");
        report_change(&mut client, changed);
        client.diagnostics(MAIN);
        // A refresh would go just before those diagnostics, so it has been received.
        assert_eq!(client.requests, [] as [Value; 0], "{changed}");
    }
}
