//! Turns a local `ref` into an argument, where its contents only ever flow into calls.
//!
//! State under a search is like that: each branch writes the state before it goes deeper, and nothing
//! reads what a finished branch has left. No `ref` then remains, and so no write barrier.

use super::registers::{LARGEST_SCOPE, MOST_PARAMETERS};
use super::unwinding::has_operation;
use crate::core::{Pattern, Primitive, Variable, Variables};
use crate::ir::{Function, Operator, Program, Term, fresh_variable, roots_mut};
use crate::sabotage::Condition;
use rustc_hash::{FxHashMap, FxHashSet};

pub fn pass_cells_as_arguments(program: &mut Program) {
    for root in roots_mut(&mut program.items) {
        root.walk_mut(&mut |term| {
            while let Term::Let(Pattern::Variable(cell), value, scope) = term
                && let Term::Strict(Operator::Primitive(used), first) = &**value
                && used.primitive == Primitive::Ref
                && first[0].is_atom()
                && scope.size_up_to(LARGEST_SCOPE) < LARGEST_SCOPE
                && Condition::CellInParameterUnderHandler.allows(!has_operation(&scope.performs()))
                && pass(*cell, &first[0], scope, &mut program.variables).is_some()
            {
                *term = scope.take();
            }
        });
    }
}

/// Changes nothing unless it succeeds.
fn pass(cell: Variable, first: &Term, scope: &mut Term, variables: &mut Variables) -> Option<()> {
    let (arities, readers, writers) = Default::default();
    let mut flow = Flow { cell, arities, readers, writers, parameters: None };
    loop {
        let known = flow.readers.len() + flow.writers.len();
        flow.term(scope, Contents::Atom(first.clone()))?;
        if flow.readers.len() + flow.writers.len() == known {
            break;
        }
    }
    if flow.readers.is_empty() || flow.readers.iter().any(|it| flow.arities[it] >= MOST_PARAMETERS)
    {
        return None;
    }
    let name = variables[cell].name.clone();
    flow.parameters =
        Some(flow.readers.iter().map(|&it| (it, fresh_variable(variables, &name))).collect());
    flow.term(scope, Contents::Atom(first.clone())).map(|_| ())
}

/// What the cell holds at some point.
#[derive(Clone)]
enum Contents {
    Atom(Term),
    /// What it held when this function was called.
    AtCallOf(Variable),
    Unknown,
    /// This code may run at any time, or be left and entered again, so it must not touch the cell.
    OutOfReach,
}

struct Flow {
    cell: Variable,
    /// Of the named functions in the cell's scope.
    arities: FxHashMap<Variable, usize>,
    /// Those that need what the cell holds when they are called.
    readers: FxHashSet<Variable>,
    writers: FxHashSet<Variable>,
    /// The readers' new parameters. Given for the last walk, which rewrites.
    parameters: Option<FxHashMap<Variable, Variable>>,
}

impl Flow {
    fn uses_cell(&self, name: Variable) -> bool {
        name == self.cell || self.readers.contains(&name) || self.writers.contains(&name)
    }

