//! What each command does. Each checks the program before it writes or installs anything.

use super::arguments::{Build, Check, Command, Compilation, Core, Emit, Run, Search, Setup, Trace};
use super::cache::{self, Entry};
use super::failure::{Failure, Outcome};
use super::input::Inputs;
use super::native::Executable;
use super::project::{Dependency, Project, library_name};
use super::toolchain::{self, Missing};
use super::{dune_rule, native, new, output, report, setup, terminal};
use crate::diagnostic::Diagnostic;
use crate::pipeline::{self, Accepted, Ending, Extent, Host, Rules, StepOptions, Studied, Target};
use crate::source::{Origin, Sources};
use anyhow::anyhow;
use clap::CommandFactory;
use std::cell::LazyCell;
use std::ffi::OsString;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// Gives the exit status.
pub fn execute(command: Command) -> Outcome<u8> {
    if let Command::Check(Check { messages, .. }) | Command::Build(Build { messages, .. }) =
        &command
    {
        report::start_review(messages.message_format);
    }
    match command {
        Command::Check(options) => return Ok(check(&options)),
        Command::Repl(search) => return super::repl::run(&search),
        Command::Completions { shell } => completions(shell)?,
        Command::Emit(options) => emit(options)?,
        Command::Build(options) => build(options)?,
        Command::Run(options) => return run(options),
        Command::Core(options) => core(options)?,
        Command::Trace(options) => return trace(options),
        Command::Bind(options) => super::bind::run(options)?,
        Command::New(options) => new::create(&options.name)?,
        Command::Setup(Setup { check: true }) => setup::check()?,
        Command::Setup(Setup { check: false }) => setup::run()?,
        Command::Lsp(options) => return super::editor::serve(options),
        Command::Explain { code } => super::explain::explain(code.as_deref())?,
        Command::Clean => cache::clean()?,
    }
    Ok(0)
}

/// Goes on after a file that is wrong, and gives the highest status.
fn check(options: &Check) -> u8 {
    let status = |file: &PathBuf| check_file(file, options).map_or_else(Failure::report, |()| 0);
    options.files.iter().map(status).max().unwrap_or(0)
}

fn check_file(file: &Path, options: &Check) -> Outcome<()> {
    let mut sources = Sources::default();
    let inputs = Inputs::start_or_stdin(&mut sources, file, &options.search)?;
    // A module that the program takes from the stdlib is listed with all its members.
    let extent = if options.types { Extent::Whole } else { Extent::Reached };
    let (sources, program) = study_inputs(sources, inputs, options.discipline.rules(), extent)?;
    let is_alone = options.files.len() == 1;
    if options.types {
        let heading = if is_alone { String::new() } else { format!("(* {} *)\n", file.display()) };
        terminal::print(&(heading + &program.typed_names()))?;
    }
    if is_alone {
        // The process is about to end, which frees it all at once.
        std::mem::forget((sources, program));
    }
    Ok(())
}

fn completions(shell: clap_complete::Shell) -> Outcome<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), "reprise", &mut script);
    Ok(terminal::print(&String::from_utf8_lossy(&script))?)
}

fn emit(mut options: Emit) -> Outcome<()> {
    let extent = if options.lib { Extent::Whole } else { Extent::Reached };
    let mut program = Program::load(&options.file, &options.search, extent)?;
    let checked = program.take_checked()?;
    let Program { sources, inputs, .. } = program;
    Dependency::add_from(&sources, &mut options.ocaml.libraries);
    let dialect =
        LazyCell::new(|| options.ocaml.dialect.unwrap_or_else(toolchain::dialect_on_path));
    let target = Target { dialect: &|| *dialect, ..options.style().into() };
    let libraries = &options.ocaml.libraries;
    if !options.lib {
        let file_name = &generated_path(&options, target.file_name);
        let ocaml = checked.emit(&sources, Target { file_name, ..target });
        let Some(directory) = &options.output else { return Ok(terminal::print(&ocaml)?) };
        return Ok(output::write_project(
            &Project::executable(&ocaml, libraries, options.style()),
            directory,
            &inputs,
        )?);
    }
    let name = library_name(&options.file);
    let file_name = &generated_path(&options, &format!("{name}.ml"));
    let library = checked.emit_library(&sources, Target { file_name, ..target });
    report::show(&sources, &library.warnings);
    let Some(directory) = &options.output else { return Ok(terminal::print(&library.text)?) };
    let mut project =
        Project::library(&name, &library.text, &library.interface, libraries, options.style());
    if !output::is_in_dune_project(directory) {
        project = project.standing_alone();
    }
    Ok(output::write_project(&project, directory, &inputs)?)
}

