//! Errors about a module that does not fit a module type, or that is used as what it is not.

use super::unbound::noun;
use crate::core::{Constructor, Definition, Kind, Mark, Operation, Template, Type, TypeName};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::spelling::nearest;
use crate::syntax::ast::Identifier;
use crate::types::structure::scope::{Namespace, Sort};
use crate::types::structure::templates::Expansion;
use crate::types::{Fallible, Inference};

/// What the module has, and where it says so.
pub struct Side {
    pub place: Option<Span>,
    pub shown: String,
}

fn mismatch(message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::SignatureMismatch, message)
}

/// `place` stands for the module, here and below.
pub fn missing(module: &Namespace, name: &Identifier, sort: Sort, place: Span) -> Diagnostic {
    let (what, written) = (noun(sort), &name.name);
    let error = mismatch(format!("this module lacks the {what} `{written}`"))
        .label(place, format!("it has no `{written}`"))
        .label(name.span, "the signature lists it here");
    match nearest(written, module.names(sort).into_iter().map(|it| it.as_str())) {
        Some(near) => error.note(format!("the module has `{near}`")),
        None => error,
    }
}

pub fn differs(
    what: &str,
    name: &Identifier,
    listed: String,
    own: Side,
    place: Span,
) -> Diagnostic {
    let message = format!("the {what} `{}` is not as the signature lists it", name.name);
    let error = match own.place {
        Some(own) => mismatch(message).label(own, "the module has it here"),
        None => mismatch(message),
    };
    error
        .label(place, "this module does not fit")
        .label(name.span, "the signature lists it here")
        .note(format!("the module has:    {}\nthe signature has: {listed}", own.shown))
}

pub fn count(parameters: usize) -> String {
    format!("{parameters} parameter{}", if parameters == 1 { "" } else { "s" })
}

pub fn other_module(name: &Identifier, place: Span) -> Diagnostic {
    mismatch(format!("the module `{}` is not as the signature lists it", name.name))
        .label(place, format!("its `{}` is another module", name.name))
        .label(name.span, "the signature says which it is")
}

/// `is_generative` is `None` if the module is no functor.
pub fn other_functor(is_generative: Option<bool>, place: Span, listed: Span) -> Diagnostic {
    let (found, wanted) = match is_generative {
        None => ("this is a structure", "this is the type of a functor"),
        Some(true) => ("this takes `()`", "this takes a module"),
        Some(false) => ("this takes a module", "this takes `()`"),
    };
    mismatch("this module is not the functor that is expected")
        .label(place, found)
        .label(listed, wanted)
}

pub fn functor_for_structure(place: Span) -> Diagnostic {
    mismatch("expected a structure, found a functor").label(place, "apply this to a module first")
}

pub fn not_a_functor(application: Span) -> Diagnostic {
    mismatch("this module is not a functor").label(application, "a structure takes no argument")
}

pub fn argument_for_generative(place: Span) -> Diagnostic {
    mismatch("this functor takes no module").label(place, "apply it to `()`")
}

pub fn idle_constraint(path: &str, sort: Sort, span: Span, signature: Span) -> Diagnostic {
    Diagnostic::new(Code::Unbound, format!("the signature has no {} `{path}`", noun(sort)))
        .label(span, "so this constrains nothing")
        .label(signature, "this is the signature")
}

/// Adds the outermost application to an `error` that its expansion has found.
pub fn in_application(error: &mut Diagnostic, application: Span) {
    const LABEL: &str = "this application has the functor's body checked again, with its argument";
    error.labels.retain(|label| label.text != LABEL);
    error.labels.push(crate::diagnostic::Label { span: application, text: LABEL.into() });
}

impl Inference {
    /// The templates, with one name for each parameter. The parameters themselves come first.
    fn show_templates(
        &mut self,
        kinds: &[Kind],
        fixed: &[Type],
        templates: &[Template],
        span: Span,
    ) -> Fallible<Vec<String>> {
        let mut types: Vec<_> =
            kinds.iter().map(|&kind| self.fresh_of(kind, self.level + 1)).collect();
        let arguments = [&types, fixed].concat();
        let mut expansion =
            Expansion::new(&mut self.store, &self.declarations, self.level + 1, span);
        for template in templates {
            types.push(expansion.expand(template, &arguments)?);
        }
        Ok(self.show_all(&types))
    }

