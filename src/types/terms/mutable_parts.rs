//! A match that forces is made of several, between which guards and suspensions can write. So that
//! all of them see one value, they look at a *snapshot*: a tuple of the subject and, for each mutable
//! part that a pattern looks at, an option of what that held. It is `None` if there is no such part,
//! or if the part is inside a suspension that is still to be forced.

use super::bindings::Group;
use crate::core::{
    Binding, Case, Constructor, DataForm, Expr, Field, Pattern, Type, TypeName, Variable,
};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::types::solver::store::Head;
use crate::types::{Fallible, Inference};

/// Or-patterns side by side multiply the ways to match one case.
const MOST_WAYS: usize = 1024;

/// From a value to one of its parts.
#[derive(Clone, Copy, PartialEq)]
enum Step {
    Component { index: usize, width: usize },
    Element { index: usize, length: usize },
    Argument(Constructor),
    Field(Field),
}

/// Where a part is: a column of the snapshot, and the way from there.
#[derive(Clone, Default, PartialEq)]
struct Route {
    column: usize,
    steps: Vec<Step>,
    passes_suspension: bool,
}

/// The columns of a snapshot after the first, each after the one that it is read from.
#[derive(Default)]
pub(super) struct MutableParts(Vec<(Route, Type)>);

/// One way to match: what is left of a pattern, and what it asks of other columns.
type Way<T> = (T, Vec<(usize, Pattern)>);

impl MutableParts {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether forcing can bring a part into view.
    pub(super) fn depend_on_forcing(&self) -> bool {
        self.0.iter().any(|it| it.0.passes_suspension)
    }

    fn column_at(&self, route: &Route) -> Option<usize> {
        self.0.iter().position(|it| it.0 == *route).map(|index| index + 1)
    }
}

impl Inference {
    /// Adds the mutable parts that `pattern`, of type `ty`, looks at.
    pub(super) fn note_mutable_parts(
        &mut self,
        parts: &mut MutableParts,
        pattern: &Pattern,
        ty: Type,
        span: Span,
    ) -> Fallible<()> {
        self.note_parts_at(parts, &Route::default(), pattern, ty, span)
    }

    fn note_parts_at(
        &mut self,
        parts: &mut MutableParts,
        route: &Route,
        pattern: &Pattern,
        ty: Type,
        span: Span,
    ) -> Fallible<()> {
        match pattern {
            Pattern::Alias(inner, _) => return self.note_parts_at(parts, route, inner, ty, span),
            Pattern::Or(all) => {
                return all
                    .iter()
                    .try_for_each(|it| self.note_parts_at(parts, route, it, ty, span));
            }
            _ => {}
        }
        for (step, inner) in steps_into(pattern) {
            let is_mutable = match step {
                // A column has one type, so it cannot stand for such a field.
                Step::Field(field) if self.declarations.is_polymorphic(field) => continue,
                // A suspension that has been forced never changes.
                Step::Field(field) => {
                    self.declarations.field(field).mutable && !self.enters_suspension(step)
                }
                _ => matches!(step, Step::Element { .. }),
            };
            let is_wanted = match is_mutable {
                true => !matches!(inner, Pattern::Wildcard),
                false => inner.reads_mutable_state(&self.declarations),
            };
            if is_wanted && let Some(ty) = self.type_after(step, ty, span)? {
                let next = self.route_after(route, step);
                if is_mutable && parts.column_at(&next).is_none() {
                    parts.0.push((next.clone(), ty));
                }
                let next = parts.column_at(&next).map_or(next.clone(), |it| next.restart_at(it));
                self.note_parts_at(parts, &next, inner, ty, span)?;
            }
        }
        Ok(())
    }

    fn enters_suspension(&self, step: Step) -> bool {
        let lazy = self.declarations.lazy.map(|it| it.name);
        matches!(step, Step::Field(field) if Some(field.record) == lazy)
    }

    fn route_after(&self, route: &Route, step: Step) -> Route {
        let mut next = route.clone();
        next.steps.push(step);
        next.passes_suspension |= self.enters_suspension(step);
        next
    }

    fn type_after(&mut self, step: Step, ty: Type, span: Span) -> Fallible<Option<Type>> {
        Ok(Some(match step {
            Step::Component { index, width } => {
                self.expect_compound(Head::Tuple, width, ty, span)?[index]
            }
            Step::Element { .. } => self.expect_named(TypeName::ARRAY, ty, span)?[0],
            Step::Argument(constructor) => {
                let owner = self.declarations.constructors[constructor].owner;
                let arguments = self.expect_named(owner, ty, span)?;
                return self.constructor_argument(constructor, &arguments, span);
            }
            Step::Field(field) => {
                let arguments = self.expect_named(field.record, ty, span)?;
                self.field_type(field, &arguments, span)?
            }
        }))
    }

