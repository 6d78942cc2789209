//! The open texts, and the program that starts at one of them.

use super::capabilities::Capabilities;
use super::messages::Edit;
use super::positions::Text;
use super::uris::{self, path_of};
use crate::diagnostic::Diagnostic;
use crate::modules::{self, Extent};
use crate::pipeline::{self, Finder};
use crate::source::{FileId, FileKind, Origin, Sources, Span};
use crate::syntax::recovery;
use crate::types::Findings;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};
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
    /// As the client spells it.
    pub uri: String,
    /// `None` for a text that has never been saved.
    path: Option<PathBuf>,
    pub version: Option<i64>,
    pub text: Text,
}

impl Document {
    pub fn new(uri: String, version: Option<i64>, content: String) -> Document {
        Document { path: path_of(&uri), uri, version, text: Text::new(content) }
    }

    pub fn edited(&self, edits: Vec<Edit>, version: Option<i64>) -> Document {
        let mut content = self.text.content.clone();
        for Edit { range, text } in edits {
            content = match range {
                Some(range) => Text::new(content).replaced(range, &text),
                None => text,
            };
        }
        Document::new(self.uri.clone(), version, content)
    }

    fn directory(&self) -> Option<&Path> {
        self.path.as_deref()?.parent()
    }

    pub fn kind(&self) -> FileKind {
        FileKind::of(&self.file_name())
    }

    pub fn file_name(&self) -> String {
        let name = self.path.as_deref().and_then(Path::file_name);
        name.map_or(self.uri.clone(), |name| name.to_string_lossy().into_owned())
    }
}

pub struct Workspace<'a> {
    /// By URI.
    pub open: BTreeMap<String, Rc<Document>>,
    pub disk: &'a dyn Disk,
    /// Where modules are looked for after a document's own directory. All are absolute.
    directories: Vec<PathBuf>,
    /// The URIs of the client's folders, each with a last `/`.
    pub roots: Vec<String>,
    pub client: Capabilities,
}

impl<'a> Workspace<'a> {
    pub fn new(disk: &'a dyn Disk, directories: Vec<PathBuf>) -> Self {
        let (open, roots, client) = Default::default();
        Workspace { open, disk, directories, roots, client }
    }

    /// The open document, which may have been opened under another spelling of `uri`.
    pub fn document(&self, uri: &str) -> Option<&Rc<Document>> {
        self.open.get(uri).or_else(|| {
            let path = path_of(uri)?;
            self.open.values().find(|document| document.path.as_ref() == Some(&path))
        })
    }

    fn search_path<'s>(&'s self, entry: &'s Document) -> impl Iterator<Item = &'s Path> {
        entry.directory().into_iter().chain(self.directories.iter().map(PathBuf::as_path))
    }

    /// Every directory in which an open document's modules are looked for.
    pub fn searched_directories(&self) -> impl Iterator<Item = &Path> {
        let beside = self.open.values().filter_map(|document| document.directory());
        self.directories.iter().map(PathBuf::as_path).chain(beside)
    }

    /// The URI of `directory` as the client would spell it, and as `model` does if there is a choice.
    pub fn directory_uri(&self, directory: &Path, model: Option<&Document>) -> String {
        let known = model.map(|model| &model.uri).into_iter().chain(&self.roots);
        uris::of_directory(directory, known.chain(self.open.keys()).map(String::as_str), self.disk)
    }

    /// Whether an open document looks for a module in one of `places`, be they files or directories.
    pub fn uses_any(&self, places: &BTreeSet<PathBuf>) -> bool {
        let places: Vec<_> = places.iter().map(|place| self.disk.resolve(place)).collect();
        self.open.values().any(|entry| {
            let own = entry.path.as_ref().map(|path| self.disk.resolve(path));
            let others: Vec<_> = places.iter().filter(|&it| Some(it) != own.as_ref()).collect();
            if others.is_empty() {
                return false;
            }
            let content = &entry.text.content;
            let (mut files, mut sources) =
                Files::start(self, entry, content, recovery::whole_parts);
            modules::load_leniently(&mut sources, files.entry, &mut files, Extent::Reached);
            let mut sought = files.sought.iter().map(|path| self.disk.resolve(path));
            sought.any(|path| others.iter().any(|place| path.starts_with(place)))
        })
    }

