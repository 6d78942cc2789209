//! The theorems, as tests.

use super::campaign::{Counterexample, generated, search, seeds};
use super::judge::{self, catching_panics};
use super::native;
use super::tree::Node;
use crate::pipeline::Style;

fn expect_none(found: Option<Counterexample>) {
    if let Some(counterexample) = found {
        panic!("{counterexample}");
    }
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
