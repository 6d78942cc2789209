//! Lets OCaml walk a table or a queue in place, where no program could tell.
//!
//! The library's `iter` and `fold` walk a copy, since their argument may change the container or be
//! resumed twice. This runs before the optimiser, which would inline them.

use crate::core::{
    OperationSet, Pattern, Primitive, Provenance, Variable, VariableInfo, Variables,
};
use crate::ir::{Function, Item, Operator, Program, Term, roots, roots_mut};
use crate::stdlib::Module;
use rustc_hash::FxHashMap;

struct Container {
    module: Module,
    writers: &'static [Primitive],
    /// How many arguments `iter` gives to its function. `fold` gives one more.
    item_parts: usize,
}

const CONTAINERS: [Container; 2] = {
    use Primitive::*;
    let table = &[HashtblAdd, HashtblReplace, HashtblRemove, HashtblClear, HashtblReset];
    let queue = &[QueueAdd, QueueTake, QueueTakeOpt, QueueClear, QueueTransfer];
    [
        Container { module: Module::Hashtbl, writers: table, item_parts: 2 },
        Container { module: Module::Queue, writers: queue, item_parts: 1 },
    ]
};

pub fn walk_in_place(program: &mut Program) {
    for container in &CONTAINERS {
        let is_member = |info: &VariableInfo| info.stdlib_module() == Some(container.module);
        if !program.variables.iter().any(|(_, info)| is_member(info)) {
            continue;
        }
        let mut finder = Finder { container, harmless: FxHashMap::default() };
        for item in &program.items {
            match item {
                Item::Let { pattern, value, .. } => finder.note_binding(pattern, value),
                Item::LetRec(group) => finder.note_group(group),
            }
            for root in roots(std::slice::from_ref(item)) {
                finder.note_locals(root);
            }
        }
        for root in roots_mut(&mut program.items) {
            finder.replace_walks(root, &mut program.variables);
        }
    }
}

struct Finder<'a> {
    container: &'a Container,
    /// With its arity, each function that surely performs nothing and changes no such container.
    harmless: FxHashMap<Variable, usize>,
}

impl Finder<'_> {
    fn note_binding(&mut self, pattern: &Pattern, value: &Term) {
        if let (Pattern::Variable(name), Some(arity)) = (pattern, self.harmless_arity(value)) {
            self.harmless.insert(*name, arity);
        }
    }

    fn note_group(&mut self, group: &[(Variable, Function)]) {
        self.harmless.extend(group.iter().map(|(name, it)| (*name, it.parameters.len())));
        if !group.iter().all(|(_, function)| self.is_harmless(&function.body)) {
            for (name, _) in group {
                self.harmless.remove(name);
            }
        }
    }

    fn note_locals(&mut self, root: &Term) {
        root.walk(&mut |term| match term {
            Term::Let(pattern, value, _) => self.note_binding(pattern, value),
            Term::LetRec(group, _) => self.note_group(group),
            _ => {}
        });
    }

    fn harmless_arity(&self, function: &Term) -> Option<usize> {
        match function {
            Term::Variable(name) => self.harmless.get(name).copied(),
            Term::Function(it) => self.is_harmless(&it.body).then_some(it.parameters.len()),
            _ => None,
        }
    }

    fn takes_harmlessly(&self, function: &Term, arguments: usize) -> bool {
        self.harmless_arity(function).is_some_and(|arity| arguments <= arity)
    }

    fn is_harmless(&self, term: &Term) -> bool {
        let mut is_harmless = match term {
            // Making a function does nothing.
            Term::Function(_) => return true,
            Term::LetRec(_, body) => return self.is_harmless(body),
            Term::Handle(..) | Term::Strict(Operator::Perform(_), _) => false,
            Term::Strict(Operator::Primitive(used), _) => {
                !self.container.writers.contains(&used.primitive)
            }
            Term::Strict(Operator::Call(_), operands) => {
                self.takes_harmlessly(&operands[0], operands.len() - 1)
            }
            _ => true,
        };
        term.for_each_part(|part| is_harmless = is_harmless && self.is_harmless(part));
        is_harmless
    }

    fn replace_walks(&self, term: &mut Term, variables: &mut Variables) {
        let Container { module, item_parts, .. } = *self.container;
        if let Term::Strict(Operator::Call(performs), operands) = term
            && let [Term::Variable(callee), function, rest @ ..] = &mut operands[..]
            && let info @ VariableInfo { name, .. } = &variables[*callee]
            && info.stdlib_module() == Some(module)
            && matches!((name.as_str(), rest.len()), ("iter", 1) | ("fold", 2))
            && self.takes_harmlessly(function, item_parts + rest.len() - 1)
        {
            let name = format!("{}.{name}", module.name()).into();
            let theirs = VariableInfo { name, provenance: Provenance::Ocaml, ..info.clone() };
            *callee = variables.push(theirs);
            *performs = OperationSet::default();
        }
        term.for_each_part_mut(|part| self.replace_walks(part, variables));
    }
}