    /// Makes a pattern for the subject into one for its snapshot.
    pub(super) fn look_at_snapshot(
        &self,
        parts: &MutableParts,
        pattern: &mut Pattern,
        span: Span,
    ) -> Fallible<()> {
        let row = |(own, others): Way<Pattern>| {
            let mut row = vec![own];
            row.resize(parts.0.len() + 1, Pattern::Wildcard);
            others.into_iter().for_each(|(column, part)| row[column] = some(part));
            Pattern::Tuple(row)
        };
        let ways = self.ways_to_match(parts, &Route::default(), pattern, span)?;
        let mut rows = Vec::from_iter(ways.into_iter().map(row));
        *pattern = if rows.len() == 1 { rows.remove(0) } else { Pattern::Or(rows) };
        Ok(())
    }

    /// The ways to match `pattern`, in order. There are several if an or-pattern spans columns.
    fn ways_to_match(
        &self,
        parts: &MutableParts,
        route: &Route,
        pattern: &Pattern,
        span: Span,
    ) -> Fallible<Vec<Way<Pattern>>> {
        let whole = || vec![(pattern.clone(), Vec::new())];
        match pattern {
            _ if !pattern.reads_mutable_state(&self.declarations) => return Ok(whole()),
            Pattern::Alias(inner, name) => {
                let ways = self.ways_to_match(parts, route, inner, span)?.into_iter();
                return Ok(ways
                    .map(|(own, rest)| (Pattern::Alias(own.into(), *name), rest))
                    .collect());
            }
            Pattern::Or(alternatives) => {
                let mut ways = Vec::new();
                for alternative in alternatives {
                    ways.extend(self.ways_to_match(parts, route, alternative, span)?);
                }
                return Ok(if ways.iter().all(|it| it.1.is_empty()) { whole() } else { ways });
            }
            _ => {}
        }
        let mut rows: Vec<Way<Vec<Pattern>>> = vec![Default::default()];
        for (step, inner) in steps_into(pattern) {
            let next = self.route_after(route, step);
            let column = parts.column_at(&next).filter(|_| !matches!(inner, Pattern::Wildcard));
            let next = column.map_or(next.clone(), |it| next.restart_at(it));
            let mut ways = self.ways_to_match(parts, &next, inner, span)?;
            if let Some(column) = column {
                for (own, others) in &mut ways {
                    others.push((column, std::mem::replace(own, Pattern::Wildcard)));
                }
            }
            if rows.len() * ways.len() > MOST_WAYS {
                let message = "this match with `lazy` has too many or-patterns on mutable data";
                return Err(Diagnostic::new(Code::TooLarge, message).label(span, "").into());
            }
            let extended = rows.iter().flat_map(|(row, others)| {
                ways.iter().map(move |(own, more)| {
                    (
                        [&row[..], std::slice::from_ref(own)].concat(),
                        [&others[..], &more[..]].concat(),
                    )
                })
            });
            rows = extended.collect();
        }
        Ok(rows.into_iter().map(|(row, others)| (with_parts(pattern, row), others)).collect())
    }

    /// The snapshot of `subject`.
    pub(super) fn take_snapshot(
        &mut self,
        parts: &MutableParts,
        subject: Variable,
        span: Span,
    ) -> (Expr, Type) {
        let (mut columns, mut bindings) = (vec![subject], Vec::new());
        for part in &parts.0 {
            let (value, ty) = self.read_part(part, &columns, span);
            columns.push(self.bind_column(&mut bindings, value, ty));
        }
        self.tuple_of_columns(bindings, &columns, span)
    }

    /// The `old` snapshot, with the parts that have come into view since it was taken.
    pub(super) fn extend_snapshot(
        &mut self,
        parts: &MutableParts,
        (old, ty): (Expr, Type),
        span: Span,
    ) -> Fallible<Expr> {
        let types = self.expect_compound(Head::Tuple, parts.0.len() + 1, ty, span)?;
        let mut columns = Vec::from_iter(types.iter().map(|&it| self.declare("part".into(), it)));
        let pattern = Pattern::Tuple(columns.iter().copied().map(Pattern::Variable).collect());
        let mut bindings = vec![Binding { pattern, generics: Vec::new(), ty, value: old }];
        for (index, part) in parts.0.iter().enumerate().filter(|it| it.1.0.passes_suspension) {
            let known = self.use_variable(columns[index + 1], span).0;
            let (read, ty) = self.read_part(part, &columns, span);
            let cases =
                vec![case(some(Pattern::Wildcard), known.clone()), case(Pattern::Wildcard, read)];
            columns[index + 1] =
                self.bind_column(&mut bindings, Expr::Match(known.into(), cases), ty);
        }
        Ok(self.tuple_of_columns(bindings, &columns, span).0)
    }

