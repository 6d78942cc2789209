//! Errors about unknown names, with a guess at what was meant.

use super::{absent, ocaml_effects};
use crate::diagnostic::{Code, Diagnostic, Edit, Fix, Topic};
use crate::source::{FileKind, Name, Span};
use crate::spelling::nearest;
use crate::stdlib;
use crate::syntax::ast::{Binding, ExprKind, Identifier, Path, PatternKind};
use crate::types::Sort;
use crate::types::structure::scope::{Entry, Namespace};

/// What to write where a set cannot name an operation.
pub(super) const EFFECT_PARAMETER: &str =
    "leave the set out, so that it is inferred, or let a variable stand for it: `! 'e`";

/// Values of other languages, and what Reprise has for each.
const FROM_OTHER_LANGUAGES: [(&str, &str); 5] = [
    (
        "perform",
        "an operation is performed with `#op argument`, and an effect of OCaml's with `Effect.perform`",
    ),
    ("throw", "an exception is raised with `raise`"),
    (
        "continue",
        "a clause carries on with `resume value`, and an effect case with `Effect.Deep.continue`",
    ),
    ("print", "print with `print_endline`, `print_int` or `Printf.printf`"),
    ("%", "the remainder of a division is `a mod b`"),
];

pub fn is_from_another_language(name: &str) -> bool {
    FROM_OTHER_LANGUAGES.iter().any(|(known, _)| *known == name)
}

/// The start of any error about an unknown name. `what` is its kind, such as "type".
pub fn unknown(what: &str, written: &str) -> Diagnostic {
    Diagnostic::new(Code::Unbound, format!("unbound {what} `{written}`"))
        .about(Topic::UnknownName { bare_value: None })
}

/// The error for a `path` that names nothing of this sort. `holder` is the module that was searched.
pub fn name(holder: &Namespace, path: &Path, sort: Sort) -> Diagnostic {
    let is_effect = sort == Sort::Operation && path.name.starts_with(char::is_uppercase);
    let what = if is_effect { "effect" } else { noun(sort) };
    let written = dotted(&path.modules, &path.name);
    let label = match path.modules.last() {
        Some(module) => format!("`{}` has no {what} of this name", module.name),
        None => format!("no {what} of this name is in scope"),
    };
    let is_bare = path.modules.is_empty();
    let is_operation = holder.operation_named(&path.name).is_some();
    let bare_value =
        (sort == Sort::Value && is_bare && !is_operation).then(|| Box::new(path.name.clone()));
    let mut error =
        unknown(what, &written).about(Topic::UnknownName { bare_value }).label(path.span, label);
    if sort == Sort::Value && is_operation {
        let title = format!("`{written}` is an operation; perform it with `#{written}`");
        return error.fix(title, vec![Edit::before(path.span, "#")]);
    }
    if sort == Sort::Constructor && is_operation {
        return ocaml_effects::effect_as_value(&written, path.span);
    }
    if let Some(advice) = absent::value(&written).filter(|_| sort == Sort::Value) {
        return error.note(format!("Reprise does not have OCaml's `{written}`")).note(advice);
    }
    if holder.functor.is_some() {
        return error.note("a functor has no members until it is applied: `module M = F (X)`");
    }
    if sort == Sort::Operation && holder.private_operations.contains(&path.name) {
        let why =
            format!("`{written}` is private, since a signature or `open struct … end` hides it");
        return error.note(why).note(EFFECT_PARAMETER);
    }
    if let Some(note) = misplaced(holder, &path.name, sort) {
        return error.note(note);
    }
    if sort == Sort::Operation && holder.values.contains_key(&path.name) {
        return error
            .note(format!("`{written}` is a value; only an `effect` declares an operation"));
    }
    if sort == Sort::Constructor && matches!(written.as_str(), "True" | "False") {
        return suggest(error, path.span, written.to_lowercase());
    }
    let advice =
        FROM_OTHER_LANGUAGES.iter().find(|(name, _)| sort == Sort::Value && *name == path.name);
    match (advice, &path.modules[..]) {
        (Some(&(_, advice)), []) => return error.note(advice),
        (_, [Identifier { name, .. }]) if holder.hides_stdlib => {
            let note = "the program's own `{}` hides the library's, which is `Stdlib.{}`";
            error = error.note(note.replace("{}", name));
        }
        _ => {}
    }
    let mut owners = Vec::new();
    if is_bare {
        let modules = holder.submodules().filter(|it| it.1.names(sort).contains(&&path.name));
        owners.extend(modules.map(|(module, _)| module.as_str()));
        if sort == Sort::Value {
            stdlib::modules_with(&path.name).for_each(|module| owners.push(module));
        }
    }
    owners.retain(|&owner| owner != crate::core::format::HOME && !owner.ends_with("Labels"));
    // `Bytes` repeats most of `String`, which is far more often meant.
    if owners.contains(&"String") {
        owners.retain(|&owner| owner != "Bytes");
    }
    owners.sort_by_key(|&owner| (stdlib::MODULES.iter().position(|it| it.0 == owner), owner));
    owners.dedup();
    let near = nearest(&path.name, holder.names(sort).into_iter().map(|name| name.as_str()));
    let near = near.map(|name| dotted(&path.modules, name));
    let qualified = owners.iter().take(3).map(|owner| format!("{owner}.{}", path.name));
    let guesses: Vec<_> = qualified.chain(near).collect();
    if guesses.is_empty() && sort == Sort::Operation && is_bare {
        let declaration = match is_effect {
            true => format!("type _ Effect.t += {written} : … Effect.t"),
            false => format!("effect {written} : … ~> …"),
        };
        return error.note(format!("declare it before its first use: `{declaration}`"));
    }
    guesses.into_iter().fold(error, |error, guess| suggest(error, path.span, guess))
}

