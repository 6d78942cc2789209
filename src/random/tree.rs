//! A program as a tree of source text, with what shrinking and mutation need of its derivation.

use super::generate::{Feature, Type};
use crate::source::file_of_module;
use std::fmt;

/// Stands in a node's text for its next part.
const HOLE: char = '$';

pub const ENTRY_FILE: &str = "main.rep";

#[derive(Clone, Debug, Default)]
pub enum Kind {
    /// Has no meaning apart from its parent.
    #[default]
    Fragment,
    /// Can be left out, if nothing needs it.
    Item,
    /// Its first part is the text of another file, and its second opens that.
    File {
        module: String,
    },
    /// An `effect` with a `forall`.
    PolymorphicDeclaration,
    Clause,
    Term(Judgement),
}

#[derive(Clone, Debug)]
pub struct Judgement {
    pub ty: Type,
    /// A small term with the same type and effects in the same scope.
    pub simplest: String,
    /// The variables in scope that would have this type, if `resume` renamed nothing.
    pub look_alikes: Vec<String>,
}

#[derive(Clone, Debug, Default)]
pub struct Node {
    pub text: String,
    pub parts: Vec<Node>,
    pub kind: Kind,
    pub features: Vec<Feature>,
}

pub struct File {
    pub path: String,
    pub text: String,
}

/// Which part to take at each level.
pub type Path = Vec<usize>;

/// `text` with one of `parts` for each `$`.
pub fn form(text: impl Into<String>, parts: impl Into<Vec<Node>>) -> Node {
    let (text, parts) = (text.into(), parts.into());
    assert_eq!(text.matches(HOLE).count(), parts.len(), "the holes of `{text}`");
    Node { text, parts, ..Node::default() }
}

pub fn atom(text: impl Into<String>) -> Node {
    form(text, [])
}

pub fn concatenate(parts: Vec<Node>) -> Node {
    form(HOLE.to_string().repeat(parts.len()), parts)
}

impl Node {
    pub fn of_kind(self, kind: Kind) -> Node {
        Node { kind, ..self }
    }

    pub fn with(self, feature: Feature) -> Node {
        self.with_if(true, feature)
    }

    pub fn with_if(mut self, holds: bool, feature: Feature) -> Node {
        self.features.extend(holds.then_some(feature));
        self
    }

    pub fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature) || self.parts.iter().any(|part| part.has(feature))
    }

    pub fn judgement(&self) -> Option<&Judgement> {
        match &self.kind {
            Kind::Term(judgement) => Some(judgement),
            _ => None,
        }
    }

    /// The path to each node, a parent before its parts.
    pub fn paths(&self) -> Vec<Path> {
        let mut paths = vec![Path::new()];
        for (index, part) in self.parts.iter().enumerate() {
            paths.extend(part.paths().into_iter().map(|rest| [vec![index], rest].concat()));
        }
        paths
    }

    pub fn at(&self, path: &[usize]) -> &Node {
        path.iter().fold(self, |node, &index| &node.parts[index])
    }

    pub fn replacing(&self, path: &[usize], replacement: Node) -> Node {
        let mut copy = self.clone();
        *path.iter().fold(&mut copy, |node, &index| &mut node.parts[index]) = replacement;
        copy
    }

    /// The text of the entry file, and the other files.
    pub fn files(&self) -> (String, Vec<File>) {
        let (mut entry, mut others) = Default::default();
        self.write(0, &mut entry, &mut others);
        (entry, others)
    }

    fn write(&self, indent: usize, out: &mut String, others: &mut Vec<File>) {
        if let Kind::File { module } = &self.kind {
            let (text, earlier) = self.parts[0].files();
            others.extend(earlier.into_iter().chain([File { path: file_of_module(module), text }]));
            return self.parts[1].write(indent, out, others);
        }
        let inner = indent + usize::from(self.text.starts_with('(') && self.text.contains('\n'));
        let mut parts = self.parts.iter();
        for character in self.text.chars() {
            match character {
                HOLE => parts.next().expect("a part for each hole").write(inner, out, others),
                '\n' => out.extend(std::iter::once('\n').chain(std::iter::repeat_n(' ', inner))),
                other => out.push(other),
            }
        }
    }
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (entry, others) = self.files();
        for File { path, text } in &others {
            writeln!(f, "(* {path} *)\n{text}")?;
        }
        if !others.is_empty() {
            writeln!(f, "(* {ENTRY_FILE} *)")?;
        }
        f.write_str(&entry)
    }
}
