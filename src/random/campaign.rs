//! Which programs a run tries, and the search through them for a fault.

use super::generate::{self, Mode};
use super::judge::Fault;
use super::shrink::shrink;
use super::tree::Node;
use crate::pipeline::on_deep_stack;
use std::fmt;
use std::ops::Range;
use std::sync::Mutex;

/// Gives each program's fault, if it has one. Native code is cheaper by the batch.
pub type Judge<'j> = &'j (dyn Fn(&[Node]) -> Vec<Option<Fault>> + Sync);

const BATCH: usize = 25;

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
    if seed.is_multiple_of(4) { Mode::Calculus } else { Mode::Language }
}

fn program(seed: u64) -> Node {
    generate::program(mode(seed), seed)
}

pub fn generated(seed: u64) -> Vec<Node> {
    vec![program(seed)]
}

pub struct Counterexample {
    pub seed: u64,
    pub program: Node,
    pub fault: Fault,
}

/// The fault with the least seed, shrunk. `make` gives the programs of one seed.
pub fn search(
    seeds: Range<u64>,
    make: &(dyn Fn(u64) -> Vec<Node> + Sync),
    judge: Judge,
) -> Option<Counterexample> {
    let (remaining, found) = (Mutex::new(seeds), Mutex::new(Vec::new()));
    let work = || {
        while found.lock().unwrap().is_empty() {
            let batch: Vec<u64> = remaining.lock().unwrap().by_ref().take(BATCH).collect();
            if batch.is_empty() {
                break;
            }
            let numbered = |seed| make(seed).into_iter().map(move |program| (seed, program));
            let (seeds, programs): (Vec<_>, Vec<_>) = batch.into_iter().flat_map(numbered).unzip();
            let faults = judge(&programs);
            let judged = seeds.into_iter().zip(programs).zip(faults);
            found.lock().unwrap().extend(judged.filter_map(|((seed, program), fault)| {
                Some(Counterexample { seed, program, fault: fault? })
            }));
        }
    };
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| on_deep_stack(work).unwrap());
        }
    });
    let first = found.into_inner().unwrap().into_iter().min_by_key(|it| it.seed)?;
    Some(on_deep_stack(|| first.shrunk(judge)).unwrap())
}

impl Counterexample {
    fn shrunk(self, judge: Judge) -> Counterexample {
        let Counterexample { seed, program, mut fault } = self;
        let program = shrink(program, fault.kind.shrinking(), |candidates| {
            let faults = judge(candidates).into_iter().enumerate();
            let mut alike = faults.filter_map(|(index, it)| Some((index, it?)));
            let (index, smaller) = alike.find(|(_, it)| it.kind == fault.kind)?;
            fault = smaller;
            Some(index)
        });
        Counterexample { seed, program, fault }
    }
}

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Counterexample { seed, program, fault: Fault { kind, details } } = self;
        write!(f, "seed {seed}: {kind:?}\n\n{program}\n{details}")
    }
}
