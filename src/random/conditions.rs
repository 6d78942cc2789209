//! Each condition on a rewrite of the back end is needed, and a test program would miss it.
//!
//! The programs are among `tests/programs`, which shows that they run right with their conditions.
//! Here each is translated without its own, and must then differ from the interpreter.

use super::judge::{self, FaultKind};
use super::native;
use super::tree::{Node, atom};
use crate::pipeline::Style;
use crate::sabotage::{Condition, Sabotage};
use std::path::{Path, PathBuf};

/// `JoinedArguments` as `joined_arguments`.
fn name(condition: Condition) -> String {
    let spelling = format!("{condition:?}");
    let words = spelling.chars().map(|letter| match letter.is_uppercase() {
        true => format!("_{}", letter.to_ascii_lowercase()),
        false => letter.to_string(),
    });
    words.collect::<String>().split_off(1)
}

/// The folder says in which style the condition's program shows it.
fn path(condition: Condition, style: Style) -> PathBuf {
    let folder = match style {
        Style::Direct => "tests/programs/conditions/direct",
        Style::Optimised => "tests/programs/conditions/optimised",
    };
    Path::new(env!("CARGO_MANIFEST_DIR")).join(folder).join(name(condition) + ".rep")
}

fn expect_each_to_be_missed(style: Style) {
    let read = |&it: &Condition| Some((it, atom(std::fs::read_to_string(path(it, style)).ok()?)));
    let (conditions, programs): (Vec<_>, Vec<_>) = Condition::ALL.iter().filter_map(read).unzip();
    let translate = |program: &Node, style| {
        let index = programs.iter().position(|it| std::ptr::eq(it, program)).unwrap();
        Sabotage::Waive(conditions[index]).during(|| judge::emit(program, style))
    };
    let mut unnoticed = Vec::new();
    for (condition, fault) in conditions.iter().zip(native::faults(&programs, &[style], &translate))
    {
        println!("{condition:?}\n{}\n", fault.as_ref().map_or("agrees", |it| &it.details));
        if fault.map(|it| it.kind) != Some(FaultKind::NativeDiffers(style)) {
            unnoticed.push(condition);
        }
    }
    assert!(unnoticed.is_empty(), "no wrong result without {unnoticed:?}");
}

#[test]
fn the_translation_goes_wrong_without_each_condition() {
    expect_each_to_be_missed(Style::Direct);
}

#[test]
fn the_optimiser_goes_wrong_without_each_condition() {
    expect_each_to_be_missed(Style::Optimised);
}

#[test]
fn each_condition_has_a_program_and_a_row_in_the_manual() {
    let manual = include_str!("../../docs/architecture.md");
    for &condition in Condition::ALL {
        let styles = [Style::Direct, Style::Optimised];
        assert!(styles.iter().any(|&it| path(condition, it).exists()), "{condition:?}: no program");
        assert!(manual.contains(&format!("`{}`", name(condition))), "{condition:?}: no row");
    }
}
