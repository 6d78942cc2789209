//! The passes, joined up: text in, and text or a status out. Touches no file.

use crate::core::OcamlName;
use crate::core::explicit::{Explicit, Fault};
use crate::diagnostic::{Code, Diagnostic};
use crate::explanation::{self, Outcome};
use crate::modules::{Loaded, Unit};
use crate::source::{FileId, Origin, Sources};
use crate::{eval, ir, mend, modules, ocaml, optimise, order, syntax, types};

pub use crate::eval::Host;
pub use crate::eval::steps::{Ending, StepOptions};
pub use crate::explanation::Explanation;
pub use crate::modules::{Extent, Finder, NoModules};
pub use crate::ocaml::{Dialect, Style, Target, number_lines};
pub use crate::syntax::dependencies::{LIBRARY_NAME_RULE, is_library_name};
pub use crate::syntax::string_literal;
pub use crate::types::Rules;

/// The passes recurse on the program's nesting, which the parser bounds. Only touched pages count.
const STACK_BYTES: usize = 1 << 30;

/// Runs `work` on a stack that is deep enough for any accepted program.
pub fn on_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> std::io::Result<T> {
    std::thread::scope(|scope| {
        let thread =
            std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work)?;
        Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

/// The OCaml libraries that the program's files ask for with `[@@@library]`.
pub fn dependencies(sources: &Sources) -> Vec<&str> {
    let own = sources.ids().filter(|&file| sources.file(file).origin == Origin::Program);
    let named = own.flat_map(|it| syntax::dependencies::dependencies(it, &sources.file(it).text));
    named.flatten().collect()
}

/// An accepted program.
pub struct Accepted(types::Inferred);

/// Checks a program of one file.
#[cfg(test)]
pub fn check(sources: &mut Sources, file: FileId) -> Result<Accepted, Vec<Diagnostic>> {
    check_program(sources, file, &mut NoModules)
}

/// What is wrong with a program that is all in `text`.
pub fn errors_of_text(text: &str) -> Vec<Diagnostic> {
    let mut sources = Sources::default();
    let entry = sources.add("main.rep".to_owned(), text.to_owned(), Origin::Program);
    check_program(&mut sources, entry, &mut NoModules).err().unwrap_or_default()
}

/// Checks `entry` and the modules that it needs, whose text it adds to `sources`.
pub fn check_program(
    sources: &mut Sources,
    entry: FileId,
    finder: &mut dyn Finder,
) -> Result<Accepted, Vec<Diagnostic>> {
    check_program_with(sources, entry, finder, Extent::Reached)
}

/// As `check_program`. A library needs `Extent::Whole`, since its users may want any member of a
/// module that it takes from the stdlib.
pub fn check_program_with(
    sources: &mut Sources,
    entry: FileId,
    finder: &mut dyn Finder,
    extent: Extent,
) -> Result<Accepted, Vec<Diagnostic>> {
    check_with(sources, entry, finder, Rules::default(), extent)
        .map(|Studied(inferred)| Accepted(inferred))
}

/// Tells what is at `offset` in `entry`, whatever errors the program has.
pub fn probe(
    sources: &mut Sources,
    entry: FileId,
    finder: &mut dyn Finder,
    offset: u32,
) -> types::Findings {
    let (units, errors) = modules::load_leniently(sources, entry, finder, Extent::Whole);
    let mut findings = types::probe(units, entry, offset);
    // A module that is missing may change how any handler is compiled.
    findings.handler.take_if(|_| !errors.is_empty());
    findings
}

/// How the clauses that a probe has found are compiled: optimised, and in the direct translation.
pub fn explain_watched(
    watched: types::WatchedHandler,
    sources: &Sources,
) -> Option<[Explanation; 2]> {
    let subject = explanation::own_handlers(watched.clauses.into_iter(), sources).pop()?;
    let program = ir::lower(watched.program);
    let styles = [(program.clone(), Style::Optimised), (program, Style::Direct)];
    Some(
        styles.map(|(it, style)| Outcome::of(prepare(it, style), style, sources).explain(&subject)),
    )
}

/// A program that some `Rules` accept. They may be unsound, so it cannot become native code.
pub struct Studied(types::Inferred);

/// As `check_program`, by `rules`.
#[cfg(any(test, fuzzing))]
pub fn check_under(
    sources: &mut Sources,
    entry: FileId,
    finder: &mut dyn Finder,
    rules: Rules,
) -> Result<Studied, Vec<Diagnostic>> {
    check_with(sources, entry, finder, rules, Extent::Reached)
}

/// As `check_program_with`, by `rules`.
pub fn check_with(
    sources: &mut Sources,
    entry: FileId,
    finder: &mut dyn Finder,
    rules: Rules,
    extent: Extent,
) -> Result<Studied, Vec<Diagnostic>> {
    let mut units = modules::load(sources, entry, finder, extent)?;
    let loaded = Loaded::of(&units, sources);
    if extent == Extent::Reached {
        match study(units, rules, sources) {
            Ok(studied) => return Ok(studied),
            Err(errors) if errors.iter().all(|it| it.code == Code::TooLarge) => return Err(errors),
            // An error may suggest any name of the stdlib, or quote its text.
            Err(_) => units = modules::load(sources, entry, &mut loaded.clone(), Extent::Whole)?,
        }
    }
    study(units, rules, sources).map_err(|mut errors| {
        mend::offer_fixes(sources, &mut errors, |mended| {
            let units = modules::load(mended, entry, &mut loaded.clone(), Extent::Whole);
            units.and_then(|units| types::infer(units, rules)).err().unwrap_or_default()
        });
        errors
    })
}

fn study(units: Vec<Unit>, rules: Rules, sources: &Sources) -> Result<Studied, Vec<Diagnostic>> {
    let in_ocaml: Vec<_> = units.iter().filter(|unit| unit.is_ocaml).cloned().collect();
    let mut inferred = types::infer(units, rules)?;
    inferred.add_warnings(order::warnings(&in_ocaml, &inferred, sources));
    Ok(Studied(inferred))
}

impl Studied {
    pub fn warnings(&self) -> &[Diagnostic] {
        self.0.warnings()
    }

    /// Each top-level name with its type, a line each.
    pub fn typed_names(&self) -> String {
        self.0.typed_names()
    }

    #[cfg(test)]
    pub fn documented_types(&self) -> Vec<String> {
        self.0.documented_types()
    }

    /// As for `Accepted`.
    pub fn needs_ocaml(&self) -> Option<Diagnostic> {
        self.0.needs_ocaml()
    }

    pub fn elaborate(self) -> Elaborated {
        Elaborated(self.0.into_explicit())
    }
}

/// A program in the paper's explicit calculus. The library is spelled out only as far as it is used.
pub struct Elaborated(pub Explicit);

impl Elaborated {
    /// Holds the items of the program, or those of the library, against the typing rules.
    pub fn check(&self, origin: Origin) -> Result<(), Box<Fault>> {
        self.0.items_from(origin).try_for_each(|index| self.0.check_item(index))
    }

    /// The program's own items.
    pub fn print(&self) -> String {
        self.0.print()
    }

    /// Runs the program by small steps.
    pub fn run(&self, sources: &Sources, host: Host, options: StepOptions) -> Ending {
        eval::steps::run(&self.0, sources, host, options)
    }

    /// As `run`, and writes the steps to the host's output.
    pub fn trace(&self, sources: &Sources, host: Host, options: StepOptions) -> Ending {
        eval::steps::trace(&self.0, sources, host, options)
    }
}

impl Accepted {
    pub fn warnings(&self) -> &[Diagnostic] {
        self.0.warnings()
    }

    pub fn lower(self) -> ir::Program {
        ir::lower(self.0.into_core())
    }

    pub fn emit<'t>(self, sources: &Sources, target: impl Into<Target<'t>>) -> String {
        translate(self.lower(), sources, target.into()).text
    }

    pub fn emit_library(self, sources: &Sources, target: Target) -> Library {
        let (program, warnings) = self.0.into_library();
        let ocaml::Emitted { text, interface } = translate(ir::lower(program), sources, target);
        Library { text, interface: interface.unwrap_or_default(), warnings }
    }

    /// How each of the program's handlers is compiled, in the order of the text.
    pub fn explain(self, sources: &Sources, style: Style) -> Vec<Explanation> {
        let mut subjects = explanation::own_handlers(self.0.clauses(), sources);
        let program = self.lower();
        subjects.extend(explanation::library_handlers(&program, sources));
        subjects.sort_by_key(|subject| explanation::order_of(subject.span, sources));
        let outcome = Outcome::of(prepare(program, style), style, sources);
        subjects.iter().map(|subject| outcome.explain(subject)).collect()
    }

    pub fn claims(&self) -> Claims {
        Claims(self.0.ocaml_names().cloned().collect())
    }

    /// The error for a program that only native code can run.
    pub fn needs_ocaml(&self) -> Option<Diagnostic> {
        self.0.needs_ocaml()
    }

    /// Runs a program that `needs_ocaml` has passed, and gives its exit status.
    pub fn interpret(self, sources: &Sources, host: Host) -> u8 {
        eval::interpret(&self.0.into_core(), sources, host)
    }
}

pub struct Library {
    pub text: String,
    pub interface: String,
    pub warnings: Vec<Diagnostic>,
}

/// A program's `external`s, which only OCaml's compiler can check.
pub struct Claims(Vec<OcamlName>);

impl Claims {
    /// The error for the one that is at fault, if the `log` of a failed build shows that one is.
    pub fn blame(&self, sources: &Sources, log: &str) -> Option<Diagnostic> {
        ocaml::blame(&self.0, sources, log)
    }
}

fn translate(program: ir::Program, sources: &Sources, target: Target) -> ocaml::Emitted {
    ocaml::emit(prepare(program, target.style), sources, target)
}

/// The passes between lowering and the back end.
fn prepare(mut program: ir::Program, style: Style) -> ir::Program {
    ocaml::walk_in_place(&mut program);
    match style {
        Style::Direct => {
            optimise::keep_one_shot_state_in_cells(&mut program);
            program
        }
        Style::Optimised => optimise::optimise(program),
    }
}
