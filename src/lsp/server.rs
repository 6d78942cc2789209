//! The protocol's life cycle, and keeping the client up to date as texts and files change.

use super::capabilities::{APPLY_FIX, Capabilities, Fixes};
use super::documents::{Disk, Document, Workspace};
use super::messages::{About, DocumentId, Edits, Whole};
use super::requests::{self, Answer, surviving};
use super::transport::{self, Incoming};
use super::watchers::Watchers;
use super::{diagnostics, uris};
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self, Notification as _};
use lsp_types::request::{self, Request as _};
use lsp_types::{MessageType, Range};
use serde_json::{Value, json};
use std::collections::BTreeSet;
use std::io::{self, BufRead, Write};
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::mpsc;

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Starting,
    Running,
    ShutDown,
}

struct Server<'a, W> {
    workspace: Workspace<'a>,
    output: W,
    stage: Stage,
    watchers: Watchers,
    /// The URIs of the documents whose diagnostics may be out of date, the most urgent last.
    stale: Vec<String>,
    /// The files that have changed since the inlay hints were last considered.
    changed_files: BTreeSet<PathBuf>,
    requests_sent: u64,
}

/// Serves until `exit` or the end of `input`, and says whether `shutdown` came first.
pub fn serve(
    mut input: impl BufRead + Send + 'static,
    output: impl Write,
    disk: &dyn Disk,
    directories: Vec<PathBuf>,
) -> io::Result<bool> {
    let (sender, inbox) = mpsc::channel::<Incoming>();
    std::thread::Builder::new().spawn(move || {
        std::iter::from_fn(|| transport::read(&mut input)).try_for_each(|one| sender.send(one))
    })?;
    let mut server = Server {
        workspace: Workspace::new(disk, directories),
        output,
        stage: Stage::Starting,
        watchers: Watchers::default(),
        stale: Vec::new(),
        changed_files: BTreeSet::new(),
        requests_sent: 0,
    };
    loop {
        // Checking waits for a pause, so that a burst of keystrokes costs one check.
        let incoming = match inbox.try_recv() {
            Ok(incoming) => Some(incoming),
            Err(_) if server.catch_up()? => continue,
            Err(_) => inbox.recv().ok(),
        };
        match incoming {
            None => break,
            Some(Err(refusal)) => transport::write_refusal(&mut server.output, &refusal)?,
            Some(Ok(Message::Request(request))) => server.respond(request)?,
            Some(Ok(Message::Notification(n))) if n.method == notification::Exit::METHOD => break,
            Some(Ok(Message::Notification(notification))) => server.take_note(notification)?,
            Some(Ok(Message::Response(_))) => {}
        }
    }
    Ok(server.stage == Stage::ShutDown)
}

fn refusal(code: ErrorCode, why: &str) -> Answer {
    Err((code, why.to_owned()))
}

/// The strings under `uri` in a list of objects.
fn uris_in(list: &Value) -> impl Iterator<Item = &str> {
    list.as_array().into_iter().flatten().filter_map(|one| one["uri"].as_str())
}

