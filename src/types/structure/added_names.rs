//! Names that the stdlib's released modules have gained. Through `open`, such a name hides nothing
//! that a released program could have meant: a name of its own, or one of the released stdlib.

use super::scope::{Entry, Namespace, Sort};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{FileId, Name, Span};
use crate::stdlib::released::Released;
use crate::types::Inference;
use crate::types::solver::limits::NODE_STEPS;
use std::cell::Cell;
use std::rc::Rc;

#[derive(Default)]
pub struct AddedNames {
    /// The modules of the stdlib that have been checked.
    pub modules: Vec<(Name, Rc<Namespace>)>,
    /// The program's `.rep` files. No other was ever released, so there `open` is OCaml's.
    pub guarded_files: Vec<FileId>,
    /// Those that have had no warning yet.
    left_out: Vec<Rc<LeftOut>>,
}

/// A name that an `open` has not brought into scope.
pub struct LeftOut {
    pub name: Name,
    /// What the name still means.
    pub meaning: Entry,
    /// Only a use shows the difference from OCaml.
    pub is_used: Cell<bool>,
    /// Of the module in the `open`.
    span: Span,
}

fn is_released(module: Released, name: &str, sort: Sort) -> bool {
    match sort {
        Sort::Value => module.has("", name),
        Sort::Type => module.has("type:", name),
        Sort::Constructor => module.has("constructor:", name),
        Sort::Operation => module.has("effect:", name),
        Sort::Module => module.has_module(name),
        Sort::Field | Sort::ModuleType => false,
    }
}

/// Whether `name` has this meaning in `module` or in a module inside it.
fn offers(module: &Namespace, name: &Name, meaning: &Entry) -> bool {
    module.means(name, meaning) || module.submodules().any(|(_, it)| offers(it, name, meaning))
}

impl AddedNames {
    /// Whether the program or the released stdlib gave `name` this meaning.
    fn is_protected(&self, name: &Name, meaning: &Entry) -> bool {
        if let Entry::Module(meant) = meaning
            && self.modules.iter().any(|(own, module)| own == name && Rc::ptr_eq(module, meant))
        {
            return Released::of(name).is_some();
        }
        let modules = || self.modules.iter().map(|(_, module)| module);
        let has_released = |module: &Rc<Namespace>| {
            module.means(name, meaning)
                && module.released.is_some_and(|it| is_released(it, name, meaning.sort()))
        };
        modules().any(has_released) || !modules().any(|module| offers(module, name, meaning))
    }
}

impl Inference {
    /// Brings the names of `module`, which is mentioned at `span`, into scope.
    pub fn open(&mut self, module: &Namespace, span: Span) {
        self.store.budget.spend(NODE_STEPS * module.entries().count());
        let (added, visible) = (&self.added_names, &self.scope.visible);
        let released = module.released.filter(|_| added.guarded_files.contains(&span.file));
        let leave_out = |(name, entry): (&Name, Entry)| {
            let released = released?;
            let meaning = visible.meaning(name, entry.sort())?;
            let is_left_out = !visible.means(name, &entry)
                && !is_released(released, name, entry.sort())
                && added.is_protected(name, &meaning);
            let is_used = Cell::new(false);
            is_left_out.then(|| Rc::new(LeftOut { name: name.clone(), meaning, is_used, span }))
        };
        let mut left_out: Vec<_> = module.entries().filter_map(leave_out).collect();
        left_out.sort_by_key(|it| (it.name.clone(), it.meaning.sort()));
        left_out.dedup_by_key(|it| (it.name.clone(), it.meaning.sort()));
        self.scope.open(module, &left_out);
        self.added_names.left_out.extend(left_out);
    }

    pub(super) fn warn_of_names_left_out(&mut self) {
        let pending = &mut self.added_names.left_out;
        let used: Vec<_> = pending.extract_if(.., |it| it.is_used.get()).collect();
        // One that is out of scope can have no more uses.
        pending.retain(|it| Rc::strong_count(it) > 1);
        for LeftOut { name, span, .. } in used.iter().map(Rc::as_ref) {
            let message = format!("this does not bring the module's `{name}` into scope");
            let warning = Diagnostic::new(Code::NotOpened, message)
                .label(*span, format!("`{name}` keeps the meaning that it has here"))
                .note("write the name with its module, or rename the one that is in scope");
            self.warn(warning);
        }
    }
}
