//! How one clause is compiled, found by compiling the program and following the clause.

use crate::core::{self, Operation, Pattern, Variable};
use crate::ir::{self, Program, Term, calls, roots, roots_mut};
use crate::ocaml::{Mechanism, Mechanisms, Style};
use crate::optimise;

/// The name of the clause's resumption. Its copies keep it, and no program can write it.
const FOLLOWED: &str = "the followed resumption";

/// `marker` is an alias on the parameter of the clause.
pub fn describe(program: core::Program, marker: Variable) -> String {
    let mut program = ir::lower(program);
    follow(&mut program, marker);
    let Some(operation) = followed_operation(&program) else {
        return "This clause never runs, so it is not compiled.".to_owned();
    };
    let name = program.declarations.operations[operation].name.clone();
    let mechanism = |program: &mut Program, style| {
        calls::refine(program);
        match Mechanisms::choose(program, style).of(operation) {
            Mechanism::Exception => format!("an exception, since no clause resumes `{name}`"),
            Mechanism::Native => {
                format!("an OCaml effect, since every clause resumes `{name}` at most once")
            }
            Mechanism::Frames => format!(
                "reusable frames, since `{name}`, or an operation that is handled with it, \
                 may be resumed more than once"
            ),
        }
    };
    let direct = mechanism(&mut program.clone(), Style::Direct);
    let mut outlives_elimination = false;
    let mut program = optimise::optimise_watching(program, |program| {
        outlives_elimination = followed_operation(program).is_some();
    });
    let optimised = match followed_operation(&program) {
        Some(_) => mechanism(&mut program, Style::Optimised),
        None if outlives_elimination => {
            format!("a slot, so that `#{name}` calls this clause and captures nothing")
        }
        None => "no handler is left; the clause becomes plain code wherever it can run".to_owned(),
    };
    format!(
        "How this clause is compiled:\n- optimised: {optimised}\n- direct translation: {direct}"
    )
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
