//! The passes, joined up: text in, and text or a status out. Touches no file.

use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Origin, Sources};
use crate::{eval, ir, library, ocaml, optimise, syntax, types};

pub use crate::eval::Host;
pub use crate::ocaml::Style;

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

/// An accepted program.
pub struct Checked(types::Inferred);

/// Checks `file` against the library, whose text it adds to `sources`.
pub fn check(sources: &mut Sources, file: FileId) -> Result<Checked, Vec<Diagnostic>> {
    let items = syntax::parse(file, &sources.file(file).text)?;
    let mut modules = Vec::new();
    for &(name, text) in library::MODULES {
        let path = format!("<library>/{}.rep", name.to_lowercase());
        let file = sources.add(path, text.to_owned(), Origin::Library);
        modules.push((name, syntax::parse(file, text)?));
    }
    types::infer(modules, items).map(Checked)
}

impl Checked {
    pub fn warnings(&self) -> &[Diagnostic] {
        self.0.warnings()
    }

    /// Each top-level name with its type, a line each.
    pub fn signatures(&self) -> String {
        self.0.signatures()
    }

    pub fn lower(self) -> ir::Program {
        ir::lower(self.0.into_core())
    }

    pub fn emit(self, sources: &Sources, style: Style) -> String {
        let program = self.lower();
        let program = match style {
            Style::Direct => program,
            Style::Optimised => optimise::optimise(program),
        };
        ocaml::emit(program, sources, style)
    }

    /// Runs the program, and gives its exit status.
    pub fn interpret(self, sources: &Sources, host: Host) -> u8 {
        eval::interpret(&self.0.into_core(), sources, host)
    }
}
