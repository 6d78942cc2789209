//! The optimiser may put a function's parameter where a polymorphic field was read, and OCaml gives
//! that one type. So whatever comes out of such a field is cast.

use crate::core::{Declarations, Expr, Item, Pattern, Variable};
use crate::source::Origin;
use rustc_hash::FxHashSet;

/// The variables that patterns bind inside polymorphic fields.
pub fn bound_in_fields(items: &mut [(Origin, Item)], all: &Declarations) -> FxHashSet<Variable> {
    let mut found = FxHashSet::default();
    if all.field_variables.is_empty() {
        return found;
    }
    let mut note = |pattern: &mut Pattern| {
        pattern.walk(&mut |part| {
            if let Pattern::Record(fields) = part {
                let polymorphic = fields.iter().filter(|(field, _)| all.is_polymorphic(*field));
                found.extend(polymorphic.flat_map(|(_, inner)| inner.variables()));
            }
        });
    };
    for (_, item) in items {
        item.for_each_pattern_mut(&mut note);
        item.roots_mut().into_iter().for_each(|root| patterns_in(root, &mut note));
    }
    found
}

fn patterns_in(expr: &mut Expr, visit: &mut impl FnMut(&mut Pattern)) {
    expr.for_each_pattern_mut(&mut *visit);
    expr.for_each_part_mut(|part| patterns_in(part, visit));
}