    fn read_part(
        &mut self,
        part: &(Route, Type),
        columns: &[Variable],
        span: Span,
    ) -> (Expr, Type) {
        let (route, ty) = (&part.0, self.store.named(TypeName::OPTION, &[part.1]));
        let held = self.declare("held".into(), part.1);
        let pattern = route.steps.iter().rfold(Pattern::Variable(held), |it, step| step.around(it));
        let pattern = if route.column == 0 { pattern } else { some(pattern) };
        let option = |it, operands| Expr::Data { form: DataForm::Construct(it), operands, ty };
        let is_partial = !self.takes_every_value(&pattern);
        let found = option(Constructor::SOME, vec![self.use_variable(held, span).0]);
        let mut cases = vec![case(pattern, found)];
        cases.extend(
            is_partial.then(|| case(Pattern::Wildcard, option(Constructor::NONE, Vec::new()))),
        );
        (Expr::Match(self.use_variable(columns[route.column], span).0.into(), cases), ty)
    }

    fn bind_column(&mut self, bindings: &mut Vec<Binding>, value: Expr, ty: Type) -> Variable {
        let column = self.declare("part".into(), ty);
        bindings.push(Binding {
            pattern: Pattern::Variable(column),
            generics: Vec::new(),
            ty,
            value,
        });
        column
    }

    fn tuple_of_columns(
        &mut self,
        bindings: Vec<Binding>,
        columns: &[Variable],
        span: Span,
    ) -> (Expr, Type) {
        let columns = columns.iter().map(|&it| self.use_variable(it, span)).collect();
        let (tuple, ty) = self.tuple_of(columns);
        (Group::Plain(bindings).around(tuple), ty)
    }
}

impl Route {
    /// The same place, which `column` holds.
    fn restart_at(&self, column: usize) -> Route {
        Route { column, steps: Vec::new(), passes_suspension: self.passes_suspension }
    }
}

impl Step {
    /// The pattern that asks for `part` after this step, and nothing else.
    fn around(self, part: Pattern) -> Pattern {
        let row = |index: usize, width, part| {
            let mut row = vec![Pattern::Wildcard; width];
            row[index] = part;
            row
        };
        match self {
            Step::Component { index, width } => Pattern::Tuple(row(index, width, part)),
            Step::Element { index, length } => Pattern::Array(row(index, length, part)),
            Step::Argument(constructor) => Pattern::Construct(constructor, vec![part]),
            Step::Field(field) => Pattern::Record(vec![(field, part)]),
        }
    }
}

fn steps_into(pattern: &Pattern) -> Vec<(Step, &Pattern)> {
    match pattern {
        Pattern::Tuple(all) => (0..all.len())
            .map(|index| Step::Component { index, width: all.len() })
            .zip(all)
            .collect(),
        Pattern::Array(all) => (0..all.len())
            .map(|index| Step::Element { index, length: all.len() })
            .zip(all)
            .collect(),
        Pattern::Construct(name, all) => all.iter().map(|it| (Step::Argument(*name), it)).collect(),
        Pattern::Record(all) => all.iter().map(|(field, it)| (Step::Field(*field), it)).collect(),
        _ => Vec::new(),
    }
}

/// `pattern`, with `row` in the places that `steps_into` lists.
fn with_parts(pattern: &Pattern, row: Vec<Pattern>) -> Pattern {
    match pattern {
        Pattern::Tuple(_) => Pattern::Tuple(row),
        Pattern::Array(_) => Pattern::Array(row),
        Pattern::Construct(name, _) => Pattern::Construct(*name, row),
        Pattern::Record(all) => Pattern::Record(all.iter().map(|it| it.0).zip(row).collect()),
        other => other.clone(),
    }
}

fn some(part: Pattern) -> Pattern {
    Pattern::Construct(Constructor::SOME, vec![part])
}

fn case(pattern: Pattern, body: Expr) -> Case {
    Case { pattern, guard: None, body }
}
