//! Errors about an operation that reaches a set which cannot hold it, with the way that it took.

use super::mismatch::ONE_PARAMETER_FOR_EACH_USE;
use super::print::with_any_arguments;
use super::unbound::EFFECT_PARAMETER;
use crate::core::{Operation, Type, Variable};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::types::Inference;
use crate::types::solver::effects::{Limit, Violation};
use crate::types::solver::store::Node;
use rustc_hash::FxHashSet;

/// How many places at each end of a long path an error points at.
const ENDS_SHOWN: usize = 4;

/// A parameter's use under a handler, and another that the handler does not cover.
struct Leak {
    parameter: Variable,
    inside: Span,
    outside: Span,
}

impl Inference {
    /// One error for each operation and each set that refused it in the current item. The top level
    /// counts only for an operation that no declared arrow has stopped.
    pub fn report_refusals(&mut self) {
        let violations = std::mem::take(&mut self.store.violations);
        let is_declared = |violation: &&Violation| violation.limit != Limit::TopLevel;
        let stopped: FxHashSet<_> =
            violations.iter().filter(is_declared).map(|it| it.operation).collect();
        let mut seen = FxHashSet::default();
        for violation in &violations {
            if (is_declared(&violation) || !stopped.contains(&violation.operation))
                && !self.has_enough_errors()
                && seen.insert((violation.operation, violation.limit))
            {
                self.report(self.refusal(violation));
            }
        }
    }

    fn refusal(&self, violation: &Violation) -> Diagnostic {
        let name = self.scope.visible.spell_operation(violation.operation, &self.declarations);
        let mut path: Vec<Span> = self.store.path(violation.cause).collect();
        path.dedup();
        let is_ocamls = self.declarations.ocaml_effects.contains(violation.operation);
        let mut error = match violation.limit {
            Limit::TopLevel => {
                Diagnostic::new(Code::UnhandledOperation, format!("nothing handles `{name}`"))
            }
            Limit::Declared(_) => {
                Diagnostic::new(Code::EffectNotAllowed, format!("`{name}` is not allowed here"))
            }
        };
        let pure_place = match violation.limit {
            Limit::Declared(span) => self.usage.pure_places.get(&span),
            Limit::TopLevel => None,
        };
        let ending = match violation.limit {
            _ if pure_place.is_some() => "where no handler outside can take it",
            Limit::TopLevel => "with no handler around it",
            Limit::Declared(_) => "in a function that may not perform it",
        };
        for (index, &span) in path.iter().enumerate() {
            let step = path.len() - index;
            let text = match (step, index) {
                (1, 0) => format!("`{name}` starts here, {ending}"),
                (1, _) => format!("1. `{name}` starts here"),
                (_, 0) => format!("{step}. it comes out of this call, {ending}"),
                _ if step <= ENDS_SHOWN || index < ENDS_SHOWN => {
                    format!("{step}. it passes through this call")
                }
                _ => continue,
            };
            error = error.label(span, text);
        }
        if path.len() > 2 * ENDS_SHOWN {
            let last = path.len() - ENDS_SHOWN;
            error = error.note(format!("calls {} to {last} are not shown", ENDS_SHOWN + 1));
        }
        let mut own = self.usage.clauses.iter().filter(|it| it.operation == violation.operation);
        if let Some(clause) = own.find(|it| {
            path.iter().any(|&step| it.handler.contains(step) && !it.handled.contains(step))
        }) {
            let noun = if is_ocamls { "cases" } else { "clauses" };
            error = error.label(
                clause.head,
                format!("this does not help: {noun} run outside their handler"),
            );
        }
        let mut partial =
            self.usage.partial_clauses.iter().filter(|it| it.operation == violation.operation);
        if let Some(clause) = partial.find(|it| path.iter().any(|&step| it.handler.contains(step)))
        {
            error = error.label(
                clause.head,
                "this handler does not take every such effect, and the others pass outwards",
            );
        }
        if let (Some(what), Limit::Declared(span)) = (pure_place, violation.limit) {
            if !path.contains(&span) {
                error = error.label(span, "this is where it stops");
            }
            return error.note(format!(
                "{what} may let no operation out; handle it inside, or use a function"
            ));
        }
        if let Limit::Declared(span) = violation.limit {
            error = error.label(span, format!("this has a function type without `{name}`"));
        }
        error = self.name_carriers(error, violation.operation, &path, Some(violation.limit));
        let mut error = match self.parameter_around_handler(violation.operation, &path) {
            Some(leak) => self.blame_parameter(error, &name, leak),
            None => self.advise(error, &name, violation),
        };
        if let Limit::Declared(span) = violation.limit {
            error.notes.extend(self.why_pure(span).map(str::to_owned));
        }
        error
    }

