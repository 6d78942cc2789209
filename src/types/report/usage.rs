//! Where the program binds and uses its variables, and handles operations.
//! Only errors and warnings ask.

use super::carriers::HiddenUse;
use crate::core::{ClausePlace, Label, Operation, Type, Variable};
use crate::source::{Origin, Span};
use crate::syntax::ast::{self, PatternKind};
use crate::types::Inference;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

#[derive(Default)]
pub struct Usage {
    /// The variables of patterns, in ascending order.
    pub sites: Vec<(Variable, Span)>,
    /// In the order in which they were checked.
    pub uses: Vec<(Variable, Span)>,
    /// The variables that a function's parameter binds, where it has no annotation.
    pub parameters: FxHashSet<Variable>,
    /// For a `resume`'s copy or a later alternative's variable, the one that it stands for.
    pub originals: FxHashMap<Variable, Variable>,
    /// The variables that are bound by a field's name alone, as in `{ x }`.
    pub puns: FxHashSet<Span>,
    /// And those that are bound by a label alone, as in `~x`.
    pub label_puns: FxHashMap<Span, Label>,
    /// For a variable that is less polymorphic than it looks, its `Quantifier::left_weak`.
    pub left_weak: FxHashMap<Variable, Rc<[(Type, Span)]>>,
    pub clauses: Vec<ClauseSite>,
    /// Those of OCaml's handlers that can pass their operation outwards.
    pub partial_clauses: Vec<ClauseSite>,
    /// The uses of the functions that `opens_file`.
    pub file_openers: FxHashSet<Span>,
    /// The expressions that may let no operation out, each with what it is a part of.
    pub pure_places: FxHashMap<Span, &'static str>,
    /// The heads of the partial matches whose last case is still to be added.
    pub match_failures: FxHashMap<Span, crate::types::terms::completion::FailurePlace>,
    /// The values of local modules. Like those of any module, they need not be used.
    pub local_members: FxHashSet<Variable>,
    /// The name in the declaration of each local exception.
    pub local_exceptions: FxHashSet<Span>,
    /// Each set that a signature leaves out, with the arrow or the type that has it.
    pub program_wide: Vec<(Type, Span)>,
    pub hidden: Vec<HiddenUse>,
    /// The index in `uses` at which those of the innermost call start.
    pub call_start: Option<usize>,
}

/// A handler's clause for an operation.
#[derive(Clone, Copy)]
pub struct ClauseSite {
    pub operation: Operation,
    pub head: Span,
    /// The whole `handle`.
    pub handler: Span,
    /// Its body, with the type and the effect of that.
    pub handled: Span,
    pub handled_type: Type,
    pub handled_effect: Type,
}

/// The lengths of `Usage`'s lists at some time, to find what has been added since.
#[derive(Clone, Copy)]
pub struct Since {
    pub sites: usize,
    pub uses: usize,
    pub clauses: usize,
}

impl Usage {
    pub fn now(&self) -> Since {
        Since { sites: self.sites.len(), uses: self.uses.len(), clauses: self.clauses.len() }
    }

    pub fn clause_places(&self) -> impl Iterator<Item = ClausePlace> {
        let sites = self.clauses.iter().chain(&self.partial_clauses);
        sites.map(|site| ClausePlace { handler: site.handler, head: site.head, inlined_at: None })
    }

    pub(super) fn original(&self, mut variable: Variable) -> Variable {
        while let Some(&original) = self.originals.get(&variable) {
            variable = original;
        }
        variable
    }

    /// `None` for a variable of the library.
    pub fn site(&self, variable: Variable) -> Option<Span> {
        let index = self.sites.binary_search_by_key(&self.original(variable), |site| site.0);
        Some(self.sites[index.ok()?].1)
    }
}

impl Inference {
    pub fn note_binding(&mut self, variable: Variable, span: Span) {
        if self.structure.origin == Origin::Program {
            self.usage.sites.push((variable, span));
        }
    }

    pub fn note_parameter(&mut self, parameter: &ast::Parameter, variables: &[Variable]) {
        if let Some(label) = parameter.label.as_deref().filter(|_| parameter.is_pun()) {
            self.usage.label_puns.insert(label.span, label.clone());
        }
        let is_annotated = matches!(parameter.pattern.kind, PatternKind::Annotated(..));
        if self.structure.origin == Origin::Program && !is_annotated {
            self.usage.parameters.extend(variables);
        }
    }

    pub fn note_use(&mut self, variable: Variable, span: Span) {
        if self.structure.origin == Origin::Program {
            self.usage.uses.push((variable, span));
        }
    }
}