/// How line directives name the generated file. What a dune rule prints is taken to go beside the source.
fn generated_path(options: &Emit, file_name: &str) -> String {
    let Some(rule) = &*dune_rule::CURRENT else { return file_name.to_owned() };
    let beside = || options.file.with_file_name(file_name);
    rule.locate(&options.output.as_ref().map_or_else(beside, |directory| directory.join(file_name)))
}

fn build(mut options: Build) -> Outcome<()> {
    let mut program = Program::load(&options.file, &options.search, Extent::Reached)?;
    let destination = output::executable_path(options.output, &program.inputs)?;
    Dependency::add_from(&program.sources, &mut options.compilation.ocaml.libraries);
    if options.explain {
        let handlers =
            program.take_checked()?.explain(&program.sources, options.compilation.style());
        super::handlers::list(&program.sources, &handlers, options.messages.message_format)?;
    }
    let options = &options.compilation;
    let mut built = match program.cached(options) {
        Some(executable) => Ok(executable),
        None => program.compile(options)?,
    };
    if let (Err(missing), true) = (&built, options.setup) {
        setup::install(missing)?;
        built = program.compile(options)?;
    }
    Ok(output::write_executable(&built.map_err(setup::explain)?, &destination)?)
}

fn run(Run { argv, search, native, interpret, compilation: mut options }: Run) -> Outcome<u8> {
    let mut program = Program::load(Path::new(&argv[0]), &search, Extent::Reached)?;
    Dependency::add_from(&program.sources, &mut options.ocaml.libraries);
    let needs_ocaml = program.checked.as_ref().and_then(Accepted::needs_ocaml);
    if interpret {
        refuse(&program.sources, needs_ocaml)?;
        return program.interpret(argv);
    }
    // One that will not start, as on a file system mounted `noexec`, is built again.
    if let Some(Ok(status)) = program.cached(&options).map(|cached| cached.run(&argv)) {
        return Ok(status);
    }
    let missing = match program.compile(&options)? {
        Ok(executable) => return Ok(executable.run(&argv)?),
        Err(missing) => missing,
    };
    let may_interpret = !native && needs_ocaml.is_none();
    let reason = if options.setup {
        match setup::install(&missing) {
            Ok(()) => return Ok(program.compile(&options)?.map_err(setup::explain)?.run(&argv)?),
            Err(Failure::Toolchain(why)) if may_interpret => terminal::tell(&why),
            Err(failure) => return Err(failure),
        }
        "OCaml and dune could not be installed"
    } else if may_interpret && !missing.has_broken_tools() {
        "OCaml 5 and dune 3 were not found; for native speed, run `reprise setup`"
    } else {
        return Err(setup::explain(missing));
    };
    terminal::tell(&format!("note: using the interpreter, because {reason}"));
    program.interpret(argv)
}

fn core(options: Core) -> Outcome<()> {
    let program = study(&options.file, &options.search, Rules::default())?.1.elaborate();
    terminal::print(&program.print())?;
    let bug = |fault| anyhow!("compiler bug: the elaborated program is ill typed: {fault}");
    Ok(program.check(Origin::Program).map_err(bug)?)
}

fn trace(options: Trace) -> Outcome<u8> {
    let (sources, program) = study(&options.file, &options.search, options.discipline.rules())?;
    refuse(&sources, program.needs_ocaml())?;
    let program = program.elaborate();
    let steps = StepOptions { limit: options.steps, verify: options.verify };
    let argv = std::iter::once(options.file.into()).chain(options.arguments).collect();
    let ending = on_standard_streams(argv, |host| match options.quiet {
        true => program.run(&sources, host, steps),
        false => program.trace(&sources, host, steps),
    });
    let complaint = match ending {
        Ending::Finished(status) | Ending::Failed(status) => return Ok(status),
        Ending::OutOfSteps => {
            let limit = steps.limit;
            terminal::tell(&format!("note: stopped at the limit, which is --steps {limit}"));
            return Ok(0);
        }
        Ending::Stuck(redex) => anyhow!("the program is stuck: no rule applies to {redex}"),
        Ending::IllTyped(fault) => anyhow!("the term is ill typed {fault}"),
        Ending::TooLarge => anyhow!("the term is too large to trace; use `reprise run`"),
    };
    Err(complaint.into())
}

