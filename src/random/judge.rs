//! The kinds of fault, and the ways to check, interpret and translate one program.

use super::shrink::Steps;
use super::tree::{ENTRY_FILE, File, Node};
use crate::diagnostic::{Code, Diagnostic};
use crate::pipeline::{self, Finder, Host, Style};
use crate::source::{FileId, FileKind, Origin, Sources};
use std::fmt;
use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// A program that prints this much may never end, so it is stopped and compared with nothing.
const OUTPUT_LIMIT: usize = 32_000;

/// Shrinking keeps to one kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FaultKind {
    Panic,
    Rejected(Code),
    IllTypedCore,
    IllTypedStep,
    Stuck,
    StepsDiffer,
    /// A clean-up ran too seldom or too often.
    Unbalanced,
    OcamlRefuses(Style),
    NativeDiffers(Style),
}

impl FaultKind {
    pub fn shrinking(self) -> Steps {
        if matches!(self, FaultKind::Rejected(_)) { Steps::WellTyped } else { Steps::Any }
    }

    pub fn because(self, details: impl Into<String>) -> Fault {
        Fault { kind: self, details: details.into() }
    }
}

#[derive(Clone, Debug)]
pub struct Fault {
    pub kind: FaultKind,
    pub details: String,
}

impl Fault {
    /// Whether shrinking may go from one to the other. A rejection must keep its message: once a
    /// definition is gone, its name may be the library's, and be refused for that reason.
    pub fn is_like(&self, other: &Fault) -> bool {
        let is_rejection = matches!(self.kind, FaultKind::Rejected(_));
        self.kind == other.kind
            && (!is_rejection || self.details.lines().next() == other.details.lines().next())
    }
}

/// All that a run lets one see.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Behaviour {
    pub output: String,
    pub errors: String,
    pub status: Option<i32>,
}

impl fmt::Display for Behaviour {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:?}, errors {:?}, status {:?}", self.output, self.errors, self.status)
    }
}

pub fn catching_panics<T>(work: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str);
        let message = message.or_else(|| panic.downcast_ref::<&str>().copied());
        Err(FaultKind::Panic.because(message.unwrap_or_default()))
    })
}

struct OtherFiles(Vec<File>);

impl Finder for OtherFiles {
    fn find(
        &mut self,
        name: &str,
        kind: FileKind,
        sources: &mut Sources,
    ) -> Result<Option<FileId>, Diagnostic> {
        let file = self.0.iter().find(|it| kind.files_of(name).contains(&it.path));
        Ok(file.map(|it| sources.add(it.path.clone(), it.text.clone(), Origin::Program)))
    }
}

type Check<'c, T> = &'c dyn Fn(&mut Sources, FileId, &mut dyn Finder) -> Result<T, Vec<Diagnostic>>;

/// Completeness: inference accepts what the rules derive.
pub fn accept<T>(program: &Node, check: Check<T>) -> Result<(T, Sources), Fault> {
    let mut sources = Sources::default();
    let (entry, others) = program.files();
    let file = sources.add(ENTRY_FILE.to_owned(), entry, Origin::Program);
    match check(&mut sources, file, &mut OtherFiles(others)) {
        Ok(checked) => Ok((checked, sources)),
        Err(errors) => Err(rejection(&errors, &sources)),
    }
}

fn rejection(errors: &[Diagnostic], sources: &Sources) -> Fault {
    let Diagnostic { code, message, labels, .. } = &errors[0];
    let labels = labels.iter().map(|label| {
        format!("\n{}: {}", sources.position(label.span).unwrap_or_default(), label.text)
    });
    FaultKind::Rejected(*code).because(message.clone() + &labels.collect::<String>())
}

/// Stops a run that prints too much by unwinding it, since the program could catch a failed write.
#[derive(Default)]
struct LimitedOutput(Vec<u8>);

struct TooMuchOutput;

impl Write for LimitedOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.extend(bytes);
        if self.0.len() >= OUTPUT_LIMIT && !std::thread::panicking() {
            resume_unwind(Box::new(TooMuchOutput));
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Captures what `run` prints. `None` if that is too much.
pub fn capture(run: impl FnOnce(Host) -> u8) -> Option<Behaviour> {
    let (mut output, mut errors, input) = (LimitedOutput::default(), Vec::new(), &mut io::empty());
    let host = Host { arguments: Vec::new(), input, output: &mut output, errors: &mut errors };
    match catch_unwind(AssertUnwindSafe(|| run(host))) {
        Ok(status) => Some(Behaviour {
            output: String::from_utf8_lossy(&output.0).into(),
            errors: String::from_utf8_lossy(&errors).into(),
            status: Some(status.into()),
        }),
        Err(reason) if reason.is::<TooMuchOutput>() => None,
        Err(panic) => resume_unwind(panic),
    }
}

pub fn interpret(program: &Node) -> Result<Option<Behaviour>, Fault> {
    let (checked, sources) = accept(program, &pipeline::check_program)?;
    Ok(capture(|host| checked.interpret(&sources, host)))
}

pub fn emit(program: &Node, style: Style) -> Result<String, Fault> {
    let (checked, sources) = accept(program, &pipeline::check_program)?;
    Ok(checked.emit(&sources, style))
}
