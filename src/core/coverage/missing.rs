//! Examples of the values that a match misses.

use super::{
    DEPTH_LIMIT, OutOfFuel, Row, Search, Shape, WORK_LIMIT, admits, shapes, simplify, specialise,
};
use crate::core::{Constructor, Declarations, Field, Literal, Pattern};
use rustc_hash::FxHashSet;

/// A value that no case matches, as its shape and its parts; `None` is any value.
#[derive(Clone)]
pub struct Witness(pub Option<(Shape, Vec<Witness>)>);

/// Up to `most` values that core's `patterns` miss, and the work that the search took.
pub fn missing_values<'p>(
    patterns: impl IntoIterator<Item = &'p Pattern>,
    declarations: &Declarations,
    most: usize,
) -> (Result<Vec<Witness>, OutOfFuel>, usize) {
    let Some(patterns) = patterns.into_iter().map(simplify).collect::<Option<Vec<_>>>() else {
        return (Ok(Vec::new()), 0);
    };
    let mut search = Search { declarations, fuel: WORK_LIMIT };
    (search.missing(&patterns, most), WORK_LIMIT - search.fuel)
}

impl Witness {
    /// Whether it holds a number, a string or an array that stands for endlessly many others.
    pub fn is_one_of_many(&self) -> bool {
        self.0.as_ref().is_some_and(|(shape, parts)| match shape {
            Shape::Literal(Literal::Bool(_) | Literal::Unit) => false,
            Shape::Literal(_) | Shape::Array(_) => true,
            _ => parts.iter().any(Witness::is_one_of_many),
        })
    }

    /// A pattern for this value and all that it stands for, so that the next search skips them.
    fn pattern(&self) -> Pattern {
        let Some((shape, parts)) = &self.0 else { return Pattern::Wildcard };
        let parts = parts.iter().map(Witness::pattern);
        match *shape {
            Shape::Literal(Literal::Bool(value)) => Pattern::Literal(Literal::Bool(value)),
            Shape::Literal(_) | Shape::Array(_) => Pattern::Wildcard,
            Shape::Construct(constructor, _) => Pattern::Construct(constructor, parts.collect()),
            Shape::Tuple(_) => Pattern::Tuple(parts.collect()),
            Shape::Record(record) => {
                Pattern::Record((0..).map(|index| Field { record, index }).zip(parts).collect())
            }
        }
    }
}

