//! The continuations of OCaml's own handlers.
//!
//! In core, one is a record that the stdlib's `Effect.Deep` makes of a clause's `resume`s. Here it is
//! the clause's resumption itself, which may then be passed about as a value. Its operation is an
//! OCaml effect, so that value is OCaml's continuation, which notices a second use by itself.

use super::{Operator, Program, Resumptions, Term, roots, roots_mut};
use crate::core::{
    Declarations, Definition, OperationSet, Provenance, Variable, VariableInfo, Variables,
};
use crate::sabotage::Condition;

#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    Continue,
    Discontinue,
}

impl Use {
    const ALL: [Use; 2] = [Use::Continue, Use::Discontinue];

    fn path(self) -> &'static str {
        match self {
            Use::Continue => "Effect.Deep.continue",
            Use::Discontinue => "Effect.Deep.discontinue",
        }
    }

    /// What the function does with a continuation, be it the stdlib's or OCaml's.
    pub fn of(function: &VariableInfo) -> Option<Use> {
        match function.name_in_effect_module() {
            Some("continue" | "give") => Some(Use::Continue),
            Some("discontinue" | "throw") => Some(Use::Discontinue),
            _ if function.provenance != Provenance::Ocaml => None,
            _ => Use::ALL.into_iter().find(|it| function.name == it.path()),
        }
    }

    /// For a continuation that is known to be a clause's `resumption`.
    pub fn of_resumption(self, resumption: Term, reply: Term, performs: OperationSet) -> Term {
        match self {
            Use::Continue => Term::call(resumption, [reply], performs),
            Use::Discontinue => {
                Term::Strict(Operator::ResumeRaising(performs), vec![resumption, reply])
            }
        }
    }

    /// A new variable for OCaml's function, which takes any continuation.
    pub fn function(self, variables: &mut Variables) -> Variable {
        variables.push(VariableInfo {
            name: self.path().into(),
            home: None,
            provenance: Provenance::Ocaml,
        })
    }
}

/// No code that makes or opens the stdlib's record is left.
pub(super) fn forget_record(declarations: &mut Declarations) {
    if let Some(name) = declarations.ocaml_effects.continuation {
        declarations.types[name].definition = Definition::Abstract;
    }
}

/// Takes the mark `[@@once]` off each of OCaml's effects that no OCaml code sees, and whose clauses
/// plainly use their continuations at most once. The passes can then treat it as any operation.
/// Says whether there was any.
pub fn unmark_plain_effects(program: &mut Program) -> bool {
    let declarations = &program.declarations;
    let mut plain = declarations.ocaml_effects.unseen.intersection(&declarations.once);
    if plain.is_empty() {
        return false;
    }
    let (resumptions, mut others) = (Resumptions::of(program), OperationSet::default());
    for root in roots(&program.items) {
        root.walk(&mut |term| {
            let Term::Handle(_, handler) = term else { return };
            for clause in handler.clauses.iter().filter(|it| plain.contains(it.operation)) {
                let is_plain = resumptions.is_at_most_once(clause);
                if !(Condition::UnmarkedEffect.allows(is_plain) && is_only_called(clause)) {
                    others.insert(clause.operation);
                }
            }
        });
    }
    plain = plain.without(&others);
    if plain.is_empty() {
        return false;
    }
    program.declarations.once = program.declarations.once.without(&plain);
    super::replies::reply_with_exceptions(program);
    for root in roots_mut(&mut program.items) {
        root.walk_mut(&mut |term| {
            if let Term::Strict(Operator::Perform(operation, raises), _) = term {
                *raises &= !plain.contains(*operation);
            }
        });
    }
    super::exceptions::mark_what_raises(program);
    true
}

/// Whether the clause's resumption is never a value.
fn is_only_called(clause: &super::Clause) -> bool {
    let (mut uses, mut calls) = (0, 0);
    let is_own = |term: &Term| term.as_variable() == Some(clause.resumption);
    clause.body.walk(&mut |term| match term {
        Term::Strict(Operator::Call(..) | Operator::ResumeRaising(_), operands) => {
            calls += usize::from(is_own(&operands[0]));
        }
        _ => uses += usize::from(is_own(term)),
    });
    uses == calls
}
