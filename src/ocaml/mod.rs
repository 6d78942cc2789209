//! The IR to OCaml text. Knows nothing of files.
//!
//! The IR is first analysed and rewritten until each of its terms means the same in OCaml. Then it
//! is translated to a syntax tree, whose variables get their names just before it is printed.

mod ast;
mod declarations;
mod discontinue;
mod externals;
mod lexical;
mod local_cells;
mod mechanism;
mod order;
mod print;
mod redundancy;
mod runtime;
mod scope;
mod sites;
mod split;
#[cfg(test)]
mod tests;
mod translate;
mod usage;
mod walks;
mod warnings;

pub use walks::walk_in_place;

use crate::ir::{Program, calls, roots, roots_mut};
use crate::source::Sources;
pub use mechanism::{Mechanism, Mechanisms};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// For people to read and commit.
    Direct,
    /// For speed.
    Optimised,
}

/// One self-contained OCaml file.
pub fn emit(mut program: Program, sources: &Sources, style: Style) -> String {
    let given_variables = program.variables.len();
    let mut known = calls::refine(&mut program);
    let mechanisms = Mechanisms::choose(&program, style);
    let mut warnings = match style {
        Style::Direct => warnings::about_terms(&program, &known, &mechanisms),
        Style::Optimised => Default::default(),
    };
    let mut externals = externals::Externals::default();
    externals.replace_library(&mut program, &mut known, &mechanisms);
    discontinue::free_dropped_continuations(&mut program, &mechanisms, &mut externals);
    split::split_long_terms(&mut program, &mechanisms, &mut externals);
    order::make_explicit(&mut program, &known, &mechanisms);

    let usage = usage::Usage::of(&program);
    warnings.extend(warnings::about_declarations(&program, &usage));
    let context =
        translate::Context { sources, style, mechanisms: &mechanisms, externals: &externals };
    let (mut items, variables) = translate::program(program, &usage, context);
    let names = scope::name_variables(&mut items, &variables, given_variables, &mut warnings);

    let mut needed = runtime::paths_in(&mut items);
    let text = match style {
        Style::Direct => print::items(&items, &names),
        // Nothing is exported, so a type that stays weak is harmless.
        Style::Optimised => format!("open struct\n\n{}\nend\n", print::items(&items, &names)),
    };
    let (reporting, reporter) = sites::reporting(&text);
    needed.insert(reporter.to_owned());
    [warnings::attributes(&warnings, style), runtime::parts(needed), reporting, text].concat()
}
