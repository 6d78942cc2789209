//! `lazy`, as an expression and as a pattern. Core sees only the record of the stdlib's `Lazy`.
//!
//! While cases are checked for coverage, `lazy p` is `{ state = p } as suspension`. Afterwards it
//! becomes `{ state = Done p }`, and its case is preceded by the code that forces what it looks at.

use super::expressions::UNIT;
use super::mutable_parts::MutableParts;
use crate::core::{
    Binding, Case, DataForm, Expr, Field, Lambda, LazyType, Literal, OperationSet, Pattern,
    Provenance, Type, Variable,
};
use crate::sabotage::Sabotage;
use crate::source::Span;
use crate::stdlib::Module;
use crate::syntax::ast;
use crate::types::report::unbound;
use crate::types::solver::effects::Limit;
use crate::types::structure::scope::Entry;
use crate::types::{Fallible, Inference};
use std::rc::Rc;

/// The `suspension` that `when` binds is forced, unless one of the `unless` matches.
struct Forcing {
    unless: Vec<Pattern>,
    when: Pattern,
    suspension: Variable,
}

impl Inference {
    /// Notes what the stdlib's `Lazy` has declared so far.
    pub fn note_lazy_module(&mut self) {
        let (declarations, home) = (&mut self.declarations, Some(Module::Lazy.name().into()));
        let mut types = declarations.types.iter().filter(|(_, info)| info.home == home);
        let (Some((state, _)), Some((name, _))) = (types.next(), types.next()) else { return };
        drop(types);
        let &[done, pending, ..] = declarations.constructors_of(state) else { return };
        declarations.lazy = Some(LazyType { name, done, pending });
        for info in declarations.exceptions.values_mut().filter(|it| it.home == home) {
            info.printed_name = "CamlinternalLazy.Undefined".into();
        }
        if !self.scope.visible.names(crate::types::Sort::Type).iter().any(|it| *it == "lazy_t") {
            self.scope.add("lazy_t".into(), Entry::Type(name));
        }
    }

    fn lazy_type(&mut self, span: Span) -> Fallible<LazyType> {
        if self.declarations.lazy.is_none() && self.structure.home.as_deref() == Some("Lazy") {
            self.note_lazy_module();
        }
        self.declarations
            .lazy
            .ok_or_else(|| unbound::unknown("module", "Lazy").label(span, "").into())
    }

    /// Whether `path` is the keyword, which it is unless a `.rep` file sees that name bound.
    pub(super) fn is_lazy_keyword(&self, path: &ast::Path) -> bool {
        path.name == "lazy"
            && path.modules.is_empty()
            && (self.places.is_in_ocaml(path.span) || self.scope.visible.value(path).is_err())
    }

    /// Checks `expr`, which may let no operation out because it is `what`.
    pub(super) fn check_pure(
        &mut self,
        expr: &ast::Expr,
        ty: Type,
        what: &'static str,
    ) -> Fallible<Expr> {
        self.usage.pure_places.insert(expr.span, what);
        let pure = self.store.constant_effect(&OperationSet::default(), Limit::Declared(expr.span));
        self.check_under(pure, expr, ty)
    }

    pub(super) fn check_lazy(&mut self, body: &ast::Expr, ty: Type, span: Span) -> Fallible<Expr> {
        let LazyType { name, done, pending } = self.lazy_type(span)?;
        let (field, arguments) =
            (Field { record: name, index: 0 }, self.expect_named(name, ty, span)?);
        let mut operand = match Sabotage::LazyPerforms.is_on() {
            true => self.check(body, arguments[0])?,
            false => self.check_pure(body, arguments[0], "`lazy`")?,
        };
        if !operand.is_value(&self.declarations) {
            self.weaken(arguments[0], span)?;
        }
        // As in OCaml, a name, a constant or a function counts as forced already.
        let is_done = match &operand {
            Expr::Data { operands, .. } => operands.is_empty(),
            other => matches!(other, Expr::Variable { .. } | Expr::Literal(_) | Expr::Lambda(_)),
        };
        if !is_done && let Some(ty) = self.constructor_argument(pending, &arguments, span)? {
            let parameter = Pattern::Literal(Literal::Unit);
            operand = Expr::Lambda(Box::new(Lambda { parameter, ty, body: operand }));
        }
        let state = Expr::Data {
            form: DataForm::Construct(if is_done { done } else { pending }),
            operands: vec![operand],
            ty: self.field_type(field, &arguments, span)?,
        };
        Ok(Expr::Data { form: DataForm::Record(vec![field]), operands: vec![state], ty })
    }

