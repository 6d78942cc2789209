//! What each command does. Each checks the program before it writes or installs anything.

use super::arguments::{Build, Check, Command, Emit, Run, Setup};
use super::failure::{Failure, Outcome};
use super::project::Project;
use super::toolchain::{self, Toolchain};
use super::{input, native, output, report, setup, terminal};
use crate::pipeline::{self, Checked, Host, Style};
use crate::source::Sources;
use std::ffi::OsString;
use std::io::{self, BufWriter, Write};
use std::path::Path;

/// Gives the exit status.
pub fn execute(command: Command) -> Outcome<u8> {
    match command {
        Command::Check(options) => check(options)?,
        Command::Emit(options) => emit(options)?,
        Command::Build(options) => build(options)?,
        Command::Run(options) => return run(options),
        Command::Setup(Setup { check }) => terminal::print(&get_toolchain(!check)?.to_string())?,
    }
    Ok(0)
}

fn check(options: Check) -> Outcome<()> {
    let program = Program::load(&options.file)?;
    if options.types {
        terminal::print(&program.checked.signatures())?;
    }
    Ok(())
}

fn emit(options: Emit) -> Outcome<()> {
    let ocaml = Program::load(&options.file)?.emit(options.style());
    match &options.output {
        Some(directory) => output::write_project(&Project::new(&ocaml), directory, &options.file)?,
        None => terminal::print(&ocaml)?,
    }
    Ok(())
}

fn build(options: Build) -> Outcome<()> {
    let program = Program::load(&options.file)?;
    let destination = output::executable_path(options.output, &options.file)?;
    let toolchain = get_toolchain(options.compilation.setup)?;
    let project = Project::new(&program.emit(options.compilation.style()));
    let executable = native::build(&toolchain, &project)?;
    Ok(output::write_executable(&executable.path(), &destination)?)
}

fn run(options: Run) -> Outcome<u8> {
    let program = Program::load(Path::new(&options.argv[0]))?;
    let toolchain = if options.interpret {
        None
    } else if options.native || options.compilation.setup {
        Some(get_toolchain(options.compilation.setup)?)
    } else {
        let note = "note: using the interpreter, because OCaml 5.3 and dune 3 were not found; \
                    for native speed, run `reprise setup`";
        toolchain::find().inspect_err(|_| terminal::tell(note)).ok()
    };
    let Some(toolchain) = toolchain else {
        return Ok(program.interpret(options.argv));
    };
    let project = Project::new(&program.emit(options.compilation.style()));
    Ok(native::build(&toolchain, &project)?.run(&options.argv)?)
}

fn get_toolchain(may_install: bool) -> Outcome<Toolchain> {
    toolchain::find().or_else(|missing| {
        if may_install { setup::install(missing) } else { Err(setup::explain(missing)) }
    })
}

/// An accepted program, with its text.
struct Program {
    sources: Sources,
    checked: Checked,
}

impl Program {
    /// Reads and checks a file, and shows its errors or warnings.
    fn load(path: &Path) -> Outcome<Program> {
        let mut sources = Sources::default();
        let file = input::read(&mut sources, path)?;
        let checked = pipeline::check(&mut sources, file).map_err(|errors| {
            report::show(&sources, &errors);
            Failure::Rejected
        })?;
        report::show(&sources, checked.warnings());
        Ok(Program { sources, checked })
    }

    fn emit(self, style: Style) -> String {
        self.checked.emit(&self.sources, style)
    }

    fn interpret(self, argv: Vec<OsString>) -> u8 {
        let mut output = BufWriter::new(io::stdout().lock());
        let host = Host {
            arguments: argv.into_iter().map(OsString::into_encoded_bytes).collect(),
            input: &mut io::stdin().lock(),
            output: &mut output,
            errors: &mut io::stderr(),
        };
        let status = self.checked.interpret(&self.sources, host);
        // As OCaml does at exit, so that the two agree.
        let _ = output.flush();
        status
    }
}
