//! The terms that know where they stand: `__LOC__` and its like, and a `Match_failure`.

use crate::core::{DataForm, Expr, Literal, Type, TypeName};
use crate::source::{FileId, SourceFile, Span};
use crate::syntax::Surroundings;
use crate::syntax::ast;
use crate::types::solver::store::{Head, Node};
use crate::types::{Fallible, Inference};
use rustc_hash::FxHashMap;
use std::cell::OnceCell;
use std::sync::Arc;

/// The text of each of the program's files.
#[derive(Default)]
pub struct Places(FxHashMap<FileId, Text>);

struct Text {
    source: Arc<SourceFile>,
    /// If not, no attribute allows a partial match, and `surroundings` need not be found for that.
    mentions_warning: bool,
    surroundings: OnceCell<Surroundings>,
}

impl Places {
    pub fn add(&mut self, file: FileId, source: Arc<SourceFile>) {
        self.0.entry(file).or_insert_with(|| {
            let mentions_warning = source.text.contains("warning");
            Text { source, mentions_warning, surroundings: OnceCell::new() }
        });
    }

    fn of(&self, span: Span) -> Option<(&SourceFile, &Surroundings)> {
        let Text { source, surroundings, .. } = self.0.get(&span.file)?;
        Some((source, surroundings.get_or_init(|| Surroundings::of(&source.text, source.kind()))))
    }

    pub fn is_in_ocaml(&self, span: Span) -> bool {
        self.0.get(&span.file).is_some_and(|it| it.source.is_ocaml())
    }

    /// The argument of `Match_failure`, if the match, function or pattern at `span` may be partial.
    pub fn match_failure(&self, span: Span) -> Option<Vec<Literal>> {
        self.0.get(&span.file).filter(|it| it.mentions_warning)?;
        let (source, surroundings) = self.of(span).filter(|it| it.1.allows_partial(span))?;
        let offset = surroundings.failure_offset(span, &source.text);
        let (line, column) = source.line_and_byte(offset as usize);
        Some(vec![text(source.name()), number(line), number(column)])
    }

    /// Whether a name or a closing parenthesis ends just where `span` starts.
    pub fn touches_operand(&self, span: Span) -> bool {
        let before =
            self.0.get(&span.file).and_then(|it| it.source.text.get(..span.start as usize));
        before.is_some_and(|it| it.ends_with(|c| crate::syntax::tokens::is_word(c) || c == ')'))
    }

    /// The value of `__name__` at `span`, or the parts of that tuple.
    fn constant(&self, name: &str, span: Span) -> Option<Vec<Literal>> {
        let (source, surroundings) = self.of(span)?;
        let (file, extent) = (source.name(), surroundings.extent(span).range());
        let (line, first) = source.line_and_byte(extent.start);
        let last = first + extent.len();
        Some(match name {
            "FILE" => vec![text(file)],
            "LINE" => vec![number(line)],
            "MODULE" => vec![text(&source.module_name())],
            "POS" => vec![text(file), number(line), number(first), number(last)],
            "LOC" => vec![text(&format!("File {file:?}, line {line}, characters {first}-{last}"))],
            "FUNCTION" => {
                let mut path = surroundings.function_path(span, &source.text);
                path.insert(0, source.module_name().to_string());
                vec![text(&path.join("."))]
            }
            _ => return None,
        })
    }
}

fn text(text: &str) -> Literal {
    Literal::String(text.as_bytes().into())
}

fn number(number: usize) -> Literal {
    Literal::Int(number as i64)
}

impl Inference {
    /// `LOC` for `__LOC__`, unless the program binds that.
    fn name_of_place<'p>(&self, path: &'p ast::Path) -> Option<&'p str> {
        let name = path.name.strip_prefix("__")?.strip_suffix("__")?;
        let is_in_stdlib = path.modules.iter().all(|it| it.name == crate::stdlib::OPEN_MODULE);
        (is_in_stdlib && self.scope.visible.value(path).is_err()).then_some(name)
    }

    /// `None` unless `path` is `__LOC__` or its like.
    pub(super) fn place(&mut self, path: &ast::Path) -> Option<(Expr, Type)> {
        let parts = self.places.constant(self.name_of_place(path)?, path.span)?;
        Some(self.tuple_of_literals(parts))
    }

    /// `None` unless this applies `__LOC_OF__`, `__LINE_OF__` or `__POS_OF__`.
    pub(super) fn check_place_of(
        &mut self,
        path: &ast::Path,
        argument: &ast::Expr,
        expected: Type,
        span: Span,
    ) -> Option<Fallible<Expr>> {
        let name = self.name_of_place(path)?.strip_suffix("_OF");
        let name = name.filter(|it| ["LOC", "LINE", "POS"].contains(it))?;
        let parts = self.places.constant(name, span)?;
        let place = self.tuple_of_literals(parts);
        Some(self.infer(argument).and_then(|value| {
            let pair = self.tuple_of(vec![place, value]);
            self.fit(pair, expected, span)
        }))
    }

    pub(super) fn tuple_of_literals(&mut self, parts: Vec<Literal>) -> (Expr, Type) {
        let typed = parts.into_iter().map(|it| (self.literal_type(&it), it));
        let typed = Vec::from_iter(typed.map(|(ty, it)| (Expr::Literal(it), ty)));
        self.tuple_of(typed)
    }

    /// `()`, the one part, or a tuple.
    pub(super) fn tuple_of(&mut self, mut parts: Vec<(Expr, Type)>) -> (Expr, Type) {
        if parts.len() < 2 {
            let unit = (Expr::Literal(Literal::Unit), self.base_types[TypeName::UNIT]);
            return parts.pop().unwrap_or(unit);
        }
        let (operands, types) = parts.into_iter().unzip();
        let ty = self.store.add(Node::Compound(Head::Tuple, types));
        (Expr::Data { form: DataForm::Tuple, operands, ty }, ty)
    }
}
