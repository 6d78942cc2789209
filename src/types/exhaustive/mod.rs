//! Whether patterns cover every value, by Maranget's method ("Warnings for pattern matching", 2007).

mod reachable;

use super::report::errors::{MOST_LISTED, enumerate};
use super::{Fallible, Inference};
use crate::core::{Constructor, Declarations, Field, Literal, Pattern, TypeName};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use reachable::shapes;
pub use reachable::unreachable_cases;
use rustc_hash::FxHashSet;

/// The problem is NP-hard, so the search gives up after looking at this many patterns.
const WORK_LIMIT: usize = 100_000_000;

/// It also gives up if it has to decide this many parts of one value, for the sake of the stack.
const DEPTH_LIMIT: usize = 100_000;

/// The patterns still to match in one case, next last. `None` matches anything.
type Row<'p> = Vec<Option<&'p Pattern>>;

/// The outermost layer of a value.
#[derive(Clone, PartialEq)]
enum Shape {
    Literal(Literal),
    Construct(Constructor),
    Tuple(usize),
    Array(usize),
    Record(TypeName),
}

/// A value that no case matches; `None` is any value.
#[derive(Clone)]
struct Witness(Option<(Shape, Vec<Witness>)>);

struct OutOfFuel;

struct Search<'d> {
    declarations: &'d Declarations,
    fuel: usize,
}

impl Inference {
    /// Reports the values that `patterns` miss, with `advice`.
    pub(super) fn require_exhaustive<'p>(
        &mut self,
        patterns: impl IntoIterator<Item = &'p Pattern>,
        span: Span,
        advice: Option<&str>,
    ) -> Fallible<()> {
        let mut refutable = Vec::new();
        for pattern in patterns {
            match simplify(pattern) {
                None => return Ok(()),
                Some(pattern) => refutable.push(pattern),
            }
        }
        let mut search = Search { declarations: &self.declarations, fuel: WORK_LIMIT };
        let missing = search.missing(&refutable);
        self.store.budget.spend(WORK_LIMIT - search.fuel);
        let error = match missing {
            Ok(missing) if missing.is_empty() => return Ok(()),
            Ok(missing) => {
                let mut error = Diagnostic::new(Code::NonExhaustive, "not every value is matched");
                error.notes.extend(advice.map(str::to_owned));
                error.label(span, format!("nothing matches {}", enumerate(&missing, "or")))
            }
            Err(OutOfFuel) => {
                Diagnostic::new(Code::TooLarge, "this match is too intricate to check")
                    .label(span, "split it, or end it with a case for `_`")
            }
        };
        self.recover(error.into())
    }
}

impl Witness {
    fn is_one_of_many(&self) -> bool {
        self.0.as_ref().is_some_and(|(shape, parts)| match shape {
            Shape::Literal(Literal::Bool(_) | Literal::Unit) => false,
            Shape::Literal(_) | Shape::Array(_) => true,
            _ => parts.iter().any(Witness::is_one_of_many),
        })
    }

    /// Matches this value. One number or string stands for all that are left, so they are not listed.
    fn pattern(&self) -> Pattern {
        let Some((shape, parts)) = &self.0 else { return Pattern::Wildcard };
        let parts = parts.iter().map(Witness::pattern);
        match *shape {
            Shape::Literal(Literal::Bool(value)) => Pattern::Literal(Literal::Bool(value)),
            Shape::Literal(_) | Shape::Array(_) => Pattern::Wildcard,
            Shape::Construct(constructor) => Pattern::Construct(constructor, parts.collect()),
            Shape::Tuple(_) => Pattern::Tuple(parts.collect()),
            Shape::Record(record) => {
                Pattern::Record((0..).map(|index| Field { record, index }).zip(parts).collect())
            }
        }
    }
}

fn simplify(pattern: &Pattern) -> Option<&Pattern> {
    match pattern {
        Pattern::Wildcard | Pattern::Variable(_) => None,
        Pattern::Alias(inner, _) => simplify(inner),
        _ => Some(pattern),
    }
}

