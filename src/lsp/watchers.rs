//! Asking the client to tell of changes to the files that a program may use.

use super::documents::Workspace;
use super::uris;
use lsp_types::notification::{DidChangeWatchedFiles, Notification as _};
use serde_json::{Value, json};
use std::collections::BTreeSet;
use std::path::PathBuf;

const SOURCE_FILES: &str = "*.{rep,repi,ml,mli}";

/// What has been asked for. Nothing is taken back, since a needless event costs only a check.
#[derive(Default)]
pub struct Watchers {
    has_workspace: bool,
    directories: BTreeSet<PathBuf>,
}

impl Watchers {
    /// The parameters that register what is not watched yet, if anything is.
    pub fn registration(&mut self, workspace: &Workspace) -> Option<Value> {
        if !workspace.client.watches_files {
            return None;
        }
        let mut patterns = Vec::new();
        if !std::mem::replace(&mut self.has_workspace, true) {
            patterns.push(json!(format!("**/{SOURCE_FILES}")));
        }
        // A client applies that pattern only within its own folders.
        let roots = workspace.roots.iter().filter_map(|root| uris::path_of(root));
        let roots: Vec<_> = roots.map(|root| workspace.disk.resolve(&root)).collect();
        for directory in workspace.searched_directories() {
            let resolved = workspace.disk.resolve(directory);
            let is_covered = roots.iter().any(|root| resolved.starts_with(root));
            if !is_covered && self.directories.insert(resolved) {
                let uri = workspace.directory_uri(directory, None);
                patterns.extend(modules_in(&uri, workspace.client.relative_patterns));
            }
        }
        if patterns.is_empty() {
            return None;
        }
        let watchers = patterns.iter().map(|pattern| json!({"globPattern": pattern}));
        Some(json!({"registrations": [{
            "id": format!("modules-{}", self.directories.len()),
            "method": DidChangeWatchedFiles::METHOD,
            "registerOptions": {"watchers": Vec::from_iter(watchers)},
        }]}))
    }
}

/// The pattern for the modules of the directory at `uri`.
fn modules_in(uri: &str, may_be_relative: bool) -> Option<Value> {
    if may_be_relative {
        let base = uri.strip_suffix('/').filter(|base| uris::path_of(base).is_some());
        return Some(json!({"baseUri": base.unwrap_or(uri), "pattern": SOURCE_FILES}));
    }
    let literally = |c| if "*?[{}".contains(c) { format!("[{c}]") } else { String::from(c) };
    let directory: String = uris::path_of(uri)?.to_str()?.chars().map(literally).collect();
    Some(json!(directory + SOURCE_FILES))
}