    /// The type of what a `lazy` pattern of type `ty` holds, and what makes the whole from that part.
    pub(super) fn expect_lazy_pattern(
        &mut self,
        ty: Type,
        span: Span,
    ) -> Fallible<(Type, impl FnOnce(Pattern) -> Pattern + use<>)> {
        let record = self.lazy_type(span)?.name;
        let contents = self.expect_named(record, ty, span)?[0];
        let (field, suspension) =
            (Field { record, index: 0 }, self.declare("suspension".into(), ty));
        let whole =
            move |part| Pattern::Alias(Pattern::Record(vec![(field, part)]).into(), suspension);
        Ok((contents, whole))
    }

    pub(super) fn has_lazy_part(&self, pattern: &Pattern) -> bool {
        let Some(lazy) = self.declarations.lazy else { return false };
        let mut found = false;
        pattern.walk(&mut |part| found |= as_lazy(part, lazy).is_some());
        found
    }

    /// The same `cases` for a value of type `ty`, with no lazy pattern. The last takes every value.
    pub(super) fn force_before_cases(
        &mut self,
        cases: Vec<Case>,
        ty: Type,
        span: Span,
    ) -> Fallible<Vec<Case>> {
        let lazy = self.lazy_type(span)?;
        let (mut parts, mut steps) = (MutableParts::default(), Vec::new());
        for mut case in cases {
            let forcings = forcings(&case.pattern, lazy);
            expect_done(&mut case.pattern, lazy);
            self.note_mutable_parts(&mut parts, &case.pattern, ty, span)?;
            steps.push((forcings, case));
        }
        if parts.is_empty() {
            return self.interleave_forcings(steps, &parts, ty, span);
        }
        for (forcings, case) in &mut steps {
            let direct = Rc::new(case.pattern.clone());
            self.direct_patterns
                .extend(direct.variables().into_iter().map(|it| (it, direct.clone())));
            let tests =
                forcings.iter_mut().flat_map(|it| it.unless.iter_mut().chain([&mut it.when]));
            for pattern in tests.chain([&mut case.pattern]) {
                self.look_at_snapshot(&parts, pattern, span)?;
            }
        }
        let subject = self.declare("subject".into(), ty);
        let (snapshot, snapshot_type) = self.take_snapshot(&parts, subject, span);
        let cases = self.interleave_forcings(steps, &parts, snapshot_type, span)?;
        self.note_newer_type(ty);
        let body = Expr::Match(snapshot.into(), cases);
        Ok(vec![Case { pattern: Pattern::Variable(subject), guard: None, body }])
    }

    /// Puts before each case the code for its forcings. If there are `parts`, `ty` is their snapshot's.
    fn interleave_forcings(
        &mut self,
        steps: Vec<(Vec<Forcing>, Case)>,
        parts: &MutableParts,
        ty: Type,
        span: Span,
    ) -> Fallible<Vec<Case>> {
        // Last first.
        let mut later = Vec::new();
        for (forcings, case) in steps.into_iter().rev() {
            later.push(case);
            if forcings.is_empty() {
                continue;
            }
            let mut subject = self.declare("subject".into(), ty);
            let mut value = self.use_variable(subject, span).0;
            let mut body = Expr::Match(value.clone().into(), later.drain(..).rev().collect());
            for forcing in forcings.into_iter().rev() {
                if parts.depend_on_forcing() {
                    let pattern = Pattern::Variable(subject);
                    subject = self.declare("subject".into(), ty);
                    value = self.use_variable(subject, span).0;
                    let value = self.extend_snapshot(parts, (value.clone(), ty), span)?;
                    let binding = Binding { pattern, generics: Vec::new(), ty, value };
                    body = Expr::Let(binding.into(), body.into());
                }
                let first =
                    Expr::Match(value.clone().into(), self.cases_that_force(forcing, span)?);
                body = Expr::Sequence(first.into(), body.into());
            }
            later.push(Case { pattern: Pattern::Variable(subject), guard: None, body });
        }
        later.reverse();
        Ok(later)
    }

