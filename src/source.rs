//! Source files, and places in them.

use crate::stray_bytes;
use std::sync::Arc;

/// An identifier as the program spells it.
pub type Name = smol_str::SmolStr;

/// `name` as it is written from outside its module.
pub fn qualify(home: &Option<Name>, name: &str) -> Name {
    home.as_ref().map_or_else(|| name.into(), |home| format!("{home}.{name}").into())
}

/// `util.rep` for `Util`.
pub fn file_of_module(module: &str) -> String {
    let [usual, _] = FileKind::Reprise.files_of(module);
    usual
}

/// What a file holds, by its extension.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FileKind {
    Reprise,
    RepriseInterface,
    Ocaml,
    OcamlInterface,
}

impl FileKind {
    /// In the order in which a module is looked for.
    pub const ALL: [FileKind; 4] =
        [Self::Reprise, Self::Ocaml, Self::RepriseInterface, Self::OcamlInterface];

    pub fn extension(self) -> &'static str {
        match self {
            FileKind::Reprise => "rep",
            FileKind::RepriseInterface => "repi",
            FileKind::Ocaml => "ml",
            FileKind::OcamlInterface => "mli",
        }
    }

    pub fn is_interface(self) -> bool {
        matches!(self, FileKind::RepriseInterface | FileKind::OcamlInterface)
    }

    pub fn is_ocaml(self) -> bool {
        matches!(self, FileKind::Ocaml | FileKind::OcamlInterface)
    }

    /// That of an implementation's interface, or of an interface's implementation.
    fn partner(self) -> FileKind {
        match self {
            FileKind::Reprise => FileKind::RepriseInterface,
            FileKind::RepriseInterface => FileKind::Reprise,
            FileKind::Ocaml => FileKind::OcamlInterface,
            FileKind::OcamlInterface => FileKind::Ocaml,
        }
    }

    /// A file with no known extension, such as a script, holds Reprise.
    pub fn of(file_name: &str) -> FileKind {
        FileKind::split(file_name).map_or(FileKind::Reprise, |(_, kind)| kind)
    }

    /// The name without its extension, and its kind, if it has one of these extensions.
    pub fn split(file_name: &str) -> Option<(&str, FileKind)> {
        let (stem, extension) = file_name.rsplit_once('.')?;
        Some((stem, FileKind::ALL.into_iter().find(|kind| kind.extension() == extension)?))
    }

    /// The names that a module's file of this kind may have, the usual one first.
    pub fn files_of(self, module: &str) -> [String; 2] {
        let ((initial, rest), extension) = (module.split_at(1), self.extension());
        [format!("{}{rest}.{extension}", initial.to_lowercase()), format!("{module}.{extension}")]
    }
}

/// How many characters stand before `offset` on its line.
pub fn column(text: &str, offset: usize) -> usize {
    text[..offset].chars().rev().take_while(|&c| c != '\n').count()
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct FileId(u32);

/// A range of bytes in one file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// From the start of `self` to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }

    pub fn contains(self, inner: Span) -> bool {
        self.file == inner.file && self.start <= inner.start && inner.end <= self.end
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    Program,
    Stdlib,
}

#[derive(Clone, Debug)]
pub struct SourceFile {
    /// The path as the user gave it.
    pub path: String,
    /// In a dune rule, the path from the root of the workspace.
    pub workspace_path: Option<String>,
    pub text: String,
    pub origin: Origin,
    /// The offset at which each line starts.
    pub line_starts: Vec<usize>,
}

impl SourceFile {
    /// Both count from 1, and the column counts characters.
    pub fn line_and_column(&self, offset: usize) -> (usize, usize) {
        let line = self.line_starts.partition_point(|&start| start <= offset);
        (line, self.text[self.line_starts[line - 1]..offset].chars().count() + 1)
    }

    /// The line from 1, and how many of the file's bytes stand before `offset` on it, as OCaml counts.
    pub fn line_and_byte(&self, offset: usize) -> (usize, usize) {
        let line = self.line_starts.partition_point(|&start| start <= offset);
        (line, stray_bytes::saved_length(&self.text[self.line_starts[line - 1]..offset]))
    }

    pub fn kind(&self) -> FileKind {
        FileKind::of(self.name())
    }

    /// The extension of its interface, or for an interface that of its implementation.
    pub fn partner_extension(&self) -> Option<&'static str> {
        Some(FileKind::split(self.name())?.1.partner().extension())
    }

    pub fn partner_path(&self) -> Option<String> {
        Some(format!("{}.{}", FileKind::split(&self.path)?.0, self.partner_extension()?))
    }

    /// The path without its directory, which is how a failure at run time names the file.
    pub fn name(&self) -> &str {
        self.path.rsplit(std::path::is_separator).next().unwrap_or(&self.path)
    }

    pub fn is_ocaml(&self) -> bool {
        self.kind().is_ocaml()
    }

    /// The name that OCaml would give it as a module.
    pub fn module_name(&self) -> Name {
        let mut stem = self.name().chars().take_while(|&character| character != '.');
        stem.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(stem).collect()
    }
}

#[derive(Debug, Default)]
pub struct Sources {
    files: Vec<Arc<SourceFile>>,
}

impl Sources {
    pub fn add(&mut self, path: String, text: String, origin: Origin) -> FileId {
        let breaks = text.match_indices('\n').map(|(offset, _)| offset + 1);
        let line_starts = std::iter::once(0).chain(breaks).collect();
        self.files
            .push(SourceFile { path, workspace_path: None, text, origin, line_starts }.into());
        FileId(self.files.len() as u32 - 1)
    }

    /// Adds a file of the stdlib, or gives it a new text and keeps its id.
    pub fn set_stdlib(&mut self, path: String, text: String) -> FileId {
        let is_same = |file: &Arc<SourceFile>| file.origin == Origin::Stdlib && file.path == path;
        let known = self.files.iter().position(is_same);
        let added = self.add(path, text, Origin::Stdlib);
        let Some(known) = known else { return added };
        self.files.swap_remove(known);
        FileId(known as u32)
    }

    pub fn file(&self, id: FileId) -> &SourceFile {
        &self.files[id.0 as usize]
    }

    pub fn shared(&self, id: FileId) -> Arc<SourceFile> {
        self.files[id.0 as usize].clone()
    }

    pub fn set_workspace_path(&mut self, id: FileId, path: String) {
        Arc::make_mut(&mut self.files[id.0 as usize]).workspace_path = Some(path);
    }

    pub fn ids(&self) -> impl Iterator<Item = FileId> {
        (0..self.files.len() as u32).map(FileId)
    }

    pub fn files(&self) -> impl Iterator<Item = &SourceFile> {
        self.files.iter().map(|file| &**file)
    }

    /// `path:line:column`, as an error gives it.
    pub fn place(&self, span: Span) -> String {
        let file = self.file(span.file);
        let (line, column) = file.line_and_column(span.start as usize);
        format!("{}:{line}:{column}", file.path)
    }

    /// `name.rep:line:column`, for the message of a run-time failure; the library has no positions.
    /// The directory is left out so that generated code is the same wherever it is compiled from.
    pub fn position(&self, span: Span) -> Option<String> {
        let file = self.file(span.file);
        if file.origin == Origin::Stdlib {
            return None;
        }
        let (line, column) = file.line_and_column(span.start as usize);
        Some(format!("{}:{line}:{column}", file.name()))
    }
}
