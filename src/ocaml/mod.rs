//! The IR to OCaml text. Knows nothing of files.
//!
//! The IR is first analysed and rewritten until each of its terms means the same in OCaml. Then it
//! is translated to a syntax tree, whose variables get their names just before it is printed.

mod ast;
mod boundary;
mod lints;
mod names;
mod prepare;
mod print;
#[cfg(test)]
mod tests;
mod translate;

pub use prepare::walks::walk_in_place;

use crate::ir::{Program, calls};
use crate::source::Sources;
use boundary::{entries, exports, externals};
use lints::warnings::{self, Warnings};
use names::modules::Header;
use names::variables;
use prepare::{discontinue, float_cells, imports, long_runs, order, split, unwinding};
use std::collections::BTreeSet;
use translate::failures::Positions;
use translate::{runtime, sites, usage};

pub use boundary::externals::{blame, number_lines};
pub use prepare::mechanism::{Mechanism, Mechanisms};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// For people to read and commit.
    Direct,
    /// For speed.
    Optimised,
}

/// How a handler is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// For OCaml 5.3 and later.
    EffectPatterns,
    /// For OCaml 5.1 and later.
    EffectDeep,
}

#[derive(Clone, Copy)]
pub struct Target<'t> {
    pub style: Style,
    /// Asked only if the program has a handler that it matters to.
    pub dialect: &'t dyn Fn() -> Dialect,
    /// What OCaml's messages call the generated file, after an `external`.
    pub file_name: &'t str,
}

impl From<Style> for Target<'_> {
    fn from(style: Style) -> Self {
        Target { style, dialect: &|| Dialect::EffectPatterns, file_name: "main.ml" }
    }
}

pub struct Emitted {
    /// One self-contained OCaml file.
    pub text: String,
    /// For a library, the signature to which `text` already holds itself.
    pub interface: Option<String>,
}

pub fn emit(mut program: Program, sources: &Sources, target: Target) -> Emitted {
    let style = target.style;
    let given_variables = program.variables.len();
    if program.exports.is_some() {
        entries::enter_with_slots(&mut program);
        exports::spread_operations(&mut program);
    }
    let mut known = calls::refine(&mut program);
    let mechanisms = Mechanisms::choose(&program, style);
    let mut imports = imports::Imports::default();
    unwinding::unwind_by_exceptions(&mut program, &mechanisms, &mut imports);
    let mut warnings = match style {
        Style::Direct => warnings::about_terms(&program, &known, &mechanisms),
        Style::Optimised => Default::default(),
    };
    imports.replace_stdlib(&mut program, &mut known, &mechanisms);
    discontinue::free_dropped_continuations(&mut program, &mechanisms, &mut imports);
    split::split_long_terms(&mut program, &mut imports);
    order::make_explicit(&mut program, &known, &mechanisms, &imports);
    if long_runs::bundle_long_runs(&mut program, &mechanisms) {
        warnings.extend(warnings::ABOUT_CASTS);
    }
    if style == Style::Optimised {
        float_cells::unbox_float_cells(&mut program, &mechanisms, &mut imports);
    }

    let expansive = exports::bind_exports(&mut program, |it| imports.path(it).is_some());

    let usage = usage::Usage::of(&program);
    warnings.extend(warnings::about_declarations(&program, &usage));
    let has_externals = program.has_externals();
    let declarations = &program.declarations;
    let repeats_members =
        declarations.external_types.keys().any(|&it| declarations.shares_members(it));
    let positions = Positions::of(&program);
    let surroundings = Surroundings { has_externals, target, positions };
    let (mechanisms, imports, expansive) = (&mechanisms, &imports, &expansive[..]);
    let context = translate::Context { sources, target, mechanisms, imports, expansive, positions };
    let translate::Translation { mut items, interface, variables } =
        translate::program(program, &usage, context);
    let names = variables::name_variables(&mut items, &variables, given_variables, &mut warnings);
    for item in &mut items {
        if let ast::Item::Exports(exports) = item {
            exports.retain(|(name, value)| *name != names[*value]);
        }
    }

    let (needed, code) = (runtime::paths_in(&mut items), print::items(&items, &names));
    let interface = interface.map(|items| print::items(&items, &names));
    let text = match &interface {
        Some(interface) => surroundings.library(needed, &code, interface),
        None => surroundings.program(needed, code, &warnings),
    };
    // OCaml may have deprecated a constructor or a field that the interface has to repeat.
    let quiet = if repeats_members { "[@@@alert \"-deprecated\"]\n\n" } else { "" };
    let interface = interface.map(|text| quiet.to_owned() + &Header::default().resolve(&text));
    Emitted { text: if surroundings.has_externals { number_lines(&text) } else { text }, interface }
}

/// What a file has around the program's own code. `needed` is what that uses of the runtime.
struct Surroundings<'t> {
    target: Target<'t>,
    has_externals: bool,
    positions: Positions,
}

impl Surroundings<'_> {
    fn program(&self, mut needed: BTreeSet<String>, code: String, warnings: &Warnings) -> String {
        let code = match self.target.style {
            Style::Direct => code,
            // Nothing is exported, so a type that stays weak is harmless.
            Style::Optimised => format!("open struct\n\n{code}\nend\n"),
        };
        let (mut reporting, reporter) = sites::reporting(&code);
        needed.insert(reporter.to_owned());
        if self.has_externals {
            // It must know the file by the name that the directives give it.
            reporting.insert_str(0, &externals::returning_to(self.target.file_name));
        }
        let attributes = warnings::attributes(warnings, self.target.style);
        let text = runtime::parts(needed, self.positions) + &reporting + &code;
        let header = Header::for_text(&text);
        attributes + &header.text() + &header.resolve(&text)
    }

    /// A failure is left to the library's caller.
    fn library(&self, needed: BTreeSet<String>, code: &str, interface: &str) -> String {
        let mut runtime = runtime::parts(needed, self.positions);
        // An interface's own paths start at `Stdlib`, or inside it, since an `.mli` has no header.
        let header = Header::for_text(&format!("{runtime}{code}"));
        runtime.insert_str(0, &header.text());
        if !runtime.is_empty() {
            runtime = format!("open struct\n\n{runtime}end\n\n");
        }
        header.resolve(&format!(
            "[@@@warning \"-a\"]\n\n{runtime}include (struct\n\n{code}\nend : sig\n\n{interface}\nend)\n"
        ))
    }
}
