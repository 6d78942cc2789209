//! A library that has no `try` and no `exception` raises to OCaml what the first release raised.

use crate::core::{Constructor, DataForm, Expr, Item, Literal};
use crate::source::{Origin, Span};
use rustc_hash::FxHashSet;

/// Where the stdlib's own code raises one of these, it once raised `Failure` with this message.
const ONCE_FAILURES: [(Constructor, &str); 2] =
    [(Constructor::NOT_FOUND, "Not_found"), (Constructor::END_OF_FILE, "end of input")];

/// `openers` are the program's uses of `with_open_text` and its like. They once had no position, and
/// so raised `Sys_error`.
pub fn raise_as_released(items: &mut [(Origin, Item)], openers: &FxHashSet<Span>, in_stdlib: Span) {
    for (origin, item) in items {
        for root in item.roots_mut() {
            match origin {
                Origin::Stdlib => rewrite(root),
                Origin::Program => move_uses(root, openers, in_stdlib),
            }
        }
    }
}

fn move_uses(expr: &mut Expr, from: &FxHashSet<Span>, to: Span) {
    match expr {
        Expr::Variable { span, .. } if from.contains(span) => *span = to,
        _ => expr.for_each_part_mut(|part| move_uses(part, from, to)),
    }
}

fn rewrite(expr: &mut Expr) {
    if let Expr::Data { form: DataForm::Construct(constructor), operands, .. } = expr
        && let Some((_, message)) = ONCE_FAILURES.iter().find(|it| it.0 == *constructor)
    {
        *constructor = Constructor::FAILURE;
        operands.push(Expr::Literal(Literal::String(message.as_bytes().into())));
    }
    expr.for_each_part_mut(rewrite);
}
