//! Types as written. A `Reader` resolves the names in one to make a *template*, which has numbered
//! holes for its variables. An `Expansion` fills the holes to make a type in the store.

mod expansion;

use super::named_sets::{MOST_PARTS_FROM_NAMED_SETS, fill};
use super::outer::OuterVariable;
use super::scope::{Member, Namespace};
use super::unwritten::is_pure_unless_written;
use crate::core::{
    Declarations, Definition, Kind, OperationSet, Template, Type, TypeName, hidden_parameter,
    is_outer_parameter, writable, written_count,
};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{Name, Origin, Span};
use crate::syntax::ast::{self, TypeKind};
use crate::types::report::too_large::too_large;
use crate::types::report::unbound;
use crate::types::solver::extensions::Applied;
use crate::types::solver::store::Store;
use crate::types::{Fallible, Inference};

pub use expansion::Expansion;

/// Stands for a parameter that an annotation leaves to inference.
pub const ANONYMOUS: &str = "";

/// Resolves the names in written types.
pub struct Reader<'a> {
    pub names: &'a Namespace,
    pub declarations: &'a Declarations,
    /// Gains any outer variable that the type mentions. See `outer.rs`.
    pub parameters: Vec<(Name, Kind)>,
    outer: &'a [OuterVariable],
    /// An annotation adds a parameter for each new variable and `_`.
    pub is_annotation: bool,
    stdlib_types: &'a [TypeName],
    unwritten: Unwritten,
    /// Otherwise only the last arrow of a curried function has the hidden parameter.
    infers_every_arrow: bool,
    /// The parameters that were added as `Unwritten::ProgramWide`, and for what.
    pub program_wide: Vec<(usize, Span)>,
    /// How many more parts the named sets in this type may bring in.
    pub(super) fuel: usize,
    /// The variables of a declaration that are no parameters: a field's own, and those after `as`.
    pub(super) bound: Vec<(Name, Template)>,
    /// For each `t as 'a` of an annotation: the parameter, and the type that it must equal.
    equations: Vec<(usize, Template, Span)>,
}

/// What stands for a set that is left out: that of an arrow with no `!`, or a hidden argument.
#[derive(Clone, Copy, PartialEq)]
pub enum Unwritten {
    /// A new anonymous parameter.
    Inferred,
    /// The declaration's hidden parameter. If it has none, `{}`.
    Hidden,
    /// A new parameter, which is to be one set for the whole program.
    ProgramWide,
    Pure,
}