/// Why `holder` has no `name` of this sort, if it has something that the writer may have meant.
fn misplaced(holder: &Namespace, name: &Name, sort: Sort) -> Option<String> {
    let has = |sort| holder.meaning(name, sort).is_some();
    let mut behind = std::iter::successors(holder.behind.as_ref(), |it| it.behind.as_ref());
    Some(match sort {
        _ if behind.any(|module| module.meaning(name, sort).is_some()) => {
            format!("the module defines `{name}`, but its signature hides it")
        }
        Sort::Module if has(Sort::ModuleType) => format!("`{name}` is a module type, and has no members"),
        Sort::ModuleType if has(Sort::Module) => format!("`{name}` is a module; its type is `module type of {name}`"),
        Sort::Constructor if matches!(holder.meaning(name, Sort::Module), Some(Entry::Module(it)) if it.functor.is_some()) => {
            format!("`{name}` is a functor; apply it in an item of its own: `module M = {name} (X)`")
        }
        // Such as `Map`.
        Sort::Value | Sort::Type if holder.values.is_empty() && holder.meaning(&"Make".into(), Sort::Module).is_some() => {
            "its members come from applying its functor `Make`, as in `module M = Map.Make (String)`".to_owned()
        }
        _ => return None,
    })
}

/// `error` is about an operation that is performed or handled, so advice on sets is no use.
pub fn outside_a_set(mut error: Box<Diagnostic>) -> Box<Diagnostic> {
    for note in error.notes.iter_mut().filter(|note| *note == EFFECT_PARAMETER) {
        *note = "call the module's own functions, which perform it or handle it".into();
    }
    error
}

/// The error for a `path` that is performed or handled, and names the set declared at `site`.
pub fn set_for_operation(path: &Path, site: Span) -> Diagnostic {
    unknown("operation", &dotted(&path.modules, &path.name))
        .label(path.span, "this names a set of operations")
        .label(site, "it is declared here")
        .note("a named set stands only inside `{…}`; perform and handle its members one by one")
}

pub fn module(holder: &Namespace, within: &[Identifier], module: &Identifier) -> Diagnostic {
    let mut error = unknown("module", &dotted(within, &module.name))
        .label(module.span, "no module has this name");
    if module.name == "Shallow" && holder.meaning(&"Deep".into(), Sort::Module).is_some() {
        return ocaml_effects::shallow(module.span);
    }
    let is_outermost = within.iter().all(|outer| outer.name == "Stdlib");
    if let Some(advice) = absent::module(&module.name).filter(|_| is_outermost) {
        let message = format!("Reprise does not have OCaml's module `{}`", module.name);
        let error = Diagnostic::new(Code::Unbound, message)
            .about(Topic::UnknownName { bare_value: None })
            .label(module.span, "not part of Reprise's library");
        return advice.into_iter().fold(error, Diagnostic::note);
    }
    if let Some(note) = misplaced(holder, &module.name, Sort::Module) {
        return error.note(note);
    }
    let mut known: Vec<_> = holder.submodules().map(|(name, _)| name.as_str()).collect();
    if within.is_empty() {
        known.extend(stdlib::MODULES.iter().map(|(name, _)| name));
        let [[file, _], [other, _]] =
            [FileKind::Reprise, FileKind::Ocaml].map(|kind| kind.files_of(&module.name));
        error = error.note(format!(
            "there is no {file} or {other} beside the program, or in a directory given with `-I`"
        ));
        let command = absent::bind_command(&module.name);
        error = error.note(format!("if it is an installed OCaml module, bind it: {command}"));
    }
    match nearest(&module.name, known) {
        Some(guess) => suggest(error, module.span, guess.to_owned()),
        None => error,
    }
}

/// Offers `let rec` as the fix, if the unknown name in `error` is one of the functions of `bindings`.
pub fn suggest_rec(error: &mut Diagnostic, bindings: &[Binding]) {
    let Topic::UnknownName { bare_value: Some(unknown) } = &error.topic else { return };
    let is_function =
        |it: &Binding| matches!(it.value.kind, ExprKind::Lambda(..) | ExprKind::Function(_));
    let is_missed = |binding: &Binding| match &binding.pattern.kind {
        PatternKind::Variable(name) => *name == **unknown,
        _ => false,
    };
    if bindings.iter().all(is_function) && bindings.iter().any(is_missed) {
        let title = "a function that calls itself needs `let rec`".to_owned();
        error.fixes =
            vec![Fix { title, edits: vec![Edit::before(bindings[0].pattern.span, "rec ")] }];
    }
}

fn suggest(error: Diagnostic, span: Span, guess: String) -> Diagnostic {
    error.fix(format!("did you mean `{guess}`?"), vec![Edit::replace(span, guess)])
}

pub fn noun(sort: Sort) -> &'static str {
    match sort {
        Sort::Value => "value",
        Sort::Type => "type",
        Sort::Constructor => "constructor",
        Sort::Field => "field",
        Sort::Operation => "operation",
        Sort::Module => "module",
        Sort::ModuleType => "module type",
    }
}

pub(super) fn dotted(modules: &[Identifier], name: &str) -> String {
    let modules = modules.iter().map(|module| module.name.as_str());
    modules.chain([name]).collect::<Vec<_>>().join(".")
}