    /// Says what to write, which depends on whether the operation can be named here.
    fn advise(&self, error: Diagnostic, name: &str, violation: &Violation) -> Diagnostic {
        let is_named = self.scope.visible.can_name(violation.operation, &self.declarations);
        let parameters = &self.declarations.operations[violation.operation].parameters;
        let member = with_any_arguments(name, parameters.len(), "…");
        let arity = self.declarations.ocaml_effects.arities.get(&violation.operation);
        match (violation.limit, is_named) {
            (Limit::TopLevel, true) if arity.is_some() => {
                let argument = if arity == Some(&0) { "" } else { " x" };
                error
                    .note("OCaml would raise `Effect.Unhandled` if the `perform` is reached this way")
                    .note(format!("put a handler around it: `try … with effect {name}{argument}, k -> …`"))
            }
            (Limit::TopLevel, false) if arity.is_some() => error.note(format!(
                "`{name}` is private or hidden here; run this code under a function that handles it"
            )),
            (Limit::TopLevel, true) => {
                error.note(format!("put a handler around it: `handle … with {name} x -> …`"))
            }
            (Limit::TopLevel, false) => error.note(format!(
                "`{name}` is private or hidden here, so no clause can name it; run this code under\n\
                 a function that handles it"
            )),
            (Limit::Declared(span), _) if self.stdlib_files.contains(&span.file) => error.note(
                "the library needs a function that lets no operation out; handle it inside the function",
            ),
            (Limit::Declared(_), true) => error
                .note(format!(
                    "handle it inside the function, or allow it on the arrow: `! {{{member}}}`"
                )),
            (Limit::Declared(_), false) => error
                .note(format!("`{name}` is private or hidden here, so no set can name it"))
                .note(EFFECT_PARAMETER),
        }
    }

    /// A parameter that has carried `operation` past a handler that stands around `path`.
    fn parameter_around_handler(&self, operation: Operation, path: &[Span]) -> Option<Leak> {
        let start = *path.last()?;
        let carries = |ty: Type| match &self.store.nodes[ty] {
            Node::Effect(effect) => effect.members.iter().any(|&(member, cause)| {
                member == operation && self.store.path(cause).last() == Some(start)
            }),
            _ => false,
        };
        let mut clauses = self.usage.clauses.iter().filter(|it| it.operation == operation);
        let clause = clauses.rfind(|it| path.iter().any(|&step| it.handled.contains(step)))?;
        let uses = self.usage.uses.iter().filter(|it| self.usage.parameters.contains(&it.0));
        let mut inside = uses.clone().filter(|(_, at)| clause.handled.contains(*at));
        let &(parameter, inside) = inside.find(|(parameter, _)| {
            // Only what the parameter is given can flow from one of its uses to another.
            let ty = self.schemes[*parameter].ty;
            self.effects_in(ty).any(|(effect, is_input)| is_input && carries(effect))
        })?;
        let mut outside =
            uses.filter(|(used, at)| *used == parameter && !clause.handled.contains(*at));
        Some(Leak { parameter, inside, outside: outside.next()?.1 })
    }

    fn blame_parameter(&self, error: Diagnostic, operation: &str, leak: Leak) -> Diagnostic {
        let name = &self.variables[leak.parameter].name;
        error
            .label(leak.inside, format!("here `{name}` is given `{operation}`, under a handler"))
            .label(leak.outside, format!("so this use of `{name}` is taken to perform it too"))
            .note("a parameter has one type and one set of operations in all its uses")
            .note(ONE_PARAMETER_FOR_EACH_USE)
    }
}
