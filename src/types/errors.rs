//! The wording of errors about types and effects.

use super::arguments::{DEMAND_LIMIT, Demand, Reason, Unmet};
use super::effects::Limit;
use super::store::{Node, Rigid, TYPE_SIZE_LIMIT};
use super::unify::Conflict;
use super::{Checked, Inference};
use crate::core::Type;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{Name, Span};
use rustc_hash::FxHashMap;

/// How many calls on an operation's path an error points at.
const CALLS_SHOWN: usize = 6;

pub fn too_large(span: Span) -> Box<Diagnostic> {
    Diagnostic::new(Code::TooLarge, "this type is too large")
        .label(span, format!("written out, it has more than {TYPE_SIZE_LIMIT} parts"))
        .into()
}

pub fn require_distinct<'n>(
    what: &str,
    names: impl ExactSizeIterator<Item = (&'n Name, Span)>,
) -> Checked<()> {
    if names.len() < 2 {
        return Ok(());
    }
    let mut seen = FxHashMap::default();
    for (name, span) in names {
        if let Some(first) = seen.insert(name, span) {
            let message = format!("the {what} `{name}` appears twice");
            let error = Diagnostic::new(Code::DuplicateDefinition, message);
            return Err(error.label(span, "the second time").label(first, "the first time").into());
        }
    }
    Ok(())
}

impl Inference {
    fn rigid(&self, ty: Type) -> Option<&Rigid> {
        match &self.store.nodes[ty] {
            Node::Rigid(rigid) => Some(rigid),
            _ => None,
        }
    }

    pub(super) fn mismatch_error(
        &self,
        span: Span,
        found: Type,
        expected: Type,
    ) -> Box<Diagnostic> {
        let [found, expected] = self.show_types([found, expected]);
        let error =
            Diagnostic::new(Code::TypeMismatch, format!("expected `{expected}`, found `{found}`"))
                .label(span, format!("this has type `{found}`"));
        Box::new(if found == expected {
            error.note("two declarations have this name, and each makes a type of its own")
        } else {
            error
        })
    }

    pub(super) fn conflict_error(
        &self,
        conflict: Conflict,
        span: Span,
        found: Type,
        expected: Type,
    ) -> Box<Diagnostic> {
        let mismatch = || self.mismatch_error(span, found, expected);
        let error = match conflict {
            Conflict::Infinite => Some(mismatch().note("the type would have to contain itself")),
            Conflict::Different(first, second) => match (self.rigid(first), self.rigid(second)) {
                (Some(one), Some(other))
                    if one.renames.unwrap_or(first) == other.renames.unwrap_or(second) =>
                {
                    Some(match one.level > other.level {
                        true => self.interference(span, one, Some((second, other))),
                        false => self.interference(span, other, Some((first, one))),
                    })
                }
                (Some(rigid), _) | (_, Some(rigid)) => Some(mismatch().label(
                    rigid.span,
                    format!("here `'{}` stands for any type that a caller may choose", rigid.name),
                )),
                (None, None) => None,
            },
            Conflict::Escape(ty) => self.rigid(ty).map(|rigid| match rigid.renames {
                Some(_) => self.interference(span, rigid, None),
                None => escape(span, rigid),
            }),
            Conflict::Weak(ty, origin) => self.rigid(ty).map(|rigid| weak(span, rigid, origin)),
        };
        error.map_or_else(mismatch, Box::new)
    }

    pub(super) fn unmet_error(&self, unmet: Unmet, span: Span) -> Box<Diagnostic> {
        Box::new(match unmet {
            Unmet::Clash { conflict, arrived, wanted } => {
                let [found, expected] = self.show_demands([&arrived, &wanted]);
                let general =
                    self.conflict_error(conflict, span, arrived.arguments[0], wanted.arguments[0]);
                let error = match general.code {
                    Code::TypeMismatch => Diagnostic::new(
                        Code::TypeMismatch,
                        format!("expected `{expected}`, found `{found}`"),
                    )
                    .label(span, "the two meet here")
                    .note("a set of operations holds each at one type"),
                    _ => *general,
                };
                explain(explain(error, &arrived, &found), &wanted, &expected)
            }
            Unmet::Refused(conflict, demand) => {
                let ([shown], first) = (self.show_demands([&demand]), demand.arguments[0]);
                explain(*self.conflict_error(conflict, span, first, first), &demand, &shown)
            }
            Unmet::TooMany => Diagnostic::new(Code::TooLarge, "this effect is too large").label(
                span,
                format!("it is asked to agree with more than {DEMAND_LIMIT} uses of operations"),
            ),
        })
    }

