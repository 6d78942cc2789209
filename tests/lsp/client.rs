//! An editor's side of the protocol, with a directory of its own.

use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;
use tempfile::TempDir;

/// Marks the cursor in a text.
pub const CURSOR: char = '‸';
pub const MAIN: &str = "main.rep";

/// Turns a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Client {
    server: Child,
    inbox: Receiver<Value>,
    directory: TempDir,
    /// Numbers both requests and versions.
    counter: i64,
    /// The server's capabilities.
    pub offered: Value,
    /// The server's requests, as far as its messages have been received.
    pub requests: Vec<Value>,
}

impl Client {
    /// A server that has not been initialised.
    pub fn spawn(directory: TempDir, options: &[&str]) -> Client {
        let mut command = Command::new(env!("CARGO_BIN_EXE_reprise"));
        command.arg("lsp").args(options).current_dir(&directory);
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, inbox) = mpsc::channel();
        std::thread::spawn(move || {
            std::iter::from_fn(|| read_message(&mut output)).try_for_each(|one| sender.send(one))
        });
        Client { server, inbox, directory, counter: 0, offered: Value::Null, requests: Vec::new() }
    }

    pub fn start() -> Client {
        Client::spawn(TempDir::new().unwrap(), &[]).initialised()
    }

    /// A server for a client that states these capabilities.
    pub fn with(capabilities: Value) -> Client {
        let client = Client::spawn(TempDir::new().unwrap(), &[]);
        client.initialised_by(json!({"capabilities": capabilities}))
    }

    pub fn initialised(self) -> Client {
        self.initialised_by(json!({"capabilities": usual_capabilities()}))
    }

    pub fn initialised_by(mut self, params: Value) -> Client {
        self.offered = self.request("initialize", params)["capabilities"].take();
        self.notify("initialized", json!({}));
        self
    }

    pub fn directory(&self) -> &Path {
        self.directory.path()
    }

    pub fn uri(&self, name: &str) -> String {
        format!("file://{}/{name}", self.directory().display())
    }

    pub fn save(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.directory().join(name), content).unwrap();
    }

    pub fn write(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn send(&mut self, body: impl AsRef<[u8]>) {
        let body = body.as_ref();
        self.write(&[format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat());
    }

    /// The next message that `is_wanted`.
    pub fn receive(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            let message = self.inbox.recv_timeout(PATIENCE).unwrap();
            if message.get("id").is_some() && message.get("method").is_some() {
                self.send(
                    json!({"jsonrpc": "2.0", "id": message["id"], "result": null}).to_string(),
                );
                self.requests.push(message.clone());
            }
            if is_wanted(&message) {
                return message;
            }
        }
    }

    /// The parameters of the server's next message with this method.
    pub fn expect(&mut self, method: &str) -> Value {
        self.receive(|message| message["method"] == method)["params"].take()
    }

    pub fn response(&mut self) -> Value {
        self.receive(|message| message.get("method").is_none())
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string());
    }

    /// The whole response.
    pub fn call(&mut self, method: &str, params: Value) -> Value {
        self.counter += 1;
        let id = self.counter;
        self.send(
            json!({"jsonrpc": "2.0", "id": id, "method": method, "params": params}).to_string(),
        );
        let response = self.response();
        assert_eq!(response["id"], id);
        response
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let response = self.call(method, params.clone());
        response.get("result").unwrap_or_else(|| panic!("{method} {params}: {response}")).clone()
    }

    pub fn open(&mut self, name: &str, text: &str) {
        self.open_uri(&self.uri(name), text);
    }

    pub fn open_uri(&mut self, uri: &str, text: &str) {
        self.counter += 1;
        let version = self.counter;
        let item = json!({"uri": uri, "languageId": "reprise", "version": version, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": item}));
    }

    pub fn change(&mut self, name: &str, changes: Value) {
        self.counter += 1;
        let document = json!({"uri": self.uri(name), "version": self.counter});
        let params = json!({"textDocument": document, "contentChanges": changes});
        self.notify("textDocument/didChange", params);
    }

    pub fn close(&mut self, name: &str) {
        self.notify("textDocument/didClose", json!({"textDocument": {"uri": self.uri(name)}}));
    }

    /// The next diagnostics that are published for `name`.
    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        let uri = self.uri(name);
        list(&self.receive(|message| message["params"]["uri"] == uri)["params"]["diagnostics"])
    }

    /// Opens `text` as the main file.
    pub fn check(&mut self, text: &str) -> Vec<Value> {
        self.open(MAIN, text);
        self.diagnostics(MAIN)
    }

    /// A question about the main file.
    pub fn ask(&mut self, method: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({"uri": self.uri(MAIN)});
        self.request(&format!("textDocument/{method}"), params)
    }

    /// Opens `marked` as the main file, and asks at its cursor.
    pub fn ask_at(&mut self, method: &str, marked: &str) -> Value {
        let (before, after) = marked.split_once(CURSOR).unwrap();
        self.open(MAIN, &format!("{before}{after}"));
        self.ask(method, json!({"position": position_after(before)}))
    }

    /// Closes the server's input.
    pub fn status(mut self) -> Option<i32> {
        self.server.wait().unwrap().code()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

fn usual_capabilities() -> Value {
    json!({"textDocument": {
        "hover": {"contentFormat": ["markdown", "plaintext"]},
        "documentSymbol": {"hierarchicalDocumentSymbolSupport": true},
        "publishDiagnostics": {"relatedInformation": true},
        "codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}}},
    }})
}

/// A change to the columns `from..to` of a line.
pub fn edit(line: u32, from: u32, to: u32, text: &str) -> Value {
    let at = |character| json!({"line": line, "character": character});
    json!({"range": {"start": at(from), "end": at(to)}, "text": text})
}

fn read_message(output: &mut impl BufRead) -> Option<Value> {
    let header = output.lines().next()?.unwrap();
    let length: u64 = header.strip_prefix("Content-Length: ").unwrap().parse().unwrap();
    assert_eq!(output.lines().next()?.unwrap(), "");
    serde_json::from_reader(Read::take(output, length)).ok()
}

pub fn list(array: &Value) -> Vec<Value> {
    array.as_array().unwrap_or_else(|| panic!("{array} is no array")).clone()
}

/// The string under `key` in each of `values`.
pub fn each<'a>(values: &'a [Value], key: &str) -> Vec<&'a str> {
    values.iter().map(|value| value[key].as_str().unwrap()).collect()
}

pub fn position_after(before: &str) -> Value {
    let last_line = before.rsplit('\n').next().unwrap();
    json!({"line": before.matches('\n').count(), "character": last_line.encode_utf16().count()})
}

pub fn whole(text: &str) -> Value {
    json!({"start": position_after(""), "end": position_after(text)})
}

pub fn offset(text: &str, position: &Value) -> usize {
    let mut offsets = (0..=text.len()).filter(|&offset| text.is_char_boundary(offset));
    let found = offsets.find(|&offset| position_after(&text[..offset]) == *position);
    found.unwrap_or_else(|| panic!("{position} is not in {text:?}"))
}

pub fn bytes(text: &str, range: &Value) -> std::ops::Range<usize> {
    offset(text, &range["start"])..offset(text, &range["end"])
}

/// `text` with `«»` around `range`.
pub fn bracketed(text: &str, range: &Value) -> String {
    let range = bytes(text, range);
    format!("{}«{}»{}", &text[..range.start], &text[range.clone()], &text[range.end..])
}

pub fn without_marks(marked: &str) -> String {
    marked.replace([CURSOR, '«', '»'], "")
}
