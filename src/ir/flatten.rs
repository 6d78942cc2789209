//! Gives a flat constructor the parts of its tuple as operands, once every use spells them out.

use super::{Item, Operator, Term};
use crate::core::{Declarations, Pattern};

pub fn flatten_constructors(items: &mut [Item], declarations: &Declarations) {
    for item in items {
        item.for_each_term_mut(|term| flatten_operands(term, declarations));
        item.walk_patterns_mut(&mut |pattern| {
            if let Pattern::Construct(constructor, parts) = pattern
                && let Some(declared) = declarations.constructors[*constructor].flat_parts()
            {
                *parts = match parts.pop() {
                    Some(Pattern::Tuple(inner)) => inner,
                    _ => vec![Pattern::Wildcard; declared.len()],
                };
            }
        });
    }
}

fn flatten_operands(term: &mut Term, declarations: &Declarations) {
    if let Term::Strict(Operator::Construct(constructor), operands) = term
        && declarations.constructors[*constructor].flat_parts().is_some()
        && let Some(Term::Strict(Operator::Tuple, parts)) = operands.pop()
    {
        *operands = parts;
    }
    term.for_each_part_mut(|part| flatten_operands(part, declarations));
}