fn refuse(sources: &Sources, error: Option<Diagnostic>) -> Outcome<()> {
    let Some(error) = error else { return Ok(()) };
    report::show(sources, &[error]);
    Err(Failure::Rejected)
}

fn on_standard_streams<T>(argv: Vec<OsString>, run: impl FnOnce(Host) -> T) -> T {
    let mut output = BufWriter::new(io::stdout().lock());
    let outcome = run(Host {
        arguments: argv.into_iter().map(OsString::into_encoded_bytes).collect(),
        input: &mut io::stdin().lock(),
        output: &mut output,
        errors: &mut io::stderr(),
    });
    // A program that has ended has already failed over any output that it could not write.
    let _ = output.flush();
    outcome
}

/// As `Program::load`, for the commands that make no native code.
fn study(path: &Path, search: &Search, rules: Rules) -> Outcome<(Sources, Studied)> {
    let mut sources = Sources::default();
    let inputs = Inputs::start(&mut sources, path, search)?;
    inputs.require_implementation(&sources)?;
    study_inputs(sources, inputs, rules, Extent::Reached)
}

fn study_inputs(
    mut sources: Sources,
    mut inputs: Inputs,
    rules: Rules,
    extent: Extent,
) -> Outcome<(Sources, Studied)> {
    let studied = pipeline::check_with(&mut sources, inputs.entry, &mut inputs, rules, extent);
    let studied = studied.map_err(|errors| inputs.explain(&sources, &errors))?;
    report::show(&sources, studied.warnings());
    Ok((sources, studied))
}

/// An accepted program, with its text.
struct Program {
    sources: Sources,
    inputs: Inputs,
    /// `None` once a translation has used it up.
    checked: Option<Accepted>,
}

impl Program {
    /// Reads and checks a file and its modules, and shows its errors or warnings.
    fn load(path: &Path, search: &Search, extent: Extent) -> Outcome<Program> {
        let mut sources = Sources::default();
        let mut inputs = Inputs::start(&mut sources, path, search)?;
        inputs.require_implementation(&sources)?;
        let checked = pipeline::check_program_with(&mut sources, inputs.entry, &mut inputs, extent);
        let checked = checked.map_err(|errors| inputs.explain(&sources, &errors))?;
        report::show(&sources, checked.warnings());
        Ok(Program { sources, inputs, checked: Some(checked) })
    }

    /// Checks the program anew if that has been used up, as it is for a toolchain that was broken.
    fn take_checked(&mut self) -> Outcome<Accepted> {
        let Program { sources, inputs, checked } = self;
        if let Some(checked) = checked.take() {
            return Ok(checked);
        }
        inputs.restart(sources)?;
        let checked = pipeline::check_program(sources, inputs.entry, inputs);
        checked.map_err(|errors| inputs.explain(sources, &errors))
    }

    fn cached(&self, options: &Compilation) -> Option<Executable> {
        Entry::of(&self.sources, options)?.fetch()
    }

    /// Builds the executable with the first toolchain that works, and leaves a copy in the cache.
    fn compile(&mut self, options: &Compilation) -> Outcome<Result<Executable, Missing>> {
        toolchain::first_that_can(|toolchain| {
            let (checked, sources) = (self.take_checked()?, &self.sources);
            // Keyed anew, because the toolchain may have just been installed.
            let entry = Entry::of(sources, options);
            let dialect = options.ocaml.dialect.unwrap_or(toolchain.dialect());
            let (claims, libraries) = (checked.claims(), &options.ocaml.libraries);
            let ocaml =
                checked.emit(sources, Target { dialect: &|| dialect, ..options.style().into() });
            let explain = |log: &str| refuse(sources, claims.blame(sources, log)).err();
            let project = Project::executable(&ocaml, libraries, options.style());
            let built = native::build(toolchain, &project, libraries, explain)?;
            if let (Ok(executable), Some(entry)) = (&built, entry) {
                entry.store(executable, toolchain);
            }
            Ok(built)
        })
    }

    fn interpret(mut self, argv: Vec<OsString>) -> Outcome<u8> {
        let checked = self.take_checked()?;
        // A closed pipe ends the program quietly, as it does natively.
        // SAFETY: the default action runs no code of ours.
        unsafe { libc::signal(libc::SIGPIPE, libc::SIG_DFL) };
        Ok(on_standard_streams(argv, |host| checked.interpret(&self.sources, host)))
    }
}
