//! Terms whose order is explicit, to OCaml's syntax.

mod frames;
mod handlers;
mod primitives;
mod show;
mod terms;

use super::Style;
use super::ast::{Bindings, Item, LetKind, Type};
use super::declarations::Declared;
use super::externals::Externals;
use super::mechanism::Mechanisms;
use super::usage::{Usage, as_template};
use crate::core::{Operation, OperationSet, Types, Variable, Variables};
use crate::ir;
use crate::source::Sources;
use rustc_hash::FxHashMap;

pub struct Context<'c> {
    pub sources: &'c Sources,
    pub style: Style,
    pub mechanisms: &'c Mechanisms,
    pub externals: &'c Externals,
}

struct Translator<'t> {
    context: Context<'t>,
    declared: Declared<'t>,
    usage: &'t Usage,
    types: &'t Types,
    variables: Variables,
    /// The continuations of native clauses, each with its operation.
    continuations: FxHashMap<Variable, Operation>,
    /// What the code translated so far can perform; see `tracking`.
    performs: OperationSet,
    /// Whether the code at hand is in a function, a loop or a handler, and so may run often.
    may_repeat: bool,
    frames: frames::State,
    printers: show::Printers,
}

/// The items, and the program's variables together with those made here.
pub fn program(program: ir::Program, usage: &Usage, context: Context) -> (Vec<Item>, Variables) {
    let mut translator = Translator {
        context,
        declared: Declared::new(&program.declarations, &program.flat_constructors, usage),
        usage,
        types: &program.types,
        variables: program.variables,
        continuations: FxHashMap::default(),
        performs: OperationSet::default(),
        may_repeat: false,
        frames: frames::State::default(),
        printers: show::Printers::default(),
    };
    let own: Vec<_> = program.items.iter().map(|item| Item::Let(translator.item(item))).collect();

    let mut items = Vec::from_iter(translator.frames.binding_operator());
    items.extend(translator.declared.items(translator.context.mechanisms));
    items.extend(translator.printer_definitions());
    items.extend(own);
    (items, translator.variables)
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
