//! Which cases of a match some value reaches.
//!
//! The cases are sorted by shape, column after column, so a flat match takes one pass however long.

use super::{DEPTH_LIMIT, OutOfFuel, Row, Search, Shape, WORK_LIMIT, simplify, specialise};
use crate::core::{Case, Declarations, Literal, Pattern};
use rustc_hash::FxHashMap;
use std::hash::{Hash, Hasher};

/// A warning is not worth more than this much work for each part of a pattern, and for a match.
const WORK_PER_PART: usize = 100;
const WORK_PER_MATCH: usize = 20_000;

/// The indices of the cases that no value reaches. Empty if that is too hard to tell.
pub fn unreachable_cases(cases: &[Case], declarations: &Declarations) -> Vec<usize> {
    let mut parts = 0;
    cases.iter().for_each(|case| case.pattern.walk(&mut |_| parts += 1));
    if parts > DEPTH_LIMIT {
        return Vec::new();
    }
    let search =
        Search { declarations, fuel: WORK_LIMIT.min(WORK_PER_MATCH + parts * WORK_PER_PART) };
    let mut sorter = Sorter { search, cases, is_reached: vec![false; cases.len()] };
    let rows = cases.iter().map(|case| vec![simplify(&case.pattern)]).enumerate();
    match sorter.reach(rows.collect()) {
        Ok(()) => (0..cases.len()).filter(|&case| !sorter.is_reached[case]).collect(),
        Err(OutOfFuel) => Vec::new(),
    }
}

struct Sorter<'a> {
    search: Search<'a>,
    cases: &'a [Case],
    is_reached: Vec<bool>,
}

/// Rows in order, each with the index of its case.
type Rows<'p> = Vec<(usize, Row<'p>)>;

impl Sorter<'_> {
    /// Some values have got as far as `rows`.
    fn reach(&mut self, mut rows: Rows) -> Result<(), OutOfFuel> {
        let open = rows.iter().take_while(|(_, row)| row.iter().all(Option::is_none)).count();
        for (case, _) in rows.drain(..open) {
            self.is_reached[case] = true;
            if self.cases[case].guard.is_none() {
                return Ok(());
            }
        }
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
            Shape::Construct(one) => {
                Some(declarations.constructors_of(declarations.constructors[*one].owner).len())
            }
            Shape::Tuple(_) | Shape::Record(_) | Shape::Literal(Literal::Unit) => Some(1),
            Shape::Literal(Literal::Bool(_)) => Some(2),
            Shape::Literal(Literal::Char(_)) => Some(256),
            Shape::Literal(_) | Shape::Array(_) => None,
        }
    }
}

fn widened<'p>((case, row): &(usize, Row<'p>), arity: usize) -> (usize, Row<'p>) {
    (*case, row.iter().copied().chain(std::iter::repeat_n(None, arity)).collect())
}

pub(super) fn shapes(head: &Pattern) -> Vec<Shape> {
    match head {
        Pattern::Literal(literal) => vec![Shape::Literal(literal.clone())],
        Pattern::Range(low, high) => {
            (*low..=*high).map(Literal::Char).map(Shape::Literal).collect()
        }
        Pattern::Construct(constructor, _) => vec![Shape::Construct(*constructor)],
        Pattern::Tuple(parts) => vec![Shape::Tuple(parts.len())],
        Pattern::Array(items) => vec![Shape::Array(items.len())],
        Pattern::Record(fields) => vec![Shape::Record(fields[0].0.record)],
        Pattern::Wildcard | Pattern::Variable(_) | Pattern::Alias(..) | Pattern::Or(_) => {
            Vec::new()
        }
    }
}

/// No literal is NaN.
impl Eq for Shape {}

impl Hash for Shape {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Shape::Construct(constructor) => constructor.hash(state),
            Shape::Array(length) => length.hash(state),
            Shape::Literal(Literal::Int(value)) => value.hash(state),
            Shape::Literal(Literal::Char(value)) => value.hash(state),
            Shape::Literal(Literal::String(bytes)) => bytes.hash(state),
            // The sum makes the two zeros one.
            Shape::Literal(Literal::Float(value)) => (value + 0.0).to_bits().hash(state),
            Shape::Literal(_) | Shape::Tuple(_) | Shape::Record(_) => {}
        }
    }
}
