//! The random tests can fail: their programs are not trivial, and they catch unsound rules.

use super::IS_ANALYSIS_OPTIMISTIC;
use super::campaign::{Counterexample, generated, search};
use super::generate::{self, Mode, QUOTAS};
use super::judge::{self, FaultKind};
use super::native;
use super::tree::Node;
use crate::pipeline::Style;

/// A search stops at its first counterexample, which comes long before this.
const SEEDS: std::ops::Range<u64> = 0..5000;

/// Generated programs average some 3,000 bytes.
const SHRUNK_BYTES: usize = 1000;

fn expect_small(found: Option<Counterexample>, kind: FaultKind) {
    let found = found.expect("a counterexample");
    println!("{found}");
    assert_eq!(found.fault.kind, kind);
    assert!(found.program.to_string().len() < SHRUNK_BYTES);
}

#[test]
fn each_feature_is_generated_often() {
    const SAMPLE: usize = 400;
    let mut shortfalls = Vec::new();
    for (column, mode) in [Mode::Calculus, Mode::Language].into_iter().enumerate() {
        let programs: Vec<_> =
            (0..SAMPLE as u64).map(|seed| generate::program(mode, seed)).collect();
        for &(feature, quotas) in QUOTAS {
            let percent = programs.iter().filter(|it| it.has(feature)).count() * 100 / SAMPLE;
            println!("{mode:?} {feature:?}: {percent}%");
            if percent < quotas[column] {
                shortfalls.push((mode, feature, percent));
            }
        }
    }
    assert_eq!(shortfalls, []);
}

fn emit_optimistically(program: &Node, style: Style) -> Result<String, judge::Fault> {
    IS_ANALYSIS_OPTIMISTIC.set(true);
    let ocaml = judge::emit(program, style);
    IS_ANALYSIS_OPTIMISTIC.set(false);
    ocaml
}

#[test]
fn an_optimistic_count_of_resumptions_is_caught() {
    // Compiling is slow, so it is kept for programs whose translation the switch changes.
    let affected = |seed| {
        let mut programs = generated(seed);
        programs.retain(|it| {
            emit_optimistically(it, Style::Direct).ok() != judge::emit(it, Style::Direct).ok()
        });
        programs
    };
    let judge =
        |programs: &[Node]| native::faults(programs, &[Style::Direct], &emit_optimistically);
    expect_small(search(SEEDS, &affected, &judge), FaultKind::NativeDiffers(Style::Direct));
}
