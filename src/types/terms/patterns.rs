//! The types of patterns and of the variables that they bind.

use super::polymorphic_fields::Instance;
use crate::core::{Constructor, Field, Pattern, Type, TypeName, Variable};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{Name, Span};
use crate::syntax::ast::{self, PatternKind, TypeKind};
use crate::types::solver::store::{Head, Node};
use crate::types::{Fallible, Inference};
use std::collections::BTreeMap;

/// The variables of a pattern in source order, and where each is bound.
#[derive(Default)]
pub struct Bound {
    pub variables: Vec<Variable>,
    pub spans: Vec<Span>,
}

impl Bound {
    pub(super) fn append(&mut self, other: Bound) {
        self.variables.extend(other.variables);
        self.spans.extend(other.spans);
    }
}

/// A pattern, and under an `as` the most general type of what it matches.
type Typed = (Pattern, Type);

impl Inference {
    /// The variables are not yet in scope.
    pub fn check_pattern(&mut self, ast: &ast::Pattern, ty: Type) -> Fallible<(Pattern, Bound)> {
        self.try_pattern(ast, ty).or_else(|error| {
            self.recover(error)?;
            // It may be right in itself, and then says what its variables are.
            let anything = self.fresh();
            let alone = self.try_pattern(ast, anything);
            Ok((Pattern::Wildcard, alone.map_or_else(|_| self.excuse_pattern(ast), |it| it.1)))
        })
    }

    fn try_pattern(&mut self, ast: &ast::Pattern, ty: Type) -> Fallible<(Pattern, Bound)> {
        let (bound, polymorphic) = Default::default();
        let mut checker = PatternChecker { inference: self, bound, polymorphic, aliases: 0 };
        let (pattern, _) = checker.check(ast, ty)?;
        let PatternChecker { bound, polymorphic, .. } = checker;
        self.require_distinct_variables(&bound)?;
        // Not before now, since an alternative may give such a variable a less general type.
        for (variable, instance) in polymorphic.iter().filter(|it| bound.variables.contains(it.0)) {
            self.generalise_contents(*variable, instance);
        }
        Ok((pattern, bound))
    }

    pub(super) fn check_irrefutable(
        &mut self,
        ast: &ast::Pattern,
        ty: Type,
    ) -> Fallible<(Pattern, Bound)> {
        let (pattern, bound) = self.check_pattern(ast, ty)?;
        let advice = "this pattern has to match every value; tell values apart with a `match`";
        self.require_coverage(&[&pattern], [ast.span; 2], Some(advice))?;
        Ok((pattern, bound))
    }
}

struct PatternChecker<'a> {
    inference: &'a mut Inference,
    bound: Bound,
    /// The variables that are bound inside polymorphic fields, with the instances of those.
    polymorphic: BTreeMap<Variable, Instance>,
    /// How many `as` enclose this pattern. As in OCaml, `Error _ as e` gives `e` any `Ok` type.
    aliases: usize,
}

