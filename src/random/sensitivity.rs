//! The random tests can fail: their programs are not trivial, and they catch unsound rules.

use super::campaign::{Counterexample, Judge, generated, search, with_ocaml_handlers};
use super::generate::{self, Feature, Mode, OCAML_QUOTAS, QUOTAS};
use super::judge::{self, Behaviour, FaultKind};
use super::mutate::{Mutation, Mutator, mutants};
use super::tree::{Node, atom};
use super::{clean_ups, native, steps};
use crate::diagnostic::Code;
use crate::ir;
use crate::optimise::optimise;
use crate::pipeline::{self, Rules, Style};
use crate::sabotage::Sabotage;

/// A search stops at its first counterexample, which comes long before this.
const SEEDS: std::ops::Range<u64> = 0..5000;

/// A mutation matters as often in a short program, which is quicker to check and to shrink.
const SHORT_BYTES: usize = 5000;

const SHRUNK_BYTES: usize = 1000;

const NAIVE: Rules = Rules { renaming: false };

#[test]
fn each_feature_is_generated_often() {
    const SAMPLE: usize = 400;
    let mut shortfalls = Vec::new();
    let modes = [Mode::Calculus, Mode::Language, Mode::Extensions, Mode::Hazards, Mode::Modules];
    for (column, mode) in modes.into_iter().enumerate() {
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
fn each_feature_of_ocaml_handlers_is_generated_often() {
    let programs: Vec<_> = (0..200).map(with_ocaml_handlers).collect();
    let is_rare = |&&(feature, quota): &&(Feature, usize)| {
        let percent = programs.iter().filter(|it| it.has(feature)).count() * 100 / programs.len();
        println!("{feature:?}: {percent}%");
        percent < quota
    };
    let shortfalls: Vec<_> = OCAML_QUOTAS.iter().filter(is_rare).collect();
    assert!(shortfalls.is_empty(), "{shortfalls:?}");
}

/// Finds one of the programs from `make` whose native code differs under `sabotage`.
fn expect_miscompiled(sabotage: Sabotage, make: fn(u64) -> Vec<Node>) -> Counterexample {
    let emit = |program: &Node, style| sabotage.during(|| judge::emit(program, style));
    // Compiling is slow, so it is kept for programs whose translation the switch changes.
    let affected = |seed| {
        let mut programs = make(seed);
        programs.retain(|it| emit(it, Style::Direct).ok() != judge::emit(it, Style::Direct).ok());
        programs
    };
    let judge = |programs: &[Node]| native::faults(programs, &[Style::Direct], &emit);
    let found = search(SEEDS, &affected, Judge::Batch(&judge)).expect("a counterexample");
    println!("seed {}", found.seed);
    assert_eq!(found.fault.kind, FaultKind::NativeDiffers(Style::Direct), "{found}");
    found
}

#[test]
fn an_optimistic_count_of_resumptions_is_caught() {
    let found = expect_miscompiled(Sabotage::OptimisticResumptions, generated);
    assert!(found.fault.details.contains("Continuation_already_resumed"), "{found}");
}

#[test]
fn a_try_that_sees_operations_is_caught() {
    expect_miscompiled(Sabotage::TrySeesOperations, |seed| {
        let mut programs = generated(seed);
        programs.retain(|it| it.has(Feature::OperationUnderTry) && it.has(Feature::AbortingClause));
        programs
    });
}

/// Finds a mutant that is accepted under `sabotage` and that gets stuck. The true rules must give one of `codes`.
/// To save time, it tries only the mode and the mutations that bear on the rule.
fn expect_unsound(sabotage: Sabotage, mode: Mode, mutations: &[Mutation], codes: &[Code]) {
    let run = |mutant: &Node| sabotage.during(|| steps::progress(mutant, Rules::default()));
    expect_stuck(&run, mode, mutations, codes);
}

type Run<'r> = &'r (dyn Fn(&Node) -> Result<(), judge::Fault> + Sync);

fn expect_stuck(run: Run, mode: Mode, mutations: &[Mutation], codes: &[Code]) {
    let mutated = |seed| {
        let program = generate::program(mode, seed);
        let is_short = program.to_string().len() < SHORT_BYTES;
        if is_short { mutants(program, seed, mutations) } else { Vec::new() }
    };
    // Without a rule, inference can also trip over its own invariants. That is not what is sought.
    let judge = |mutant: &Node| match judge::catching_panics(|| run(mutant)) {
        Err(fault) if matches!(fault.kind, FaultKind::Rejected(_) | FaultKind::Panic) => Ok(()),
        other => other,
    };
    let judge = Judge::Each(&judge);
    let found = search(SEEDS, &mutated, judge).expect("a counterexample").shrunk(judge);
    println!("{found}");
    assert_eq!(found.fault.kind, FaultKind::Stuck);
    assert!(found.program.to_string().len() < SHRUNK_BYTES);
    let verdict = steps::progress(&found.program, Rules::default()).map_err(|fault| fault.kind);
    assert!(
        matches!(verdict, Err(FaultKind::Rejected(code)) if codes.contains(&code)),
        "{verdict:?}"
    );
}

#[test]
fn checking_without_the_renaming_is_caught() {
    expect_stuck(
        &|mutant| steps::progress(mutant, NAIVE),
        Mode::Calculus,
        &[Mutator::swap_for_look_alike],
        &[Code::ResumeInterference],
    );
}

#[test]
fn checking_without_weak_variables_is_caught() {
    let codes = [Code::TypeMismatch, Code::WeakNotAllowed, Code::UnhandledOperation];
    expect_unsound(
        Sabotage::NoWeakVariables,
        Mode::Calculus,
        &[Mutator::remember, Mutator::run_later],
        &codes,
    );
}

#[test]
fn a_plus_under_an_arrow_is_caught() {
    // The steps for `+` stop at any function, harmless or not. Those of an unmarked operation stop
    // only where values of two types meet.
    let run = |mutant: &Node| {
        Sabotage::NoCovarianceCheck.during(|| steps::accepts(mutant))?;
        let unmarked = atom(mutant.to_string().replace("+'a", "'a"));
        steps::progress(&unmarked, NAIVE)
    };
    expect_stuck(&run, Mode::Calculus, &[Mutator::interfere_under_plus], &[Code::NotCovariant]);
}

#[test]
fn generalising_a_weak_operation_is_caught() {
    expect_unsound(
        Sabotage::NoWeakMarks,
        Mode::Calculus,
        &[Mutator::interfere_under_weak_mark],
        &[Code::TypeMismatch, Code::WeakNotAllowed],
    );
}

#[test]
fn a_local_exception_at_two_types_is_caught() {
    expect_unsound(
        Sabotage::StrongLocalExceptions,
        Mode::Calculus,
        &[Mutator::remember_in_exception],
        &[Code::TypeMismatch, Code::WeakNotAllowed],
    );
}

#[test]
fn an_operation_in_a_clean_up_is_caught() {
    expect_unsound(
        Sabotage::CleanUpsPerform,
        Mode::Calculus,
        &[Mutator::perform_in_clean_up],
        &[Code::EffectNotAllowed],
    );
}

#[test]
fn a_hidden_set_that_each_use_chooses_is_caught() {
    expect_unsound(
        Sabotage::SignatureSetsPerUse,
        Mode::Calculus,
        &[Mutator::escape_in_hidden_set],
        &[Code::UnhandledOperation, Code::EffectNotAllowed],
    );
}

#[test]
fn a_signature_that_hides_weakness_is_caught() {
    expect_unsound(
        Sabotage::SignaturesHide,
        Mode::Calculus,
        &[Mutator::remember_behind_signature],
        &[Code::TypeMismatch, Code::WeakNotAllowed],
    );
}

#[test]
fn a_signature_that_hides_an_effect_is_caught() {
    expect_unsound(
        Sabotage::SignaturesHide,
        Mode::Calculus,
        &[Mutator::escape_behind_signature],
        &[Code::UnhandledOperation, Code::EffectNotAllowed],
    );
}

#[test]
fn an_operation_under_lazy_is_caught() {
    expect_unsound(
        Sabotage::LazyPerforms,
        Mode::Calculus,
        &[Mutator::escape_in_lazy],
        &[Code::EffectNotAllowed],
    );
}

/// Finds a generated program in whose run under `sabotage` `judge` sees a fault, and shrinks it.
/// Every way of running takes the same points of abandonment, so the interpreter stands for all.
fn expect_wrong_clean_ups(
    sabotage: Sabotage,
    suits: fn(&Node) -> bool,
    judge: fn(&Node, &Behaviour) -> Result<(), judge::Fault>,
) -> Node {
    let suitable = |seed| {
        let program = generate::program(Mode::Language, seed);
        Vec::from_iter(
            Some(program).filter(|it| it.to_string().len() < 2 * SHORT_BYTES && suits(it)),
        )
    };
    let judge = |program: &Node| match sabotage.during(|| judge::interpret(program)) {
        Ok(Some(run)) => judge(program, &run),
        _ => Ok(()),
    };
    let judge = Judge::Each(&judge);
    // Few programs suit, so this takes more seeds than the other searches.
    let seeds = SEEDS.start..8 * SEEDS.end;
    let found = search(seeds, &suitable, judge).expect("a counterexample").shrunk(judge);
    println!("{found}");
    assert_eq!(found.fault.kind, FaultKind::Unbalanced);
    found.program
}

#[test]
fn a_clause_that_raises_and_abandons_nothing_is_caught() {
    let suits = |program: &Node| clean_ups::promise(program).is_some();
    let program = expect_wrong_clean_ups(Sabotage::UnguardedSteps, suits, clean_ups::balance);
    let run = judge::interpret(&program).unwrap().unwrap();
    clean_ups::balance(&program, &run).unwrap();
}

/// No count of clean-ups holds of every program that resumes many times, so this shows less: that
/// the programs reach the rule, and print something else without it.
#[test]
fn runs_of_a_clause_that_share_their_record_are_noticed() {
    let suits = |program: &Node| program.has(Feature::CapturedClause);
    let is_unchanged = |program: &Node, run: &Behaviour| match judge::interpret(program)? {
        Some(right) if right != *run => {
            Err(FaultKind::Unbalanced.because(format!("{run}\nand not {right}")))
        }
        _ => Ok(()),
    };
    expect_wrong_clean_ups(Sabotage::SharedHeldFlag, suits, is_unchanged);
}

/// For the rules that keep an operation and its handler at one type.
fn expect_two_types(sabotage: Sabotage, mutations: &[Mutation]) {
    expect_unsound(sabotage, Mode::Extensions, mutations, &[Code::TypeMismatch]);
}

#[test]
fn a_set_with_an_operation_at_two_types_is_caught() {
    expect_two_types(Sabotage::TwoTypesInASet, &[Mutator::change_argument, Mutator::misuse_result]);
}

#[test]
fn a_scheme_that_forgets_its_handlers_is_caught() {
    expect_two_types(Sabotage::SchemesForgetDemands, &[Mutator::misuse_result_under_function]);
}

#[test]
fn generalising_an_argument_is_caught() {
    expect_two_types(Sabotage::ArgumentsKeepTheirLevel, &[Mutator::share_result]);
}

#[test]
fn a_strong_argument_in_a_weak_set_is_caught() {
    expect_two_types(Sabotage::ArgumentsStayStrong, &[Mutator::replay_operation]);
}

#[test]
fn a_cell_in_a_parameterised_clause_is_caught() {
    expect_unsound(
        Sabotage::ParameterisedClausesStore,
        Mode::Extensions,
        &[Mutator::remember_in_clause],
        &[Code::WeakNotAllowed],
    );
}

/// Agreement says little of an optimiser that the programs never set to work, or never defeat.
#[test]
fn the_optimiser_removes_some_handlers_and_leaves_others() {
    const SAMPLE: u64 = 40;
    let handlers = |program: &ir::Program| {
        let mut count = 0;
        for root in ir::roots(&program.items) {
            root.walk(&mut |term| count += usize::from(matches!(term, ir::Term::Handle(..))));
        }
        count
    };
    let (mut cleared, mut thinned, mut with_cells) = (0, 0, 0);
    for seed in 0..SAMPLE {
        let program = generate::program(Mode::Language, seed);
        let lowered = judge::accept(&program, &pipeline::check_program).unwrap().0.lower();
        let before = handlers(&lowered);
        let optimised = optimise(lowered);
        let after = handlers(&optimised);
        cleared += u64::from(after == 0);
        thinned += u64::from(0 < after && after < before);
        with_cells += u64::from(optimised.variables.iter().any(|(_, it)| it.name == "state"));
    }
    let counts = [cleared, thinned, with_cells];
    println!("of {SAMPLE}: {cleared} lose all handlers, {thinned} some, {with_cells} get cells");
    assert!(counts.iter().all(|&count| count >= SAMPLE / 10), "{counts:?}");
}
