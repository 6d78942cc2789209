//! A library that has no `try` and no `exception` raises to OCaml what the first release raised.

use crate::core::{Constructor, DataForm, Expr, Item, Literal};
use crate::source::Origin;

/// Where the stdlib's own code raises one of these, it once raised `Failure` with this message.
const ONCE_FAILURES: [(Constructor, &str); 2] =
    [(Constructor::NOT_FOUND, "Not_found"), (Constructor::END_OF_FILE, "end of input")];

pub fn raise_as_released(items: &mut [(Origin, Item)]) {
    let of_stdlib = items.iter_mut().filter(|(origin, _)| *origin == Origin::Stdlib);
    of_stdlib.flat_map(|(_, item)| item.roots_mut()).for_each(rewrite);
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
