//! Patterns.

use super::{Converted, Converter, misshapen, signed_literal, take_first};
use crate::core::Literal;
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::ast::{Path, Pattern, PatternKind};
use crate::syntax::tree::{Kind, Node};

impl Converter<'_> {
    pub(super) fn pattern(&mut self, node: &Node) -> Converted<Pattern> {
        let node = self.inside(node, &[Kind::ParenthesizedPattern])?;
        let kind = self.nested(1, node, |this| this.pattern_kind(node))?;
        Ok(Pattern { kind, span: self.span(node) })
    }

    pub(super) fn annotate_pattern(
        &mut self,
        pattern: Pattern,
        annotation: Option<&Node>,
    ) -> Converted<Pattern> {
        let Some(annotation) = annotation else { return Ok(pattern) };
        let span = pattern.span;
        Ok(Pattern {
            kind: PatternKind::Annotated(pattern.into(), self.ty(annotation)?.into()),
            span,
        })
    }

    fn pattern_kind(&mut self, node: &Node) -> Converted<PatternKind> {
        Ok(match (node.kind, self.children(node)) {
            (Kind::Wildcard, _) => PatternKind::Wildcard,
            (Kind::Identifier | Kind::OperatorName, _) => {
                PatternKind::Variable(self.identifier(node).name)
            }
            (Kind::Constructor | Kind::QualifiedConstructor | Kind::ConsConstructor, _) => {
                PatternKind::Construct(self.path(node), None)
            }
            (Kind::ConstructorPattern, [constructor, argument]) => {
                PatternKind::Construct(self.path(constructor), Some(self.pattern(argument)?.into()))
            }
            (Kind::ConsPattern, [head, operator, tail]) => {
                let kind = PatternKind::Tuple(vec![self.pattern(head)?, self.pattern(tail)?]);
                let pair = Pattern { kind, span: self.span(node) };
                PatternKind::Construct(self.path(operator), Some(pair.into()))
            }
            (Kind::ExceptionPattern, _) => {
                let error = Diagnostic::new(Code::Syntax, "unexpected `exception`")
                    .label(self.span(node), "only a whole case of a `match` can start so")
.note("a case of `try` is the pattern alone, and a local exception is `let exception E in …`");
                return Err(error.into());
            }
            (Kind::LazyPattern, [inner]) => PatternKind::Lazy(self.pattern(inner)?.into()),
            (Kind::OpenPattern, [path @ .., inner]) => {
                PatternKind::Open(self.identifiers(path), self.pattern(inner)?.into())
            }
            (Kind::TuplePattern, parts) => PatternKind::Tuple(self.each(parts, Self::pattern)?),
            (Kind::OrPattern, parts) => PatternKind::Or(self.each(parts, Self::pattern)?),
            // It becomes a chain of `::`.
            (Kind::ListPattern, parts) => {
                PatternKind::List(
                    self.nested(parts.len(), node, |this| this.each(parts, Self::pattern))?,
                )
            }
            (Kind::ArrayPattern, parts) => PatternKind::Array(self.each(parts, Self::pattern)?),
            (Kind::RecordPattern, fields) => {
                PatternKind::Record(self.each(fields, Self::field_pattern)?)
            }
            (Kind::AliasPattern, [pattern, name]) => {
                PatternKind::Alias(self.pattern(pattern)?.into(), self.identifier(name))
            }
            (Kind::ParenthesizedPattern, [pattern, annotation]) => {
                PatternKind::Annotated(self.pattern(pattern)?.into(), self.ty(annotation)?.into())
            }
            (Kind::SignedNumber, [sign, number]) => {
                let signed = signed_literal(self.source(sign), &self.literal(number)?);
                PatternKind::Literal(signed.unwrap_or_else(|| misshapen(node)))
            }
            (Kind::RangePattern, [first, last]) => {
                match (self.literal(first)?, self.literal(last)?) {
                    (Literal::Char(a), Literal::Char(b)) => PatternKind::Range(a.min(b), a.max(b)),
                    _ => misshapen(node),
                }
            }
            _ => PatternKind::Literal(self.literal(node)?),
        })
    }

    fn field_pattern(&mut self, node: &Node) -> Converted<(Path, Pattern)> {
        let [label, rest @ ..] = self.children(node) else { misshapen(node) };
        let label = self.path(label);
        let (annotation, rest) = take_first(rest, Kind::Annotation);
        let pattern = match rest.first() {
            Some(pattern) => self.pattern(pattern)?,
            None => Pattern { kind: PatternKind::Variable(label.name.clone()), span: label.span },
        };
        Ok((label, self.annotate_pattern(pattern, annotation)?))
    }
}
