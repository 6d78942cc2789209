//! Undoes A-normal form: OCaml compiles a comparison inside an `if`, or a tuple inside a `match`,
//! far better than one that has a name.

use super::uses::Uses;
use crate::core::{Declarations, Pattern, Purity, Variable};
use crate::ir::spine::{self, Binding};
use crate::ir::{Program, Term};
use crate::sabotage::Condition;

/// How many nodes are searched for a variable's use, which keeps the pass linear.
const REACH: usize = 64;

pub fn nest_expressions(program: &mut Program) {
    let term = spine::take(program);
    let uses = Uses::of(&term);
    spine::put(program, term);
    let nesting = Nesting { uses, declarations: &program.declarations };
    for item in &mut program.items {
        item.for_each_term_mut(|term| nesting.term(term));
    }
}

struct Nesting<'p> {
    uses: Uses,
    declarations: &'p Declarations,
}

enum Search<'t> {
    Found(&'t mut Term),
    /// Nothing observable has run yet.
    Clear,
    Blocked,
}

impl Nesting<'_> {
    fn term(&self, term: &mut Term) {
        let (bindings, mut body) = spine::split(term.take());
        body.for_each_part_mut(|part| self.term(part));
        *term = bindings.into_iter().rfold(body, |mut body, mut binding| {
            match &mut binding {
                Binding::LetRec(group) => {
                    group.iter_mut().for_each(|(_, f)| self.term(&mut f.body))
                }
                Binding::Let(pattern, value) => {
                    self.term(value);
                    if let Pattern::Variable(variable) = *pattern
                        && self.uses.get(variable).count == 1
                        && !matches!(value, Term::Function(_))
                        && let Search::Found(place) =
                            self.search(&mut body, variable, value, &mut { REACH })
                    {
                        *place = value.take();
                        return body;
                    }
                }
            }
            binding.around(body)
        });
    }

    /// Looks for a use of `variable` to which its value can move: one that runs exactly once, with
    /// only pure operators before it.
    fn search<'t>(
        &self,
        term: &'t mut Term,
        variable: Variable,
        value: &Term,
        reach: &mut usize,
    ) -> Search<'t> {
        let Some(left) = reach.checked_sub(1) else { return Search::Blocked };
        *reach = left;
        let first = match term {
            Term::Variable(used) if *used == variable => return Search::Found(term),
            Term::Variable(_) | Term::Literal(_) => return Search::Clear,
            Term::Strict(operator, operands) => {
                let is_pure = operator.purity(operands, self.declarations) == Purity::Pure;
                for operand in operands {
                    match self.search(operand, variable, value, reach) {
                        Search::Clear => {}
                        outcome => return outcome,
                    }
                }
                let can_pass = Condition::NestedValue.allows(is_pure);
                return if can_pass { Search::Clear } else { Search::Blocked };
            }
            // Moving a computation into a value would stop OCaml from generalising it.
            Term::Let(_, bound, _)
                if !bound.is_generalisable(self.declarations)
                    || value.is_generalisable(self.declarations) =>
            {
                bound
            }
            Term::If(first, ..) | Term::Match(first, _) => first,
            _ => return Search::Blocked,
        };
        match self.search(first, variable, value, reach) {
            Search::Clear => Search::Blocked,
            outcome => outcome,
        }
    }
}
