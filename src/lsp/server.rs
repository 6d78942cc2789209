//! The protocol: its life cycle, and which function answers each message.

use super::documents::{Disk, Document, Workspace};
use super::transport::{self, Incoming};
use super::{completion, diagnostics, navigation, outline};
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self, Notification as _};
use lsp_types::request::{self, Request as _};
use lsp_types::{
    CompletionResponse, DocumentSymbolResponse, GotoDefinitionResponse, PublishDiagnosticsParams,
    TextDocumentPositionParams, Uri,
};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::io::{self, BufRead, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::mpsc;

type Answer = Result<Value, (ErrorCode, String)>;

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
    /// The documents whose diagnostics may be out of date, the most urgent last.
    stale: Vec<Uri>,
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
    let workspace = Workspace { open: BTreeMap::new(), disk, directories };
    let mut server = Server { workspace, output, stage: Stage::Starting, stale: Vec::new() };
    loop {
        // Checking waits for a pause, so that a burst of keystrokes costs one check.
        let incoming = match inbox.try_recv() {
            Ok(incoming) => Some(incoming),
            Err(_) if server.publish_next()? => continue,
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

fn introduction() -> Value {
    json!({
        "serverInfo": {"name": "reprise", "version": env!("CARGO_PKG_VERSION")},
        "capabilities": {
            "positionEncoding": "utf-16",
            "textDocumentSync": {
                "openClose": true,
                "change": lsp_types::TextDocumentSyncKind::INCREMENTAL,
                "save": true,
            },
            "hoverProvider": true,
            "definitionProvider": true,
            "documentSymbolProvider": true,
            "completionProvider": {"triggerCharacters": [".", "#"]},
            "inlayHintProvider": true,
            "codeActionProvider": {"codeActionKinds": [lsp_types::CodeActionKind::QUICKFIX]},
        },
    })
}

/// A bug of the compiler costs one answer, and the session goes on.
fn surviving<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}

fn answer<R: request::Request>(params: Value, work: impl FnOnce(R::Params) -> R::Result) -> Answer {
    let params = serde_json::from_value(params)
        .map_err(|error| (ErrorCode::InvalidParams, error.to_string()))?;
    let result = surviving(|| work(params)).and_then(|result| serde_json::to_value(result).ok());
    result.ok_or((ErrorCode::InternalError, format!("compiler bug in {}", R::METHOD)))
}

fn query(workspace: &Workspace, method: &str, params: Value) -> Answer {
    let place = |at: TextDocumentPositionParams| {
        Some((workspace.document(&at.text_document.uri)?, at.position))
    };
    match method {
        request::HoverRequest::METHOD => answer::<request::HoverRequest>(params, |params| {
            let (document, position) = place(params.text_document_position_params)?;
            navigation::hover(workspace, document, position)
        }),
        request::GotoDefinition::METHOD => answer::<request::GotoDefinition>(params, |params| {
            let (document, position) = place(params.text_document_position_params)?;
            navigation::definition(workspace, document, position)
                .map(GotoDefinitionResponse::Scalar)
        }),
        request::Completion::METHOD => answer::<request::Completion>(params, |params| {
            let (document, position) = place(params.text_document_position)?;
            Some(CompletionResponse::Array(completion::complete(workspace, document, position)))
        }),
        request::DocumentSymbolRequest::METHOD => {
            answer::<request::DocumentSymbolRequest>(params, |params| {
                let document = workspace.document(&params.text_document.uri)?;
                Some(DocumentSymbolResponse::Nested(outline::document_symbols(&document.text)))
            })
        }
        request::InlayHintRequest::METHOD => {
            answer::<request::InlayHintRequest>(params, |params| {
                let document = workspace.document(&params.text_document.uri)?;
                Some(navigation::inlay_hints(workspace, document, params.range))
            })
        }
        request::CodeActionRequest::METHOD => {
            answer::<request::CodeActionRequest>(params, |params| {
                let document = workspace.document(&params.text_document.uri)?;
                Some(diagnostics::code_actions(
                    diagnostics::problems(workspace, document),
                    params.range,
                ))
            })
        }
        _ => Err((ErrorCode::MethodNotFound, format!("the server has no method `{method}`"))),
    }
}

/// `None` for another method, or for parameters that make no sense.
fn parameters<N: notification::Notification>(message: &mut Notification) -> Option<N::Params> {
    (message.method == N::METHOD).then(|| serde_json::from_value(message.params.take()).ok())?
}

impl<W: Write> Server<'_, W> {
    fn respond(&mut self, Request { id, method, params }: Request) -> io::Result<()> {
        let refusal = |code, why: &str| Err((code, why.to_owned()));
        let answer = match (self.stage, method.as_str()) {
            (Stage::Starting, request::Initialize::METHOD) => {
                self.stage = Stage::Running;
                Ok(introduction())
            }
            (Stage::Starting, _) => {
                refusal(ErrorCode::ServerNotInitialized, "`initialize` comes first")
            }
            (Stage::ShutDown, _) => refusal(ErrorCode::InvalidRequest, "the server has shut down"),
            (Stage::Running, request::Initialize::METHOD) => {
                refusal(ErrorCode::InvalidRequest, "the server is initialised already")
            }
            (Stage::Running, request::Shutdown::METHOD) => {
                self.stage = Stage::ShutDown;
                self.stale.clear();
                Ok(Value::Null)
            }
            (Stage::Running, method) => query(&self.workspace, method, params),
        };
        let response = match answer {
            Ok(result) => Response::new_ok(id, result),
            Err((code, why)) => Response::new_err(id, code as i32, why),
        };
        Message::from(response).write(&mut self.output)
    }

    fn take_note(&mut self, mut message: Notification) -> io::Result<()> {
        if self.stage != Stage::Running {
            return Ok(());
        }
        let open = &mut self.workspace.open;
        let mut changed = None;
        if let Some(params) = parameters::<notification::DidOpenTextDocument>(&mut message) {
            let item = params.text_document;
            let document = Document::new(item.uri.clone(), Some(item.version), item.text);
            open.insert(item.uri.to_string(), Rc::new(document));
            changed = Some(item.uri);
        } else if let Some(params) = parameters::<notification::DidChangeTextDocument>(&mut message)
        {
            let Some(document) = open.get_mut(params.text_document.uri.as_str()) else {
                return Ok(());
            };
            for change in params.content_changes {
                *document = Rc::new(document.changed(change, params.text_document.version));
            }
            changed = Some(params.text_document.uri);
        } else if let Some(params) = parameters::<notification::DidCloseTextDocument>(&mut message)
        {
            open.remove(params.text_document.uri.as_str());
            self.publish(PublishDiagnosticsParams::new(
                params.text_document.uri,
                Vec::new(),
                None,
            ))?;
        } else if message.method != notification::DidSaveTextDocument::METHOD
            && message.method != notification::DidChangeWatchedFiles::METHOD
        {
            return Ok(());
        }
        // Any open document may use the one that has changed.
        self.stale = self.workspace.open.values().map(|document| document.uri.clone()).collect();
        self.stale.sort_by_key(|uri| Some(uri) == changed.as_ref());
        Ok(())
    }

    /// Says whether there was anything to do.
    fn publish_next(&mut self) -> io::Result<bool> {
        let Some(uri) = self.stale.pop() else { return Ok(false) };
        if let Some(document) = self.workspace.document(&uri) {
            let problems = surviving(|| diagnostics::problems(&self.workspace, document));
            let bug = || {
                let message = "compiler bug: this text could not be checked".to_owned();
                vec![lsp_types::Diagnostic::new_simple(Default::default(), message)]
            };
            let shown = problems.map_or_else(bug, |all| all.into_iter().map(|p| p.shown).collect());
            self.publish(PublishDiagnosticsParams::new(uri, shown, document.version))?;
        }
        Ok(true)
    }

    fn publish(&mut self, params: PublishDiagnosticsParams) -> io::Result<()> {
        let method = notification::PublishDiagnostics::METHOD.to_owned();
        Message::from(Notification::new(method, params)).write(&mut self.output)
    }
}
