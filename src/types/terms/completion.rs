//! Core's patterns force nothing and miss no value. This makes them of patterns that do either.

use super::cases::Row;
use super::patterns::Bound;
use crate::core::coverage::missing_values;
use crate::core::{
    Assertion, Binding, Case, Constructor, DataForm, Expr, Literal, Pattern, Provenance, Type,
    TypeName, Variable,
};
use crate::source::Span;
use crate::stdlib::Module;
use crate::types::{Fallible, Inference};
use rustc_hash::FxHashMap;

impl Inference {
    /// As `require_exhaustive`, unless an attribute allows the construct at `whole` to be partial.
    pub(super) fn require_coverage(
        &mut self,
        patterns: &[&Pattern],
        [head, whole]: [Span; 2],
        advice: Option<&str>,
    ) -> Fallible<()> {
        let Some(place) = self.places.match_failure(whole) else {
            return self.require_exhaustive(patterns.iter().copied(), head, advice);
        };
        if !self.cover_every_value(patterns) {
            self.usage.match_failures.insert(head, place);
        }
        Ok(())
    }

    pub(super) fn takes_every_value(&self, pattern: &Pattern) -> bool {
        self.cover_every_value(&[pattern])
    }

    pub(super) fn cover_every_value(&self, patterns: &[&Pattern]) -> bool {
        let (missing, work) = missing_values(patterns.iter().copied(), &self.declarations, 1);
        self.store.budget.spend(work);
        missing.is_ok_and(|missing| missing.is_empty())
    }

    /// Whether the `pattern` at `span`, which has no other case beside it, needs a match in core.
    pub(super) fn needs_match(&self, pattern: &Pattern, span: Span) -> bool {
        self.usage.match_failures.contains_key(&span) || self.has_lazy_part(pattern)
    }

    /// Core's cases for the checked `cases` of `row`.
    pub(super) fn complete_cases(
        &mut self,
        mut cases: Vec<Case>,
        row: &Row,
    ) -> Fallible<Vec<Case>> {
        let Row { subject, result, must_cover, span, .. } = *row;
        let is_lazy = cases.iter().any(|case| self.has_lazy_part(&case.pattern));
        let place = must_cover.and_then(|head| self.usage.match_failures.remove(&head));
        let (pattern, body) = match (place, must_cover) {
            (Some(place), _) => {
                let form = DataForm::Construct(Constructor::MATCH_FAILURE);
                let operands = vec![self.tuple_of_literals(place).0];
                let ty = self.store.named(TypeName::EXN, &[]);
                (
                    Pattern::Wildcard,
                    self.raise((Expr::Data { form, operands, ty }, ty), result, span)?,
                )
            }
            _ if !is_lazy => return Ok(cases),
            (None, Some(_)) => {
                (Pattern::Wildcard, Expr::AssertionFailure(Assertion::written(span), result))
            }
            // These are cases for exceptions, which the forcing must catch whatever they are.
            (None, None) => {
                let other = self.declare("other".into(), subject);
                let error = self.use_variable(other, span);
                (Pattern::Variable(other), self.raise(error, result, span)?)
            }
        };
        cases.push(Case { pattern, guard: None, body });
        if is_lazy { self.force_before_cases(cases, subject, span) } else { Ok(cases) }
    }

    fn raise(&mut self, error: (Expr, Type), result: Type, span: Span) -> Fallible<Expr> {
        let raise = self.stdlib_value(Provenance::Stdlib(Module::Stdlib), "raise", span)?;
        let (term, ty) = self.apply_quietly(raise, [error], span)?;
        self.expect(span, ty, result).map(|()| term)
    }

    /// If the pattern at `span` needs it, `let p = e` becomes `let (x, y) = match e with p -> (x, y)`.
    pub(super) fn complete_binding(
        &mut self,
        binding: Binding,
        bound: &Bound,
        span: Span,
    ) -> Fallible<Binding> {
        if !self.needs_match(&binding.pattern, span) {
            return Ok(binding);
        }
        let Binding { mut pattern, generics, ty: subject, value } = binding;
        let copies = self.copies_of(&bound.variables);
        // What comes from a polymorphic field passes through the tuple as the field holds it.
        for (original, &copy) in &copies {
            if let Some((packing, _)) = self.packings.variables.get(original) {
                self.schemes[copy].ty = packing.packed;
            }
        }
        pattern.rename(|it| copies.get(&it).copied().unwrap_or(it));
        let parts =
            Vec::from_iter(bound.variables.iter().map(|it| self.use_variable(copies[it], span)));
        let (body, ty) = self.tuple_of(parts);
        self.note_newer_type(subject);
        let row = Row { cases: &[], subject, result: ty, must_cover: Some(span), span };
        let cases = self.complete_cases(vec![Case { pattern, guard: None, body }], &row)?;
        let pattern =
            Pattern::tuple(bound.variables.iter().copied().map(Pattern::Variable).collect());
        Ok(Binding { pattern, generics, ty, value: Expr::Match(value.into(), cases) })
    }

    /// A new variable of the same name and type for each.
    pub(super) fn copies_of(&mut self, variables: &[Variable]) -> FxHashMap<Variable, Variable> {
        let copy = |&it: &Variable| {
            (it, self.declare(self.variables[it].name.clone(), self.schemes[it].ty))
        };
        variables.iter().map(copy).collect()
    }
}

/// Where a match fails, as the argument of `Match_failure`.
pub type FailurePlace = Vec<Literal>;