impl Reader<'_> {
    pub fn read(&mut self, ty: &ast::Type, kind: Kind) -> Fallible<Template> {
        Ok(match (&ty.kind, kind) {
            (TypeKind::Variable(name), Kind::Type) if self.meaning_of(name).is_some() => {
                let mut meaning = self.meaning_of(name).cloned().expect("the guard found it");
                fill(&mut meaning, None, &mut self.fuel).ok_or_else(|| too_large(ty.span))?;
                meaning
            }
            (TypeKind::Variable(name), _) => Template::Parameter(self.named(name, kind, ty.span)?),
            (TypeKind::Wildcard, _) if self.is_annotation => self.anonymous(kind),
            (TypeKind::Wildcard, _) => {
                let error = Diagnostic::new(Code::Unbound, "a declaration cannot leave a type out");
                return Err(error.label(ty.span, "write the type here").into());
            }
            (TypeKind::Effects { operations, tail }, Kind::Effect) => {
                let (operations, arguments) = self.members(operations)?;
                let tail = tail.as_ref().map(|t| self.named(&t.name, kind, t.span)).transpose()?;
                Template::Effects { operations, arguments, tail }
            }
            (TypeKind::Effects { .. }, Kind::Type) | (_, Kind::Effect) => {
                return Err(wrong_kind(kind, ty.span));
            }
            (TypeKind::Aliased(inner, alias), Kind::Type) => self.aliased(inner, alias)?,
            // Whatever has such a type has bound the variables.
            (TypeKind::Polymorphic(_, inner), Kind::Type) => self.read(inner, kind)?,
            (TypeKind::Named(path, arguments), Kind::Type) => {
                let name = self.names.type_name(path)?;
                let parameters = &self.declarations.types[name].parameters;
                if self.unwritten == Unwritten::Hidden
                    && arguments.is_empty()
                    && is_pure_unless_written(name, self.declarations, self.stdlib_types)
                {
                    return Ok(Template::Named(
                        name,
                        vec![Template::effects(OperationSet::default())],
                    ));
                }
                let what = || format!("the type `{}`", path.name);
                let mut arguments = self.arguments(arguments, parameters, what, ty.span)?;
                match self.declarations.types[name].definition {
                    // The `a` of `(type a)` needs no declaration in OCaml.
                    Definition::Alias(Template::Parameter(index))
                        if is_outer_parameter(&parameters[index].0) =>
                    {
                        arguments.swap_remove(index)
                    }
                    _ => Template::Named(name, arguments),
                }
            }
            (TypeKind::Open(_, inner) | TypeKind::Member(_, inner), _) => self.read(inner, kind)?,
            (TypeKind::Tuple(parts), Kind::Type) if parts.is_empty() => {
                Template::Named(TypeName::UNIT, Vec::new())
            }
            (TypeKind::Tuple(parts), Kind::Type) => Template::Tuple(
                parts.iter().map(|part| self.read(part, Kind::Type)).collect::<Fallible<_>>()?,
            ),
            (TypeKind::Arrow { label, parameter, result, effect }, Kind::Type) => Template::Arrow {
                label: label.as_deref().cloned(),
                parameter: Box::new(match (label, self.read(parameter, Kind::Type)?) {
                    (Some(it), ty) if it.is_optional() => {
                        Template::Named(TypeName::OPTION, vec![ty])
                    }
                    (_, ty) => ty,
                }),
                result: Box::new(self.read(result, Kind::Type)?),
                effect: Box::new(match effect {
                    Some(effect) => self.read(effect, Kind::Effect)?,
                    None if self.unwritten == Unwritten::Hidden
                        && is_arrow(result)
                        && !self.infers_every_arrow =>
                    {
                        Template::effects(OperationSet::default())
                    }
                    None => self.unwritten_set(ty.span),
                }),
            },
        })
    }

    fn meaning_of(&self, variable: &Name) -> Option<&Template> {
        self.bound.iter().find(|(name, _)| name == variable).map(|(_, meaning)| meaning)
    }

    /// `inner as 'alias`
    fn aliased(&mut self, inner: &ast::Type, alias: &ast::Identifier) -> Fallible<Template> {
        let (meaning, name) = (self.read(inner, Kind::Type)?, &alias.name);
        if self.is_annotation {
            let index = self.named(name, Kind::Type, alias.span)?;
            self.equations.push((index, meaning.clone(), inner.span.to(alias.span)));
        } else if self.meaning_of(name).is_some() || self.parameters.iter().any(|it| it.0 == *name)
        {
            let message = format!("`'{name}` already stands for a type");
            let error = Diagnostic::new(Code::TypeMismatch, message);
            return Err(error.label(alias.span, "in a declaration, `as` needs a new name").into());
        } else {
            self.bound.push((name.clone(), meaning.clone()));
        }
        Ok(meaning)
    }

    /// Reads a part of a declaration only for the parameters that this adds.
    pub(super) fn skim(&mut self, ty: &ast::Type) {
        let kind = if let TypeKind::Effects { .. } = ty.kind { Kind::Effect } else { Kind::Type };
        if let TypeKind::Polymorphic(variables, _) = &ty.kind {
            let any = || Template::Named(TypeName::UNIT, Vec::new());
            self.bound = variables.iter().map(|it| (it.name.clone(), any())).collect();
            _ = self.read(ty, kind);
            self.bound.clear();
        } else if self.read(ty, kind).is_err() {
            // An earlier part may have given one of its names with `as`.
            self.bound.clear();
            _ = self.read(ty, kind);
        }
    }

    fn unwritten_set(&mut self, span: Span) -> Template {
        match (self.unwritten, hidden_parameter(&self.parameters)) {
            (Unwritten::Inferred, _) => self.anonymous(Kind::Effect),
            (Unwritten::ProgramWide, _) => {
                self.program_wide.push((self.parameters.len(), span));
                self.anonymous(Kind::Effect)
            }
            (Unwritten::Hidden, Some(hidden)) => Template::Parameter(hidden),
            (Unwritten::Hidden | Unwritten::Pure, _) => Template::effects(OperationSet::default()),
        }
    }

    /// The argument for a hidden parameter may be written, after the others, or left out.
    fn arguments(
        &mut self,
        arguments: &[ast::Type],
        parameters: &[(Name, Kind)],
        what: impl FnOnce() -> String,
        span: Span,
    ) -> Fallible<Vec<Template>> {
        let wanted = written_count(parameters);
        // As in OCaml, `_ t` leaves out all the arguments.
        let given = match arguments {
            [ast::Type { kind: TypeKind::Wildcard, .. }] if wanted > 1 => wanted,
            _ => arguments.len(),
        };
        if wanted != given
            && !(given == writable(parameters).count() && may_be_a_set(&arguments[wanted]))
        {
            let plural = if wanted == 1 { "" } else { "s" };
            let message = format!("{} takes {wanted} argument{plural}", what());
            let error = Diagnostic::new(Code::TypeMismatch, message);
            return Err(error.label(span, format!("here it has {given}")).into());
        }
        let mut arguments = arguments.iter().cycle().take(given);
        let read = |parameter: &(Name, Kind)| {
            if is_outer_parameter(&parameter.0) {
                return Ok(Template::Parameter(self.outer(parameter)));
            }
            match arguments.next() {
                Some(ty) => self.read(ty, parameter.1),
                None => Ok(self.unwritten_set(span)),
            }
        };
        parameters.iter().map(read).collect()
    }

    fn outer(&mut self, parameter: &(Name, Kind)) -> usize {
        self.parameters.iter().position(|known| known == parameter).unwrap_or_else(|| {
            self.parameters.push(parameter.clone());
            self.parameters.len() - 1
        })
    }

    /// The operations of a written set, and the arguments of those that have any.
    pub(super) fn members(
        &mut self,
        written: &[(ast::Path, Vec<ast::Type>)],
    ) -> Fallible<(OperationSet, Applied<Vec<Template>>)> {
        let (mut operations, mut applied) = (OperationSet::default(), Applied::new());
        for (path, arguments) in written {
            let member = self.names.member(path)?;
            let noun = if matches!(member, Member::Set(_)) { "set" } else { "operation" };
            let what = || format!("the {noun} `{}`", path.name);
            let parameters = member.parameters(self.declarations);
            let arguments = self.arguments(arguments, parameters, what, path.span)?;
            let members = match member {
                Member::Operation(seen) => vec![(seen.operation, arguments)],
                Member::Set(set) => set.members_at(&arguments, &mut self.fuel, path.span)?,
            };
            for member in members {
                let is_new = operations.insert(member.0);
                if member.1.is_empty() || applied.contains(&member) {
                    continue;
                }
                // An annotation's variables are not rigid, so its two types may yet be one.
                if !is_new && !self.is_annotation {
                    let name = &self.declarations.operations[member.0].name;
                    let message = format!("this set holds `{name}` at two types");
                    let error = Diagnostic::new(Code::TypeMismatch, message);
                    return Err(error.label(path.span, "the second").into());
                }
                applied.push(member);
            }
        }
        Ok((operations, applied))
    }

    fn anonymous(&mut self, kind: Kind) -> Template {
        self.parameters.push((ANONYMOUS.into(), kind));
        Template::Parameter(self.parameters.len() - 1)
    }

    fn named(&mut self, name: &Name, kind: Kind, span: Span) -> Fallible<usize> {
        // Only `module type of` writes such a name.
        if is_outer_parameter(name) {
            return Ok(self.outer(&(name.clone(), kind)));
        }
        match self.parameters.iter().position(|(known, _)| known == name) {
            _ if self.meaning_of(name).is_some() => Err(wrong_kind(kind, span)),
            Some(index) if self.parameters[index].1 == kind => Ok(index),
            Some(_) => Err(wrong_kind(kind, span)),
            None if self.is_annotation => {
                self.parameters.push((name.clone(), kind));
                Ok(self.parameters.len() - 1)
            }
            None => match self.outer.iter().rfind(|it| it.written.as_ref() == Some(name)) {
                Some(outer) if outer.parameter.1 == kind => Ok(self.outer(&outer.parameter)),
                Some(_) => Err(wrong_kind(kind, span)),
                None => Err(unbound::unknown("type variable", &format!("'{name}"))
                    .label(span, "the declaration does not bind this variable")
                    .note("a type binds its parameters, and an operation also those after `forall`")
                    .into()),
            },
        }
    }
}

