//! Errors about OCaml's own handlers, in OCaml's words.

use super::errors::enumerate;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::Path;

const WHY_IN_PLACE: &str = "Reprise follows each effect by its constructor";

/// A name that is not a value.
#[derive(Clone, Copy, PartialEq)]
pub enum Restricted {
    Perform,
    MatchWith,
    TryWith,
    /// The parameter of `effc`, or the `e` of a case `Op p as e`.
    Effect,
}

pub fn not_a_value(what: Restricted, name: &str, span: Span) -> Diagnostic {
    let example = match what {
        Restricted::Effect => return effect_as_value(name, span),
        Restricted::Perform => "(Op x)",
        Restricted::MatchWith => "f x { retc = …; exnc = …; effc = … }",
        Restricted::TryWith => "f x { effc = … }",
    };
    Diagnostic::new(Code::Unsupported, format!("`{name}` needs all of its arguments here"))
        .label(span, "this is used as a value")
        .note(format!("{WHY_IN_PLACE}, so write the whole call: `{name} {example}`"))
}

pub fn effect_as_value(name: &str, span: Span) -> Diagnostic {
    Diagnostic::new(Code::Unsupported, format!("the effect `{name}` is used as a value"))
        .label(span, "only `perform`, an effect case and `effc` can take an effect")
        .note(format!("{WHY_IN_PLACE}; pass a function instead: `fun () -> perform (Op x)`"))
}

pub fn unknown_effect(span: Span) -> Diagnostic {
    Diagnostic::new(Code::Unsupported, "`perform` needs the effect's constructor")
        .label(span, "this is an effect used as a value")
        .note(format!("{WHY_IN_PLACE}, so write it here: `perform (Op x)`"))
}

pub fn not_an_effect(path: &Path) -> Diagnostic {
    Diagnostic::new(Code::TypeMismatch, format!("`{}` is not an effect", path.name))
        .label(path.span, "this is a constructor of another type")
        .note("an effect is declared with `type _ Effect.t += Op : a -> r Effect.t`")
}

pub fn needs_argument(path: &Path) -> Diagnostic {
    Diagnostic::new(Code::TypeMismatch, format!("`{}` needs an argument", path.name))
        .label(path.span, "it has none here")
}

pub fn takes_no_argument(path: &Path, argument: Span) -> Diagnostic {
    Diagnostic::new(Code::TypeMismatch, format!("`{}` takes no argument", path.name))
        .label(argument, "it is given this")
}

pub fn nameless_case(span: Span, is_in_effc: bool) -> Diagnostic {
    let error = Diagnostic::new(Code::Unsupported, "this case does not name its effect")
        .label(span, "it would take any effect")
        .note(format!("{WHY_IN_PLACE}, so write a case for each"));
    if is_in_effc { error.note("the others pass outwards with `| _ -> None`") } else { error }
}

pub fn record_elsewhere(span: Span) -> Diagnostic {
    Diagnostic::new(
        Code::Unsupported,
        "a handler's record must be written in the call that takes it",
    )
    .label(span, "this is a handler used as a value")
    .note("to share a handler, make it a function: `let run f = match_with f () { … }`")
}

pub fn wrong_fields(span: Span, wanted: &[&str]) -> Diagnostic {
    let wanted = Vec::from_iter(wanted.iter().map(|it| format!("`{it}`")));
    Diagnostic::new(Code::TypeMismatch, "this handler has the wrong fields")
        .label(span, format!("expected just {}", enumerate(&wanted, "and")))
}

pub fn effc_shape(span: Span) -> Diagnostic {
    Diagnostic::new(Code::Unsupported, "`effc` must be a `match` or a `function` on the effect")
        .label(span, "Reprise cannot see which effects this handles")
        .note("write `fun (type a) (eff : a Effect.t) -> match eff with …` here")
}

pub fn shallow(span: Span) -> Diagnostic {
    Diagnostic::new(Code::Unsupported, "Reprise does not have shallow handlers")
        .label(span, "`Effect.Shallow` is not part of Reprise")
        .note("use `Effect.Deep`; a handler whose cases change can keep its state in a `ref`")
}

pub fn leaves_its_scope(name: &str, scope: Span) -> Diagnostic {
    Diagnostic::new(Code::LocalEffect, format!("`{name}` is only partly checked"))
        .label(scope, "each evaluation of this makes a new effect, which code outside can perform")
        .note("the check takes them all for one, so it cannot tell if one misses its own handler")
        .note("if one reaches another's handler, Reprise ends the program, and OCaml passes it outwards")
}