    fn cases_that_force(&mut self, forcing: Forcing, span: Span) -> Fallible<Vec<Case>> {
        let Forcing { unless, when, suspension } = forcing;
        let force = self.stdlib_value(Provenance::Stdlib(Module::Lazy), "force", span)?;
        let suspension = self.use_variable(suspension, span);
        let (value, ty) = self.apply_quietly(force, [suspension], span)?;
        let binding = Binding { pattern: Pattern::Wildcard, generics: Vec::new(), ty, value };
        let case = |pattern, body| Case { pattern, guard: None, body };
        let is_partial = !self.takes_every_value(&when);
        let mut cases = Vec::from_iter(unless.into_iter().map(|it| case(it, UNIT)));
        cases.push(case(when, Expr::Let(binding.into(), UNIT.into())));
        cases.extend(is_partial.then(|| case(Pattern::Wildcard, UNIT)));
        Ok(cases)
    }
}

/// The variable and the `p` of `lazy p`.
fn as_lazy(pattern: &Pattern, lazy: LazyType) -> Option<(Variable, &Pattern)> {
    let Pattern::Alias(inner, suspension) = pattern else { return None };
    let Pattern::Record(fields) = &**inner else { return None };
    (fields[0].0.record == lazy.name).then(|| (*suspension, &fields[0].1))
}

fn done(part: Pattern, lazy: LazyType) -> Pattern {
    let state = Field { record: lazy.name, index: 0 };
    Pattern::Record(vec![(state, Pattern::Construct(lazy.done, vec![part]))])
}

/// Makes each `lazy p` match only what has been forced.
fn expect_done(pattern: &mut Pattern, lazy: LazyType) {
    pattern.walk_mut(&mut |part| {
        if let Some((_, inner)) = as_lazy(part, lazy) {
            *part = done(inner.clone(), lazy);
        }
    });
}

/// The same test, with no variables.
fn as_test(pattern: &Pattern, lazy: LazyType) -> Pattern {
    let mut test = pattern.clone();
    expect_done(&mut test, lazy);
    test.walk_mut(&mut |part| {
        while let Pattern::Alias(inner, _) = part {
            *part = std::mem::replace(inner, Pattern::Wildcard);
        }
        if let Pattern::Variable(_) = part {
            *part = Pattern::Wildcard;
        }
    });
    test
}

/// What matching forces, in order: each lazy part, once all to the left of it has matched.
fn forcings(pattern: &Pattern, lazy: LazyType) -> Vec<Forcing> {
    let within = |part: &Pattern, around: &dyn Fn(Pattern) -> Pattern| {
        Vec::from_iter(forcings(part, lazy).into_iter().map(|it| Forcing {
            unless: it.unless.into_iter().map(around).collect(),
            when: around(it.when),
            ..it
        }))
    };
    let in_row = |parts: &[&Pattern], whole: &dyn Fn(Vec<Pattern>) -> Pattern| {
        let in_part = |index: usize| {
            within(parts[index], &|own| {
                let mut row = Vec::from_iter(parts[..index].iter().map(|it| as_test(it, lazy)));
                row.push(own);
                row.resize(parts.len(), Pattern::Wildcard);
                whole(row)
            })
        };
        Vec::from_iter((0..parts.len()).flat_map(in_part))
    };
    if let Some((suspension, inner)) = as_lazy(pattern, lazy) {
        let own = Forcing { unless: Vec::new(), when: Pattern::Variable(suspension), suspension };
        return std::iter::once(own).chain(within(inner, &|it| done(it, lazy))).collect();
    }
    match pattern {
        Pattern::Wildcard | Pattern::Variable(_) | Pattern::Literal(_) | Pattern::Range(..) => {
            Vec::new()
        }
        Pattern::Alias(inner, _) => forcings(inner, lazy),
        Pattern::Tuple(parts) => in_row(&Vec::from_iter(parts), &Pattern::Tuple),
        Pattern::Array(parts) => in_row(&Vec::from_iter(parts), &Pattern::Array),
        Pattern::Construct(constructor, parts) => {
            in_row(&Vec::from_iter(parts), &|row| Pattern::Construct(*constructor, row))
        }
        Pattern::Record(fields) => {
            let mut sorted = Vec::from_iter(fields);
            sorted.sort_by_key(|it| it.0.index);
            let whole = |row| Pattern::Record(sorted.iter().map(|it| it.0).zip(row).collect());
            in_row(&Vec::from_iter(sorted.iter().map(|it| &it.1)), &whole)
        }
        Pattern::Or(alternatives) => {
            let in_alternative = |index: usize| {
                forcings(&alternatives[index], lazy).into_iter().map(move |mut forcing| {
                    forcing.unless.extend(alternatives[..index].iter().map(|it| as_test(it, lazy)));
                    forcing
                })
            };
            (0..alternatives.len()).flat_map(in_alternative).collect()
        }
    }
}
