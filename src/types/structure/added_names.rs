//! Names that the stdlib has gained since its release. Through `open`, such a name hides nothing that
//! a released program could have meant.

use super::scope::{Entry, Namespace};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{Name, Origin, Span};
use crate::types::Inference;
use crate::types::solver::limits::NODE_STEPS;

/// Each module of the stdlib, with the values, constructors and modules that were added to it.
const ADDED: [(&str, &str); 3] = [
    (
        "Stdlib",
        "raise raise_notrace Not_found Failure Invalid_argument Division_by_zero End_of_file \
         Sys_error Assert_failure Match_failure Stack_overflow Out_of_memory Exit Printexc",
    ),
    ("Fun", "protect Finally_raised"),
    ("Queue", "Empty"),
];

/// The added names of the stdlib's `module`.
pub fn added_to(module: &str) -> impl Iterator<Item = Name> {
    let lists = ADDED.iter().filter(move |(owner, _)| *owner == module);
    lists.flat_map(|(_, names)| names.split(' ')).map(Name::new_static)
}

impl Inference {
    /// Brings the names of `module`, which is mentioned at `span`, into scope.
    pub(super) fn open(&mut self, module: &Namespace, span: Span) {
        self.store.budget.spend(NODE_STEPS * module.entries().count());
        let is_kept = |(name, entry): &(&Name, Entry)| {
            module.added.contains(*name) && self.scope.visible.would_lose(name, entry)
        };
        let mut kept: Vec<Name> = match self.structure.origin {
            Origin::Program => module.entries().filter(is_kept).map(|it| it.0.clone()).collect(),
            Origin::Stdlib => Vec::new(),
        };
        kept.sort();
        self.scope.open(module, &kept);
        for name in kept {
            let message = format!("this does not bring the module's `{name}` into scope");
            let warning = Diagnostic::new(Code::NotOpened, message)
                .label(span, format!("`{name}` keeps the meaning that it has here"))
                .note("write the name with its module, or rename the one that is in scope");
            self.warn(warning);
        }
    }
}
