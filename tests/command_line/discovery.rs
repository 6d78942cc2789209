//! Finding the toolchain, and what is said when it is absent or fails.

use crate::sandbox::{ANSWER, BUILDS, Sandbox, Streams};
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

/// A dune that builds the trial program, but fails on `answer.rep`.
fn with_failing_dune(script: &str) -> Sandbox {
    let sandbox = Sandbox::bare();
    sandbox.mock_toolchain("bin", "4.13.1", "2.9.3");
    sandbox.mock_toolchain(CACHE, "5.3.0", "3.17.2");
    let script = format!(
        "[ $1 = --version ] && echo 3.17.2 && exit
         while read -r line; do case $line in *41*) {{ {script}; }} >&2; exit 1; esac; done <main.ml
         {BUILDS}"
    );
    sandbox.mock(&format!("{CACHE}/dune"), &script);
    sandbox
}

#[test]
fn code_that_ocaml_rejects_is_a_compiler_bug_and_is_kept() {
    let sandbox = with_failing_dune(r#"echo "Error: rejected by OCaml $(ocamlopt -version)""#);
    let run = sandbox.reprise(&["build", "--no-opt", "answer.rep"]).code(2).says("compiler bug");
    let [kept] = &sandbox.list("tmp")[..] else { panic!("one directory should be kept") };
    run.says(kept).says("rejected by OCaml 5.3.0");
    assert_eq!(sandbox.list(&format!("tmp/{kept}")), ["dune", "dune-project", "main.ml"]);
    assert!(!sandbox.path("answer").exists());
}

#[test]
fn a_missing_assembler_is_the_toolchains_fault() {
    let sandbox = with_failing_dune("echo 'Error: Assembler error, input left in file x.s'");
    let run = sandbox.reprise(&["run", "--no-opt", "answer.rep"]).code(3).says("C compiler");
    assert!(!run.errors().contains("compiler bug"));
}

#[test]
fn a_dune_that_tells_no_version_is_judged_by_a_build() {
    let sandbox = Sandbox::bare();
    sandbox.mock_toolchain("bin", "5.3.0", "n/a");
    sandbox.mock_toolchain(CACHE, "5.3.0", "3.17.2");
    assert_chosen(&sandbox, "bin", "bin");
    sandbox.mock("bin/dune", "[ $1 = --version ] && echo n/a");
    assert_chosen(&sandbox, "bin", CACHE);
}

#[test]
fn a_broken_toolchain_has_status_3_whatever_it_says() {
    for script in [
        "echo 'File \"main.ml\", line 1:\n1 | let\nError: Unbound module Stdlib' >&2; exit 1",
        "echo 'Error: Library \"unix\" not found' >&2; exit 1",
        "exit 0",
        "kill -SEGV $$",
    ] {
        let sandbox = Sandbox::bare();
        sandbox.mock_toolchain("bin", "5.3.0", "3.17.2");
        sandbox.mock("bin/dune", &format!("[ $1 = --version ] && echo 3.17.2 && exit\n{script}"));
        for command in [
            &["run", "answer.rep"][..],
            &["build", "--library", "unix", "answer.rep"],
            &["setup", "--check"],
        ] {
            sandbox.reprise(command).code(3).stdout("").says("cannot build a program");
        }
        assert!(sandbox.list("tmp").is_empty());
    }
}

#[test]
fn a_broken_ocaml_is_passed_over_and_the_code_suits_the_next() {
    let sandbox = Sandbox::bare();
    sandbox.mock("bin/ocamlopt", "[ $1 = -version ] && echo 5.3.0");
    sandbox.mock("later/ocamlopt", "echo 5.1.1");
    let dune = format!("[ $1 = --version ] && exit\nocamlopt -c && /bin/cp main.ml ~ && {BUILDS}");
    sandbox.mock("bin/dune", &dune);
    assert_chosen(&sandbox, "later", "bin");
    // A pipe can be read only once.
    let mut build = sandbox.command(&["build", "--no-opt", "/dev/stdin", "-o", "answer"]);
    build.write_stdin(format!("let warned_of_once = function _ -> 1 | 2 -> 3\n{ANSWER}"));
    let errors = build.assert().success().errors();
    assert_eq!(errors.matches("warning[").count(), 1, "{errors}");
    assert!(sandbox.read("main.ml").contains("Effect.Deep.match_with"));
}

/// An OCaml in `bin` that works only if `OCAMLLIB` leads to the library beside it.
fn with_moved_ocaml() -> Sandbox {
    let sandbox = Sandbox::bare();
    let ocamlopt = r#"case $1 in
        -version) echo 5.3.0 ;;
        -where) echo "${OCAMLLIB-/where/it/was/built}" ;;
        *) [ -f "$OCAMLLIB/stdlib.cmi" ] ;;
    esac"#;
    sandbox.mock_as_file("bin/ocamlopt", ocamlopt);
    sandbox.write("lib/ocaml/stdlib.cmi", "");
    sandbox.mock("bin/dune", &format!("[ $1 = --version ] && exit\nocamlopt -c && {BUILDS}"));
    sandbox
}

#[test]
fn an_ocaml_that_has_moved_is_told_where_its_library_is() {
    let sandbox = with_moved_ocaml();
    sandbox.reprise(&["build", "answer.rep"]).success().stderr("");
    let mut misled = sandbox.command(&["build", "answer.rep"]);
    misled.env("OCAMLLIB", "nowhere").assert().success().stderr("");
}

#[test]
fn setup_and_new_name_a_directory_that_works_by_itself() {
    let sandbox = with_moved_ocaml();
    sandbox.reprise(&["setup", "--check"]).success();
    assert!(!sandbox.path(".cache").exists());
    let listing = sandbox.reprise(&["setup"]).success().printed();
    let ocamlopt = Path::new(listing.lines().next().unwrap().splitn(3, ' ').nth(2).unwrap());
    assert_cmd::Command::new(ocamlopt).arg("-c").env_clear().assert().success();
    let directory = ocamlopt.parent().unwrap().display();
    sandbox.reprise(&["new", "x"]).success().says(&format!("export PATH={directory}:"));
    Sandbox::bare().reprise(&["new", "x"]).success().says("`reprise setup`");
}

#[test]
fn tmpdir_may_be_relative_or_empty() {
    for directory in ["tmp", ""] {
        let sandbox = Sandbox::with_real_toolchain();
        let mut run = sandbox.command(&["run", "--native", "answer.rep"]);
        run.env("TMPDIR", directory).assert().success().stdout("42\n").stderr("");
    }
}
