//! Dynamic binding, for handlers that stay.
//!
//! An operation that some clause resumes as its last act gets a global *slot*, which holds the clause of
//! its nearest handler as a function. To perform it is then a call, and only the paths that need a
//! continuation capture one. A handler fills its slots on entry, and restores them however it is left.
//! That is right as long as no fiber holds a part of the handler, and OCaml code runs no function
//! but a library's exports.

mod captured_paths;
mod install;
mod only_clause;
mod plan;

use super::clauses::Operations;
use super::unwinding::{Surroundings, only_raising, without_raising};
use crate::core::{OperationSet, Provenance, VariableInfo};
use crate::ir::decisions::Obstacle;
use crate::ir::{Clause, Program, Resumptions, Term, fresh_variable, roots, spine};
use install::{Installer, Slot};
use only_clause::TopLevel;
use plan::Plan;

pub fn bind_clauses_dynamically(program: &mut Program) {
    if !program.has_known_entries() {
        let Program { items, decisions, .. } = program;
        for root in roots(items) {
            for_each_clause(root, |it| decisions.refuse_slot(it, Obstacle::CalledFromOcaml));
        }
        return;
    }
    let Resumptions { never, ever_abandoned, .. } = Resumptions::of(program);
    let abandoning = never.intersection(&ever_abandoned);
    let mut surroundings = Surroundings::of(program);
    let mut term = spine::take(program);
    include_operations_of_clauses(&mut surroundings.under_try, &term);
    let Program { declarations, variables, decisions, .. } = program;
    let known = Operations { declarations, never_resumed: &never, surroundings: &surroundings };
    let mut plan = Plan::choose(&term, known, &abandoning);
    for_each_clause(&term, |clause| plan.record(clause, decisions));
    if !plan.operations.is_empty() {
        let raising = if program.catches { only_raising() } else { OperationSet::default() };
        let exits = plan.declare_exits(declarations, &surroundings, &never, abandoning, raising);
        let known = Operations { declarations, never_resumed: &never, surroundings: &surroundings };
        let slots = plan.operations.iter().map(|operation| {
            let name = &declarations.operations[operation].name;
            let cell = fresh_variable(variables, &format!("{name}_slot"));
            variables[cell].provenance = Provenance::Slot;
            let has_one = plan.with_one_clause.contains(operation);
            (
                operation,
                Slot { cell, only_clause: has_one.then(|| fresh_variable(variables, name)) },
            )
        });
        let slots = slots.collect();
        let wind = VariableInfo::local("Frames.wind".into());
        let wind = variables.push(VariableInfo { provenance: Provenance::Ocaml, ..wind });
        let (plan, exits, top_level) = (&plan, &exits, TopLevel::of(&term));
        let wound = OperationSet::default();
        let installer = Installer { plan, exits, slots, wind, known, variables, top_level, wound };
        (term, program.wound) = installer.program(term);
    }
    spine::put(program, term);
}

fn for_each_clause(program: &Term, mut visit: impl FnMut(&Clause)) {
    program.walk(&mut |term| {
        if let Term::Handle(_, handler) = term {
            handler.clauses.iter().for_each(&mut visit);
        }
    });
}

/// A clause in a slot runs under whatever its operation is under, and so do its own operations.
fn include_operations_of_clauses(under_try: &mut OperationSet, program: &Term) {
    if under_try.is_empty() {
        return;
    }
    let mut clauses = Vec::new();
    program.walk(&mut |term| {
        if let Term::Handle(_, handler) = term
            && !handler.is_try()
        {
            let performed = |it: &Clause| (it.operation, without_raising(&it.body.performs()));
            clauses.extend(handler.clauses.iter().map(performed));
        }
    });
    while clauses
        .iter()
        .any(|(own, theirs)| under_try.contains(*own) && under_try.insert_all(theirs))
    {}
}