    /// The operands after the cell, if the term is this primitive on it.
    fn access<'t>(&self, term: &'t Term, primitive: Primitive) -> Option<&'t [Term]> {
        let Term::Strict(Operator::Primitive(used), operands) = term else { return None };
        (used.primitive == primitive && operands[0].as_variable() == Some(self.cell))
            .then(|| &operands[1..])
    }

    fn read(&mut self, contents: Contents) -> Option<Term> {
        match contents {
            Contents::Atom(atom) => Some(atom),
            Contents::AtCallOf(function) => {
                self.readers.insert(function);
                Some(
                    self.parameters.as_ref().map_or(Term::UNIT, |it| Term::Variable(it[&function])),
                )
            }
            Contents::Unknown | Contents::OutOfReach => None,
        }
    }

    fn function(&mut self, name: Variable, function: &mut Function) -> Option<()> {
        if self.term(&mut function.body, Contents::AtCallOf(name))? {
            self.writers.insert(name);
        }
        let parameter = self.parameters.as_ref().and_then(|it| it.get(&name));
        function.parameters.splice(..0, parameter.copied().map(Pattern::Variable));
        Some(())
    }

    /// As `term`, for one that more code follows. Updates `contents` for that.
    fn step(&mut self, term: &mut Term, contents: &mut Contents) -> Option<bool> {
        let written = self.access(term, Primitive::Assign).map(|it| it[0].clone());
        let writes = self.term(term, contents.clone())?;
        match written {
            Some(atom) => *contents = Contents::Atom(atom),
            None if !Condition::PassedCell.allows(!writes) => *contents = Contents::Unknown,
            None => {}
        }
        Some(writes)
    }

    /// Says whether the term can write the cell. `None` if the cell has to stay.
    fn term(&mut self, term: &mut Term, mut contents: Contents) -> Option<bool> {
        let (is_rewriting, is_in_reach) =
            (self.parameters.is_some(), !matches!(contents, Contents::OutOfReach));
        if self.access(term, Primitive::Dereference).is_some() {
            let atom = self.read(contents)?;
            if is_rewriting {
                *term = atom;
            }
            return Some(false);
        }
        if let Some([value]) = self.access(term, Primitive::Assign) {
            if !is_in_reach
                || !value.is_atom()
                || value.as_variable().is_some_and(|it| self.uses_cell(it))
            {
                return None;
            }
            if is_rewriting {
                *term = Term::UNIT;
            }
            return Some(true);
        }
        match term {
            Term::Variable(name) => (!self.uses_cell(*name)).then_some(false),
            Term::Strict(Operator::Call(..), operands)
                if is_in_reach
                    && operands[0].as_variable().and_then(|it| self.arities.get(&it))
                        == Some(&(operands.len() - 1)) =>
            {
                let callee = operands[0].as_variable()?;
                for argument in &mut operands[1..] {
                    self.term(argument, Contents::OutOfReach)?;
                }
                if self.readers.contains(&callee) {
                    let atom = self.read(contents)?;
                    operands.splice(1..1, is_rewriting.then_some(atom));
                }
                Some(self.writers.contains(&callee))
            }
            Term::Let(pattern, value, body) => {
                let writes = match (pattern, &mut **value) {
                    (Pattern::Variable(name), Term::Function(function)) => {
                        self.arities.insert(*name, function.parameters.len());
                        self.function(*name, function).map(|()| false)
                    }
                    (_, value) => self.step(value, &mut contents),
                };
                Some(writes? | self.term(body, contents)?)
            }
            Term::LetRec(group, body) => {
                self.arities.extend(group.iter().map(|(name, it)| (*name, it.parameters.len())));
                group.iter_mut().try_for_each(|(name, it)| self.function(*name, it))?;
                self.term(body, contents)
            }
            Term::If(condition, then, otherwise) => {
                let writes = self.step(condition, &mut contents)?;
                Some(writes | self.term(then, contents.clone())? | self.term(otherwise, contents)?)
            }
            Term::Match(value, cases) => {
                let mut writes = self.step(value, &mut contents)?;
                for case in cases {
                    if let Some(guard) = &mut case.guard {
                        self.term(guard, Contents::OutOfReach)?;
                    }
                    writes |= self.term(&mut case.body, contents.clone())?;
                }
                Some(writes)
            }
            _ => {
                let is_loop = is_in_reach && matches!(term, Term::While(..) | Term::For(_));
                let contents = if is_loop { Contents::Unknown } else { Contents::OutOfReach };
                let mut writes = Some(false);
                term.for_each_part_mut(|part| {
                    writes =
                        writes.and_then(|so_far| Some(so_far | self.term(part, contents.clone())?));
                });
                writes
            }
        }
    }
}
