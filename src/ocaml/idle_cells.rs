//! Steers round a crash of `ocamlopt` 5.3, "Selection.size_expr".
//!
//! OCaml turns a local `ref` into a mutable variable. If nothing is then left in its scope but reads
//! and arithmetic, and the result is stored in a new block, instruction selection fails. Inlining
//! can bring that about anywhere, so the first value of each such `ref` is made opaque.

use super::externals::Externals;
use super::roots_mut;
use crate::core::{Declarations, OperationSet, Primitive, Variable};
use crate::ir::{Operator, Program, Term};

pub fn hide_first_values(program: &mut Program, externals: &mut Externals) {
    for root in roots_mut(&mut program.items) {
        root.walk_mut(&mut |term| {
            if let Term::Let(pattern, value, body) = term
                && let Term::Strict(operator, operands) = &mut **value
                && makes_cell(operator, &program.declarations)
                && pattern.variables().first().is_some_and(|&cell| !is_surely_busy(body, cell))
            {
                let opaque = externals.variable("Sys.opaque_identity", &mut program.variables);
                let first = operands[0].take();
                operands[0] = Term::call(Term::Variable(opaque), [first], OperationSet::default());
            }
        });
    }
}

fn makes_cell(operator: &Operator, declarations: &Declarations) -> bool {
    match operator {
        Operator::Primitive(used) => used.primitive == Primitive::Ref,
        Operator::Record(fields) => fields.len() == 1 && declarations.field(fields[0]).mutable,
        _ => false,
    }
}

/// Whether more than reads and arithmetic is left of `term`, whichever branches OCaml folds away.
fn is_surely_busy(term: &Term, cell: Variable) -> bool {
    let busy = |part: &Term| is_surely_busy(part, cell);
    match term {
        Term::Variable(used) => *used == cell,
        Term::Literal(_) => false,
        Term::While(..) | Term::For(_) | Term::Handle(..) => true,
        Term::If(condition, then, otherwise) => busy(condition) || (busy(then) && busy(otherwise)),
        Term::Match(value, cases) => busy(value) || cases.iter().all(|case| busy(&case.body)),
        Term::Let(_, value, body) => busy(value) || busy(body),
        Term::LetRec(group, body) => {
            group.iter().any(|(_, it)| it.body.mentions(cell)) || busy(body)
        }
        Term::Function(function) => function.body.mentions(cell) && busy(&function.body),
        Term::Strict(Operator::Primitive(used), operands)
            if used.primitive == Primitive::Dereference && operands[0].is_atom() =>
        {
            false
        }
        Term::Strict(Operator::Field(_), operands) if operands[0].is_atom() => false,
        // OCaml leaves alone a cell that a closure holds.
        Term::Strict(_, operands) => operands.iter().any(|operand| match operand {
            Term::Function(function) => function.body.mentions(cell),
            other => busy(other),
        }),
    }
}
