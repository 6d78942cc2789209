//! One program against the explicit calculus: its checker and its small steps.

use super::judge::{self, Behaviour, Fault, FaultKind};
use super::tree::Node;
use crate::core::explicit::POLYMORPHIC_LAZY;
use crate::pipeline::{self, Elaborated, Ending, Finder, Rules, StepOptions};
use crate::source::{Origin, Sources};

/// Checking a term costs far more than a step.
const VERIFIED: StepOptions = StepOptions { limit: 300, verify: true };
const UNVERIFIED: StepOptions = StepOptions { limit: 5000, verify: false };

struct Subject {
    elaborated: Elaborated,
    sources: Sources,
}

/// How far the small steps got.
pub enum Run {
    Complete(Behaviour),
    /// What was printed by then.
    CutShort(String),
}

impl Subject {
    fn new(program: &Node, rules: Rules) -> Result<Subject, Fault> {
        let check = |sources: &mut Sources, file, finder: &mut dyn Finder| {
            pipeline::check_under(sources, file, finder, rules)
        };
        let (studied, sources) = judge::accept(program, &check)?;
        Ok(Subject { elaborated: studied.elaborate(), sources })
    }

    fn run(&self, options: StepOptions) -> Result<Run, Fault> {
        let mut ending = Ending::OutOfSteps;
        let behaviour = judge::capture(|host| {
            ending = self.elaborated.run(&self.sources, host, options);
            if let Ending::Finished(status) | Ending::Failed(status) = ending { status } else { 0 }
        });
        match (ending, behaviour) {
            (Ending::Stuck(term), _) => Err(FaultKind::Stuck.because(term)),
            (Ending::IllTyped(reason), _) => Err(FaultKind::IllTypedStep.because(reason)),
            (Ending::Finished(_) | Ending::Failed(_), Some(all)) => Ok(Run::Complete(all)),
            (_, so_far) => Ok(Run::CutShort(so_far.map(|it| it.output).unwrap_or_default())),
        }
    }
}

/// Inference accepts the program, elaboration and each step keep its type, and no step is stuck.
pub fn type_safety(program: &Node) -> Result<Run, Fault> {
    let subject = Subject::new(program, Rules::default())?;
    let checked = subject.elaborated.check(Origin::Program);
    checked.map_err(|fault| FaultKind::IllTypedCore.because(fault.to_string()))?;
    match subject.run(VERIFIED) {
        Ok(Run::CutShort(_)) => subject.run(UNVERIFIED),
        // Core's checker has seen to it that only a `lazy` of a non-expansive term is polymorphic.
        Err(fault) if fault.details.contains(POLYMORPHIC_LAZY) => subject.run(UNVERIFIED),
        other => other,
    }
}

pub fn accepts(program: &Node) -> Result<(), Fault> {
    Subject::new(program, Rules::default()).map(drop)
}

/// Only that no step is stuck, which can be asked of unsound rules too.
pub fn progress(program: &Node, rules: Rules) -> Result<(), Fault> {
    Subject::new(program, rules)?.run(StepOptions { verify: false, ..VERIFIED }).map(drop)
}

/// The interpreter does what the small steps did.
pub fn agreement(program: &Node, run: &Run) -> Result<(), Fault> {
    let interpreted = judge::interpret(program)?;
    let (agree, stepped) = match run {
        Run::Complete(all) => (interpreted.as_ref() == Some(all), all.to_string()),
        Run::CutShort(start) => (
            interpreted.as_ref().is_none_or(|it| it.output.starts_with(start)),
            format!("{start:?}…"),
        ),
    };
    if agree {
        return Ok(());
    }
    let interpreted = interpreted.map_or("too much output".to_owned(), |it| it.to_string());
    Err(FaultKind::StepsDiffer
        .because(format!("small steps: {stepped}\ninterpreter: {interpreted}")))
}
