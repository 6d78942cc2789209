//! Checking a program that grows an entry at a time.
//!
//! Each entry is checked together with all that came before, from nothing. So a rejected entry leaves
//! no trace in a weak type, and the earlier parts get the same core every time.

use super::readings::{Reading, under_some_reading};
use super::structure::modules::Files;
use super::{Fallible, Inference, Inferred, Rules};
use crate::core::{Item, OperationSet, Program, Type, TypeName, Variable};
use crate::diagnostic::Diagnostic;
use crate::modules::{Part, Unit};
use crate::source::Origin;
use crate::syntax::ast;
use rustc_hash::FxHashMap;
use std::ops::Range;

pub struct Grown {
    pub program: Program,
    /// About the new parts.
    pub warnings: Vec<Diagnostic>,
    /// One for each new part.
    pub additions: Vec<Addition>,
}

pub struct Addition {
    /// Indices into the program's items.
    pub items: Range<usize>,
    /// For an item of the entry: each name that it defines, with `name : type`.
    pub names: Vec<(Variable, String)>,
    /// For an item of the entry: the type of each expression item in it.
    pub expressions: FxHashMap<usize, String>,
}

/// What the new parts are checked for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Run,
    /// They will not run, so an expression may perform operations that nothing handles. Its type
    /// is then shown with them.
    Describe,
}

/// The ways in which types have shaped the core of some parts.
#[derive(Clone, PartialEq)]
struct Meaning {
    choices: Vec<TypeName>,
    /// Elaborating labels adds some.
    variables: usize,
}

/// The parts from `first_new` on are new.
pub fn infer_parts(
    parts: &[Part],
    first_new: usize,
    purpose: Purpose,
) -> Result<Grown, Vec<Diagnostic>> {
    let (mut additions, mut errors, mut as_run) = (Vec::new(), None, None);
    let mut inference = under_some_reading(|reading| {
        let (mut inference, added, history) = check_parts(parts, first_new, purpose, reading);
        additions = added;
        if let Some(history) = history {
            errors.get_or_insert_with(|| inference.errors.clone());
            // The earlier entries ran under the first reading that accepts them, and their values stay.
            if *as_run.get_or_insert_with(|| history.clone()) != history {
                inference.faults.all += 1;
            }
        }
        inference
    });
    if !inference.errors.is_empty() {
        // A reading that refuses the earlier entries has nothing useful to say of this one.
        return Err(errors.filter(|it| !it.is_empty()).unwrap_or(inference.errors));
    }
    let warnings = std::mem::take(&mut inference.warnings);
    let shown = additions.iter().flat_map(|addition| &addition.names).map(|name| name.0);
    inference.keep_outside(&Vec::from_iter(shown));
    inference.reveal();
    inference.mark_every_point_of_abandonment();
    let inferred = Inferred(inference);
    match inferred.needs_ocaml() {
        Some(error) => Err(vec![error]),
        None => Ok(Grown { program: inferred.finish(None, &[]), warnings, additions }),
    }
}

/// Also gives what each new part adds, and the meaning of those before, if `reading` accepts them.
fn check_parts(
    parts: &[Part],
    first_new: usize,
    purpose: Purpose,
    reading: Reading,
) -> (Inference, Vec<Addition>, Option<Meaning>) {
    let mut inference = Inference::new(Rules::default(), reading);
    let (mut files, mut prelude) = (Files::default(), None);
    let (mut additions, mut history) = (Vec::new(), None);
    for (index, Part { unit, is_withdrawn, .. }) in parts.iter().enumerate() {
        if index == first_new && inference.accepts() {
            let (choices, variables) = (inference.choices.clone(), inference.variables.len());
            history = Some(Meaning { choices, variables });
        }
        let (outside, first_item) = (inference.scope.mark(), inference.items.len());
        if index == 0 {
            inference.declare_cleaned_up();
        }
        // A module sees nothing that the entries have defined.
        let mut entries_scope = None;
        if unit.origin == Origin::Program || prelude.is_some() {
            let prelude = prelude.get_or_insert_with(|| inference.scope.visible.clone());
            entries_scope = (unit.name.is_some())
                .then(|| std::mem::replace(&mut inference.scope.visible, prelude.clone()));
        }
        // So an operation can be declared again, as when a file is loaded twice.
        inference.scope.exports = Default::default();
        inference.top_level.clear();
        let is_expression = unit.name.is_none()
            && matches!(&unit.items[..], [only] if matches!(**only, ast::Item::Expression(_)));
        let checked = if purpose == Purpose::Describe && index >= first_new && is_expression {
            inference.check_for_effect(unit.clone(), &mut files)
        } else {
            inference.check_unit(unit.clone(), &mut files).map(|()| None)
        };
        let effect = match checked {
            Ok(effect) => effect,
            Err(error) => {
                inference.errors.push(*error);
                break;
            }
        };
        if *is_withdrawn {
            inference.scope.unwind(outside);
        }
        if let Some(visible) = entries_scope {
            inference.scope.visible = visible;
        }
        if index < first_new {
            inference.warnings.clear();
        } else if inference.errors.is_empty() {
            additions.push(inference.addition(first_item, unit.name.is_none(), effect));
        }
    }
    inference.require_all_small();
    (inference, additions, history)
}

impl Inference {
    /// Checks a unit that is one expression, and gives its effect, unless it performs nothing.
    fn check_for_effect(&mut self, unit: Unit, files: &mut Files) -> Fallible<Option<Type>> {
        let effect = self.store.effect_variable(self.level + 1);
        let top_level = std::mem::replace(&mut self.ambient, effect);
        let checked = self.check_unit(unit, files);
        self.ambient = top_level;
        let is_pure = self.store.effect(effect).members.is_empty();
        if is_pure {
            // It could run, so it gets the very type that running it would show.
            self.store.include(effect, &OperationSet::default(), top_level, None);
        }
        checked.map(|()| (!is_pure).then_some(effect))
    }

    fn addition(&self, first_item: usize, is_in_entry: bool, effect: Option<Type>) -> Addition {
        let show =
            |ty| effect.map_or_else(|| self.show_scheme(ty), |it| self.show_with_effect(ty, it));
        let items = first_item..self.items.len();
        let names = self.top_level.iter().map(|&variable| (variable, self.typed_name(variable)));
        let expressions = items.clone().filter_map(|index| match self.items[index].1 {
            Item::Expression(_, ty) if is_in_entry => Some((index, show(ty))),
            _ => None,
        });
        Addition { names: names.collect(), expressions: expressions.collect(), items }
    }
}
