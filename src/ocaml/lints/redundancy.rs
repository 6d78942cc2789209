//! Whether OCaml could call a case of a match, or an alternative in it, unused.
//!
//! Each case is multiplied out into patterns without alternatives. If some value reaches every one
//! of those, OCaml has nothing to say.

use crate::core::coverage::{self, Candidate};
use crate::core::{Declarations, Literal, Pattern};
use crate::ir::Case;

/// How many parts the patterns of one match may have, once they are multiplied out.
const PARTS_LIMIT: usize = 100_000;

/// Also true where the match is too large to tell.
pub fn may_have_unused_case(cases: &[Case], declarations: &Declarations) -> bool {
    if Size::sum(cases.iter().map(|case| &case.pattern)).parts > PARTS_LIMIT {
        return true;
    }
    let all: Vec<_> = cases.iter().map(|case| alternatives(&case.pattern)).collect();
    let candidates = all.iter().zip(cases).enumerate().flat_map(|(index, (patterns, case))| {
        let guard = case.guard.is_some().then_some(index);
        patterns.iter().map(move |pattern| Candidate { pattern, guard })
    });
    let unreachable = coverage::unreachable(&Vec::from_iter(candidates), declarations);
    !unreachable.is_ok_and(|unreachable| unreachable.is_empty())
}

/// Patterns with no `|` and no range, which between them match what `pattern` does, in its order.
fn alternatives(pattern: &Pattern) -> Vec<Pattern> {
    match pattern {
        Pattern::Wildcard | Pattern::Variable(_) | Pattern::Literal(_) => vec![pattern.clone()],
        Pattern::Alias(inner, _) => alternatives(inner),
        Pattern::Range(low, high) => {
            (*low..=*high).map(Literal::Char).map(Pattern::Literal).collect()
        }
        Pattern::Or(all) => all.iter().flat_map(alternatives).collect(),
        Pattern::Construct(constructor, parts) => {
            combinations(parts, |parts| Pattern::Construct(*constructor, parts))
        }
        Pattern::Tuple(parts) => combinations(parts, Pattern::Tuple),
        Pattern::Array(items) => combinations(items, Pattern::Array),
        Pattern::Record(fields) => {
            // OCaml tries the fields in the order of their declaration.
            let mut fields = Vec::from_iter(fields);
            fields.sort_by_key(|(field, _)| field.index);
            combinations(fields.iter().map(|(_, part)| part), |parts| {
                Pattern::Record(fields.iter().map(|(field, _)| *field).zip(parts).collect())
            })
        }
    }
}

/// What `build` makes of each way to choose one alternative of each part.
fn combinations<'p>(
    parts: impl IntoIterator<Item = &'p Pattern>,
    build: impl Fn(Vec<Pattern>) -> Pattern,
) -> Vec<Pattern> {
    let mut rows = vec![Vec::new()];
    for part in parts {
        let choices = alternatives(part);
        // `repeat_n` moves its last item, so a long list with no alternatives is never copied.
        let choices = std::iter::repeat_n(choices, rows.len());
        let extended = rows.into_iter().zip(choices).flat_map(|(row, choices)| {
            std::iter::repeat_n(row, choices.len()).zip(choices).map(|(mut row, choice)| {
                row.push(choice);
                row
            })
        });
        rows = extended.collect();
    }
    rows.into_iter().map(build).collect()
}

/// How many patterns `alternatives` would give, and how many parts they would have in all.
#[derive(Clone, Copy)]
struct Size {
    patterns: usize,
    parts: usize,
}

impl Size {
    fn of(pattern: &Pattern) -> Size {
        match pattern {
            Pattern::Wildcard | Pattern::Variable(_) | Pattern::Literal(_) => Size::product([]),
            Pattern::Alias(inner, _) => Size::of(inner),
            Pattern::Range(low, high) => {
                let count = (*low..=*high).len();
                Size { patterns: count, parts: count }
            }
            Pattern::Or(all) => Size::sum(all),
            Pattern::Construct(_, parts) | Pattern::Tuple(parts) | Pattern::Array(parts) => {
                Size::product(parts)
            }
            Pattern::Record(fields) => Size::product(fields.iter().map(|(_, part)| part)),
        }
    }

    fn sum<'p>(all: impl IntoIterator<Item = &'p Pattern>) -> Size {
        all.into_iter().map(Size::of).fold(Size { patterns: 0, parts: 0 }, |sum, next| Size {
            patterns: sum.patterns.saturating_add(next.patterns),
            parts: sum.parts.saturating_add(next.parts),
        })
    }

    fn product<'p>(parts: impl IntoIterator<Item = &'p Pattern>) -> Size {
        parts.into_iter().map(Size::of).fold(Size { patterns: 1, parts: 1 }, |so_far, next| Size {
            patterns: so_far.patterns.saturating_mul(next.patterns),
            parts: (so_far.parts.saturating_mul(next.patterns))
                .saturating_add(next.parts.saturating_mul(so_far.patterns)),
        })
    }
}
