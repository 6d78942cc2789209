//! Walks a table or a queue in place, where no program could tell.
//!
//! The stdlib's `iter` and `fold` walk a snapshot, since their function may change the container or be
//! resumed twice. That is skipped if the function, with all that it calls, is in sight, changes no
//! container of that kind, and performs only operations that end the walk. This runs before the
//! optimiser, which would inline the walks.

use super::containers::{Contact, Container};
use crate::core::{
    Operation, OperationSet, Pattern, Provenance, Variable, VariableInfo, Variables,
};
use crate::ir::{Function, Item, Operator, Program, Resumptions, Term, roots, roots_mut};
use crate::sabotage::Condition;
use rustc_hash::FxHashMap;

pub fn walk_in_place(program: &mut Program) {
    for container in Container::WALKED_IN_PLACE {
        let is_member = |info: &VariableInfo| info.stdlib_module() == Some(container.module());
        if !program.variables.iter().any(|(_, info)| is_member(info)) {
            continue;
        }
        let mut finder =
            Finder { container, exits: exits(program), functions: FxHashMap::default() };
        for item in &program.items {
            match item {
                Item::Let { pattern, value, .. } => finder.note_binding(pattern, value),
                Item::LetRec(group) => finder.note_group(group),
            }
            item.for_each_term(|root| finder.note_locals(root));
        }
        for root in roots_mut(&mut program.items) {
            finder.replace_walks(root, &mut program.variables);
        }
    }
}

/// `RAISE`, and the operations that are exceptions in all but name. A handler of one that is performed
/// under OCaml's walk has to stay, so it must stand in the way of no operation that is resumed.
fn exits(program: &Program) -> OperationSet {
    let mut never = Resumptions::of(program).never;
    never.insert(Operation::RAISE);
    let mut exits = never.clone();
    for root in roots(&program.items) {
        root.walk(&mut |term| {
            if let Term::Handle(body, handler) = term
                && !handler.is_try()
                && let handled = handler.operations()
                && handled.meets(&exits)
                && !body.performs().union(&handled).without(&never).is_empty()
            {
                exits = exits.without(&handled);
            }
        });
    }
    if Condition::WalkWithExit.is_waived() {
        exits = program.declarations.operations.indices().collect();
    }
    exits.insert(Operation::RAISE);
    exits
}

/// A function in sight, and the most that a call with all its arguments can do to a container.
#[derive(Clone, Copy)]
struct Summary {
    arity: usize,
    contact: Contact,
}

struct Finder {
    container: Container,
    exits: OperationSet,
    functions: FxHashMap<Variable, Summary>,
}

impl Finder {
    fn note_binding(&mut self, pattern: &Pattern, value: &Term) {
        if let (Pattern::Variable(name), Some(summary)) = (pattern, self.summary(value)) {
            self.functions.insert(*name, summary);
        }
    }

    /// Calls within the group add nothing to what its bodies do, and each member may call any other.
    fn note_group(&mut self, group: &[(Variable, Function)]) {
        let members = |contact| {
            let summary = move |it: &Function| Summary { arity: it.parameters.len(), contact };
            group.iter().map(move |(name, function)| (*name, summary(function)))
        };
        self.functions.extend(members(Contact::None));
        let contacts = group.iter().map(|(_, function)| self.contact(&function.body));
        self.functions.extend(members(contacts.fold(Contact::None, Contact::max)));
    }

    fn note_locals(&mut self, root: &Term) {
        root.walk(&mut |term| match term {
            Term::Let(pattern, value, _) => self.note_binding(pattern, value),
            Term::LetRec(group, _) => self.note_group(group),
            _ => {}
        });
    }

    fn summary(&self, function: &Term) -> Option<Summary> {
        match function {
            Term::Variable(name) => self.functions.get(name).copied(),
            Term::Function(it) => {
                Some(Summary { arity: it.parameters.len(), contact: self.contact(&it.body) })
            }
            _ => None,
        }
    }

    fn contact_of_call(&self, function: &Term, arguments: usize) -> Contact {
        let summary = self.summary(function).filter(|summary| arguments <= summary.arity);
        summary.map_or(Contact::Changes, |summary| summary.contact)
    }

    fn contact(&self, term: &Term) -> Contact {
        let mut contact = match term {
            // Making a function does nothing.
            Term::Function(_) => return Contact::None,
            Term::LetRec(_, body) => return self.contact(body),
            Term::Handle(_, handler) if handler.is_try() => Contact::None,
            Term::Strict(Operator::Perform(it, _), _) if self.exits.contains(*it) => Contact::None,
            Term::Handle(..)
            | Term::Strict(
                Operator::Perform(..) | Operator::ResumeRaising(_) | Operator::Abandon,
                _,
            ) => Contact::Changes,
            Term::Strict(Operator::Primitive(used), _) => self.container.contact(used),
            Term::Strict(Operator::Call(..), operands) => {
                self.contact_of_call(&operands[0], operands.len() - 1)
            }
            _ => Contact::None,
        };
        term.for_each_part(|part| {
            if contact < Contact::Changes {
                contact = contact.max(self.contact(part));
            }
        });
        contact
    }

    /// The module whose walk can stand for ours, when that gives `function` so many arguments.
    fn walker(&self, function: &Term, arguments: usize) -> Option<&'static str> {
        self.container.walker(match self.contact_of_call(function, arguments) {
            Contact::Changes if Condition::WalkInPlace.is_waived() => Contact::None,
            Contact::Inspects if Condition::WalkThatMarks.is_waived() => Contact::None,
            contact => contact,
        })
    }

    fn replace_walks(&self, term: &mut Term, variables: &mut Variables) {
        if let Term::Strict(Operator::Call(performs, _), operands) = term
            && let [Term::Variable(callee), function, rest @ ..] = &mut operands[..]
            && let info @ VariableInfo { name, .. } = &variables[*callee]
            && info.stdlib_module() == Some(self.container.module())
            && matches!((name.as_str(), rest.len()), ("iter", 1) | ("fold", 2))
            && let Some(module) =
                self.walker(function, self.container.item_parts() + rest.len() - 1)
        {
            let name = format!("{module}.{name}").into();
            let theirs = VariableInfo { name, provenance: Provenance::Ocaml, ..info.clone() };
            *callee = variables.push(theirs);
            *performs = performs.intersection(&self.exits);
        }
        term.for_each_part_mut(|part| self.replace_walks(part, variables));
    }
}
