//! The theorems, as tests.

use super::campaign::{self, Counterexample, search, seeds};
use super::generate::{self, Mode, QUOTAS};
use super::judge::{self, catching_panics};
use super::native;
use super::tree::Node;
use crate::pipeline::Style;

fn generated(seed: u64) -> Vec<Node> {
    vec![campaign::program(seed)]
}

fn expect_none(found: Option<Counterexample>) {
    if let Some(counterexample) = found {
        panic!("{counterexample}");
    }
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

#[test]
fn derived_programs_are_accepted_and_keep_their_types() {
    let judge = |programs: &[Node]| {
        programs.iter().map(|it| catching_panics(|| judge::interpret(it)).err()).collect()
    };
    expect_none(search(seeds("REPRISE_TERMS", 400), &generated, &judge));
}

#[test]
fn native_code_agrees_with_the_interpreter() {
    let styles = [Style::Direct, Style::Optimised];
    let judge = |programs: &[Node]| native::faults(programs, &styles, &judge::emit);
    expect_none(search(seeds("REPRISE_NATIVE", 100), &generated, &judge));
}
