//! IR to IR, a pass a file. Knows nothing of OCaml's syntax.
//!
//! The simplifier brings each handler together with the functions that run under it. Handlers are
//! then eliminated, the cheap ways first, until none that is left can be. A pass that is not sure
//! leaves the code alone, and the back end's general mechanisms run it.

mod cells;
mod clauses;
mod copy;
mod dead;
mod eliminate;
mod escape;
mod flow;
mod lifting;
mod nest;
mod passed_cells;
mod registers;
mod simplify;
mod slots;
mod state;
#[cfg(test)]
mod tests;
mod unroll;
mod unwinding;
mod uses;

pub use state::direct::keep_one_shot_state_in_cells;

use crate::ir::{Program, calls, continuations, spine};
use eliminate::Method;

/// How many layers of handlers are peeled off before the rest is left as it is.
const ROUNDS: usize = 48;

/// How often the simplifier runs in a row, since each run can show the next more to do.
const SIMPLIFICATIONS: usize = 8;

/// Keeps time and output near linear: everything is in proportion to the program's size.
struct Budget {
    /// How many more nodes the simplifier may copy.
    copying: usize,
    /// The size past which no more handlers are eliminated.
    size: usize,
}

/// Runs every pass.
pub fn optimise(mut program: Program) -> Program {
    let size = spine::size(&program.items);
    let mut budget = Budget { copying: 3_000 + 12 * size, size: 1_000 + 5 * size };
    settle(&mut program, &mut budget);
    let mut search = eliminate::SEARCH_PER_COPY * budget.size;
    for _ in 0..ROUNDS {
        let changed = continuations::unmark_plain_effects(&mut program)
            || state::keep_state_in_cells(&mut program)
            || eliminate::eliminate_handlers(&mut program, Method::Direct, budget.size)
            || eliminate::eliminate_handlers(&mut program, Method::Continuations, budget.size)
            || eliminate::eliminate_in_place(&mut program, &mut search);
        if !changed {
            break;
        }
        settle(&mut program, &mut budget);
    }
    slots::bind_clauses_dynamically(&mut program);
    settle(&mut program, &mut budget);
    cells::forward_stores(&mut program);
    passed_cells::pass_cells_as_arguments(&mut program);
    unroll::unroll_recursion(&mut program);
    settle(&mut program, &mut budget);
    registers::keep_cells_in_registers(&mut program);
    nest::nest_expressions(&mut program);
    program
}

/// Leaves the program in A-normal form, with no dead code, and the operations of its calls narrowed.
fn settle(program: &mut Program, budget: &mut Budget) {
    dead::remove_dead_code(program);
    for _ in 0..SIMPLIFICATIONS {
        calls::refine(program);
        let changed = simplify::simplify(program, &mut budget.copying);
        let changed = dead::remove_dead_code(program) | changed;
        if !(unwinding::remove_needless_abandonment(program) | changed) {
            break;
        }
    }
    calls::refine(program);
}
