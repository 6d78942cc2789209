//! Where the program binds and uses its variables. Only errors and warnings ask.

use super::Inference;
use crate::core::Variable;
use crate::source::{Origin, Span};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Usage {
    /// The variables of patterns, in ascending order.
    pub sites: Vec<(Variable, Span)>,
    /// In the order in which they were checked.
    pub uses: Vec<(Variable, Span)>,
    /// For a `resume`'s copy or a later alternative's variable, the one that it stands for.
    pub originals: FxHashMap<Variable, Variable>,
    /// Where the uses within the innermost call start.
    pub call_start: Option<usize>,
}

/// How far the records went at some time.
#[derive(Clone, Copy)]
pub struct Since {
    pub sites: usize,
    pub uses: usize,
}

impl Usage {
    pub fn now(&self) -> Since {
        Since { sites: self.sites.len(), uses: self.uses.len() }
    }

    pub fn original(&self, mut variable: Variable) -> Variable {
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
    pub(super) fn note_binding(&mut self, variable: Variable, span: Span) {
        if self.place.origin == Origin::Program {
            self.usage.sites.push((variable, span));
        }
    }

    pub(super) fn note_use(&mut self, variable: Variable, span: Span) {
        if self.place.origin == Origin::Program {
            self.usage.uses.push((variable, span));
        }
    }
}
