//! Keeps a local `ref` in a parameter while a tail-recursive function works on it.
//!
//! OCaml keeps a `ref` in a register only if no closure holds it. So each round of the loop gets a
//! `ref` of its own, made from a new parameter, and the last round writes it back.
//!
//! The `ref` itself is then out of date while the loop runs. So no closure, data or other variable
//! may hold it, and its scope may perform nothing: a second `resume` would go back to old contents.
//! Nor may a `try` or an `OnExit` hold it or the loop, since an exception skips the writing back.

use super::unwinding::has_operation;
use crate::core::{Pattern, Primitive, Variable, Variables};
use crate::ir::{Function, Operator, Program, Term, fresh_variable, roots_mut};
use crate::sabotage::Condition;

/// Beyond this many, OCaml passes arguments through memory.
pub const MOST_PARAMETERS: usize = 8;

/// The largest scope that is searched, which keeps the pass linear.
pub const LARGEST_SCOPE: usize = 2000;

pub fn keep_cells_in_registers(program: &mut Program) {
    for root in roots_mut(&mut program.items) {
        root.walk_mut(&mut |term| {
            if let Term::Let(Pattern::Variable(cell), value, scope) = term
                && matches!(&**value, Term::Strict(Operator::Primitive(used), _) if used.primitive == Primitive::Ref)
                && scope.size_up_to(LARGEST_SCOPE) < LARGEST_SCOPE
                && is_private(scope, *cell, true)
                && is_never_captured(scope)
            {
                promote_in_loops(scope, *cell, &mut program.variables);
            }
        });
    }
}

fn is_never_captured(term: &Term) -> bool {
    Condition::CellInParameterUnderHandler.allows(!has_operation(&term.performs()))
}

/// The `ref` that a primitive reads or writes, and its other operands.
fn access(term: &Term) -> Option<(Variable, &[Term])> {
    use Primitive::{Assign, Decrement, Dereference, Increment};
    match term {
        Term::Strict(Operator::Primitive(used), operands)
            if matches!(used.primitive, Dereference | Assign | Increment | Decrement) =>
        {
            Some((operands[0].as_variable()?, &operands[1..]))
        }
        _ => None,
    }
}

/// Whether the cell is only read and written, by this code or, if allowed, by loops that it calls.
/// Nothing else can then look at the cell while one of those loops runs.
fn is_private(term: &Term, cell: Variable, allows_loops: bool) -> bool {
    if let Some((_, others)) = access(term) {
        return others.iter().all(|other| is_private(other, cell, allows_loops));
    }
    match term {
        Term::Variable(_) | Term::Function(_) | Term::Handle(..) => {
            Condition::CellInParameter.allows(!term.mentions(cell))
        }
        Term::OnExit(_) => Condition::CellInParameterUnderCleanUp.allows(!term.mentions(cell)),
        Term::LetRec(group, body) => {
            let is_harmless = |(name, function): &(Variable, Function)| {
                !function.body.mentions(cell)
                    || allows_loops
                        && group.len() == 1
                        && function.parameters.len() < MOST_PARAMETERS
                        && is_never_captured(&function.body)
                        && is_private(&function.body, cell, false)
                        && only_tail_calls(&function.body, *name, function.parameters.len())
                        && only_direct_calls(body, *name, function.parameters.len())
            };
            group.iter().all(is_harmless) && is_private(body, cell, allows_loops)
        }
        _ => {
            let mut all = true;
            term.for_each_part(|part| all = all && is_private(part, cell, allows_loops));
            all
        }
    }
}

fn is_call_of(term: &Term, name: Variable, arity: usize) -> bool {
    term.as_call().is_some_and(|(callee, arguments, _)| {
        callee == name && arguments.len() == arity && !arguments.iter().any(|a| a.mentions(name))
    })
}

fn only_tail_calls(body: &Term, name: Variable, arity: usize) -> bool {
    let mut mentions = 0;
    body.walk(&mut |part| mentions += usize::from(part.as_variable() == Some(name)));
    body.endings().into_iter().filter(|last| is_call_of(last, name, arity)).count() == mentions
}

fn only_direct_calls(term: &Term, name: Variable, arity: usize) -> bool {
    match term {
        Term::Variable(_) | Term::Function(_) | Term::Handle(..) => !term.mentions(name),
        Term::OnExit(_) => Condition::CellInParameterUnderCleanUp.allows(!term.mentions(name)),
        Term::LetRec(group, _) if group.iter().any(|(_, one)| one.body.mentions(name)) => false,
        _ if is_call_of(term, name, arity) => true,
        _ => {
            let mut all = true;
            term.for_each_part(|part| all = all && only_direct_calls(part, name, arity));
            all
        }
    }
}

fn promote_in_loops(scope: &mut Term, cell: Variable, variables: &mut Variables) {
    scope.walk_mut(&mut |term| {
        let Term::LetRec(group, body) = term else { return };
        let [(name, function)] = &mut group[..] else { return };
        if !function.body.mentions(cell) {
            return;
        }
        let cell_name = variables[cell].name.clone();
        let [contents, local] = [(); 2].map(|()| fresh_variable(variables, &cell_name));
        let rename = |term: &mut Term, from, to| {
            term.walk_mut(&mut |part| {
                if part.as_variable() == Some(from) {
                    *part = Term::Variable(to);
                }
            });
        };
        rename(&mut function.body, cell, local);
        function.body.for_each_ending_mut(&mut |last| {
            if !pass_contents(last, *name, local) {
                rename(last, local, cell);
                *last = Term::write(cell, Term::read(local), last.take());
            }
        });
        let own_cell = Term::primitive(Primitive::Ref, vec![Term::Variable(contents)]);
        function.body = Term::bind(local, own_cell, function.body.take());
        function.parameters.insert(0, Pattern::Variable(contents));
        body.walk_mut(&mut |part| {
            pass_contents(part, *name, cell);
        });
    });
}

/// Says whether the term is a call of `name`.
fn pass_contents(term: &mut Term, name: Variable, cell: Variable) -> bool {
    let is_call = term.as_call().is_some_and(|(callee, ..)| callee == name);
    if let (true, Term::Strict(_, operands)) = (is_call, term) {
        operands.insert(1, Term::read(cell));
    }
    is_call
}
