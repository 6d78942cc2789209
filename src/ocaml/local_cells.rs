//! Steers clear of a crash in `ocamlopt` 5.3, "Selection.size_expr".
//!
//! OCaml keeps a local `ref` in a variable. It crashes if the scope of one that is never assigned
//! is an operand of an allocation, as in `Some (let r = ref 0 in !r)`. Inlining and constant
//! folding can bring that about, so any operand that they might turn into this gets a name.

use crate::core::{Declarations, Pattern, Primitive, Variable};
use crate::ir::{Operator, Term};
use rustc_hash::FxHashSet;

/// What a term does with cells, once the functions that it names are inlined.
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

    /// As the value of a `let` or a `match`.
    pub fn bound(self) -> Cells {
        if self == Cells::None { Cells::None } else { Cells::Binds }
    }
}

pub fn allocates(operator: &Operator) -> bool {
    use Operator::*;
    matches!(operator, Tuple | Construct(_) | List | Array | Record(_) | Update(_) | Perform(_))
        || matches!(operator, Primitive(used) if used.primitive == crate::core::Primitive::Ref)
}

/// The functions so far that bind a cell.
#[derive(Default)]
pub struct Binders(FxHashSet<Variable>);

impl Binders {
    pub fn note(&mut self, pattern: &Pattern, value: &Term, cells: Cells) {
        if cells == Cells::Binds && matches!(value, Term::Function(_) | Term::Variable(_)) {
            self.0.extend(pattern.variables());
        }
    }

    pub fn note_function(&mut self, name: Variable, cells: Cells) {
        self.0.extend((cells == Cells::Binds).then_some(name));
    }

    pub fn cells(&self, variable: Variable) -> Cells {
        if self.0.contains(&variable) { Cells::Binds } else { Cells::None }
    }
}
