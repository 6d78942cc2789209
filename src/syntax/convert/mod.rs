//! The tree to the AST. The tree has no syntax error, so each node has the children that
//! grammar.js gives it, less punctuation.

mod attribute;
mod clause;
mod declaration;
mod expression;
mod item;
mod label;
mod module;
mod operators;
mod pattern;
mod types;

use super::ast::{Identifier, Item, Path, Specification};
use super::literal;
use super::recovery::MAX_ERRORS;
use super::tree::{Kind, Node, Tree};
use crate::core::Literal;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{FileId, Name, Span};

/// Later passes recurse on the AST, and their stack is sized for this.
pub const MAX_DEPTH: usize = 20_000;

/// Each module's path repeats those of the modules around it.
const MAX_MODULE_DEPTH: usize = 100;

/// Boxed, so that results stay small on a deep stack.
type Converted<T> = Result<T, Box<Diagnostic>>;

/// Leaves out each item that has an error, and adds its first to `errors`.
pub fn items(
    file: FileId,
    text: &str,
    pieces: Vec<Tree>,
    errors: &mut Vec<Diagnostic>,
) -> Vec<Item> {
    top_level(file, text, pieces, errors, |converter, node| converter.item(node))
}

/// As `items`, for an interface file.
pub fn specifications(
    file: FileId,
    text: &str,
    pieces: Vec<Tree>,
    errors: &mut Vec<Diagnostic>,
) -> Vec<Specification> {
    top_level(file, text, pieces, errors, |converter, node| converter.specification(node))
}

fn top_level<T>(
    file: FileId,
    text: &str,
    pieces: Vec<Tree>,
    errors: &mut Vec<Diagnostic>,
    convert: fn(&mut Converter, &Node) -> Converted<T>,
) -> Vec<T> {
    let mut items = Vec::with_capacity(pieces.iter().map(|tree| tree.items().len()).sum());
    for tree in pieces {
        let mut converter = Converter {
            file,
            text,
            tree: &tree,
            depth: 0,
            modules: 0,
            clauses: 0,
            abstracted: Vec::new(),
            wildcards: None,
            once_marks: Vec::new(),
        };
        let mut previous = None;
        for node in tree.items() {
            let boundary =
                previous.replace(node).map_or(Ok(()), |last| converter.boundary(last, node));
            match boundary.and_then(|()| convert(&mut converter, node)) {
                Ok(item) => items.push(item),
                Err(error) if errors.len() < MAX_ERRORS => errors.push(*error),
                Err(_) => return items,
            }
        }
        if errors.is_empty() {
            errors.extend(converter.stray_once());
        }
    }
    items
}

struct Converter<'a> {
    file: FileId,
    text: &'a str,
    tree: &'a Tree,
    depth: usize,
    /// How many structures and signatures are around the node.
    modules: usize,
    /// How many clauses of a `handle` are around it. Outside all, `resume` is a name.
    clauses: usize,
    /// The `a` of `type a.`, while its type is read with `'a` in its place.
    abstracted: Vec<Name>,
    /// In a constructor's own type each `_` is a new variable. This counts them.
    wildcards: Option<usize>,
    /// Where each `[@@once]` starts that an operation has taken.
    once_marks: Vec<u32>,
}

/// Splits off the first node if it is of this kind.
fn take_first(nodes: &[Node], kind: Kind) -> (Option<&Node>, &[Node]) {
    match nodes {
        [first, rest @ ..] if first.kind == kind => (Some(first), rest),
        _ => (None, nodes),
    }
}

/// Splits off the last node if it is of this kind.
fn take_last(nodes: &[Node], kind: Kind) -> (&[Node], Option<&Node>) {
    match nodes {
        [rest @ .., last] if last.kind == kind => (rest, Some(last)),
        _ => (nodes, None),
    }
}

pub fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::new(Code::TooLarge, "this is nested too deeply")
        .label(Span { end: span.start, ..span }, format!("more than {MAX_DEPTH} levels"))
        .note("move some of it to top-level definitions")
}

fn misshapen(node: &Node) -> ! {
    unreachable!("the grammar and the converter disagree about {node:?}")
}

