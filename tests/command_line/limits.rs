//! Past a limit, `check` gives a short error. It runs here with 4 GB of address space.

use crate::sandbox::{Sandbox, Streams, each};
use assert_cmd::Command;
use assert_cmd::assert::Assert;
use std::os::unix::process::CommandExt;

fn check_capped(source: impl AsRef<[u8]>) -> Assert {
    let sandbox = Sandbox::bare();
    sandbox.write("f.rep", source);
    let mut process = sandbox.process(&["check", "--types", "f.rep"]);
    // SAFETY: the call neither allocates nor locks.
    unsafe {
        process.pre_exec(|| {
            let cap = libc::rlimit { rlim_cur: 4 << 30, rlim_max: 4 << 30 };
            match libc::setrlimit(libc::RLIMIT_AS, &cap) {
                0 => Ok(()),
                _ => Err(std::io::Error::last_os_error()),
            }
        })
    };
    Command::from_std(process).assert()
}

#[track_caller]
fn is_refused(source: impl AsRef<[u8]>, cause: &str) {
    let errors = check_capped(source).code(1).stdout("").says(cause).errors();
    assert!(errors.len() < 3000, "{errors}");
}

/// `f16 x` is `x` in 65,536 lists.
fn deep_lists() -> String {
    format!("let f x = [x]\n{}let f16 = f\n", "let f x = f (f x)\n".repeat(16))
}

#[test]
fn a_hundred_megabytes() {
    is_refused("let x = 1\n".repeat(10 << 20), "larger than the limit of 32 MB");
}

#[test]
fn a_binary_file() {
    let executable = std::fs::read(env!("CARGO_BIN_EXE_reprise")).unwrap();
    is_refused(&executable[..1 << 20], "is a binary file");
}

#[test]
fn open_brackets() {
    is_refused("(".repeat(500_000), "nested too deeply");
    is_refused("[".repeat(500_000) + &"]".repeat(500_000), "nested too deeply");
    is_refused("(".repeat(30 << 20), "million words and symbols");
}

#[test]
fn a_type_that_doubles_on_each_of_forty_lines() {
    let weak_cells = each(41, |n| format!("let r{n} = ref []\n"))
        + &each(40, |n| format!(";; r{n} := List.map (fun x -> (x, x)) !r{}\n", n + 1));
    for source in [
        format!("let x = 1\n{}", "let x = (x, x)\n".repeat(40)),
        format!("let f x = (x, x)\n{}", "let f x = f (f x)\n".repeat(40)),
        format!("let f x =\n{}()", "match (x, x) with x ->\n".repeat(40)),
        format!("type t0 = int\n{}", each(40, |n| format!("type t{} = t{n} * t{n}\n", n + 1))),
        weak_cells,
    ] {
        is_refused(source, "this type is too large");
    }
}

#[test]
fn demands_on_an_effect_that_double_on_each_of_forty_lines() {
    let first = "effect 's get : unit ~> 's\nlet f g = handle g () with get () -> resume []\n";
    is_refused(first.to_owned() + &"let f g = f g; f g\n".repeat(40), "error[too-large]");
}

#[test]
fn many_uses_of_a_type_that_is_within_the_limit() {
    is_refused(format!("{};; {}", deep_lists(), "ignore f16;".repeat(20_000)), "too much work");
}

#[test]
fn types_too_deep_to_unify() {
    let deep = format!("{}x{}", "f16 (".repeat(5), ")".repeat(5));
    is_refused(format!("{}let g x = {deep} = {deep}", deep_lists()), "error[too-large]");
}

#[test]
fn a_huge_type_is_printed_in_part() {
    let types = check_capped(deep_lists()).success().printed();
    let last = types.lines().last().unwrap();
    assert!(last.starts_with("f16 : 'a -> … list list") && last.len() < 20_000);
    is_refused(deep_lists() + ";; 1 + f16 1", "error[type-mismatch]");
}

#[test]
fn a_huge_name_is_not_repeated_in_full() {
    is_refused("a".repeat(1 << 20), "error[unbound]");
}

#[test]
fn a_match_whose_search_is_too_long_or_too_wide() {
    let case = format!("({}), {}", each(20_000, |n| format!("{n}|")) + "-1", "1,".repeat(20_000));
    is_refused(format!("function {case} 1 -> ()"), "too intricate");
    let pairs = each(40, |_| "(true | false), ".into());
    is_refused(format!("function {pairs} {} () -> ()", "(),".repeat(5000)), "too intricate");
}

#[test]
fn a_long_match_is_told_its_missing_case() {
    is_refused(format!("function {}", each(100_000, |n| format!("| {n} -> ()\n"))), "`100000`");
}

#[test]
fn a_format_of_a_million_conversions() {
    is_refused(format!("Printf.printf \"{}\"", "%d".repeat(1_000_000)), "too much work");
}
