//! Which programs a run tries, and the search through them for a fault.

use super::generate::{self, Mode};
use super::judge::{Fault, catching_panics};
use super::mutate::{MUTATIONS, mutants};
use super::shrink::shrink;
use super::tree::Node;
use crate::pipeline::on_deep_stack;
use std::fmt;
use std::ops::Range;
use std::sync::Mutex;

/// Finds the fault of a program, if it has one.
#[derive(Clone, Copy)]
pub enum Judge<'j> {
    Each(&'j (dyn Fn(&Node) -> Result<(), Fault> + Sync)),
    /// Native code is cheaper by the batch.
    Batch(&'j (dyn Fn(&[Node]) -> Vec<Option<Fault>> + Sync)),
}

impl Judge<'_> {
    /// How many seeds a thread takes at a time.
    fn appetite(self) -> usize {
        if let Judge::Batch(_) = self { 25 } else { 1 }
    }

    /// The first fault that is `wanted`, with the position of its program.
    fn first_fault(
        self,
        programs: &[Node],
        wanted: impl Fn(&Fault) -> bool,
    ) -> Option<(usize, Fault)> {
        let faults: Box<dyn Iterator<Item = _>> = match self {
            Judge::Each(judge) => {
                Box::new(programs.iter().map(|it| catching_panics(|| judge(it)).err()))
            }
            Judge::Batch(judge) => Box::new(judge(programs).into_iter()),
        };
        faults.enumerate().find_map(|(index, fault)| Some((index, fault.filter(&wanted)?)))
    }
}

fn setting(name: &str, default: u64) -> u64 {
    let parse = |text: String| text.parse().unwrap_or_else(|_| panic!("{name} must be a number"));
    std::env::var(name).map_or(default, parse)
}

/// As many seeds as the environment's `variable` says, from `REPRISE_SEED` on.
pub fn seeds(variable: &str, default: u64) -> Range<u64> {
    let first = setting("REPRISE_SEED", 0);
    first..first.saturating_add(setting(variable, default))
}

fn mode(seed: u64) -> Mode {
    if seed % 5 == 4 {
        return Mode::Modules;
    }
    [Mode::Calculus, Mode::Extensions, Mode::Hazards, Mode::Language][seed as usize % 4]
}

fn program(seed: u64) -> Node {
    match seed % 7 == 6 || setting("REPRISE_OCAML_HANDLERS", 0) == 1 {
        true => with_ocaml_handlers(seed),
        false => generate::program(mode(seed), seed),
    }
}

pub fn with_ocaml_handlers(seed: u64) -> Node {
    let mode = Some(mode(seed)).filter(|&it| it != Mode::Calculus).unwrap_or(Mode::Language);
    generate::program_with_ocaml_handlers(mode, seed)
}

pub fn generated(seed: u64) -> Vec<Node> {
    vec![program(seed)]
}

pub fn mutated(seed: u64) -> Vec<Node> {
    mutants(program(seed), seed, MUTATIONS)
}

pub struct Counterexample {
    pub seed: u64,
    pub program: Node,
    pub fault: Fault,
}

/// The fault with the least seed. `make` gives the programs of one seed.
pub fn search(
    seeds: Range<u64>,
    make: &(dyn Fn(u64) -> Vec<Node> + Sync),
    judge: Judge,
) -> Option<Counterexample> {
    let (remaining, found) = (Mutex::new(seeds), Mutex::new(Vec::new()));
    let work = || {
        while found.lock().unwrap().is_empty() {
            let batch: Vec<u64> =
                remaining.lock().unwrap().by_ref().take(judge.appetite()).collect();
            if batch.is_empty() {
                break;
            }
            let numbered = |seed| make(seed).into_iter().map(move |program| (seed, program));
            let (seeds, programs): (Vec<_>, Vec<_>) = batch.into_iter().flat_map(numbered).unzip();
            if let Some((index, fault)) = judge.first_fault(&programs, |_| true) {
                let (seed, program) = (seeds[index], programs[index].clone());
                found.lock().unwrap().push(Counterexample { seed, program, fault });
            }
        }
    };
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| on_deep_stack(work).unwrap());
        }
    });
    found.into_inner().unwrap().into_iter().min_by_key(|it| it.seed)
}

impl Counterexample {
    pub fn shrunk(self, judge: Judge) -> Counterexample {
        let Counterexample { seed, program, mut fault } = self;
        let steps = fault.kind.shrinking();
        let first_failing = |candidates: &[Node]| {
            let (index, smaller) = judge.first_fault(candidates, |it| it.is_like(&fault))?;
            fault = smaller;
            Some(index)
        };
        let program = on_deep_stack(|| shrink(program, steps, first_failing)).unwrap();
        Counterexample { seed, program, fault }
    }
}

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Counterexample { seed, program, fault: Fault { kind, details } } = self;
        write!(f, "seed {seed}: {kind:?}\n\n{program}\n{details}")
    }
}
