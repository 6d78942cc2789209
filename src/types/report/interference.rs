//! The error `resume-interference`: what it blames, and what it knows towards a fix.

use super::usage::Since;
use crate::core::{Operation, Type, Variable};
use crate::diagnostic::{ClauseFacts, Code, Diagnostic, Topic};
use crate::source::Span;
use crate::types::Inference;
use crate::types::solver::store::{Node, Rigid};
use crate::types::structure::operations::misplaced_variable;

/// Whether this is the error of a clause that is still being checked.
fn is_open(error: &Diagnostic) -> bool {
    error.code == Code::ResumeInterference && !matches!(error.topic, Topic::Interference(_))
}

impl Inference {
    /// The error when, at `span`, a `resume`'s own type variable is unified with `other`: the
    /// clause's, or an outer `resume`'s. Without `other`, it would be known outside the argument.
    pub(super) fn interference(
        &self,
        span: Span,
        resume: &Rigid,
        other: Option<(Type, &Rigid)>,
    ) -> Diagnostic {
        let (a, operation) = (&resume.name, &self.declarations.operations[resume.operation].name);
        let culprit = self.culprit(span, resume, other.map(|(ty, _)| ty));
        let culprit = culprit.map(|(variable, site)| (&self.variables[variable].name, site));
        let outer_resume = other.map(|(_, rigid)| rigid).filter(|rigid| rigid.renames.is_some());
        let message = match (outer_resume, culprit) {
            (Some(_), _) => "a value passes from one `resume` to another".to_owned(),
            (None, Some((name, _))) => format!("this `resume` cannot take `{name}` from outside"),
            (None, None) => format!("the `'{a}` of this `resume` would be known outside it"),
        };
        let problem = match (other, outer_resume) {
            (_, Some(_)) => format!("this mixes the outer `resume`'s `'{a}` with the inner one's"),
            (Some(_), None) => format!("this mixes the clause's `'{a}` with the `resume`'s"),
            (None, None) => format!("this ties the `resume`'s `'{a}` to a type from outside"),
        };
        let mut error = Diagnostic::new(Code::ResumeInterference, message).label(span, problem);
        if let Some(outer) = outer_resume {
            error = error.label(outer.head(), format!("the outer `resume` has one `'{a}`"));
            error = error.label(resume.head(), "the inner `resume` has another");
        } else {
            error = error.label(resume.head(), format!("this `resume` has its own `'{a}`"));
        }
        if let Some((name, site)) = culprit {
            let whose = if outer_resume.is_some() { "the inner" } else { "the" };
            error = error.label(site, format!("`{name}` is bound outside {whose} argument"));
        }
        error = error.note(format!(
            "a caller may use the result of `#{operation}` at several types, so each `resume` must work\n\
             for a new `'{a}`; only the variables of the clause's pattern follow it there"
        ));
        error.note(match misplaced_variable(resume.operation, &self.declarations) {
            Some(_) => "compute the value inside the argument, from those variables".to_owned(),
            None => format!(
                "`{operation}` passes only immutable data, so the mark `+` can lift this rule"
            ),
        })
    }

    /// The variable to blame: one that is bound outside the argument of `resume` and used in it,
    /// and whose type holds `other` or, without that, any variable that is not generic.
    fn culprit(&self, span: Span, resume: &Rigid, other: Option<Type>) -> Option<(Variable, Span)> {
        let uses = self.usage.uses.iter().rev().take_while(|(_, at)| resume.span.contains(*at));
        let is_suspect = |leaf: Type, generics: &[Type]| match (&self.store.nodes[leaf], other) {
            (_, Some(other)) => leaf == other,
            (Node::Variable { .. }, None) => !generics.contains(&leaf),
            _ => false,
        };
        let mut suspects = uses.filter_map(|&(variable, at)| {
            let site = self.usage.site(variable).filter(|&site| !resume.span.contains(site))?;
            let scheme = &self.schemes[variable];
            let generics = scheme.quantifier.as_ref().map_or(&[][..], |it| &it.generics);
            let is_guilty = self.store.holds(scheme.ty, |leaf| is_suspect(leaf, generics));
            is_guilty.then_some((variable, site, at))
        });
        let latest = suspects.next()?;
        let mut all = [latest].into_iter().chain(suspects);
        let (variable, site, _) = all.find(|it| span.contains(it.2)).unwrap_or(latest);
        Some((variable, site))
    }

    /// A clause gets one such error, since one fix mends them all.
    pub(super) fn repeats_interference(&self, error: &Diagnostic) -> bool {
        let first = self.clauses.last().map_or(self.errors.len(), |clause| clause.first_error);
        is_open(error) && self.errors.iter().skip(first).any(is_open)
    }

    /// Gives the facts to the error of the clause whose head is at `head`, if it has one. The clause
    /// has made the errors from `first` on.
    pub fn describe_clause(
        &mut self,
        first: usize,
        head: Span,
        (operation, generics): (Operation, &[Type]),
        since: Since,
    ) {
        let Some(offset) = self.errors[first..].iter().position(is_open) else { return };
        let is_copy = |leaf: Type| match &self.store.nodes[leaf] {
            Node::Rigid(rigid) => generics.contains(&rigid.renames.unwrap_or(leaf)),
            _ => false,
        };
        let sites = self.usage.sites[since.sites..].iter();
        let uses = self.usage.uses[since.uses..].iter();
        self.errors[first + offset].topic = Topic::Interference(Box::new(ClauseFacts {
            head,
            declaration: self.definitions.operations.get(&operation).copied(),
            may_be_covariant: misplaced_variable(operation, &self.declarations).is_none(),
            bindings: (sites)
                .map(|&(variable, site)| {
                    (site, self.store.holds(self.schemes[variable].ty, is_copy))
                })
                .collect(),
            uses: uses.map(|&(variable, at)| (at, self.usage.site(variable))).collect(),
        }));
    }
}
