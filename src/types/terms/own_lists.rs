//! `[a; b]` is `a :: b :: []`, with whichever constructors of those names the place has.

use crate::core::{Constructor, DataForm, Expr, Type, TypeName};
use crate::source::Span;
use crate::syntax::ast::{self, Path};
use crate::types::solver::store::Head;
use crate::types::{Fallible, Inference};

fn path(name: &str, span: Span) -> Path {
    Path { modules: Vec::new(), name: name.into(), span }
}

/// A `::` at some type, with the types of its pair and of the pair's parts.
pub(super) struct Cell {
    pub constructor: Constructor,
    pub pair: Type,
    pub item: Type,
    pub rest: Type,
}

impl Inference {
    /// Whether a list of type `ty` that is written in brackets is the built-in one.
    pub(super) fn is_built_in_list(&self, is_empty: bool, ty: Type, span: Span) -> bool {
        let first = path(if is_empty { "[]" } else { "::" }, span);
        let chosen = self.choose_constructor(&first, self.known_name(ty));
        !matches!(chosen, Ok(it) if it != Constructor::NIL && it != Constructor::CONS)
    }

    pub(super) fn resolve_cell(&mut self, ty: Type, span: Span) -> Fallible<Cell> {
        let (constructor, pair) = self.resolve_constructor(&path("::", span), true, ty, span)?;
        let pair = pair.expect("it was required to take an argument");
        let parts = self.expect_compound(Head::Tuple, 2, pair, span)?;
        Ok(Cell { constructor, pair, item: parts[0], rest: parts[1] })
    }

    pub(super) fn resolve_end(&mut self, ty: Type, span: Span) -> Fallible<Constructor> {
        Ok(self.resolve_constructor(&path("[]", span), false, ty, span)?.0)
    }

    pub(super) fn check_list(
        &mut self,
        items: &[ast::Expr],
        mut ty: Type,
        span: Span,
    ) -> Fallible<Expr> {
        if self.is_built_in_list(items.is_empty(), ty, span) {
            return self.check_collection(TypeName::LIST, items, ty, span);
        }
        let mut cells = Vec::new();
        for item in items {
            let cell = self.resolve_cell(ty, span)?;
            self.require_public_constructor(cell.constructor, span)?;
            cells.push((cell.constructor, ty, cell.pair, self.check(item, cell.item)?));
            ty = cell.rest;
        }
        let end = self.resolve_end(ty, span)?;
        self.require_public_constructor(end, span)?;
        let end = Expr::Data { form: DataForm::Construct(end), operands: Vec::new(), ty };
        Ok(cells.into_iter().rfold(end, |rest, (constructor, ty, pair, item)| {
            let pair = Expr::Data { form: DataForm::Tuple, operands: vec![item, rest], ty: pair };
            Expr::Data { form: DataForm::Construct(constructor), operands: vec![pair], ty }
        }))
    }
}
