//! Steers clear of a crash in `ocamlopt` 5.3, "Selection.size_expr".
//!
//! OCaml keeps a local `ref` in a variable. It crashes if the scope of one that is never assigned
//! is an operand of an allocation, as in `Some (let r = ref 0 in !r)`. Inlining and constant
//! folding can bring that about, so any operand that they might turn into this gets a name.

use super::imports::Imports;
use crate::core::{Declarations, Pattern, Primitive, Variable};
use crate::ir::calls::{KnownFunctions, callee};
use crate::ir::{Function, Operator, Program, Term, roots};
use rustc_hash::FxHashSet;

/// What running a term does with cells, once the functions that it calls are inlined.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cells {
    #[default]
    None,
    Makes,
    Binds,
}

impl Cells {
    pub fn made_by(operator: &Operator, declarations: &Declarations) -> Cells {
        let makes = match operator {
            Operator::Primitive(used) => used.primitive == Primitive::Ref,
            Operator::Record(fields) | Operator::Update(fields) => {
                matches!(declarations.fields(fields[0].record), [only] if only.mutable)
            }
            _ => false,
        };
        if makes { Cells::Makes } else { Cells::None }
    }

    /// As the value of a `let` or a `match`, or as an argument.
    pub fn bound(self) -> Cells {
        if self == Cells::None { Cells::None } else { Cells::Binds }
    }
}

pub fn allocates(operator: &Operator) -> bool {
    use Operator::*;
    matches!(operator, Tuple | Construct(_) | List | Array | Record(_) | Update(_) | Perform(..))
        || matches!(operator, Primitive(used) if used.primitive == crate::core::Primitive::Ref)
}

/// Which calls can bind a cell. OCaml sees through tuples, partial applications and the parameters
/// of local functions, so a callee that is unknown here may still be inlined there.
pub struct Callees {
    has_local_cells: bool,
    /// The known functions so far that bind a cell, or that stand for a call of their argument.
    binders: FxHashSet<Variable>,
    /// The parameters of functions that OCaml compiles before it sees any argument.
    never_inlined: FxHashSet<Variable>,
}

impl Callees {
    pub fn new(program: &Program, imports: &Imports) -> Callees {
        let mut has_local_cells = false;
        let mut look = |term: &Term| {
            has_local_cells |= matches!(term, Term::Strict(operator, _)
                if Cells::made_by(operator, &program.declarations) == Cells::Makes);
        };
        for root in roots(&program.items) {
            root.for_each_part(|part| part.walk(&mut look));
        }
        let applies = |it: &Variable| imports.path(*it).is_some_and(|it| it == "|>" || it == "@@");
        let binders = imports.variables().filter(applies).collect();
        Callees { has_local_cells, binders, never_inlined: FxHashSet::default() }
    }

    /// For a function at the top level.
    pub fn note_parameters(&mut self, function: &Function) {
        self.never_inlined.extend(function.parameters.iter().flat_map(Pattern::variables));
    }

    pub fn note_function(&mut self, name: Variable, of_body: Cells) {
        self.binders.extend((of_body == Cells::Binds).then_some(name));
    }

    pub fn of_call(&self, known: &KnownFunctions, operands: &[Term]) -> Cells {
        let arguments = operands.len() - 1;
        let may_bind = match (&operands[0], callee(known, operands)) {
            (Term::Variable(name), Some(function)) => {
                arguments > function.arity
                    || arguments == function.arity && self.binders.contains(name)
            }
            (Term::Variable(name), None) => !self.never_inlined.contains(name),
            _ => true,
        };
        if may_bind && self.has_local_cells { Cells::Binds } else { Cells::None }
    }
}
