//! The wording of errors about types and effects.

use crate::core::Type;
use crate::diagnostic::{Code, Diagnostic, Topic};
use crate::source::{Name, Span};
use crate::types::solver::arguments::{DEMAND_LIMIT, Demand, Reason, Unmet};
use crate::types::solver::scopes::LocallyAbstract;
use crate::types::solver::store::{Node, Rigid};
use crate::types::solver::unify::Conflict;
use crate::types::{Fallible, Inference};
use rustc_hash::FxHashMap;

/// How many things a message lists.
pub(super) const MOST_LISTED: usize = 6;

/// `a, b and c`, with `conjunction` for `and`.
pub fn enumerate(items: &[String], conjunction: &str) -> String {
    match items {
        [] | [_] => items.concat(),
        _ if items.len() > MOST_LISTED => {
            format!("{} {conjunction} others", items[..MOST_LISTED].join(", "))
        }
        [earlier @ .., last] => format!("{} {conjunction} {last}", earlier.join(", ")),
    }
}

pub fn require_distinct<'n>(
    what: &str,
    names: impl ExactSizeIterator<Item = (&'n Name, Span)>,
) -> Fallible<()> {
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

impl Rigid {
    /// What an error points at: the operation's name in the clause, or the word `resume`.
    pub(super) fn head(&self) -> Span {
        let keyword = Span { end: self.span.start + "resume".len() as u32, ..self.span };
        if self.renames.is_some() { keyword } else { self.span }
    }
}

impl Inference {
    fn rigid(&self, ty: Type) -> Option<&Rigid> {
        match &self.store.nodes[ty] {
            Node::Rigid(rigid) => Some(rigid),
            _ => None,
        }
    }

    pub fn conflict_error(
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
                    rigid.head(),
                    format!("here `'{}` stands for any type that a caller may choose", rigid.name),
                )),
                (None, None) => Some(self.blame_weakness(*mismatch(), span, [first, second])),
            },
            Conflict::Escape(ty) if self.store.scopes.abstracts.contains_key(&ty) => {
                Some(abstract_escape(span, &self.store.scopes.abstracts[&ty]))
            }
            Conflict::Escape(ty) => self.rigid(ty).map(|rigid| match rigid.renames {
                Some(_) => self.interference(span, rigid, None),
                None => {
                    escape(span, rigid, self.declarations.ocaml_effects.contains(rigid.operation))
                }
            }),
            Conflict::Weak(ty, origin) => {
                self.rigid(ty).map(|rigid| self.weak_error(span, rigid, origin))
            }
        };
        error.map_or_else(mismatch, Box::new)
    }

    pub fn unmet_error(&self, unmet: Unmet, span: Span) -> Box<Diagnostic> {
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
                    .about(Topic::Mismatch { found: None })
                    .label(span, "the two meet here")
                    .note("a set of operations holds each at one type"),
                    _ => *general,
                };
                let error = explain(explain(error, &arrived, &found), &wanted, &expected);
                self.name_carriers(error, arrived.operation, &[arrived.span, wanted.span], None)
            }
            Unmet::Refused(conflict, demand) => {
                let ([shown], first) = (self.show_demands([&demand]), demand.arguments[0]);
                let error = self.conflict_error(conflict, span, first, first);
                let error = explain(*error, &demand, &shown);
                self.name_carriers(error, demand.operation, &[demand.span], None)
            }
            Unmet::TooMany => Diagnostic::new(Code::TooLarge, "this effect is too large").label(
                span,
                format!("it is asked to agree with more than {DEMAND_LIMIT} uses of operations"),
            ),
        })
    }

    /// `function` has type `ty`, which takes only `applied` arguments.
    pub fn call_error(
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
}

/// Points at what made `demand`, which is written `shown`.
fn explain(error: Diagnostic, demand: &Demand, shown: &str) -> Diagnostic {
    let verb = if demand.reason == Reason::Handled { "handles" } else { "brings in" };
    error.label(demand.span, format!("this {verb} `{shown}`"))
}

fn abstract_escape(span: Span, variable: &LocallyAbstract) -> Diagnostic {
    let name = &variable.name;
    Diagnostic::new(Code::EscapingType, format!("the type `{name}` would leave its scope"))
        .label(span, format!("this would make `{name}` known outside"))
        .label(variable.span, format!("`{name}` can be another type at each use"))
        .note(format!(
            "a function that calls itself at `{name}` needs `let rec f : type {name}. … = …`"
        ))
}

/// `is_ocamls` says whether the operation is one of OCaml's effects, which has words of its own.
fn escape(span: Span, rigid: &Rigid, is_ocamls: bool) -> Diagnostic {
    let (name, (clause, resume)) =
        (&rigid.name, if is_ocamls { ("case", "continue") } else { ("clause", "resume") });
    Diagnostic::new(Code::EscapingType, format!("the type `'{name}` would leave its {clause}"))
        .label(span, format!("this would make `'{name}` known outside"))
        .label(rigid.span, format!("`'{name}` can be another type each time this {clause} runs"))
        .note(format!(
            "a {clause} may use such a value and pass it to `{resume}`, but not return it or store it outside"
        ))
}
