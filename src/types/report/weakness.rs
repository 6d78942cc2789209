//! Errors that come from weak variables, traced back to the mutable state or the local exception
//! that made them so.

use crate::core::{Type, Variable};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{Span, qualify};
use crate::types::Inference;
use crate::types::solver::store::{Node, Rigid};

/// How many functions an error shows on the way to the `ref`, and how many it looks through.
const MAKERS_SHOWN: usize = 4;
const MAKERS_FOLLOWED: usize = 32;

/// What can make a variable weak.
const STATE: &str = "mutable state";
const EXCEPTION: &str = "a local exception";

impl Inference {
    /// The error when, at `span`, a value of type `rigid` would go into the state that `origin` makes.
    pub(super) fn weak_error(&self, span: Span, rigid: &Rigid, origin: Span) -> Diagnostic {
        let name = &rigid.name;
        let (holder, shared, verb) = match self.comes_from_exception(origin) {
            true => (EXCEPTION, "exception", "gives it"),
            false => (STATE, "cell", "stores"),
        };
        let (owner, label, why) = match rigid.renames {
            Some(_) => (
                "a `resume`'s",
                format!("this `resume` has its own `'{name}`"),
                format!(
                    "the caller may use the resumed value at many types, and they would share the {shared}"
                ),
            ),
            None => (
                "this clause's",
                "this operation has parameters".to_owned(),
                format!("a `let` outside could use the {shared} at many of their types"),
            ),
        };
        let message = format!("{holder} cannot hold {owner} `'{name}`");
        let mut error = self
            .label_makers(Diagnostic::new(Code::WeakNotAllowed, message), origin)
            .label(rigid.head(), label);
        if !span.contains(origin) {
            error = error.label(span, format!("this {verb} a `'{name}`"));
        }
        error.note(why).note(format!("a signature with `forall '_{name}.` allows it"))
    }

    /// Adds to a mismatch at `span` between `parts`, if a weak variable has tied one of them down.
    pub(super) fn blame_weakness(
        &self,
        error: Diagnostic,
        span: Span,
        parts: [Type; 2],
    ) -> Diagnostic {
        let uses = &self.usage.uses;
        let within = uses.iter().rev().take_while(|(_, at)| span.contains(*at)).count();
        let first = self.usage.call_start.unwrap_or(usize::MAX).min(uses.len() - within);
        let is_involved = |ty: Type| self.store.holds(ty, |part| parts.contains(&part));
        let culprit = uses[first..].iter().rev().take(8).find_map(|&(variable, _)| {
            let weak = self.usage.left_weak.get(&variable)?.iter().find(|it| is_involved(it.0))?;
            Some((&self.variables[variable].name, weak.1))
        });
        let Some((name, origin)) = culprit else { return error };
        if self.usage.program_wide.iter().any(|&(_, arrow)| arrow == origin) {
            return error.label(origin, "what this may perform is one set for the whole program").note(
                format!(
                    "`{name}` is not polymorphic: that set holds each operation at one type, and an\n\
                     earlier use has fixed that type"
                ),
            );
        }
        let holder = if self.comes_from_exception(origin) { EXCEPTION } else { STATE };
        self.label_makers(error, origin).note(format!(
            "`{name}` is not polymorphic: {holder} holds values of one type, and an earlier use\n\
             has fixed that type"
        ))
    }

    /// Points at `origin`, and on through the program's functions to where they make the state.
    fn label_makers(&self, mut error: Diagnostic, mut origin: Span) -> Diagnostic {
        let (made, source) = match self.comes_from_exception(origin) {
            true => {
                (EXCEPTION, "a value can leave in this exception and come back, as through a cell")
            }
            false => (STATE, "this makes mutable state, or is declared as if it did"),
        };
        for _ in 0..MAKERS_SHOWN {
            let Some(maker) = self.maker_at(origin) else {
                return error.label(origin, source);
            };
            let name = qualify(&self.variables[maker].home, &self.variables[maker].name);
            error = error.label(origin, format!("`{name}` makes {made}"));
            match self.inner_origin(maker) {
                Some(inner) => origin = inner,
                None => break,
            }
        }
        error
    }

    /// Whether the way from `origin` through the program's functions ends at a `let exception`.
    fn comes_from_exception(&self, origin: Span) -> bool {
        let way = std::iter::successors(Some(origin), |&at| self.inner_origin(self.maker_at(at)?));
        way.take(MAKERS_FOLLOWED).any(|at| self.usage.local_exceptions.contains(&at))
    }

    fn maker_at(&self, origin: Span) -> Option<Variable> {
        self.usage.uses.iter().rfind(|(_, at)| *at == origin).map(|&(maker, _)| maker)
    }

    /// Why a function of the program has a weak type.
    fn inner_origin(&self, function: Variable) -> Option<Span> {
        self.usage.site(function)?;
        let mut generics = self.schemes[function].quantifier.as_ref()?.generics.iter();
        generics.find_map(|&generic| match self.store.nodes[generic] {
            Node::Variable { weak, .. } => weak,
            _ => None,
        })
    }
}