impl Search<'_> {
    fn missing(&mut self, patterns: &[&Pattern], most: usize) -> Result<Vec<Witness>, OutOfFuel> {
        let (mut found, mut skipped) = (Vec::new(), Vec::new());
        while found.len() < most {
            let rows = patterns.iter().copied().chain(&skipped).map(|it| vec![simplify(it)]);
            match self.unmatched(rows.collect(), 1, 0) {
                Ok(Some(values)) => {
                    skipped.push(values[0].pattern());
                    found.extend(values);
                }
                Err(OutOfFuel) if found.is_empty() => return Err(OutOfFuel),
                Ok(None) | Err(OutOfFuel) => break,
            }
        }
        Ok(found)
    }

    /// Values for the `width` columns, next last, that no row matches.
    fn unmatched(
        &mut self,
        rows: Vec<Row>,
        width: usize,
        depth: usize,
    ) -> Result<Option<Vec<Witness>>, OutOfFuel> {
        self.spend(if depth > DEPTH_LIMIT { self.fuel } else { rows.len() * (width + 1) })?;
        if rows.is_empty() {
            return Ok(Some(vec![Witness(None); width]));
        }
        if rows.iter().any(|row| row.iter().all(Option::is_none)) {
            return Ok(None);
        }
        let rows = self.split_alternatives(rows)?;
        let heads: Vec<&Pattern> = rows.iter().filter_map(|row| row[width - 1]).collect();
        let shapes = self.candidate_shapes(&heads);
        self.spend(shapes.len() * rows.len() / 8)?;
        let absent = shapes.iter().find(|shape| !heads.iter().any(|head| admits(head, shape)));
        if heads.is_empty() || absent.is_some() {
            let open = rows.into_iter().filter_map(|mut row| row.pop()?.is_none().then_some(row));
            let any_parts = |shape: &Shape| (shape.clone(), vec![Witness(None); self.arity(shape)]);
            let value = Witness(absent.map(any_parts));
            let values = self.unmatched(open.collect(), width - 1, depth + 1)?;
            return Ok(values.map(|values| values.into_iter().chain([value]).collect()));
        }
        for shape in shapes {
            let arity = self.arity(&shape);
            // One row too many is enough for the search to give up, and all might not fit in memory.
            let affordable = self.fuel / (width + arity) + 1;
            let rows = rows.iter().filter_map(|row| specialise(row, &shape, arity));
            let rows = rows.take(affordable).collect();
            if let Some(mut values) = self.unmatched(rows, width - 1 + arity, depth + 1)? {
                let parts = values.drain(width - 1..).rev().collect();
                values.push(Witness(Some((shape, parts))));
                return Ok(Some(values));
            }
        }
        Ok(None)
    }

    /// Replaces each row that starts with an or-pattern by a row for each alternative.
    fn split_alternatives<'p>(
        &mut self,
        mut pending: Vec<Row<'p>>,
    ) -> Result<Vec<Row<'p>>, OutOfFuel> {
        let mut rows = Vec::with_capacity(pending.len());
        while let Some(row) = pending.pop() {
            match row.split_last() {
                Some((Some(Pattern::Or(alternatives)), rest)) => {
                    self.spend(alternatives.len() * row.len())?;
                    pending
                        .extend(alternatives.iter().map(|one| [rest, &[simplify(one)]].concat()));
                }
                _ => rows.push(row),
            }
        }
        rows.reverse();
        Ok(rows)
    }

    /// Every shape of the column's type, or for an endless type one that no head has.
    fn candidate_shapes(&self, heads: &[&Pattern]) -> Vec<Shape> {
        let first_absent = |shape: &dyn Fn(usize) -> Shape| {
            let present: FxHashSet<_> = heads.iter().flat_map(|head| shapes(head)).collect();
            Vec::from_iter((0..=heads.len()).map(shape).find(|shape| !present.contains(shape)))
        };
        match heads.first() {
            Some(Pattern::Construct(one, _)) if self.declarations.exceptions.contains_key(one) => {
                vec![Shape::Construct(Constructor::OTHER_EXCEPTION, 0)]
            }
            Some(Pattern::Construct(constructor, _)) => {
                let owner = self.declarations.constructors[*constructor].owner;
                self.declarations
                    .constructors_of(owner)
                    .iter()
                    .map(|&it| {
                        Shape::Construct(
                            it,
                            self.declarations.constructors[it].argument.iter().len(),
                        )
                    })
                    .collect()
            }
            Some(Pattern::Tuple(parts)) => vec![Shape::Tuple(parts.len())],
            Some(Pattern::Record(fields)) => vec![Shape::Record(fields[0].0.record)],
            Some(Pattern::Array(_)) => first_absent(&Shape::Array),
            Some(Pattern::Range(..) | Pattern::Literal(Literal::Char(_))) => {
                // Starting from a letter makes for a readable example.
                (0..=255u8).map(|n| Shape::Literal(Literal::Char(n.wrapping_add(b'a')))).collect()
            }
            Some(Pattern::Literal(Literal::Unit)) => vec![Shape::Literal(Literal::Unit)],
            Some(Pattern::Literal(Literal::Bool(_))) => {
                [true, false].map(|value| Shape::Literal(Literal::Bool(value))).to_vec()
            }
            Some(Pattern::Literal(Literal::Int(_))) => {
                first_absent(&|n| Shape::Literal(Literal::Int(n as i64)))
            }
            Some(Pattern::Literal(Literal::Sized(width, _))) => {
                first_absent(&|n| Shape::Literal(Literal::Sized(*width, n as i64)))
            }
            Some(Pattern::Literal(Literal::Float(_))) => {
                first_absent(&|n| Shape::Literal(Literal::Float(n as f64)))
            }
            Some(Pattern::Literal(Literal::String(_))) => {
                first_absent(&|n| Shape::Literal(Literal::String(vec![b'*'; n].into())))
            }
            _ => Vec::new(),
        }
    }
}
