//! What the client can take, and what the server offers it in return.

use lsp_types::{CodeActionKind, TextDocumentSyncKind};
use serde::Serialize;
use serde_json::{Value, json};

/// The command that carries a fix, for a client that takes no edit in a code action.
pub const APPLY_FIX: &str = "reprise.applyFix";

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Fixes {
    /// Code actions that hold their edits.
    Literals,
    /// Commands, on which the server asks the client to make the edits.
    Commands,
    #[default]
    Unsupported,
}

/// The kinds of symbol or of completion that a client lists, beyond those that every client has.
#[derive(Default)]
pub struct Kinds(Vec<Value>);

impl Kinds {
    /// `basic` must be in the protocol's first version.
    pub fn choose<K: Serialize>(&self, preferred: K, basic: K) -> K {
        if self.0.contains(&json!(preferred)) { preferred } else { basic }
    }
}

#[derive(Default)]
pub struct Capabilities {
    pub markdown_hover: bool,
    pub nested_symbols: bool,
    pub symbol_kinds: Kinds,
    pub completion_kinds: Kinds,
    pub related_information: bool,
    pub fixes: Fixes,
    pub versioned_edits: bool,
    pub watches_files: bool,
    pub relative_patterns: bool,
    pub refreshes_hints: bool,
}

impl Capabilities {
    /// Each is read by itself, so that one which is malformed costs no other.
    pub fn read(stated: &Value) -> Capabilities {
        let (text, workspace) = (&stated["textDocument"], &stated["workspace"]);
        let list = |value: &Value| value.as_array().cloned().unwrap_or_default();
        let formats = list(&text["hover"]["contentFormat"]);
        let preferred =
            formats.iter().find(|&format| format == "markdown" || format == "plaintext");
        let (symbols, watching) = (&text["documentSymbol"], &workspace["didChangeWatchedFiles"]);
        let fixes = if text["codeAction"]["codeActionLiteralSupport"].is_object() {
            Fixes::Literals
        } else if workspace["applyEdit"] == true {
            Fixes::Commands
        } else {
            Fixes::Unsupported
        };
        Capabilities {
            markdown_hover: preferred.is_some_and(|format| format == "markdown"),
            nested_symbols: symbols["hierarchicalDocumentSymbolSupport"] == true,
            symbol_kinds: Kinds(list(&symbols["symbolKind"]["valueSet"])),
            completion_kinds: Kinds(list(&text["completion"]["completionItemKind"]["valueSet"])),
            related_information: text["publishDiagnostics"]["relatedInformation"] == true,
            fixes,
            versioned_edits: workspace["workspaceEdit"]["documentChanges"] == true,
            watches_files: watching["dynamicRegistration"] == true,
            relative_patterns: watching["relativePatternSupport"] == true,
            refreshes_hints: workspace["inlayHint"]["refreshSupport"] == true,
        }
    }

    /// The result of `initialize`.
    pub fn introduction(&self) -> Value {
        let mut offered = json!({
            "positionEncoding": "utf-16",
            "textDocumentSync": {
                "openClose": true,
                "change": TextDocumentSyncKind::INCREMENTAL,
                "save": true,
            },
            "hoverProvider": true,
            "definitionProvider": true,
            "documentSymbolProvider": true,
            "completionProvider": {"triggerCharacters": [".", "#"]},
            "inlayHintProvider": true,
            "codeActionProvider": match self.fixes {
                Fixes::Literals => json!({"codeActionKinds": [CodeActionKind::QUICKFIX]}),
                Fixes::Commands => json!(true),
                Fixes::Unsupported => json!(false),
            },
        });
        if self.fixes == Fixes::Commands {
            offered["executeCommandProvider"] = json!({"commands": [APPLY_FIX]});
        }
        let info = json!({"name": "reprise", "version": env!("CARGO_PKG_VERSION")});
        json!({"serverInfo": info, "capabilities": offered})
    }
}