impl Search<'_> {
    fn spend(&mut self, work: usize) -> Result<(), OutOfFuel> {
        self.fuel = self.fuel.saturating_sub(work + 1);
        if self.fuel == 0 { Err(OutOfFuel) } else { Ok(()) }
    }

    /// Values that `patterns` miss, as they are written: all of them, or more than an error lists.
    fn missing(&mut self, patterns: &[&Pattern]) -> Result<Vec<String>, OutOfFuel> {
        let (mut found, mut shown) = (Vec::new(), Vec::new());
        while shown.len() <= MOST_LISTED {
            let rows = patterns.iter().copied().chain(&found).map(|it| vec![simplify(it)]);
            match self.unmatched(rows.collect(), 1, 0) {
                Ok(Some(values)) => {
                    let more = if values[0].is_one_of_many() { " and its like" } else { "" };
                    shown.push(format!("`{}`{more}", self.show(&values[0], false)));
                    found.push(values[0].pattern());
                }
                Err(OutOfFuel) if shown.is_empty() => return Err(OutOfFuel),
                Ok(None) | Err(OutOfFuel) => break,
            }
        }
        Ok(shown)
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
            Some(Pattern::Construct(constructor, _)) => {
                let owner = self.declarations.constructors[*constructor].owner;
                self.declarations
                    .constructors_of(owner)
                    .iter()
                    .map(|&c| Shape::Construct(c))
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
            Some(Pattern::Literal(Literal::Float(_))) => {
                first_absent(&|n| Shape::Literal(Literal::Float(n as f64)))
            }
            Some(Pattern::Literal(Literal::String(_))) => {
                first_absent(&|n| Shape::Literal(Literal::String(vec![b'*'; n].into())))
            }
            _ => Vec::new(),
        }
    }

    fn arity(&self, shape: &Shape) -> usize {
        match shape {
            Shape::Literal(_) => 0,
            Shape::Construct(c) => self.declarations.constructors[*c].argument.iter().len(),
            Shape::Tuple(width) | Shape::Array(width) => *width,
            Shape::Record(record) => self.declarations.fields(*record).len(),
        }
    }

    fn show(&self, witness: &Witness, as_argument: bool) -> String {
        let Some((shape, parts)) = &witness.0 else { return "_".to_owned() };
        let shown = || parts.iter().map(|part| self.show(part, false));
        let application = match (shape, parts.as_slice()) {
            (Shape::Construct(Constructor::CONS), [Witness(pair)]) => match pair {
                Some((_, pair)) => {
                    format!("{} :: {}", self.show(&pair[0], true), self.show(&pair[1], false))
                }
                None => "_ :: _".to_owned(),
            },
            (Shape::Construct(c), [argument]) => {
                format!("{} {}", self.declarations.constructors[*c].name, self.show(argument, true))
            }
            (Shape::Construct(c), _) => return self.declarations.constructors[*c].name.to_string(),
            (Shape::Literal(literal), _) => return literal.to_string(),
            (Shape::Tuple(_), _) => return format!("({})", Vec::from_iter(shown()).join(", ")),
            (Shape::Array(_), _) => return format!("[|{}|]", Vec::from_iter(shown()).join("; ")),
            (Shape::Record(record), _) => {
                let fields = self.declarations.fields(*record).iter().zip(shown());
                let fields = fields.map(|(field, value)| format!("{} = {value}", field.name));
                return format!("{{{}}}", Vec::from_iter(fields).join("; "));
            }
        };
        if as_argument { format!("({application})") } else { application }
    }
}

fn admits(head: &Pattern, shape: &Shape) -> bool {
    match (head, shape) {
        (Pattern::Literal(literal), Shape::Literal(value)) => literal == value,
        (Pattern::Range(low, high), Shape::Literal(Literal::Char(c))) => (low..=high).contains(&c),
        (Pattern::Construct(constructor, _), Shape::Construct(value)) => constructor == value,
        (Pattern::Array(items), Shape::Array(length)) => items.len() == *length,
        _ => matches!(shape, Shape::Tuple(_) | Shape::Record(_)),
    }
}

/// What is left of `row` to match, once its next value is known to have this shape.
fn specialise<'p>(row: &Row<'p>, shape: &Shape, arity: usize) -> Option<Row<'p>> {
    let (head, rest) = row.split_last()?;
    if head.is_some_and(|head| !admits(head, shape)) {
        return None;
    }
    let mut parts = vec![None; arity];
    match head {
        Some(Pattern::Construct(_, inner) | Pattern::Tuple(inner) | Pattern::Array(inner)) => {
            parts = inner.iter().map(simplify).collect();
        }
        Some(Pattern::Record(fields)) => {
            fields.iter().for_each(|(field, part)| parts[field.index] = simplify(part));
        }
        _ => {}
    }
    Some(rest.iter().copied().chain(parts.into_iter().rev()).collect())
}
