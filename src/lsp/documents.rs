//! The open texts, and the program that starts at one of them.

use super::positions::Text;
use crate::diagnostic::Diagnostic;
use crate::pipeline::{self, Finder};
use crate::source::{FileId, Origin, Sources, Span, file_of_module};
use crate::syntax::recovery;
use crate::types::Findings;
use lsp_types::{Location, TextDocumentContentChangeEvent, Uri};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// The files that are not open.
pub trait Disk {
    /// `None` if there is no such file.
    fn read(&self, path: &Path) -> Option<Result<String, Diagnostic>>;
    fn list(&self, directory: &Path) -> Vec<PathBuf>;
    /// `path` without links, as far as it exists.
    fn resolve(&self, path: &Path) -> PathBuf;
}

pub struct Document {
    pub uri: Uri,
    /// `None` for a text that has never been saved.
    path: Option<PathBuf>,
    pub version: Option<i32>,
    pub text: Text,
}

impl Document {
    pub fn new(uri: Uri, version: Option<i32>, content: String) -> Document {
        Document { path: path_of(&uri), uri, version, text: Text::new(content) }
    }

    pub fn changed(&self, change: TextDocumentContentChangeEvent, version: i32) -> Document {
        let mut content = change.text;
        if let Some(range) = change.range {
            let (start, old) = (self.text.offset(range.start), &self.text.content);
            let end = self.text.offset(range.end).max(start);
            content = [&old[..start], &content, &old[end..]].concat();
        }
        Document::new(self.uri.clone(), Some(version), content)
    }

    pub fn file_name(&self) -> String {
        let name = self.path.as_deref().and_then(Path::file_name);
        name.map_or(self.uri.as_str().into(), |name| name.to_string_lossy().into_owned())
    }
}

fn path_of(uri: &Uri) -> Option<PathBuf> {
    let bytes = percent_decode_str(uri.path().as_str()).collect();
    uri.as_str().starts_with("file:").then(|| OsString::from_vec(bytes).into())
}

fn uri_of(path: &Path) -> Option<Uri> {
    const ESCAPED: &AsciiSet =
        &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');
    format!("file://{}", percent_encode(path.as_os_str().as_encoded_bytes(), ESCAPED)).parse().ok()
}

pub struct Workspace<'a> {
    pub open: BTreeMap<String, Rc<Document>>,
    pub disk: &'a dyn Disk,
    /// Where modules are looked for after a document's own directory. All are absolute.
    pub directories: Vec<PathBuf>,
}

impl Workspace<'_> {
    pub fn document(&self, uri: &Uri) -> Option<&Rc<Document>> {
        self.open.get(uri.as_str())
    }

    fn search_path<'s>(&'s self, entry: &'s Document) -> impl Iterator<Item = &'s Path> {
        let beside = entry.path.as_deref().and_then(Path::parent);
        beside.into_iter().chain(self.directories.iter().map(PathBuf::as_path))
    }

    /// The modules that `entry` could use, other than the library's.
    pub fn modules_near(&self, entry: &Document) -> Vec<String> {
        let saved = self.search_path(entry).flat_map(|directory| self.disk.list(directory));
        let open = self.open.values().filter_map(|document| document.path.clone());
        let open = open.filter(|path| self.search_path(entry).any(|d| path.parent() == Some(d)));
        let module = |path: PathBuf| {
            let stem = path.file_name()?.to_str()?.strip_suffix(".rep")?;
            let is_name = stem.starts_with(|c: char| c.is_ascii_alphabetic())
                && stem.chars().all(crate::syntax::tokens::is_word);
            is_name.then(|| stem[..1].to_uppercase() + &stem[1..])
        };
        let others = saved.chain(open).filter(|path| Some(path) != entry.path.as_ref());
        others.filter_map(module).collect()
    }

    /// An open text hides the file that it came from.
    fn fetch(&self, path: &Path) -> Option<Result<Rc<Document>, Diagnostic>> {
        let file = self.disk.resolve(path);
        let is_same = |other: &PathBuf| self.disk.resolve(other) == file;
        if let Some(open) = self.open.values().find(|open| open.path.as_ref().is_some_and(is_same))
        {
            return Some(Ok(open.clone()));
        }
        let (content, uri) = (self.disk.read(path)?, uri_of(path)?);
        Some(content.map(|content| Rc::new(Document::new(uri, None, content))))
    }

    /// What is at `offset` if `entry` has this `content`. Items that do not parse are left out.
    pub fn probe(&self, entry: &Rc<Document>, content: &str, offset: usize) -> Probed<'_> {
        let (mut files, mut sources) = Files::start(self, entry, content, recovery::whole_items);
        let mut findings = pipeline::probe(&mut sources, files.entry, &mut files, offset as u32);
        let is_as_written = |(&file, document): (&FileId, &Rc<Document>)| {
            sources.file(file).text == document.text.content
        };
        // What has been left out may change how any clause is compiled.
        findings.clause.take_if(|_| !files.documents.iter().all(is_as_written));
        Probed { findings, files, sources }
    }
}

pub struct Probed<'a> {
    pub findings: Findings,
    pub files: Files<'a>,
    pub sources: Sources,
}

/// The files of one program, fetched as it asks for them.
pub struct Files<'a> {
    workspace: &'a Workspace<'a>,
    pub entry: FileId,
    documents: FxHashMap<FileId, Rc<Document>>,
    /// Gives the text that the compiler sees. It keeps every offset.
    prepare: fn(&str) -> String,
}

impl<'a> Files<'a> {
    pub fn start(
        workspace: &'a Workspace<'a>,
        document: &Rc<Document>,
        content: &str,
        prepare: fn(&str) -> String,
    ) -> (Files<'a>, Sources) {
        let mut sources = Sources::default();
        let entry = sources.add(document.file_name(), prepare(content), Origin::Program);
        let documents = [(entry, document.clone())].into_iter().collect();
        (Files { workspace, entry, documents, prepare }, sources)
    }

    /// `None` for the library, which is in no file.
    pub fn document(&self, file: FileId) -> Option<&Document> {
        self.documents.get(&file).map(Rc::as_ref)
    }

    pub fn location(&self, span: Span) -> Option<Location> {
        let document = self.document(span.file)?;
        Some(Location::new(document.uri.clone(), document.text.range(span)))
    }
}

impl Finder for Files<'_> {
    fn find(&mut self, name: &str, sources: &mut Sources) -> Result<Option<FileId>, Diagnostic> {
        let entry = self.documents[&self.entry].clone();
        let names = [file_of_module(name), format!("{name}.rep")];
        let directories = self.workspace.search_path(&entry);
        let mut paths = directories.flat_map(|d| names.iter().map(|name| d.join(name)));
        let Some(document) = paths.find_map(|path| self.workspace.fetch(&path)).transpose()? else {
            return Ok(None);
        };
        if Rc::ptr_eq(&document, &entry) {
            return Ok(Some(self.entry));
        }
        let content = (self.prepare)(&document.text.content);
        let file = sources.add(document.file_name(), content, Origin::Program);
        self.documents.insert(file, document);
        Ok(Some(file))
    }
}
