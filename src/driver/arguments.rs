//! The command line. The doc comments here are the text of `--help`.

use super::bind::parse_module;
use super::project::Dependency;
use super::toolchain::parse_dialect;
use crate::pipeline::{Dialect, Rules, Style};
use clap::{Args, Parser};
use std::ffi::OsString;
use std::path::PathBuf;

/// OCaml's core language with checked, polymorphic, many-shot effect handlers
#[derive(Parser)]
#[command(name = "reprise", version)]
#[command(after_help = "Status: 0 success, 1 program rejected, 2 usage or I/O error, \
                        3 toolchain missing, too old or broken.")]
pub enum Command {
    /// Check programs; silent on success
    #[command(after_help = "Example: reprise check --types queens.rep")]
    Check(Check),
    /// Explain an error or a warning, with a wrong and a mended example
    #[command(after_help = "Example: reprise explain resume-interference")]
    Explain {
        /// What stands in the brackets of `error[…]` or `warning[…]`; without it, lists them all
        code: Option<String>,
    },
    /// Translate a program to one self-contained OCaml file
    #[command(after_help = "Example: reprise emit queens.rep > queens.ml")]
    Emit(Emit),
    /// Compile a program to a native executable
    #[command(after_help = "Example: reprise build queens.rep -o queens")]
    Build(Build),
    /// Run a program: natively, or in the interpreter where there is no toolchain
    #[command(override_usage = "reprise run [OPTIONS] <FILE> [ARG]...")]
    #[command(after_help = "Example: reprise run --native queens.rep 8")]
    Run(Run),
    /// Enter definitions and expressions one at a time, and see each value with its type
    #[command(after_help = "Example: reprise repl -I lib")]
    Repl(Search),
    /// Print a program in the explicit calculus, with its type abstractions and arguments
    #[command(after_help = "Example: reprise core choose.rep")]
    Core(Core),
    /// Run a program by the small steps of the calculus, and print each with its rule
    #[command(after_help = "Example: reprise trace --steps 50 choose.rep")]
    Trace(Trace),
    /// Serve an editor over stdin and stdout, by the Language Server Protocol
    #[command(after_help = "Example: reprise lsp -I lib")]
    Lsp(Lsp),
    /// Print a file of externals for an installed OCaml module
    #[command(after_help = "Example: reprise bind Unix > unix.rep")]
    Bind(Bind),
    /// Make a dune project with a library in Reprise, and a program and a test in OCaml
    #[command(after_help = "Example: reprise new search")]
    New(New),
    /// Make sure of OCaml 5 and dune 3, and print where they are
    #[command(after_help = "Example: reprise setup")]
    Setup(Setup),
    /// Empty the cache of executables; the toolchain stays
    #[command(after_help = "Example: reprise clean")]
    Clean,
    /// Print a script that makes a shell complete these commands
    #[command(after_help = "Example: reprise completions bash")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Check {
    /// The programs, each checked by itself; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub search: Search,
    /// Print each top-level name with its type and effects
    #[arg(long, conflicts_with = "message_format")]
    pub types: bool,
    #[command(flatten)]
    pub messages: Messages,
    #[command(flatten)]
    pub discipline: Discipline,
}

#[derive(Args)]
pub struct Search {
    /// Look for modules in DIR too, after the program's own directory; may be repeated
    #[arg(short = 'I', long = "include", value_name = "DIR")]
    pub directories: Vec<PathBuf>,
}

