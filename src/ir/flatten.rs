//! Lets a constructor hold the parts of its tuple directly, where no use needs the tuple itself.

use super::{Item, Operator, Term};
use crate::core::{Constructor, Declarations, Pattern, Template};
use rustc_hash::{FxHashMap, FxHashSet};

pub fn flatten_constructors(
    items: &mut [Item],
    declarations: &Declarations,
) -> FxHashSet<Constructor> {
    let mut widths: FxHashMap<Constructor, usize> = FxHashMap::default();
    for (constructor, info) in declarations.constructors.iter() {
        if let Some(Template::Tuple(parts)) = &info.argument {
            widths.insert(constructor, parts.len());
        }
    }
    for item in items.iter_mut() {
        item.for_each_term(|term| {
            term.walk(&mut |part| {
                if let Term::Strict(Operator::Construct(constructor), operands) = part
                    && !matches!(operands[..], [Term::Strict(Operator::Tuple, _)])
                {
                    widths.remove(constructor);
                }
            });
        });
        item.walk_patterns_mut(&mut |pattern| {
            if let Pattern::Construct(constructor, parts) = pattern
                && !matches!(parts[..], [Pattern::Tuple(_) | Pattern::Wildcard])
            {
                widths.remove(constructor);
            }
        });
    }
    for item in items {
        item.for_each_term_mut(|term| flatten_operands(term, &widths));
        item.walk_patterns_mut(&mut |pattern| {
            if let Pattern::Construct(constructor, parts) = pattern
                && let Some(&width) = widths.get(constructor)
            {
                *parts = match parts.pop() {
                    Some(Pattern::Tuple(inner)) => inner,
                    _ => vec![Pattern::Wildcard; width],
                };
            }
        });
    }
    widths.into_keys().collect()
}

fn flatten_operands(term: &mut Term, flat: &FxHashMap<Constructor, usize>) {
    if let Term::Strict(Operator::Construct(constructor), operands) = term
        && flat.contains_key(constructor)
        && let Some(Term::Strict(Operator::Tuple, parts)) = operands.pop()
    {
        *operands = parts;
    }
    term.for_each_part_mut(|part| flatten_operands(part, flat));
}