impl<W: Write> Server<'_, W> {
    fn respond(&mut self, Request { id, method, params }: Request) -> io::Result<()> {
        let answer = match (self.stage, method.as_str()) {
            (Stage::Starting, request::Initialize::METHOD) => Ok(self.initialise(&params)),
            (Stage::Starting, _) => {
                refusal(ErrorCode::ServerNotInitialized, "`initialize` comes first")
            }
            (Stage::ShutDown, _) => refusal(ErrorCode::InvalidRequest, "the server has shut down"),
            (Stage::Running, request::Initialize::METHOD) => {
                refusal(ErrorCode::InvalidRequest, "the server is initialised already")
            }
            (Stage::Running, request::Shutdown::METHOD) => {
                self.stage = Stage::ShutDown;
                Ok(Value::Null)
            }
            (Stage::Running, request::ExecuteCommand::METHOD)
                if self.workspace.client.fixes == Fixes::Commands =>
            {
                self.execute(&params)?
            }
            (Stage::Running, method) => requests::answer(&self.workspace, method, params),
        };
        let response = match answer {
            Ok(result) => Response::new_ok(id, result),
            Err((code, why)) => Response::new_err(id, code as i32, why),
        };
        Message::from(response).write(&mut self.output)
    }

    fn initialise(&mut self, params: &Value) -> Value {
        self.stage = Stage::Running;
        let roots = uris_in(&params["workspaceFolders"]).chain(params["rootUri"].as_str());
        let with_slash = |root: &str| format!("{}/", root.strip_suffix('/').unwrap_or(root));
        self.workspace.roots = roots.map(with_slash).collect();
        self.workspace.client = Capabilities::read(&params["capabilities"]);
        self.workspace.client.introduction()
    }

    fn execute(&mut self, params: &Value) -> io::Result<Answer> {
        let edit = &params["arguments"][0];
        if params["command"] != APPLY_FIX || !edit.is_object() {
            let why = format!("the only command is `{APPLY_FIX}`, with an edit as its argument");
            return Ok(refusal(ErrorCode::InvalidParams, &why));
        }
        self.ask(request::ApplyWorkspaceEdit::METHOD, json!({"edit": edit}))?;
        Ok(Ok(Value::Null))
    }

    fn take_note(&mut self, Notification { method, params }: Notification) -> io::Result<()> {
        if self.stage != Stage::Running {
            return Ok(());
        }
        match method.as_str() {
            notification::Initialized::METHOD => self.watch(),
            notification::DidOpenTextDocument::METHOD => self.open(params),
            notification::DidChangeTextDocument::METHOD => self.edit(params),
            notification::DidCloseTextDocument::METHOD => self.close(&params["textDocument"]),
            // The text is the same, but a client that watches no files gives no other sign.
            notification::DidSaveTextDocument::METHOD => {
                self.note_changes([]);
                Ok(())
            }
            notification::DidChangeWatchedFiles::METHOD => {
                self.note_changes(uris_in(&params["changes"]));
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn open(&mut self, params: Value) -> io::Result<()> {
        let Ok(About { text_document, rest: Whole {} }) = serde_json::from_value(params) else {
            return Ok(());
        };
        let DocumentId { uri, version, text: Some(text) } = text_document else { return Ok(()) };
        self.keep(Document::new(uri, version.as_i64(), text));
        self.watch()
    }

    fn edit(&mut self, params: Value) -> io::Result<()> {
        let uri = params["textDocument"]["uri"].as_str();
        let Some(old) = uri.and_then(|uri| self.workspace.document(uri)) else { return Ok(()) };
        match serde_json::from_value(params) {
            Ok(About { text_document, rest: Edits { content_changes } }) => {
                self.keep(old.edited(content_changes, text_document.version.as_i64()));
                Ok(())
            }
            // Every later answer would be about a text that the user does not have.
            Err(error) => {
                let name = old.file_name();
                let message = format!(
                    "reprise could not read an edit to {name} ({error}): close it and open it again"
                );
                let params = json!({"type": MessageType::ERROR, "message": message});
                self.close(&json!({"uri": old.uri}))?;
                self.tell(notification::ShowMessage::METHOD, params)
            }
        }
    }

    fn keep(&mut self, document: Document) {
        let uri = document.uri.clone();
        self.workspace.open.insert(uri.clone(), Rc::new(document));
        self.note_changes([uri.as_str()]);
    }

    fn close(&mut self, id: &Value) -> io::Result<()> {
        let document = id["uri"].as_str().and_then(|uri| self.workspace.document(uri));
        let Some(uri) = document.map(|document| document.uri.clone()) else { return Ok(()) };
        self.workspace.open.remove(&uri);
        self.note_changes([uri.as_str()]);
        self.tell(notification::PublishDiagnostics::METHOD, json!({"uri": uri, "diagnostics": []}))
    }

    /// Any open document may use those that have changed, which are checked first themselves.
    fn note_changes<'u>(&mut self, changed: impl IntoIterator<Item = &'u str>) {
        let changed: Vec<_> = changed.into_iter().collect();
        self.stale = self.workspace.open.keys().cloned().collect();
        self.stale.sort_by_key(|uri| changed.contains(&uri.as_str()));
        if self.workspace.client.refreshes_hints {
            self.changed_files.extend(changed.into_iter().filter_map(uris::path_of));
        }
    }

    fn watch(&mut self) -> io::Result<()> {
        let Some(params) = self.watchers.registration(&self.workspace) else { return Ok(()) };
        self.ask(request::RegisterCapability::METHOD, params)
    }

    /// Does one piece of the work that changes have left, and says whether there was any.
    fn catch_up(&mut self) -> io::Result<bool> {
        if self.stage != Stage::Running {
            return Ok(false);
        }
        if !self.changed_files.is_empty() {
            self.refresh_hints()?;
        } else if let Some(uri) = self.stale.pop() {
            self.publish(&uri)?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn publish(&mut self, uri: &str) -> io::Result<()> {
        let Some(document) = self.workspace.document(uri) else { return Ok(()) };
        let shown = surviving(|| {
            let (problems, _) = diagnostics::problems(&self.workspace, document);
            problems.into_iter().map(|problem| problem.shown).collect()
        });
        let shown = shown.unwrap_or_else(|| {
            let message = "compiler bug: this text could not be checked";
            vec![json!({"range": Range::default(), "message": message})]
        });
        let mut params = json!({"uri": uri, "diagnostics": shown});
        if let Some(version) = document.version {
            params["version"] = version.into();
        }
        self.tell(notification::PublishDiagnostics::METHOD, params)
    }

    /// A client asks again by itself for the hints of a text that is edited. The request to refresh
    /// covers all its windows, so it goes only if a document uses another file that has changed.
    fn refresh_hints(&mut self) -> io::Result<()> {
        let changed = std::mem::take(&mut self.changed_files);
        if surviving(|| self.workspace.uses_any(&changed)) == Some(false) {
            return Ok(());
        }
        self.ask(request::InlayHintRefreshRequest::METHOD, Value::Null)
    }

    fn tell(&mut self, method: &str, params: Value) -> io::Result<()> {
        Message::from(Notification::new(method.to_owned(), params)).write(&mut self.output)
    }

    /// Sends a request. Nothing that the server does depends on the response.
    fn ask(&mut self, method: &str, params: Value) -> io::Result<()> {
        self.requests_sent += 1;
        let id = format!("reprise-{}", self.requests_sent);
        Message::from(Request::new(id.into(), method.to_owned(), params)).write(&mut self.output)
    }
}