#[derive(Args)]
pub struct Messages {
    /// How to write errors and warnings
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    pub message_format: MessageFormat,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum MessageFormat {
    /// With excerpts, on stderr
    Human,
    /// One object a line, on stdout
    Json,
}

#[derive(Args)]
pub struct Discipline {
    /// Do not rename type variables at `resume`; this is unsound, and only for study
    #[arg(long)]
    naive: bool,
}

impl Discipline {
    pub fn rules(&self) -> Rules {
        Rules { renaming: !self.naive }
    }
}

#[derive(Args)]
pub struct Emit {
    /// The program
    pub file: PathBuf,
    #[command(flatten)]
    pub search: Search,
    /// Write a dune project to DIR instead of printing
    #[arg(short, long, value_name = "DIR")]
    pub output: Option<PathBuf>,
    /// Emit the optimised form instead of the direct translation
    #[arg(short = 'O', long)]
    optimise: bool,
    /// Emit a module for OCaml code to use; with -o, a dune library
    #[arg(long)]
    pub lib: bool,
    #[command(flatten)]
    pub ocaml: Ocaml,
}

impl Emit {
    pub fn style(&self) -> Style {
        if self.optimise { Style::Optimised } else { Style::Direct }
    }
}

#[derive(Args)]
pub struct Build {
    /// The program
    pub file: PathBuf,
    #[command(flatten)]
    pub search: Search,
    /// Where to write the executable [default: FILE's name without its extension, here]
    #[arg(short, long, value_name = "EXE")]
    pub output: Option<PathBuf>,
    /// Also list each handler with its mechanism, and why it has no cheaper one
    #[arg(long)]
    pub explain: bool,
    #[command(flatten)]
    pub compilation: Compilation,
    #[command(flatten)]
    pub messages: Messages,
}

#[derive(Args)]
pub struct Run {
    /// The program, then its arguments: every word after FILE is passed on
    // One list, so that clap stops reading options as soon as it has the file.
    #[arg(required = true, trailing_var_arg = true, value_name = "FILE")]
    pub argv: Vec<OsString>,
    #[command(flatten)]
    pub search: Search,
    /// Fail if there is no toolchain, instead of interpreting
    #[arg(long)]
    pub native: bool,
    /// Use the interpreter, even if there is a toolchain
    #[arg(long, conflicts_with_all = ["native", "setup"])]
    pub interpret: bool,
    #[command(flatten)]
    pub compilation: Compilation,
}

#[derive(Args)]
pub struct Compilation {
    /// Compile the direct translation, without the optimiser
    #[arg(long)]
    no_opt: bool,
    /// Install the toolchain first if none works, as `reprise setup` does
    #[arg(long)]
    pub setup: bool,
    #[command(flatten)]
    pub ocaml: Ocaml,
}

#[derive(Args)]
pub struct Ocaml {
    /// Write code that this version of OCaml takes, 5.1 or later [default: the toolchain's]
    #[arg(long = "ocaml", value_name = "VERSION", value_parser = parse_dialect)]
    pub dialect: Option<Dialect>,
    /// Link an OCaml library, such as unix; may be repeated
    #[arg(long = "library", value_name = "NAME", value_parser = Dependency::parse)]
    pub libraries: Vec<Dependency>,
}

impl Compilation {
    pub fn style(&self) -> Style {
        if self.no_opt { Style::Direct } else { Style::Optimised }
    }
}

#[derive(Args)]
pub struct Core {
    /// The program
    pub file: PathBuf,
    #[command(flatten)]
    pub search: Search,
}

#[derive(Args)]
pub struct Trace {
    /// The program
    pub file: PathBuf,
    #[command(flatten)]
    pub search: Search,
    /// The program's arguments
    #[arg(last = true, value_name = "ARG")]
    pub arguments: Vec<OsString>,
    /// Stop after this many steps
    #[arg(long, value_name = "N", default_value_t = 1000)]
    pub steps: usize,
    /// Check after every step that the term still has its type
    #[arg(long)]
    pub verify: bool,
    /// Print no steps, only what the program prints; the library's steps then count too
    #[arg(long)]
    pub quiet: bool,
    #[command(flatten)]
    pub discipline: Discipline,
}

#[derive(Args)]
pub struct Lsp {
    #[command(flatten)]
    pub search: Search,
    /// Changes nothing; some editors pass it to every server
    #[arg(long)]
    stdio: bool,
}

#[derive(Args)]
pub struct Setup {
    /// Only look for the toolchain; install nothing
    #[arg(long)]
    pub check: bool,
}

#[derive(Args)]
pub struct Bind {
    /// The module, such as Unix or Unix.LargeFile
    #[arg(value_parser = parse_module)]
    pub module: String,
    /// The OCaml library that has it; may be repeated [default: OCaml's own, or the module's namesake]
    #[arg(long = "library", value_name = "NAME", value_parser = Dependency::parse)]
    pub libraries: Vec<Dependency>,
}

#[derive(Args)]
pub struct New {
    /// The directory to make, whose last part names the project
    pub name: PathBuf,
}

#[cfg(test)]
mod tests {
    use super::Command;
    use clap::{CommandFactory, Parser};

    #[test]
    fn every_command_has_an_example_that_is_a_use_of_it() {
        for mut command in Command::command().get_subcommands().cloned() {
            let (help, name) = (command.render_long_help().to_string(), command.get_name());
            let example = help.lines().find_map(|line| line.strip_prefix("Example: "));
            let example = example.unwrap_or_else(|| panic!("`{name} --help` has no example"));
            let words: Vec<_> = example.split(' ').take_while(|&word| word != ">").collect();
            assert_eq!(words[..2], ["reprise", name]);
            assert!(Command::try_parse_from(words).is_ok(), "{example}");
        }
    }
}
