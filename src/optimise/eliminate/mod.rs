//! Removes a handler by specialising to it everything that runs under it.
//!
//! Each known function that can perform the handler's operations gets a *twin*, in which an
//! operation is a call of its clause. If an unknown function can perform one, the handler is left
//! to `in_place`. A handler of a `[@@once]` operation stays, since OCaml code can perform that.
//! After Karachalias et al. (OOPSLA 2021) and Schuster et al. (ICFP 2020).

mod continuations;
mod conventions;
mod direct;
mod in_place;
mod plan;
mod recursion;
mod twins;

use super::clauses::{Endings, Operations};
use super::copy::renew_exceptions;
use super::unwinding::Surroundings;
use crate::core::{Declarations, OperationSet, Pattern, Variable, Variables};
use crate::ir::decisions::{Decisions, Obstacle, Refusal};
use crate::ir::spine;
use crate::ir::{Function, Handler, Program, Resumptions, Term};
use rustc_hash::FxHashMap;

pub use in_place::eliminate_in_place;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Method {
    /// For clauses that resume as their last act, or never: twins keep their types and the stack.
    Direct,
    /// For any clause: twins take their continuation as a function.
    Continuations,
}

/// Looking at a node is this many times cheaper than keeping a copy of it.
pub const SEARCH_PER_COPY: usize = 16;

/// Eliminates the innermost handlers that it can, while the program is within `size_limit`.
pub fn eliminate_handlers(program: &mut Program, method: Method, size_limit: usize) -> bool {
    let room = size_limit.saturating_sub(spine::size(&program.items));
    let never_resumed = Resumptions::of(program).never;
    let surroundings = Surroundings::of(program);
    let mut term = spine::take(program);
    let known = Operations {
        declarations: &program.declarations,
        never_resumed: &never_resumed,
        surroundings: &surroundings,
    };
    if method == Method::Direct {
        program.decisions.not_removed.clear();
    }
    let mut elimination = Elimination {
        method,
        definitions: definitions(&term),
        capturing: capturing_operations(&term, known),
        never_resumed,
        surroundings,
        declarations: &mut program.declarations,
        variables: &mut program.variables,
        enclosing: Vec::new(),
        room,
        search: SEARCH_PER_COPY * size_limit,
        replacements: FxHashMap::default(),
        decisions: &mut program.decisions,
        refusal: None,
    };
    elimination.visit(&term);
    let mut replacements = elimination.replacements;
    let changed = !replacements.is_empty();
    term.walk_mut(&mut |part| {
        if let Term::Handle(_, handler) = part
            && let Some(replacement) = identity(handler).and_then(|id| replacements.remove(&id))
        {
            *part = replacement;
            renew_exceptions(part, &mut program.declarations);
        }
    });
    spine::put(program, term);
    changed
}

/// A variable that only this handler binds.
fn identity(handler: &Handler) -> Option<Variable> {
    handler.clauses.first().map(|clause| clause.resumption)
}

#[derive(Clone, Copy)]
struct Definition<'t> {
    function: &'t Function,
    /// Shared by the members of a `let rec`, and less for a binding than for those in its scope.
    order: usize,
}

type Definitions<'t> = FxHashMap<Variable, Definition<'t>>;

fn definitions(program: &Term) -> Definitions<'_> {
    let mut definitions = Definitions::default();
    program.walk(&mut |term| {
        let order = definitions.len();
        let functions = defined_functions(term);
        definitions
            .extend(functions.map(|(name, function)| (name, Definition { function, order })));
    });
    definitions
}

/// The functions that this very term binds.
fn defined_functions(term: &Term) -> impl Iterator<Item = (Variable, &Function)> {
    let (plain, group) = match term {
        Term::Let(Pattern::Variable(name), value, _) => match &**value {
            Term::Function(function) => (Some((*name, &**function)), &[][..]),
            _ => (None, &[][..]),
        },
        Term::LetRec(group, _) => (None, &group[..]),
        _ => (None, &[][..]),
    };
    plain.into_iter().chain(group.iter().map(|(name, function)| (*name, function)))
}

/// The operations that have a clause which needs its continuation as a value.
fn capturing_operations(program: &Term, known: Operations) -> OperationSet {
    let mut capturing = OperationSet::default();
    program.walk(&mut |term| {
        let Term::Handle(_, handler) = term else { return };
        for clause in &handler.clauses {
            if Endings::of(clause, known).is_none() {
                capturing.insert(clause.operation);
            }
        }
    });
    capturing
}

struct Elimination<'t, 'p> {
    method: Method,
    definitions: Definitions<'t>,
    capturing: OperationSet,
    never_resumed: OperationSet,
    surroundings: Surroundings,
    declarations: &'p mut Declarations,
    variables: &'p mut Variables,
    /// The functions around the term being visited.
    enclosing: Vec<Variable>,
    /// How many more nodes may be copied, and how many more looked at.
    room: usize,
    search: usize,
    replacements: FxHashMap<Variable, Term>,
    decisions: &'p mut Decisions,
    /// Why the handler at hand has to stay.
    refusal: Option<Refusal>,
}

impl Elimination<'_, '_> {
    fn give_up<T>(&mut self, obstacle: Obstacle) -> Option<T> {
        self.refusal = Some(obstacle.into());
        None
    }

    fn visit(&mut self, term: &Term) {
        let before = self.replacements.len();
        match term {
            Term::Let(_, _, body) | Term::LetRec(_, body)
                if defined_functions(term).count() > 0 =>
            {
                for (name, function) in defined_functions(term) {
                    self.enclosing.push(name);
                    self.visit(&function.body);
                    self.enclosing.pop();
                }
                self.visit(body);
            }
            _ => term.for_each_part(|part| self.visit(part)),
        }
        if let Term::Handle(body, handler) = term
            && self.replacements.len() == before
            && !handler.is_try()
        {
            let once = handler.operations().intersection(&self.declarations.once).iter().next();
            let replacement = match (once, self.method) {
                (Some(operation), _) => self.give_up(Obstacle::Once(operation)),
                (_, Method::Direct) => self.eliminate_directly(body, handler),
                (_, Method::Continuations) => {
                    self.pass_continuations(body, handler, term.performs())
                }
            };
            if let Some(why) = self.refusal.take().filter(|_| replacement.is_none()) {
                handler
                    .clauses
                    .iter()
                    .for_each(|it| self.decisions.refuse_removal(it, why.clone()));
            }
            self.replacements.extend(identity(handler).zip(replacement));
        }
    }
}
