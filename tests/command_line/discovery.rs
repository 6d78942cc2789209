//! Finding the toolchain, and what is said when it is absent or fails.

use crate::sandbox::{Sandbox, Streams};
use std::path::Path;

const CACHE: &str = ".cache/reprise/toolchain/bin";

#[track_caller]
fn assert_chosen(sandbox: &Sandbox, ocamlopt: &str, dune: &str) {
    let listing = sandbox.reprise(&["setup"]).success().stderr("").printed();
    let paths: Vec<_> =
        listing.lines().map(|line| Path::new(line.splitn(3, ' ').nth(2).unwrap())).collect();
    assert_eq!(paths, [sandbox.path(ocamlopt).join("ocamlopt"), sandbox.path(dune).join("dune")]);
}

#[test]
fn path_comes_before_opam_and_opam_before_the_cache() {
    let sandbox = Sandbox::bare();
    sandbox.mock_toolchain(CACHE, "5.3.0", "3.17.2");
    assert_chosen(&sandbox, CACHE, CACHE);
    sandbox.mock_toolchain("switch/bin", "5.3.0", "3.0.0");
    sandbox.mock("bin/opam", r#"[ "$*" = "var bin" ] && echo "$HOME/switch/bin""#);
    assert_chosen(&sandbox, "switch/bin", "switch/bin");
    sandbox.mock_toolchain("bin", "5.10.0+dev", "4.0.0");
    assert_chosen(&sandbox, "bin", "bin");
}

#[test]
fn a_tool_that_is_too_old_or_broken_is_passed_over() {
    let sandbox = Sandbox::bare();
    sandbox.mock_toolchain("bin", "4.13.1", "2.9.3");
    sandbox.mock_toolchain("later", "5.3.0; exit 1", "3.1.0");
    sandbox.mock_toolchain(CACHE, "5.3.0", "3.17.2");
    assert_chosen(&sandbox, CACHE, "later");
}

#[test]
fn the_cache_follows_xdg_cache_home() {
    let sandbox = Sandbox::bare();
    sandbox.mock_toolchain("xdg/reprise/toolchain/bin", "5.3.0", "3.17.2");
    sandbox.reprise(&["setup", "--check"]).code(3);
    let mut command = sandbox.command(&["setup", "--check"]);
    command.env("XDG_CACHE_HOME", sandbox.path("xdg")).assert().success();
}

#[test]
fn a_missing_toolchain_has_status_3_and_a_remedy() {
    let sandbox = Sandbox::bare();
    for arguments in [&["build", "answer.rep"][..], &["run", "--native", "answer.rep"]] {
        let run = sandbox.reprise(arguments).code(3).stdout("");
        run.says("no ocamlopt").says("no dune").says("`reprise setup`");
    }
    assert!(!sandbox.path("answer").exists());
}

#[test]
fn a_toolchain_that_is_too_old_is_named() {
    let sandbox = Sandbox::bare();
    sandbox.mock_toolchain("bin", "5.0.0", "3.17.2");
    let run = sandbox.reprise(&["setup", "--check"]).code(3);
    run.says("bin/ocamlopt is version 5.0.0, which is too old")
        .says("bin/dune is version 3.17.2, which will do");
}

#[test]
fn without_a_toolchain_run_interprets_and_says_so_in_one_line() {
    let sandbox = Sandbox::bare();
    let run = sandbox.reprise(&["run", "answer.rep"]).success().stdout("42\n").says("interpreter");
    assert_eq!(run.errors().lines().count(), 1);
    sandbox.reprise(&["run", "--interpret", "answer.rep"]).success().stdout("42\n").stderr("");
}

fn with_failing_dune(script: &str) -> Sandbox {
    let sandbox = Sandbox::bare();
    sandbox.mock_toolchain("bin", "4.13.1", "2.9.3");
    sandbox.mock_toolchain(CACHE, "5.3.0", "3.17.2");
    let script = format!("[ $1 = --version ] && echo 3.17.2 && exit\n{{ {script}; }} >&2\nexit 1");
    sandbox.mock(&format!("{CACHE}/dune"), &script);
    sandbox
}

#[test]
fn code_that_ocaml_rejects_is_a_compiler_bug_and_is_kept() {
    let sandbox = with_failing_dune(r#"echo "Error: rejected by OCaml $(ocamlopt -version)""#);
    let run = sandbox.reprise(&["build", "answer.rep"]).code(2).says("compiler bug");
    let [kept] = &sandbox.list("tmp")[..] else { panic!("one directory should be kept") };
    run.says(kept).says("rejected by OCaml 5.3.0");
    assert_eq!(sandbox.list(&format!("tmp/{kept}")), ["dune", "dune-project", "main.ml"]);
    assert!(!sandbox.path("answer").exists());
}

#[test]
fn a_missing_assembler_is_the_toolchains_fault() {
    let sandbox = with_failing_dune("echo 'Error: Assembler error, input left in file x.s'");
    let run = sandbox.reprise(&["run", "answer.rep"]).code(3).says("C compiler");
    assert!(!run.errors().contains("compiler bug"));
}