    /// `function` has type `ty`, which takes only `applied` arguments.
    pub(super) fn call_error(
        &self,
        function: Span,
        ty: Type,
        applied: usize,
        argument: Span,
    ) -> Box<Diagnostic> {
        let [ty] = self.show_types([ty]);
        let message = match applied {
            0 => "this is not a function",
            _ => "this function is given too many arguments",
        };
        Diagnostic::new(Code::TypeMismatch, message)
            .label(function, format!("it has type `{ty}`"))
            .label(argument, "it cannot take this argument; is a `;` or `;;` missing before it?")
            .into()
    }

    /// The error for the current item, if a set refused an operation. A declared arrow comes first.
    pub(super) fn refused_operation(&self) -> Option<Diagnostic> {
        let violations = &self.store.violations;
        let declared = violations.iter().find(|violation| violation.limit != Limit::TopLevel);
        let violation = declared.or(violations.first())?;
        let name = self.scope.visible.spell_operation(violation.operation, &self.declarations);
        let mut path: Vec<Span> = self.store.path(violation.cause).collect();
        path.dedup();
        let source = path.pop()?;
        let mut error = match violation.limit {
            Limit::TopLevel => {
                Diagnostic::new(Code::UnhandledOperation, format!("nothing handles `{name}`"))
                    .note(format!("put a handler around it: `handle … with {name} x -> …`"))
            }
            Limit::Declared(_) => Diagnostic::new(
                Code::EffectNotAllowed,
                format!("`{name}` is not allowed here"),
            )
            .note(format!(
                "handle it inside the function, or allow it on the arrow with `! {{{name}}}`"
            )),
        };
        for &call in path.iter().take(CALLS_SHOWN) {
            error = error.label(call, format!("this call can perform `{name}`"));
        }
        error = error.label(source, format!("`{name}` comes from here"));
        if let Limit::Declared(span) = violation.limit {
            error = error.label(span, format!("this fixes a function's effects, without `{name}`"));
        }
        Some(error)
    }
}

/// Points at what made `demand`, which is written `shown`.
fn explain(error: Diagnostic, demand: &Demand, shown: &str) -> Diagnostic {
    let verb = if demand.reason == Reason::Handled { "handles" } else { "brings in" };
    error.label(demand.span, format!("this {verb} `{shown}`"))
}

fn escape(span: Span, rigid: &Rigid) -> Diagnostic {
    let name = &rigid.name;
    Diagnostic::new(Code::EscapingType, format!("the type `'{name}` would leave its clause"))
        .label(span, format!("this would make `'{name}` known outside"))
        .label(rigid.span, format!("`'{name}` can be another type each time this clause runs"))
}

fn weak(span: Span, rigid: &Rigid, origin: Span) -> Diagnostic {
    let (owner, label, why) = match rigid.renames {
        Some(_) => (
            "a `resume`'s",
            format!("this `resume` has its own `'{}`", rigid.name),
            "the caller may use the resumed value at many types, and they would share the cell",
        ),
        None => (
            "this clause's",
            "this operation has parameters".to_owned(),
            "a `let` outside could use the cell at many of their types; `forall '_a.` allows it",
        ),
    };
    let message = format!("mutable state cannot hold {owner} `'{}`", rigid.name);
    let error = Diagnostic::new(Code::WeakNotAllowed, message)
        .label(origin, "this makes mutable state")
        .label(rigid.span, label)
        .note(why);
    if span == origin {
        error
    } else {
        error.label(span, format!("this stores a `'{}`", rigid.name))
    }
}
