//! The theorems, as tests. `scripts/long-run` runs these at length.

use super::campaign::{Judge, generated, mutated, search, seeds};
use super::judge::{self, Fault, FaultKind};
use super::steps::{self, Run};
use super::tree::Node;
use super::{clean_ups, native, towers};
use crate::diagnostic::Code;
use crate::pipeline::Style;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

fn expect_no_fault(seeds: Range<u64>, make: fn(u64) -> Vec<Node>, judge: Judge) {
    if let Some(found) = search(seeds, &make, judge) {
        eprintln!("shrinking the program of seed {}: {:?}", found.seed, found.fault.kind);
        panic!("{}", found.shrunk(judge));
    }
}

/// How often something held, so that a test cannot pass by skipping its programs.
#[derive(Default)]
struct Tally {
    held: AtomicUsize,
    total: AtomicUsize,
}

impl Tally {
    fn count(&self, holds: bool) {
        self.held.fetch_add(holds.into(), Relaxed);
        self.total.fetch_add(1, Relaxed);
    }

    fn expect(self, percent: Range<usize>, what: &str) {
        let (held, total) = (self.held.into_inner(), self.total.into_inner());
        println!("{held} of {total} {what}");
        assert!(total < 100 || percent.contains(&(100 * held / total)), "expected {percent:?}%");
    }
}

#[test]
fn derived_programs_are_accepted_and_keep_their_types() {
    let (completed, promised) = (Tally::default(), Tally::default());
    let judge = |program: &Node| {
        let run = steps::type_safety(program)?;
        completed.count(matches!(run, Run::Complete(_)));
        promised.count(clean_ups::promise(program).is_some());
        steps::agreement(program, &run)?;
        if let Run::Complete(all) = &run { clean_ups::balance(program, all) } else { Ok(()) }
    };
    expect_no_fault(seeds("REPRISE_TERMS", 100), generated, Judge::Each(&judge));
    completed.expect(60..101, "programs ran to their end by small steps");
    promised.expect(5..50, "programs must run every clean-up");
}

#[test]
fn accepted_near_misses_keep_their_types() {
    let accepted = Tally::default();
    let judge = |mutant: &Node| {
        let outcome = steps::type_safety(mutant);
        accepted.count(outcome.is_ok());
        match outcome {
            Err(Fault { kind: FaultKind::Rejected(code), .. }) if code != Code::Syntax => Ok(()),
            // A mutant may loop in silence, and nothing would stop the interpreter.
            Ok(Run::CutShort(_)) => Ok(()),
            other => steps::agreement(mutant, &other?),
        }
    };
    expect_no_fault(seeds("REPRISE_MUTATED", 25), mutated, Judge::Each(&judge));
    accepted.expect(15..90, "mutants were accepted");
}

#[test]
fn native_code_agrees_with_the_interpreter() {
    let styles = [Style::Direct, Style::Optimised];
    let judge = |programs: &[Node]| native::faults(programs, &styles, &judge::emit);
    expect_no_fault(seeds("REPRISE_NATIVE", 100), generated, Judge::Batch(&judge));
}

#[test]
fn handlers_that_stay_agree_with_the_interpreter() {
    let (wound, with_slots) = (Tally::default(), Tally::default());
    let emit = |program: &Node, style| {
        let text = judge::emit(program, style)?;
        wound.count(text.contains("Frames.wi"));
        with_slots.count(text.contains("_slot"));
        Ok(text)
    };
    let judge = |programs: &[Node]| native::faults(programs, &[Style::Optimised], &emit);
    let make = |seed| vec![towers::tower(seed)];
    expect_no_fault(seeds("REPRISE_NATIVE", 100), make, Judge::Batch(&judge));
    wound.expect(30..95, "programs fill slots under frames");
    with_slots.expect(50..101, "programs have slots");
}
