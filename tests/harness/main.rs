//! Runs every program in `tests/programs`, `tests/against_ocaml`, `examples` and `bench`.
//! `tests/README.md` has the format.

mod batch;
#[path = "../../bench/table.rs"]
mod benchmarks;
mod cases;
#[path = "../support/toolchain.rs"]
mod toolchain;

use batch::{Batch, Style};
use cases::{Case, Expectation};
use libtest_mimic::{Arguments, Failed, Trial};
use std::os::unix::process::CommandExt;
use std::process::{Command, ExitCode, Output};
use std::sync::Arc;
use std::time::Duration;

const REPRISE: &str = env!("CARGO_BIN_EXE_reprise");

/// Only so that a program that never ends fails its test.
const PATIENCE: Duration = Duration::from_secs(300);

type Test = Box<dyn FnOnce(&Case) -> Result<(), Failed> + Send>;

fn main() -> ExitCode {
    let arguments = Arguments::from_args();
    let batches =
        [Style::Direct, Style::Optimised, Style::Older].map(|style| Arc::new(Batch::new(style)));
    let mut trials = Vec::new();
    for case in cases::all().into_iter().map(Arc::new) {
        let trial = |mode: &str, test: Test| {
            let case = case.clone();
            Trial::test(format!("{}::{mode}", case.name), move || test(&case))
        };
        if !matches!(case.expectation, Expectation::Runs { .. } | Expectation::AsOcaml(_)) {
            trials.push(trial("check", Box::new(is_rejected)));
            continue;
        }
        trials.push(trial("interpret", Box::new(|case| case.verify(interpreted(case)?))));
        trials.push(trial("core", Box::new(elaborates)));
        if matches!(case.expectation, Expectation::Runs { .. }) {
            trials.push(trial("steps", Box::new(|case| steps(case, &["--steps", "30000"]))));
            let verified = &["--steps", "500", "--verify"];
            trials.push(trial("preservation", Box::new(|case| steps(case, verified))));
        }
        if case.name.starts_with("library/as_ocaml/") {
            trials.push(trial("ocaml", Box::new(runs_as_ocaml)));
        }
        for batch in batches.iter().filter(|it| it.style != Style::Older || case.has_handler()) {
            let own = batch.clone();
            let trial = trial(batch.style.mode(), Box::new(move |case| runs_natively(case, &own)));
            if !arguments.is_filtered_out(&trial) {
                batch.add(case.clone());
            }
            trials.push(trial);
        }
    }
    libtest_mimic::run(&arguments, trials).exit_code()
}

fn is_rejected(case: &Case) -> Result<(), Failed> {
    let Expectation::Rejected { codes } = &case.expectation else {
        return Err("the program needs a .out or a .err file beside it".into());
    };
    let output = finish(case.reprise(&["check"]), b"")?;
    let errors = String::from_utf8_lossy(&output.stderr);
    let has_code = codes.iter().any(|code| errors.contains(&format!("error[{code}]")));
    if output.status.code() == Some(1) && output.stdout.is_empty() && has_code {
        return Ok(());
    }
    Err(format!("wanted the error {}; got {}\n{errors}", codes.join(" or "), output.status).into())
}

fn interpreted(case: &Case) -> Result<&Output, Failed> {
    let output = case.interpreted.get_or_init(|| {
        let mut command = case.reprise(&["run", "--interpret"]);
        command.args(&case.arguments);
        finish(command, &case.stdin)
    });
    output.as_ref().map_err(Failed::clone)
}

/// `reprise core` runs the core checker.
fn elaborates(case: &Case) -> Result<(), Failed> {
    let output = finish(case.reprise(&["core"]), b"")?;
    if output.status.success() {
        Ok(())
    } else {
        Err(String::from_utf8_lossy(&output.stderr).into())
    }
}

/// A program that is too long for the small steps must be right as far as they get.
fn steps(case: &Case, options: &[&str]) -> Result<(), Failed> {
    let mut command = case.reprise(&[&["trace", "--quiet"], options].concat());
    command.arg("--").args(&case.arguments);
    let output = finish(command, &case.stdin)?;
    let whole = interpreted(case)?;
    let errors = String::from_utf8_lossy(&output.stderr);
    if ["note: stopped at the limit", "too large to trace"].iter().any(|end| errors.contains(end)) {
        let start = &whole.stdout[..output.stdout.len().min(whole.stdout.len())];
        return cases::compare("stdout", start, &output.stdout);
    }
    case.verify(&output)?;
    cases::compare("stderr, against the interpreter's,", &whole.stderr, &output.stderr)
}

/// OCaml's own library is the reference for ours.
fn runs_as_ocaml(case: &Case) -> Result<(), Failed> {
    let toolchain = toolchain::Toolchain::locate(REPRISE.as_ref())?;
    let mut command = Command::new("ocaml");
    command.env("PATH", toolchain.search_path).args(["-strict-formats", "-w", "-a"]);
    command.arg(&case.source);
    case.verify(&finish(command, &case.stdin)?)
}

fn runs_natively(case: &Case, batch: &Batch) -> Result<(), Failed> {
    let built = batch.built(case)?;
    let mut command = Command::new(&built.executable);
    command.arg0(case.file_name()).args(&case.arguments);
    let mut output = finish(command, &case.stdin)?;
    // `reprise run` shows the compiler's warnings before the program starts.
    output.stderr = [built.warnings, output.stderr].concat();
    case.verify(&output)?;
    cases::compare("stderr, against the interpreter's,", &interpreted(case)?.stderr, &output.stderr)
}

fn finish(command: Command, stdin: &[u8]) -> Result<Output, Failed> {
    Ok(assert_cmd::Command::from_std(command).write_stdin(stdin).timeout(PATIENCE).output()?)
}
