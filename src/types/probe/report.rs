//! What a probe has found, put into words once every type is final.

use super::{Defined, Focus, Probe, Sort};
use crate::core::{ClausePlace, Label, Program, Variable};
use crate::source::{Name, Span};
use crate::types::structure::scope::Entry;
use crate::types::{Inference, Inferred};

pub struct Findings {
    pub subject: Option<Subject>,
    /// The name and type of each top-level variable whose item has no error.
    pub top_level: Vec<(Span, String)>,
    /// Given if the subject has a `part_of_handler`, and the program has no error.
    pub handler: Option<WatchedHandler>,
}

pub struct WatchedHandler {
    pub program: Program,
    pub clauses: Vec<ClausePlace>,
}

/// What is at the watched place.
pub struct Subject {
    pub span: Span,
    /// `name : type`, for a variable or a label.
    pub typed_name: Option<String>,
    /// The type at this place.
    pub ty: Option<String>,
    pub is_resume: bool,
    /// "handler" or "clause", if this is a place at which to say how that is compiled.
    pub part_of_handler: Option<&'static str>,
    /// The name in its definition.
    pub site: Option<Span>,
    /// The name that heads the declaration of a type, constructor, field, exception or operation.
    pub declaration: Option<Span>,
    pub candidates: Vec<Candidate>,
    /// At a label in a call, those that could stand there, with their types.
    pub labels: Vec<(Label, String)>,
}

pub struct Candidate {
    pub name: Name,
    pub sort: Sort,
    /// A variable's type, or the type that has the constructor or field.
    pub ty: Option<String>,
}

impl Inference {
    pub(super) fn findings(mut self, mut probe: Probe) -> Findings {
        let subject = probe.focus.take().map(|focus| self.subject(&probe, focus));
        let typed = |&variable: &Variable| {
            let site =
                probe.sites.get(&Defined::Value(variable)).filter(|it| it.file == probe.file);
            Some((*site?, self.type_of(variable)?))
        };
        let top_level = probe.well_typed.iter().filter_map(typed).collect();
        let clauses = probe.clauses;
        let is_ready =
            !clauses.is_empty() && self.faults.all == 0 && self.prepare_to_reveal().is_ok();
        let handler =
            is_ready.then(|| WatchedHandler { program: Inferred(self).into_core(), clauses });
        Findings { subject, top_level, handler }
    }

    fn subject(&self, probe: &Probe, focus: Focus) -> Subject {
        let site = |defined: Defined| probe.sites.get(&defined).copied();
        let (typed_name, declared) = match focus.meaning {
            Some(Defined::Value(variable)) => (self.small_typed_name(variable), None),
            Some(Defined::Constructor(one)) if !self.declarations.exceptions.contains_key(&one) => {
                (None, Some(Defined::Type(self.declarations.constructors[one].owner)))
            }
            Some(Defined::Field(field)) => (None, Some(Defined::Type(field.record))),
            Some(Defined::Module(_)) => (None, None),
            other => (None, other),
        };
        let show = |ty| self.show_types([ty]).concat();
        let typed_label = focus.label.as_ref().zip(focus.ty);
        Subject {
            span: focus.span,
            typed_name: typed_name
                .or(typed_label.map(|(label, ty)| format!("{label} : {}", show(ty)))),
            ty: focus.ty.map(|ty| match focus.meaning {
                Some(Defined::Value(variable)) => self.show_use(variable, ty),
                _ => show(ty),
            }),
            is_resume: focus.is_resume,
            part_of_handler: match focus.is_resume || probe.is_on_clause {
                true => Some("clause"),
                false => (!probe.clauses.is_empty()).then_some("handler"),
            },
            site: focus.meaning.and_then(site).or(focus.label.map(|label| label.span)),
            declaration: declared.and_then(site),
            candidates: focus.candidates.into_iter().map(|one| self.candidate(one)).collect(),
            labels: focus.other_labels.into_iter().map(|(label, ty)| (label, show(ty))).collect(),
        }
    }

    fn candidate(&self, (name, entry): (Name, Entry)) -> Candidate {
        let spell = |owner| self.path_of_type(owner, None).to_string();
        let ty = match entry {
            Entry::Value(variable) => self.type_of(variable),
            Entry::Constructor(one) => Some(spell(self.declarations.constructors[one].owner)),
            Entry::Field(field) => Some(spell(field.record)),
            _ => None,
        };
        Candidate { name, sort: entry.sort(), ty }
    }

    fn small_typed_name(&self, variable: Variable) -> Option<String> {
        (!self.store.is_too_large(self.schemes[variable].ty)).then(|| self.typed_name(variable))
    }

    fn type_of(&self, variable: Variable) -> Option<String> {
        let ty = self.schemes[variable].ty;
        (!self.store.is_too_large(ty)).then(|| self.show_scheme(ty))
    }
}