pub(super) fn is_arrow(ty: &ast::Type) -> bool {
    matches!(ty.kind, TypeKind::Arrow { .. })
}

fn may_be_a_set(ty: &ast::Type) -> bool {
    matches!(ty.kind, TypeKind::Variable(_) | TypeKind::Wildcard | TypeKind::Effects { .. })
}

fn wrong_kind(wanted: Kind, span: Span) -> Box<Diagnostic> {
    let (wanted, found) = match wanted {
        Kind::Type => ("a type", "a set of operations"),
        Kind::Effect => ("a set of operations", "a type"),
    };
    Diagnostic::new(Code::TypeMismatch, format!("expected {wanted}"))
        .label(span, format!("this stands for {found}"))
        .into()
}

impl Inference {
    /// For a declaration with these `parameters`.
    pub fn reader(&self, parameters: Vec<(Name, Kind)>, unwritten: Unwritten) -> Reader<'_> {
        Reader {
            names: &self.scope.visible,
            declarations: &self.declarations,
            parameters,
            outer: &self.outer_variables,
            is_annotation: false,
            stdlib_types: &self.stdlib_types,
            unwritten,
            infers_every_arrow: self.reading.infers_every_arrow
                && self.structure.origin == Origin::Program,
            program_wide: Vec::new(),
            fuel: MOST_PARTS_FROM_NAMED_SETS,
            bound: Vec::new(),
            equations: Vec::new(),
        }
    }

    /// The type of the template that `select` picks from the declarations, for the use at `span`.
    pub fn expand(
        &mut self,
        select: impl FnOnce(&Declarations) -> &Template,
        arguments: &[Type],
        span: Span,
    ) -> Fallible<Type> {
        Expansion::new(&mut self.store, &self.declarations, self.level, span)
            .expand(select(&self.declarations), arguments)
    }

    /// Expands the alias in a store of its own, so that one which is never used is measured too.
    pub(super) fn require_small_alias(&mut self, name: TypeName, span: Span) -> Fallible<()> {
        let info = &self.declarations.types[name];
        let Definition::Alias(body) = &info.definition else { return Ok(()) };
        let mut scratch = Store::default();
        scratch.budget = std::mem::take(&mut self.store.budget);
        let arguments = info.parameters.iter().map(|(_, kind)| match kind {
            Kind::Type => scratch.variable(0),
            Kind::Effect => scratch.effect_variable(0),
        });
        let arguments: Vec<_> = arguments.collect();
        let ty = Expansion::new(&mut scratch, &self.declarations, 0, span).expand(body, &arguments);
        let is_small = ty.is_ok_and(|ty| !scratch.is_too_large(ty));
        self.store.budget = scratch.budget;
        if is_small { Ok(()) } else { Err(too_large(span)) }
    }

    /// As in OCaml, a named variable is not rigid, and means the same throughout its item.
    pub fn annotation(&mut self, ty: &ast::Type) -> Fallible<Type> {
        self.annotation_of(Kind::Type, ty)
    }

    pub fn annotation_of(&mut self, kind: Kind, ty: &ast::Type) -> Fallible<Type> {
        let (template, arguments) = self.read_annotation(ty, kind, Unwritten::Inferred)?;
        Expansion::new(&mut self.store, &self.declarations, self.level, ty.span)
            .expand(&template, &arguments)
            .and_then(|expanded| self.settle(ty.span).map(|()| expanded))
    }

    /// The annotation as a template, and the variable that each of its parameters stands for.
    pub fn read_annotation(
        &mut self,
        ty: &ast::Type,
        kind: Kind,
        unwritten: Unwritten,
    ) -> Fallible<(Template, Vec<Type>)> {
        self.resolve_type_paths(crate::syntax::visit::Node::Type(ty))?;
        let known = self.annotation_variables.iter();
        let parameters = known.clone().map(|(name, kind, _)| (name.clone(), *kind)).collect();
        let mut reader = self.reader(parameters, unwritten);
        reader.is_annotation = true;
        let template = reader.read(ty, kind)?;
        let mut arguments: Vec<Type> = known.map(|&(_, _, ty)| ty).collect();
        let Reader { mut parameters, program_wide, equations, .. } = reader;
        let mut program_wide = program_wide.into_iter().peekable();
        for (name, kind) in parameters.split_off(arguments.len()) {
            if let Some((_, span)) = program_wide.next_if(|it| it.0 == arguments.len()) {
                arguments.push(self.program_wide_set(span));
                continue;
            }
            if is_outer_parameter(&name) {
                arguments.push(self.argument_for(&(name, kind)));
                continue;
            }
            let level = if name == ANONYMOUS { self.level } else { self.annotation_level };
            let variable = self.fresh_of(kind, level);
            if name.starts_with('_') {
                self.weaken(variable, ty.span)?;
            }
            if name != ANONYMOUS {
                self.annotation_variables.push((name, kind, variable));
            }
            arguments.push(variable);
        }
        for (index, meaning, span) in equations {
            let mut expansion =
                Expansion::new(&mut self.store, &self.declarations, self.level, span);
            let meaning = expansion.expand(&meaning, &arguments)?;
            self.expect(span, meaning, arguments[index])?;
        }
        Ok((template, arguments))
    }
}