impl PatternChecker<'_> {
    fn bind(&mut self, name: &Name, ty: Type, span: Span) -> Variable {
        let variable = self.inference.declare(name.clone(), ty);
        self.inference.probe_binding(variable, span);
        self.inference.note_binding(variable, span);
        self.bound.variables.push(variable);
        self.bound.spans.push(span);
        variable
    }

    fn check(&mut self, ast: &ast::Pattern, ty: Type) -> Fallible<Typed> {
        let span = ast.span;
        self.inference.probe_pattern(ast, ty);
        let pattern = match &ast.kind {
            PatternKind::Wildcard => Pattern::Wildcard,
            PatternKind::Variable(name) => Pattern::Variable(self.bind(name, ty, span)),
            PatternKind::Literal(literal) => {
                let own = self.inference.literal_type(literal);
                self.inference.expect(span, own, ty)?;
                Pattern::Literal(literal.clone())
            }
            PatternKind::Range(low, high) => {
                self.inference.expect(span, self.inference.base_types[TypeName::CHAR], ty)?;
                Pattern::Range(*low, *high)
            }
            PatternKind::Construct(path, argument) => {
                return self.check_construction(path, argument.as_deref(), ty, span);
            }
            PatternKind::Tuple(parts) => {
                let types = self.inference.expect_compound(Head::Tuple, parts.len(), ty, span)?;
                let parts = parts.iter().zip(types).map(|(part, ty)| self.check(part, ty));
                let (parts, general) = parts.collect::<Fallible<(Vec<_>, _)>>()?;
                let general = self.inference.store.add(Node::Compound(Head::Tuple, general));
                return Ok((Pattern::Tuple(parts), general));
            }
            PatternKind::List(items)
                if !self.inference.is_built_in_list(items.is_empty(), ty, span) =>
            {
                return self.check_own_list(items, ty, span);
            }
            PatternKind::List(items) => {
                let items = self.check_items(TypeName::LIST, items, ty, span)?;
                let nil = Pattern::Construct(Constructor::NIL, Vec::new());
                if items.is_empty() && self.aliases > 0 {
                    let any = self.inference.fresh();
                    return Ok((nil, self.inference.store.named(TypeName::LIST, &[any])));
                }
                items.into_iter().rev().fold(nil, |rest, item| {
                    Pattern::Construct(Constructor::CONS, vec![Pattern::Tuple(vec![item, rest])])
                })
            }
            PatternKind::Array(items) => {
                Pattern::Array(self.check_items(TypeName::ARRAY, items, ty, span)?)
            }
            PatternKind::Record(written) => {
                let paths: Vec<_> = written.iter().map(|(path, _)| path).collect();
                let fields = self.inference.resolve_fields(&paths, &[ty], false)?;
                let arguments = self.inference.expect_named(fields[0].record, ty, span)?;
                let fields = fields.into_iter().zip(written).map(|(field, (path, part))| {
                    if part.span.start < path.span.end {
                        self.inference.usage.puns.insert(path.span);
                    }
                    Ok((field, self.check_field(field, &arguments, part, span)?))
                });
                Pattern::Record(fields.collect::<Fallible<_>>()?)
            }
            PatternKind::Or(alternatives) => return self.check_alternatives(alternatives, ty),
            PatternKind::Lazy(inner) => {
                let (contents, whole) = self.inference.expect_lazy_pattern(ty, span)?;
                whole(self.check(inner, contents)?.0)
            }
            PatternKind::Open(path, inner) => {
                let outside = self.inference.scope.mark();
                let module = self.inference.scope.visible.module(path)?;
                self.inference.open(&module, path[0].span);
                let checked = self.check(inner, ty);
                self.inference.scope.unwind(outside);
                return checked;
            }
            PatternKind::Alias(inner, alias) => {
                self.aliases += 1;
                let (inner, general) = self.check(inner, ty)?;
                self.aliases -= 1;
                let variable = self.bind(&alias.name, general, alias.span);
                return Ok((Pattern::Alias(Box::new(inner), variable), general));
            }
            PatternKind::Annotated(inner, annotation)
                if matches!(annotation.kind, TypeKind::Polymorphic(..)) =>
            {
                let annotated = self.inference.open_polytype(annotation)?;
                self.inference.expect(span, annotated, ty)?;
                let (pattern, _) = self.check(inner, annotated)?;
                if let Pattern::Variable(variable) = pattern {
                    self.inference.name_polytype(variable);
                }
                pattern
            }
            PatternKind::Annotated(inner, annotation) => {
                let annotated = self.inference.lenient_annotation(annotation)?;
                self.inference.expect(span, annotated, ty)?;
                self.check(inner, annotated)?.0
            }
        };
        Ok((pattern, ty))
    }

    fn check_field(
        &mut self,
        field: Field,
        of: &[Type],
        part: &ast::Pattern,
        span: Span,
    ) -> Fallible<Pattern> {
        let is_polymorphic = self.inference.declarations.is_polymorphic(field);
        let (outer, first) = (self.inference.level, self.bound.variables.len());
        self.inference.level += u32::from(is_polymorphic);
        let used = self.inference.use_field(field, of, span);
        let checked = used.and_then(|(ty, instance)| Ok((self.check(part, ty)?.0, instance)));
        self.inference.level = outer;
        let (pattern, instance) = checked?;
        for &variable in self.bound.variables[first..].iter().filter(|_| is_polymorphic) {
            self.polymorphic.entry(variable).or_default().extend(&instance);
        }
        Ok(pattern)
    }

    /// `[a; b]`, where the program has a `::` and a `[]` of its own.
    fn check_own_list(&mut self, items: &[ast::Pattern], ty: Type, span: Span) -> Fallible<Typed> {
        let (mut cells, mut rest) = (Vec::new(), ty);
        for item in items {
            let cell = self.inference.resolve_cell(rest, span)?;
            cells.push((cell.constructor, self.check(item, cell.item)?.0));
            rest = cell.rest;
        }
        let end = Pattern::Construct(self.inference.resolve_end(rest, span)?, Vec::new());
        let pattern = cells.into_iter().rfold(end, |rest, (constructor, item)| {
            Pattern::Construct(constructor, vec![Pattern::Tuple(vec![item, rest])])
        });
        Ok((pattern, ty))
    }

    fn check_construction(
        &mut self,
        path: &ast::Path,
        argument: Option<&ast::Pattern>,
        ty: Type,
        span: Span,
    ) -> Fallible<Typed> {
        // As in OCaml, `C _` matches whether or not `C` has an argument.
        let resolved = self.inference.resolve_constructor(path, argument.is_some(), ty, span);
        let (constructor, parameter) = match (resolved, argument.map(|argument| &argument.kind)) {
            (Err(error), Some(PatternKind::Wildcard)) => {
                self.inference.resolve_constructor(path, false, ty, span).map_err(|_| error)?
            }
            (resolved, _) => resolved?,
        };
        let argument = argument.zip(parameter).map(|(argument, ty)| self.check(argument, ty));
        let (argument, general_argument) = argument.transpose()?.unzip();
        let pattern = Pattern::Construct(constructor, Vec::from_iter(argument));
        // To give it another type is to make a value. The explicit calculus has no rule for doing so
        // with a local exception.
        let all = &self.inference.declarations;
        let is_local = || all.exceptions.get(&constructor).is_some_and(|it| it.is_local);
        if self.aliases == 0 || all.is_private_constructor(constructor) || is_local() {
            return Ok((pattern, ty));
        }
        let inference = &mut *self.inference;
        let general = inference.fresh();
        let owner = inference.declarations.constructors[constructor].owner;
        let arguments = inference.expect_named(owner, general, span)?;
        let parameter = inference.constructor_argument(constructor, &arguments, span)?;
        if let Some((found, expected)) = general_argument.zip(parameter) {
            inference.expect(span, found, expected)?;
        }
        Ok((pattern, general))
    }

    fn check_items(
        &mut self,
        collection: TypeName,
        items: &[ast::Pattern],
        ty: Type,
        span: Span,
    ) -> Fallible<Vec<Pattern>> {
        let element = self.inference.expect_named(collection, ty, span)?[0];
        items.iter().map(|item| Ok(self.check(item, element)?.0)).collect()
    }

    /// Every alternative gets the variables of the first.
    fn check_alternatives(&mut self, alternatives: &[ast::Pattern], ty: Type) -> Fallible<Typed> {
        let outer = std::mem::take(&mut self.bound);
        let (first, general) = self.check(&alternatives[0], ty)?;
        let shared = std::mem::take(&mut self.bound);
        let mut patterns = vec![first];
        for alternative in &alternatives[1..] {
            let (mut pattern, also_general) = self.check(alternative, ty)?;
            let own = std::mem::take(&mut self.bound);
            let inference = &mut *self.inference;
            inference.require_distinct_variables(&own)?;
            inference.expect(alternative.span, also_general, general)?;
            counterparts(inference, &shared, &own, alternative.span)?;
            let originals = counterparts(inference, &own, &shared, alternatives[0].span)?;
            for ((&own, &span), &original) in own.variables.iter().zip(&own.spans).zip(&originals) {
                inference.usage.originals.insert(own, original);
                inference.expect(
                    span,
                    inference.schemes[own].ty,
                    inference.schemes[original].ty,
                )?;
            }
            pattern.rename(|variable| {
                let index = own.variables.iter().position(|&own| own == variable);
                index.map_or(variable, |index| originals[index])
            });
            patterns.push(pattern);
        }
        self.bound = outer;
        self.bound.append(shared);
        Ok((Pattern::Or(patterns), general))
    }
}

/// For each variable of `these`, its namesake in the alternative at `span`, which binds `those`.
fn counterparts(
    inference: &Inference,
    these: &Bound,
    those: &Bound,
    span: Span,
) -> Fallible<Vec<Variable>> {
    let name = |variable: Variable| &inference.variables[variable].name;
    let counterpart = |(&variable, &bound_at): (&Variable, &Span)| {
        those.variables.iter().copied().find(|&other| name(other) == name(variable)).ok_or_else(
            || {
                let message = format!("every alternative must bind `{}`", name(variable));
                let error =
                    Diagnostic::new(Code::Unbound, message).label(span, "this one does not");
                error.label(bound_at, "it is bound here").into()
            },
        )
    };
    these.variables.iter().zip(&these.spans).map(counterpart).collect()
}
