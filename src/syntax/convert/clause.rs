//! The clauses of a `handle`, and the cases of a `try` or of a `match` that catches, as clauses.

use super::{Converted, Converter, misshapen};
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::ast::{Case, Clause, ClauseHead, Pattern, PatternKind};
use crate::syntax::tree::{Kind, Node};

impl<'a> Converter<'a> {
    pub(super) fn clause(&mut self, node: &Node) -> Converted<Clause> {
        let [head, case @ ..] = self.children(node) else { misshapen(node) };
        let head = match head.kind {
            Kind::Return => ClauseHead::Return(self.span(head)),
            Kind::Exception => ClauseHead::Exception(self.span(head)),
            _ => ClauseHead::Operation(self.path(head)),
        };
        self.clauses += 1;
        let case = self.case_of(case);
        self.clauses -= 1;
        Ok(Clause { head, case: case? })
    }

    pub(super) fn case_of_try(&mut self, node: &Node) -> Converted<Clause> {
        if node.kind == Kind::EffectCase {
            return self.effect_case(node);
        }
        let case = self.case(node)?;
        Ok(Clause { head: ClauseHead::Exception(case.pattern.span), case })
    }

    fn effect_case(&mut self, node: &Node) -> Converted<Clause> {
        let case = self.case(node)?;
        let span = case.pattern.span;
        if !matches!(&case.pattern.kind, PatternKind::Tuple(parts) if parts.len() == 2) {
            let error =
                Diagnostic::new(Code::Syntax, "an effect case takes an effect and a continuation");
            return Err(error.label(span, "expected two patterns, as in `effect Op x, k`").into());
        }
        Ok(Clause { head: ClauseHead::Effect(span), case })
    }

    /// Whether any is for an exception or an effect.
    pub(super) fn has_handling_case(&self, cases: &[Node]) -> bool {
        let mut alternatives = cases.iter().flat_map(|case| self.alternatives(case));
        cases.iter().any(|case| case.kind == Kind::EffectCase)
            || alternatives.any(|it| it.kind == Kind::ExceptionPattern)
    }

    /// The alternatives of the pattern of `case`, without their parentheses.
    fn alternatives(&self, case: &Node) -> Vec<&'a Node> {
        let (mut pending, mut found) = (vec![&self.children(case)[0]], Vec::new());
        while let Some(node) = pending.pop() {
            match (node.kind, self.children(node)) {
                (Kind::OrPattern, parts) | (Kind::ParenthesizedPattern, parts @ [_]) => {
                    pending.extend(parts.iter().rev());
                }
                _ => found.push(node),
            }
        }
        found
    }

    /// A case such as `None | exception Not_found -> …` becomes two clauses with the same body.
    pub(super) fn cases_with_exceptions(
        &mut self,
        whole: &Node,
        cases: &[Node],
    ) -> Converted<Vec<Clause>> {
        let mut clauses = Vec::new();
        for node in cases {
            if node.kind == Kind::EffectCase {
                clauses.push(self.effect_case(node)?);
                continue;
            }
            let [_, guard @ .., body] = self.children(node) else { misshapen(node) };
            let (mut values, mut exceptions) = (Vec::new(), Vec::new());
            for alternative in self.alternatives(node) {
                match (alternative.kind, self.children(alternative)) {
                    (Kind::ExceptionPattern, [_, inner]) => exceptions.push(self.pattern(inner)?),
                    _ => values.push(self.pattern(alternative)?),
                }
            }
            let heads = [ClauseHead::Return as fn(_) -> _, ClauseHead::Exception];
            // Nested, such copies would grow exponentially, so they count as much more depth.
            let levels = if values.is_empty() || exceptions.is_empty() { 0 } else { COPY_LEVELS };
            for (head, patterns) in heads.into_iter().zip([values, exceptions]) {
                let Some(pattern) = one_of(patterns) else { continue };
                clauses.push(self.nested(levels, node, |this| {
                    let guard = guard.first().map(|guard| this.expression(guard)).transpose()?;
                    let body = this.expression(body)?;
                    Ok(Clause { head: head(pattern.span), case: Case { pattern, guard, body } })
                })?);
            }
        }
        if !clauses.iter().any(|clause| matches!(clause.head, ClauseHead::Return(_))) {
            let error = Diagnostic::new(Code::Syntax, "this `match` has no case for a value");
            let error =
                error.label(self.span(whole), "every case is for an exception or an effect");
            return Err(error.note("to catch those alone, write `try … with`").into());
        }
        Ok(clauses)
    }
}

/// Eight cases that are for both a value and an exception can nest.
const COPY_LEVELS: usize = super::MAX_DEPTH / 9;

fn one_of(mut alternatives: Vec<Pattern>) -> Option<Pattern> {
    match &alternatives[..] {
        [first, .., last] => {
            Some(Pattern { span: first.span.to(last.span), kind: PatternKind::Or(alternatives) })
        }
        _ => alternatives.pop(),
    }
}
