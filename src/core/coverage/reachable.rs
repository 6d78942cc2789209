//! Which cases of a match some value reaches.
//!
//! The cases are sorted by shape, column after column, so a flat match takes one pass however long.

use super::{DEPTH_LIMIT, OutOfFuel, Row, Search, Shape, WORK_LIMIT, shapes, simplify, specialise};
use crate::core::{Declarations, Literal, Pattern};
use rustc_hash::FxHashMap;

/// A warning is not worth more than this much work for each part of a pattern, and for a match.
const WORK_PER_PART: usize = 100;
const WORK_PER_MATCH: usize = 20_000;

/// A pattern that a match tries.
pub struct Candidate<'p> {
    pub pattern: &'p Pattern,
    /// Set if a guard follows, which may pass the value on. The alternatives of one case give the
    /// same number: the guard is tried once, so the value then skips the rest of them.
    pub guard: Option<usize>,
}

/// The indices of the `cases` that no value reaches.
pub fn unreachable(
    cases: &[Candidate],
    declarations: &Declarations,
) -> Result<Vec<usize>, OutOfFuel> {
    let mut parts = 0;
    cases.iter().for_each(|case| case.pattern.walk(&mut |_| parts += 1));
    if parts > DEPTH_LIMIT {
        return Err(OutOfFuel);
    }
    let search =
        Search { declarations, fuel: WORK_LIMIT.min(WORK_PER_MATCH + parts * WORK_PER_PART) };
    let mut sorter = Sorter { search, cases, is_reached: vec![false; cases.len()] };
    let rows = cases.iter().map(|case| vec![simplify(case.pattern)]).enumerate();
    sorter.reach(rows.collect())?;
    Ok((0..cases.len()).filter(|&case| !sorter.is_reached[case]).collect())
}

struct Sorter<'a> {
    search: Search<'a>,
    cases: &'a [Candidate<'a>],
    is_reached: Vec<bool>,
}

/// Rows in order, each with the index of its case.
type Rows<'p> = Vec<(usize, Row<'p>)>;

impl Sorter<'_> {
    /// Marks the cases that are reached by the values for which only `rows` are left to try.
    fn reach(&mut self, mut rows: Rows) -> Result<(), OutOfFuel> {
        let (mut decided, mut failed_guard) = (0, None);
        for (case, row) in &rows {
            let guard = self.cases[*case].guard;
            if guard.is_none() || guard != failed_guard {
                if row.iter().any(Option::is_some) {
                    break;
                }
                self.is_reached[*case] = true;
                if guard.is_none() {
                    return Ok(());
                }
                failed_guard = guard;
            }
            decided += 1;
        }
        rows.drain(..decided);
        let Some(last) = rows.iter().rposition(|(case, _)| !self.is_reached[*case]) else {
            return Ok(());
        };
        rows.truncate(last + 1);
        rows.reverse();
        let (mut others, mut by_shape) = (Rows::new(), FxHashMap::<Shape, Rows>::default());
        while let Some((case, row)) = rows.pop() {
            self.search.spend(row.len())?;
            let Some((&head, rest)) = row.split_last() else { continue };
            match head {
                Some(Pattern::Or(alternatives)) => {
                    self.search.spend(alternatives.len() * row.len())?;
                    let with = |one| (case, [rest, &[simplify(one)]].concat());
                    rows.extend(alternatives.iter().rev().map(with));
                }
                Some(head) => {
                    for shape in shapes(head) {
                        let earlier = if by_shape.contains_key(&shape) { &[] } else { &others[..] };
                        let (arity, mut added) = (self.search.arity(&shape), Rows::new());
                        self.search.spend((earlier.len() + 1) * (row.len() + arity))?;
                        added.extend(earlier.iter().map(|it| widened(it, arity)));
                        added.extend(specialise(&row, &shape, arity).map(|row| (case, row)));
                        by_shape.entry(shape).or_default().append(&mut added);
                    }
                }
                None => {
                    let open = (case, rest.to_vec());
                    for (shape, rows) in &mut by_shape {
                        let arity = self.search.arity(shape);
                        self.search.spend(row.len() + arity)?;
                        rows.push(widened(&open, arity));
                    }
                    others.push(open);
                }
            }
        }
        let siblings = by_shape.keys().next().and_then(|shape| self.siblings(shape));
        if siblings != Some(by_shape.len()) {
            self.reach(others)?;
        }
        by_shape.into_values().try_for_each(|rows| self.reach(rows))
    }

    /// How many shapes the type has, if there is an end to them.
    fn siblings(&self, shape: &Shape) -> Option<usize> {
        let declarations = self.search.declarations;
        match shape {
            Shape::Construct(one, _) if declarations.exceptions.contains_key(one) => None,
            Shape::Construct(one, _) => {
                Some(declarations.constructors_of(declarations.constructors[*one].owner).len())
            }
            Shape::Tuple(_) | Shape::Record(_) | Shape::Literal(Literal::Unit) => Some(1),
            Shape::Literal(Literal::Bool(_)) => Some(2),
            Shape::Literal(Literal::Char(_)) => Some(256),
            Shape::Literal(_) | Shape::Array(_) => None,
        }
    }
}

/// The row, with its next value known to have `arity` parts, each of which it matches.
fn widened<'p>((case, row): &(usize, Row<'p>), arity: usize) -> (usize, Row<'p>) {
    (*case, row.iter().copied().chain(std::iter::repeat_n(None, arity)).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_guard_hides_only_the_later_alternatives_of_its_own_case() {
        let yes = Pattern::Literal(Literal::Bool(true));
        let unreached = |guards: [Option<usize>; 3]| {
            let cases = guards.map(|guard| Candidate { pattern: &yes, guard });
            unreachable(&cases, &Declarations::built_in()).ok()
        };
        assert_eq!(unreached([Some(0), Some(1), None]), Some(vec![]));
        assert_eq!(unreached([Some(0), Some(0), None]), Some(vec![1]));
        assert_eq!(unreached([None, Some(1), None]), Some(vec![1, 2]));
    }
}
