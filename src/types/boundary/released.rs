//! A library that has no `try` and no `exception` raises to OCaml what the first release raised.

use crate::core::{
    Binding, Constructor, DataForm, Expr, Item, Literal, Pattern, Variable, Variables,
};
use crate::source::{Origin, Span, qualify};
use rustc_hash::FxHashSet;

/// The stdlib's functions that raised `Failure` in place of one of the exceptions below.
const ONCE_FAILING: [&str; 8] = [
    "unless_ended",
    "List.find",
    "List.assoc",
    "List.assq",
    "String.index_from",
    "String.rindex_from",
    "String.rindex",
    "Sys.getenv",
];

/// Where such a function raises one of these, it once raised `Failure` with this message.
const ONCE_FAILURES: [(Constructor, &str); 2] =
    [(Constructor::NOT_FOUND, "Not_found"), (Constructor::END_OF_FILE, "end of input")];

/// `openers` are the program's uses of `with_open_text` and its like. They once had no position, and
/// so raised `Sys_error`.
pub fn raise_as_released(
    items: &mut [(Origin, Item)],
    variables: &Variables,
    openers: &FxHashSet<Span>,
    in_stdlib: Span,
) {
    for (origin, item) in items {
        let once_failed = defined_by(item).is_some_and(|variable| {
            let info = &variables[variable];
            ONCE_FAILING.contains(&qualify(&info.home, &info.name).as_str())
        });
        for root in item.roots_mut() {
            match origin {
                Origin::Stdlib if once_failed => rewrite(root),
                Origin::Stdlib => {}
                Origin::Program => move_uses(root, openers, in_stdlib),
            }
        }
    }
}

fn defined_by(item: &Item) -> Option<Variable> {
    match item {
        Item::Let(Binding { pattern: Pattern::Variable(variable), .. }) => Some(*variable),
        Item::LetRec(group) => group.functions.first().map(|function| function.0),
        _ => None,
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
