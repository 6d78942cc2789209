//! Makes each export that can use a slot run under the runtime's `Slots.enter`.

use crate::core::{
    Operation, OperationSet, Pattern, Provenance, TypeNode, Variable, VariableInfo, Variables,
};
use crate::ir::calls::{self, KnownFunctions, callee};
use crate::ir::{Item, Operator, Program, Term, fresh_variable};
use rustc_hash::{FxHashMap, FxHashSet};

pub fn enter_with_slots(program: &mut Program) {
    let is_slot = |name: &Variable| program.variables[*name].provenance == Provenance::Slot;
    let mut users: FxHashSet<_> =
        program.items.iter().flat_map(Item::variables).filter(is_slot).collect();
    if users.is_empty() {
        return;
    }
    let known = calls::refine(program);
    let Program { exports: Some(exports), types, items, variables, .. } = program else { return };
    let mut arrows = FxHashMap::default();
    exports.for_each_value_mut(&mut |export| {
        let results = std::iter::successors(Some(export.ty), |&ty| match types[ty] {
            TypeNode::Arrow { result, .. } => Some(result),
            _ => None,
        });
        arrows.insert(export.variable, results.count() - 1);
    });
    let enter = VariableInfo::local("Slots.enter".into());
    let enter = variables.push(VariableInfo { provenance: Provenance::Ocaml, ..enter });
    let mut performs = program.declarations.once.clone();
    if program.catches {
        performs.insert(Operation::RAISE);
    }
    let mut entry = Entry { enter, performs, variables };
    for item in items {
        let mut uses_slot = false;
        item.for_each_term(|root| {
            root.walk(&mut |term| {
                let is_marker = term.as_call().is_some_and(|it| arrows.contains_key(&it.0));
                uses_slot |= !is_marker && may_use_slot(term, &users, &known);
            });
        });
        if uses_slot {
            users.extend(item.variables());
        }
        let Item::Let { value, .. } = item else { continue };
        value.for_each_ending_mut(&mut |last| {
            if let Term::Strict(Operator::Call(..), operands) = last
                && let [Term::Variable(marker), exported] = &mut operands[..]
                && let Some(&arrows @ 1..) = arrows.get(marker)
            {
                let arity = match &*exported {
                    Term::Function(function) => Some(function.parameters.len()),
                    other => other.as_variable().and_then(|it| known.get(&it)).map(|it| it.arity),
                };
                if uses_slot || arity.is_none_or(|arity| arity < arrows) {
                    *exported =
                        entry.around(exported.take(), arity.unwrap_or(1).min(arrows), arrows);
                }
            }
        });
    }
}

/// `users` are the slots, and the top-level names that can lead to one.
fn may_use_slot(term: &Term, users: &FxHashSet<Variable>, known: &KnownFunctions) -> bool {
    match term {
        Term::Variable(name) => users.contains(name),
        Term::Strict(Operator::Call(..), operands) => {
            callee(known, operands).is_none_or(|it| it.arity < operands.len() - 1)
        }
        _ => matches!(term, Term::Strict(Operator::ResumeRaising(_) | Operator::Abandon, _)),
    }
}

struct Entry<'p> {
    enter: Variable,
    performs: OperationSet,
    variables: &'p mut Variables,
}

impl Entry<'_> {
    /// `function` takes `arrows` arguments in all, and does nothing before it has `first` of them.
    fn around(&mut self, function: Term, first: usize, arrows: usize) -> Term {
        if arrows == 0 {
            return function;
        }
        let name = fresh_variable(self.variables, "f");
        let parameters: Vec<_> = (0..first).map(|_| fresh_variable(self.variables, "x")).collect();
        let arguments = parameters.iter().copied().map(Term::Variable);
        let call = Term::call(Term::Variable(name), arguments, self.performs.clone());
        let entered =
            Term::call(Term::Variable(self.enter), [Term::delay(call)], self.performs.clone());
        let body = self.around(entered, 1, arrows - first);
        Term::bind(
            name,
            function,
            Term::function(parameters.into_iter().map(Pattern::Variable).collect(), body),
        )
    }
}
