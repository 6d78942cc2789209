//! What an editor asks of inference: the probe watches one place in a file, and notes what is there.
//!
//! It only looks on. Carrying on after an error is the job of `report/recovery`, as in any check.
//! Nothing here runs, and nothing is recorded, unless inference was started by `probe`.

mod handlers;
mod hooks;
mod labels;
mod names;
mod report;

use super::readings::under_some_reading;
use super::structure::scope::{Entry, Namespace, Sort};
use super::{Inference, Rules};
use crate::core::{ClausePlace, Constructor, Field, Label, Operation, Type, TypeName, Variable};
use crate::modules::Unit;
use crate::source::{FileId, Name, Span};
pub use report::{Candidate, Findings, WatchedHandler};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Checks `units`, and tells what is at `offset` in `file`.
pub fn probe(units: Vec<Unit>, file: FileId, offset: u32) -> Findings {
    let mut inference = under_some_reading(|reading| {
        let mut inference = Inference::new(Rules::default(), reading);
        inference.probe = Some(Box::new(Probe { file, offset, ..Probe::default() }));
        if let Err(error) = inference.check_units(units.clone()) {
            inference.report(*error);
        }
        inference
    });
    let probe = inference.probe.take().unwrap_or_default();
    inference.findings(*probe)
}

/// Something that a definition introduces.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Defined {
    Value(Variable),
    Type(TypeName),
    Constructor(Constructor),
    Field(Field),
    Operation(Operation),
    /// By the name in its declaration.
    NamedSet(Span),
    ModuleType(Span),
    /// By its place in `Probe::modules`.
    Module(usize),
}

/// The narrowest thing seen so far at the watched place.
struct Focus {
    span: Span,
    meaning: Option<Defined>,
    ty: Option<Type>,
    is_resume: bool,
    /// What could be written instead, if this is a name.
    candidates: Vec<(Name, Entry)>,
    /// If this is a label: that of the parameter, and those that the call could still give.
    label: Option<Label>,
    other_labels: Vec<(Label, Type)>,
}

impl Focus {
    fn on(span: Span, meaning: Option<Defined>, ty: Option<Type>) -> Focus {
        let (candidates, other_labels) = Default::default();
        Focus { span, meaning, ty, is_resume: false, candidates, label: None, other_labels }
    }
}

#[derive(Default)]
pub struct Probe {
    file: FileId,
    offset: u32,
    focus: Option<Focus>,
    /// While set, nothing is at the watched place.
    is_paused: bool,
    /// The name in each definition.
    sites: FxHashMap<Defined, Span>,
    modules: Vec<Rc<Namespace>>,
    expression_types: FxHashMap<Span, Type>,
    /// The variables that the file's items define, where those have no error.
    well_typed: Vec<Variable>,
    /// The handler that is at the watched place, or one clause of it.
    clauses: Vec<ClausePlace>,
    is_on_clause: bool,
}

impl Probe {
    fn is_at(&self, span: Span) -> bool {
        !self.is_paused && self.is_within(span)
    }

    fn is_within(&self, span: Span) -> bool {
        span.file == self.file && (span.start..span.end).contains(&self.offset)
    }

    /// Whether `span` holds the watched place, and inference has not yet reached that.
    pub fn is_waiting_in(&self, span: Span) -> bool {
        self.focus.is_none() && self.is_at(span)
    }

    /// Whether something at `span` would be a better focus.
    fn wants(&self, span: Span) -> bool {
        let is_narrower = |focus: &Focus| span.range().len() < focus.span.range().len();
        self.is_at(span) && self.focus.as_ref().is_none_or(is_narrower)
    }

    fn offer(&mut self, focus: Focus) {
        if self.wants(focus.span) {
            self.focus = Some(focus);
        }
    }

    fn define(&mut self, defined: Defined, span: Span, ty: Option<Type>) {
        // A functor's parameter lists again what its argument has defined.
        if !(self.is_paused && self.sites.contains_key(&defined)) {
            self.sites.insert(defined, span);
        }
        self.offer(Focus::on(span, Some(defined), ty));
    }

    fn module(&self, module: &Rc<Namespace>) -> Option<Defined> {
        self.modules.iter().position(|known| Rc::ptr_eq(known, module)).map(Defined::Module)
    }
}

impl Inference {
    /// Runs `observe` if there is a probe.
    #[inline]
    fn with_probe(&mut self, observe: impl FnOnce(&mut Inference, &mut Probe)) {
        if let Some(mut probe) = self.probe.take() {
            observe(self, &mut probe);
            self.probe = Some(probe);
        }
    }
}