impl<'a> Converter<'a> {
    fn children(&self, node: &Node) -> &'a [Node] {
        self.tree.children(node)
    }

    fn span(&self, node: &Node) -> Span {
        Span { file: self.file, start: node.start, end: node.end }
    }

    fn source(&self, node: &Node) -> &'a str {
        &self.text[node.start as usize..node.end as usize]
    }

    fn each<T>(
        &mut self,
        nodes: &[Node],
        convert: fn(&mut Self, &Node) -> Converted<T>,
    ) -> Converted<Vec<T>> {
        let mut results = Vec::with_capacity(nodes.len());
        for node in nodes {
            results.push(convert(self, node)?);
        }
        Ok(results)
    }

    /// Converts `node`, `levels` further down.
    fn nested<T>(
        &mut self,
        levels: usize,
        node: &Node,
        convert: impl FnOnce(&mut Self) -> Converted<T>,
    ) -> Converted<T> {
        if self.depth + levels > MAX_DEPTH {
            return Err(too_deep(self.span(node)).into());
        }
        self.depth += levels;
        let result = convert(self);
        self.depth -= levels;
        result
    }

    /// What `node` holds under any `wrappers` with one child. They add nothing to its depth in the AST.
    fn inside<'n>(&mut self, mut node: &'n Node, wrappers: &[Kind]) -> Converted<&'n Node>
    where
        'a: 'n,
    {
        let mut levels = 0;
        while let [inner] = self.children(node)
            && wrappers.contains(&node.kind)
        {
            (node, levels) = (inner, levels + 1);
        }
        self.nested(levels, node, |_| Ok(node))
    }

    fn identifier(&self, node: &Node) -> Identifier {
        let text = self.source(node);
        let name = match node.kind {
            Kind::OperatorName => self.identifier(&self.children(node)[0]).name,
            Kind::Operator if text == "×" => Name::new_static("*"),
            Kind::ConsConstructor => Name::new_static("::"),
            Kind::NilConstructor => Name::new_static("[]"),
            Kind::TypeVariable => text.strip_prefix('\'').unwrap_or(text).trim_start().into(),
            Kind::ModulePrefix => text.trim_end_matches('.').trim_end().into(),
            _ => text.into(),
        };
        let mut span = self.span(node);
        if node.kind == Kind::ModulePrefix {
            span.end = span.start + name.len() as u32;
        }
        Identifier { name, span }
    }

    fn identifiers(&self, nodes: &[Node]) -> Vec<Identifier> {
        nodes.iter().map(|node| self.identifier(node)).collect()
    }

    fn path(&self, node: &Node) -> Path {
        let (modules, name) = match (node.kind, self.children(node)) {
            (
                Kind::QualifiedName
                | Kind::QualifiedConstructor
                | Kind::QualifiedOperator
                | Kind::OcamlEffect
                | Kind::ModulePath,
                [modules @ .., name],
            ) => (self.identifiers(modules), name),
            _ => (Vec::new(), node),
        };
        Path { modules, name: self.identifier(name).name, span: self.span(node) }
    }

    fn literal(&self, node: &Node) -> Converted<Literal> {
        let token = self.source(node);
        let literal = match node.kind {
            Kind::Unit => Ok(Literal::Unit),
            Kind::Boolean => Ok(Literal::Bool(token == "true")),
            Kind::Number => literal::number(token),
            Kind::Character => literal::character(token).map(Literal::Char),
            Kind::String => literal::string(token).map(|bytes| Literal::String(bytes.into())),
            Kind::QuotedString => {
                let inside = self.source(&self.children(node)[0]);
                Ok(Literal::String(literal::quoted_string(inside).into()))
            }
            _ => misshapen(node),
        };
        literal.map_err(|fault| {
            let start = node.start + fault.range.start as u32;
            let span = Span { file: self.file, start, end: start + fault.range.len() as u32 };
            Diagnostic::new(fault.code, fault.message).label(span, fault.hint).into()
        })
    }
}

/// The constant that a sign makes of a number, where it makes one.
fn signed_literal(sign: &str, literal: &Literal) -> Option<Literal> {
    match (sign, literal) {
        ("-", Literal::Int(value)) => Some(Literal::Int(literal::negate_int(*value))),
        ("-", Literal::Sized(width, value)) => {
            Some(Literal::Sized(*width, width.wrap(value.wrapping_neg())))
        }
        ("-" | "-.", Literal::Float(value)) => Some(Literal::Float(-value)),
        ("+", Literal::Int(_) | Literal::Sized(..)) | ("+" | "+.", Literal::Float(_)) => {
            Some(literal.clone())
        }
        _ => None,
    }
}
