//! Terms whose order is explicit, to OCaml's syntax.

mod annotations;
mod boundary;
pub mod declarations;
mod deep;
mod exceptions;
pub mod failures;
mod frames;
mod handlers;
pub mod injectivity;
mod library_accesses;
mod library_slots;
mod loop_bounds;
mod primitives;
mod records;
pub mod runtime;
mod show;
pub mod sites;
mod terms;
#[cfg(test)]
mod tests;
mod unwinding;
pub mod usage;

use super::ast::{Bindings, Item, LetKind, Type};
use super::boundary::exports::export_items;
use super::boundary::interface::interface;
use super::boundary::sealed::outer_declarations;
use super::prepare::imports::Imports;
use super::prepare::mechanism::Mechanisms;
use super::{Style, Target};
use crate::core::{Export, Operation, OperationSet, Types, Variable, Variables};
use crate::ir;
use crate::source::Sources;
use annotations::Annotations;
use declarations::Declared;
use rustc_hash::{FxHashMap, FxHashSet};
use usage::{Usage, as_template};

pub struct Context<'c> {
    pub sources: &'c Sources,
    pub target: Target<'c>,
    pub mechanisms: &'c Mechanisms,
    pub imports: &'c Imports,
    /// The exports whose values OCaml would not generalise.
    pub expansive: &'c [Export],
    pub positions: failures::Positions,
}

pub struct Translation {
    pub items: Vec<Item>,
    /// Given for a library.
    pub interface: Option<Vec<Item>>,
    /// The program's, together with those made here.
    pub variables: Variables,
}

struct Translator<'t> {
    context: Context<'t>,
    declared: Declared<'t>,
    usage: &'t Usage,
    types: &'t Types,
    variables: Variables,
    /// The continuations of native clauses, each with its operation.
    continuations: FxHashMap<Variable, Operation>,
    /// Those among them that their clauses keep in a box; see `Once.box` in the runtime.
    boxed_continuations: FxHashSet<Variable>,
    /// For the parameter of a clause for `RAISE`, the variable that has its position too.
    as_raised: FxHashMap<Variable, Variable>,
    /// What the code translated so far can perform; see `tracking`.
    performs: OperationSet,
    /// Whether the code at hand is in a function, a loop or a handler, and so may run often.
    may_repeat: bool,
    is_in_function: bool,
    is_library: bool,
    /// In a loop of a library, the variable for the position of the latest access; see `library_accesses`.
    site: Option<Variable>,
    /// In a loop of a library, each slot with the variable for its cell; see `library_slots`.
    found_cells: Vec<(Variable, Variable)>,
    /// What the loop at hand has checked before it started.
    in_bounds: Vec<loop_bounds::Reach>,
    annotations: Annotations,
    frames: frames::State,
    printers: show::Printers,
}

pub fn program(program: ir::Program, usage: &Usage, context: Context) -> Translation {
    let exports = program.exports.as_ref();
    let annotations = match context.target.style {
        Style::Direct => Annotations::of(&program.items, &program.variables),
        Style::Optimised => Annotations::default(),
    };
    let mut translator = Translator {
        context,
        declared: Declared::new(&program.declarations, usage, exports),
        usage,
        types: &program.types,
        variables: program.variables,
        continuations: FxHashMap::default(),
        boxed_continuations: FxHashSet::default(),
        as_raised: FxHashMap::default(),
        is_in_function: false,
        performs: OperationSet::default(),
        may_repeat: false,
        is_library: exports.is_some(),
        site: None,
        in_bounds: Vec::new(),
        found_cells: Vec::new(),
        annotations,
        frames: frames::State::default(),
        printers: show::Printers::default(),
    };
    let local_names = translator.local_exception_names();
    let mut own = Vec::new();
    for item in &program.items {
        let group = translator.item(item);
        own.extend(translator.generalising(group, translator.context.expansive));
    }

    let mut items = Vec::from_iter(translator.frames.binding_operator());
    items.extend(translator.external_types());
    items.extend(translator.declared.items(translator.context.mechanisms));
    items.extend(translator.external_members());
    items.extend(translator.exception_items());
    items.extend(local_names);
    items.extend(translator.external_values(&program.externals, &program.unused_externals));
    items.extend(translator.printer_definitions());
    items.extend(own);
    let interface = exports.map(|exports| {
        let outer = outer_declarations(&program.declarations, usage);
        let (inside, outside) = (&translator.declared, translator.declared.seen_as(&outer));
        items.extend(export_items(exports, [inside, &outside], true));
        interface(exports, &outside, translator.types)
    });
    Translation { items, interface, variables: translator.variables }
}

impl Translator<'_> {
    fn item(&mut self, item: &ir::Item) -> Bindings {
        match item {
            ir::Item::Let { pattern, value, annotation } => {
                let mut pattern = self.pattern(pattern);
                if let Some(ir::Annotation { ty, generics }) = annotation {
                    let template = as_template(*ty, self.types, generics);
                    let variable = |index: usize| Type::named(["Obj.t", "unit"][index]);
                    pattern = pattern.typed(self.declared.ty(&template, &variable));
                }
                Bindings::one(LetKind::Plain, pattern, self.term(value))
            }
            ir::Item::LetRec(group) => self.recursive(group),
        }
    }

    fn fresh(&mut self, name: &str) -> Variable {
        ir::fresh_variable(&mut self.variables, name)
    }

    /// Gives what `translate` makes, and what that can perform, which the caller must pass on.
    fn tracking<T>(&mut self, translate: impl FnOnce(&mut Self) -> T) -> (T, OperationSet) {
        let outer = std::mem::take(&mut self.performs);
        let made = translate(self);
        (made, std::mem::replace(&mut self.performs, outer))
    }
}