    /// The modules that `entry` could use, other than the stdlib's.
    pub fn modules_near(&self, entry: &Document) -> Vec<String> {
        let saved = self.search_path(entry).flat_map(|directory| self.disk.list(directory));
        let open = self.open.values().filter_map(|document| document.path.clone());
        let open = open.filter(|path| self.search_path(entry).any(|d| path.parent() == Some(d)));
        let module = |path: PathBuf| {
            let (stem, _) = FileKind::split(path.file_name()?.to_str()?)?;
            let is_name = stem.starts_with(|c: char| c.is_ascii_alphabetic())
                && stem.chars().all(crate::syntax::tokens::is_word);
            is_name.then(|| stem[..1].to_uppercase() + &stem[1..])
        };
        let own = entry.path.as_ref().map(|path| path.with_extension(""));
        let others = saved.chain(open).filter(|path| Some(path.with_extension("")) != own);
        others.filter_map(module).collect()
    }

    /// An open text hides the file that it came from.
    fn fetch(&self, path: &Path, entry: &Document) -> Option<Result<Rc<Document>, Diagnostic>> {
        let file = self.disk.resolve(path);
        let is_same = |other: &PathBuf| self.disk.resolve(other) == file;
        if let Some(open) = self.open.values().find(|open| open.path.as_ref().is_some_and(is_same))
        {
            return Some(Ok(open.clone()));
        }
        let content = self.disk.read(path)?;
        let name = uris::escape(path.file_name()?.as_ref());
        let uri = self.directory_uri(path.parent()?, Some(entry)) + &name;
        Some(content.map(|content| Rc::new(Document::new(uri, None, content))))
    }

    /// What is at `offset` if `entry` has this `content`. Items that do not parse are left out.
    pub fn probe(&self, entry: &Rc<Document>, content: &str, offset: usize) -> Probed<'_> {
        let (mut files, mut sources) = Files::start(self, entry, content, recovery::whole_parts);
        let mut findings = pipeline::probe(&mut sources, files.entry, &mut files, offset as u32);
        let is_as_written = |(&file, document): (&FileId, &Rc<Document>)| {
            sources.file(file).text == document.text.content
        };
        // What has been left out may change how any handler is compiled.
        findings.handler.take_if(|_| !files.documents.iter().all(is_as_written));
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
    /// Where modules have been looked for, whether they were there or not.
    sought: Vec<PathBuf>,
    /// Gives the text that the compiler sees. It keeps every offset.
    prepare: fn(&str, FileKind) -> String,
}

impl<'a> Files<'a> {
    pub fn start(
        workspace: &'a Workspace<'a>,
        document: &Rc<Document>,
        content: &str,
        prepare: fn(&str, FileKind) -> String,
    ) -> (Files<'a>, Sources) {
        let mut sources = Sources::default();
        let entry =
            sources.add(document.file_name(), prepare(content, document.kind()), Origin::Program);
        let documents = [(entry, document.clone())].into_iter().collect();
        (Files { workspace, entry, documents, sought: Vec::new(), prepare }, sources)
    }

    /// `None` for the stdlib, which is in no file.
    pub fn document(&self, file: FileId) -> Option<&Document> {
        self.documents.get(&file).map(Rc::as_ref)
    }

    pub fn location(&self, span: Span) -> Option<Value> {
        let document = self.document(span.file)?;
        Some(json!({"uri": document.uri, "range": document.text.range(span)}))
    }

    /// Adds to `sources` the first of `paths` that is a file, unless that is the entry file.
    fn first_of(
        &mut self,
        paths: Vec<PathBuf>,
        sources: &mut Sources,
    ) -> Result<Option<FileId>, Diagnostic> {
        let entry = self.documents[&self.entry].clone();
        let mut paths = paths.into_iter().inspect(|path| self.sought.push(path.clone()));
        let Some(document) =
            paths.find_map(|path| self.workspace.fetch(&path, &entry)).transpose()?
        else {
            return Ok(None);
        };
        if Rc::ptr_eq(&document, &entry) {
            return Ok(Some(self.entry));
        }
        let content = (self.prepare)(&document.text.content, document.kind());
        let file = sources.add(document.file_name(), content, Origin::Program);
        self.documents.insert(file, document);
        Ok(Some(file))
    }
}

impl Finder for Files<'_> {
    fn find(
        &mut self,
        name: &str,
        kind: FileKind,
        sources: &mut Sources,
    ) -> Result<Option<FileId>, Diagnostic> {
        let (entry, names) = (&self.documents[&self.entry], kind.files_of(name));
        let directories = self.workspace.search_path(entry);
        let paths = directories.flat_map(|d| names.iter().map(|name| d.join(name)));
        self.first_of(paths.collect(), sources)
    }

    fn find_partner(
        &mut self,
        file: FileId,
        sources: &mut Sources,
    ) -> Result<Option<FileId>, Diagnostic> {
        let own = self.documents[&file].path.as_ref();
        let path =
            own.zip(sources.file(file).partner_extension()).map(|(own, it)| own.with_extension(it));
        self.first_of(Vec::from_iter(path), sources)
    }
}
