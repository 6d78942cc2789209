//! How one clause is compiled, found by compiling the program and following the clause.

use super::{Style, prepare};
use crate::core::{self, Operation, Pattern, Variable};
use crate::ir::{self, Program, Term, calls, roots, roots_mut};
use crate::ocaml::{Mechanism, Mechanisms};
use crate::source::Name;

/// The name of the clause's resumption. Its copies keep it, and no program can write it.
const FOLLOWED: &str = "the followed resumption";

/// What becomes of a clause in each style of code.
pub struct ClauseCode {
    pub operation: Name,
    pub direct: Fate,
    pub optimised: Fate,
}

pub enum Fate {
    Handled(Mechanism),
    Slot,
    /// The optimiser has removed its handler.
    Removed,
}

/// `marker` is an alias on the parameter of the clause. `None` if the clause can never run.
pub fn follow_clause(program: core::Program, marker: Variable) -> Option<ClauseCode> {
    let mut program = ir::lower(program);
    follow(&mut program, marker);
    let operation = followed_operation(&program)?;
    Some(ClauseCode {
        operation: program.declarations.operations[operation].name.clone(),
        direct: fate(program.clone(), Style::Direct),
        optimised: fate(program, Style::Optimised),
    })
}

fn fate(program: Program, style: Style) -> Fate {
    let mut outlives_elimination = false;
    let mut program = prepare(program, style, |program| {
        outlives_elimination = followed_operation(program).is_some();
    });
    match followed_operation(&program) {
        Some(operation) => {
            calls::refine(&mut program);
            Fate::Handled(Mechanisms::choose(&program, style).of(operation))
        }
        None if outlives_elimination => Fate::Slot,
        None => Fate::Removed,
    }
}

/// Moves the mark from the clause's parameter to its resumption, where it changes nothing.
fn follow(program: &mut Program, marker: Variable) {
    for root in roots_mut(&mut program.items) {
        root.walk_mut(&mut |term| {
            let Term::Handle(_, handler) = term else { return };
            for clause in &mut handler.clauses {
                if let Pattern::Alias(written, alias) = &clause.parameter
                    && *alias == marker
                {
                    clause.parameter = (**written).clone();
                    program.variables[clause.resumption].name = FOLLOWED.into();
                }
            }
        });
    }
}

/// `None` if no copy of the clause is left.
fn followed_operation(program: &Program) -> Option<Operation> {
    let mut operation = None;
    for root in roots(&program.items) {
        root.walk(&mut |term| {
            let Term::Handle(_, handler) = term else { return };
            let mut clauses = handler.clauses.iter();
            let followed = clauses.find(|one| program.variables[one.resumption].name == FOLLOWED);
            operation = operation.or(followed.map(|clause| clause.operation));
        });
    }
    operation
}