    pub fn show_declaration(&mut self, name: TypeName, span: Span) -> Fallible<String> {
        let info = self.declarations.types[name].clone();
        let kinds: Vec<_> = info.parameters.iter().map(|it| it.1).collect();
        let abbreviated =
            self.is_private_abbreviation(name).then(|| &self.declarations.representations[&name]);
        let parts: Vec<_> =
            self.declarations.parts_of(name).into_iter().chain(abbreviated).cloned().collect();
        let mut parameters = self.show_templates(&kinds, &[], &parts, span)?;
        let parts = &mut parameters.split_off(kinds.len()).into_iter();
        parameters.truncate(self.written_parameters(name));
        let definition = match &info.definition {
            _ if info.is_extensible => Some("..".to_owned()),
            Definition::Abstract | Definition::Alias(_) => parts.next(),
            Definition::Variant(all) => Some(
                Vec::from_iter(all.iter().map(|&it| self.show_constructor(it, parts))).join(" | "),
            ),
            Definition::Record(_) => Some(self.show_fields(name, parts)),
        };
        let private = if info.is_private { "private " } else { "" };
        let definition = definition.map_or(String::new(), |it| format!(" = {private}{it}"));
        Ok(format!("type {}{}{definition}", before_name(&parameters), info.name))
    }

    /// `parts` has the types, here and below.
    fn show_fields(&self, record: TypeName, parts: &mut impl Iterator<Item = String>) -> String {
        let fields = self.declarations.fields(record).iter().zip(parts).map(|(field, ty)| {
            let variables =
                field.quantified.iter().map(|&it| format!("'{}", self.declarations.types[it].name));
            let dot = if field.quantified.is_empty() { "" } else { ". " };
            let mutable = if field.mutable { "mutable " } else { "" };
            format!("{mutable}{} : {}{dot}{ty}", field.name, Vec::from_iter(variables).join(" "))
        });
        format!("{{ {} }}", Vec::from_iter(fields).join("; "))
    }

    fn show_constructor(
        &self,
        constructor: Constructor,
        parts: &mut impl Iterator<Item = String>,
    ) -> String {
        let info = &self.declarations.constructors[constructor];
        let argument = match self.declarations.inline_record(constructor) {
            Some((record, _)) => Some(self.show_fields(record, parts)),
            None => info.argument.as_ref().and_then(|_| parts.next()),
        };
        match argument {
            Some(argument) if info.boxes_tuple => format!("{} of ({argument})", info.name),
            Some(argument) => format!("{} of {argument}", info.name),
            None => info.name.to_string(),
        }
    }

    pub fn show_added_constructor(
        &mut self,
        constructor: Constructor,
        span: Span,
    ) -> Fallible<String> {
        let owner = self.declarations.constructors[constructor].owner;
        let Some(added) = self.declarations.exceptions.get(&constructor).cloned() else {
            return self.show_declaration(owner, span);
        };
        let kinds: Vec<_> =
            self.declarations.types[owner].parameters.iter().map(|it| it.1).collect();
        let parts: Vec<_> =
            self.declarations.arguments_of(constructor).into_iter().cloned().collect();
        let mut parameters = self.show_templates(&kinds, &added.outer_types, &parts, span)?;
        let shown =
            self.show_constructor(constructor, &mut parameters.split_off(kinds.len()).into_iter());
        let private =
            if self.declarations.is_private_constructor(constructor) { "private " } else { "" };
        Ok(match owner {
            TypeName::EXN => format!("exception {shown}"),
            _ => format!(
                "type {}{} += {private}{shown}",
                before_name(&parameters),
                self.declarations.types[owner].name
            ),
        })
    }

    pub fn show_operation_signature(
        &mut self,
        operation: Operation,
        span: Span,
    ) -> Fallible<String> {
        let info = self.declarations.operations[operation].clone();
        let kinds: Vec<_> = info.variables().map(|it| it.1).collect();
        let parts = [info.parameter, info.result];
        let shown = self.show_templates(&kinds, &info.inferred_sets, &parts, span)?;
        let (quantified, rest) = shown.split_at(info.quantified.len());
        let (parameters, parts) = rest.split_at(info.parameters.len());
        if let (Some(&arity), [parameter, result]) =
            (self.declarations.ocaml_effects.arities.get(&operation), parts)
        {
            let argument = if arity == 0 { String::new() } else { format!("{parameter} -> ") };
            let result =
                if result.contains(['*', '>']) { format!("({result})") } else { result.clone() };
            return Ok(format!("{} : {argument}{result} Effect.t", info.name));
        }
        let marked = quantified.iter().map(|variable| match info.mark {
            Mark::Plain => format!(" {variable}"),
            Mark::Covariant => format!(" +{variable}"),
            Mark::Weak => format!(" {}", variable.replacen('\'', "'_", 1)),
        });
        let forall = if quantified.is_empty() {
            String::new()
        } else {
            format!("forall{}. ", String::from_iter(marked))
        };
        let once = if self.declarations.once.contains(operation) { " [@@once]" } else { "" };
        Ok(format!(
            "effect {}{} : {forall}{}{once}",
            before_name(parameters),
            info.name,
            parts.join(" ~> ")
        ))
    }
}

fn before_name(parameters: &[String]) -> String {
    match parameters {
        [] => String::new(),
        [only] => format!("{only} "),
        _ => format!("({}) ", parameters.join(", ")),
    }
}
