//! Five million operations, or tail calls, run in little memory.
//!
//! Each program here follows `PRELUDE` and a definition of `veil`, and defines `result` as `rounds`.

#[path = "../support/toolchain.rs"]
#[expect(dead_code, reason = "`reprise` runs dune here")]
mod toolchain;

use libtest_mimic::{Arguments, Failed, Trial};
use std::fs::{self, File};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, ExitCode, ExitStatus};
use toolchain::Toolchain;

const REPRISE: &str = env!("CARGO_BIN_EXE_reprise");
const PROGRAMS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/memory");

const ROUNDS: u32 = 5_000_000;

/// Less than one word for each round.
const MAX_BYTES: i64 = 32_000_000;

const PRELUDE: &str = "let repeat f = let n = ref 0 in for _ = 1 to rounds do n := f !n done; !n";

/// `veil` is the identity, which the optimiser can see through or cannot.
const VEILS: [(&str, &str); 2] = [
    ("seen", "let veil f = f"),
    ("hidden", "let veil f = (Array.make 9 f).(Array.length Sys.argv)"),
];

const MODES: [(&str, &[&str]); 2] = [("native", &[]), ("no-opt", &["--no-opt"])];

fn main() -> ExitCode {
    let mut trials = vec![Trial::test("a_growing_stack_is_noticed", a_growing_stack_is_noticed)];
    for entry in fs::read_dir(PROGRAMS).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_none_or(|extension| extension != "rep") {
            continue;
        }
        let name = path.file_stem().unwrap().display();
        for (sight, veil) in VEILS {
            for (mode, options) in MODES {
                let program = format!("{veil}\n{}", fs::read_to_string(&path).unwrap());
                trials.push(Trial::test(format!("{name}::{sight}::{mode}"), move || {
                    match peak_bytes(&program, options)? {
                        ..=MAX_BYTES => Ok(()),
                        peak => Err(format!("its peak is {peak} bytes").into()),
                    }
                }));
            }
        }
    }
    assert!(trials.len() > 1, "{PROGRAMS} holds no program");
    trials.sort_by(|a, b| a.name().cmp(b.name()));
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn a_growing_stack_is_noticed() -> Result<(), Failed> {
    let program = "let rec deep n = if n = 0 then 0 else 1 + deep (n - 1) let result = deep rounds";
    match peak_bytes(program, &["--no-opt"])? {
        peak @ ..=MAX_BYTES => Err(format!("its peak is only {peak} bytes").into()),
        _ => Ok(()),
    }
}

/// Builds and runs a program, and checks its result.
fn peak_bytes(program: &str, options: &[&str]) -> Result<i64, Failed> {
    let directory = tempfile::tempdir()?;
    let path = |name| directory.path().join(name);
    let source = format!("let rounds = {ROUNDS}\n{PRELUDE}\n{program}\nlet () = print_int result");
    fs::write(path("program.rep"), source)?;
    let build = (Command::new(REPRISE).args(["build", "program.rep"]).args(options))
        .env("PATH", Toolchain::locate(REPRISE.as_ref())?.search_path)
        .env("XDG_CACHE_HOME", directory.path())
        .current_dir(&directory)
        .output()?;
    if !build.status.success() {
        return Err(String::from_utf8_lossy(&build.stderr).into());
    }
    let (status, peak) = measure(&path("program"), File::create(path("output"))?)?;
    let printed = fs::read_to_string(path("output"))?;
    if !status.success() || printed != ROUNDS.to_string() {
        return Err(format!("wanted {ROUNDS}; got {printed:?} ({status})").into());
    }
    Ok(peak)
}

/// The status of one run, and its peak resident memory in bytes.
fn measure(executable: &Path, output: File) -> Result<(ExitStatus, i64), Failed> {
    let mut command = Command::new(executable);
    command.env_clear().stdout(output.try_clone()?).stderr(output);
    let child = command.spawn()?.id() as libc::pid_t;
    let mut status = 0;
    // SAFETY: `rusage` holds only integers, and both pointers are valid for the call.
    let (reaped, usage) = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        (libc::wait4(child, &mut status, 0, &mut usage), usage)
    };
    if reaped != child {
        return Err(std::io::Error::last_os_error().into());
    }
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    Ok((ExitStatus::from_raw(status), usage.ru_maxrss * unit))
}
