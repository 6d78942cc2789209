//! `run`, with the real toolchain.

use crate::sandbox::{ANSWER, Sandbox, Streams};
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

pub const MODES: [&[&str]; 3] =
    [&["run", "--interpret"], &["run", "--native"], &["run", "--native", "--no-opt"]];

#[test]
fn run_passes_on_input_arguments_and_status() {
    let sandbox = Sandbox::with_real_toolchain();
    let source = "let () = Array.iter print_endline Sys.argv\nlet () = failwith (read_line ())";
    sandbox.write("echo.rep", source);
    let argv = ["echo.rep", "--help", "-1", "--native", "--", "", "two words"];
    let printed = [argv.join("\n").as_bytes(), b"\n\xff\n"].concat();
    for mode in MODES {
        let mut command = sandbox.command(mode);
        command.args(argv).arg(OsStr::from_bytes(b"\xff")).write_stdin("from stdin\n");
        command.assert().code(2).stdout(printed.clone()).says("from stdin").says("echo.rep:2:");
    }
    assert_eq!(sandbox.list("tmp"), [""; 0]);
}

#[test]
fn run_is_native_and_silent_by_default() {
    let sandbox = Sandbox::with_real_toolchain();
    sandbox.reprise(&["run", "answer.rep"]).success().stdout("42\n").stderr("");
}

#[test]
fn any_file_name_works() {
    // The failure puts the file's name into the generated code.
    let source = format!("{ANSWER};; List.length [1] / (Array.length Sys.argv - 1)");
    for name in ["My Prog-1.v2.rep", "list.rep", "effect.rep", "é \"*) %{x} $(y) \\.rep", "-x"] {
        // Each is alone, or `list.rep` would be the others' `List`.
        let sandbox = Sandbox::with_real_toolchain();
        sandbox.write(name, &source);
        for mode in ["--interpret", "--native"] {
            sandbox.reprise(&["run", mode, "--", name]).code(2).stdout("42\n").says(name);
        }
    }
}

#[test]
fn the_surroundings_do_not_steer_dune() {
    let sandbox = Sandbox::with_real_toolchain();
    for name in ["tmp/dune-project", "tmp/dune-workspace", "tmp/dune", ".config/dune/config"] {
        sandbox.write(name, "(not valid");
    }
    let mut command = sandbox.command(&["run", "--native", "answer.rep"]);
    command.envs([
        ("DUNE_BUILD_DIR", "elsewhere"),
        ("DUNE_PROFILE", "dev"),
        ("DUNE_WORKSPACE", "absent"),
        ("OCAMLPARAM", "_,open=Absent"),
    ]);
    command.assert().success().stdout("42\n").stderr("");
}

#[test]
fn running_out_of_stack_natively_is_a_failure() {
    let sandbox = Sandbox::with_real_toolchain();
    let source = "let rec deep n = 1 + deep (n + 1)\n;; print_string \"so far\"\n;; deep 0";
    sandbox.write("deep.rep", source);
    // A smaller limit than the default gigabyte, to spare the machine.
    let mut command = sandbox.command(&["run", "--native", "deep.rep"]);
    let run = command.env("OCAMLRUNPARAM", "l=4M").assert().code(2).stdout("so far");
    assert!(run.errors().to_lowercase().contains("stack"), "{}", run.errors());
    assert_eq!(run.errors().lines().count(), 1);
}

#[test]
fn a_closed_pipe_ends_a_program_quietly() {
    use std::os::unix::process::ExitStatusExt;
    let sandbox = Sandbox::with_real_toolchain();
    sandbox.write("yes.rep", "while true do print_endline \"y\" done");
    for mode in ["--interpret", "--native"] {
        let mut run = sandbox.process(&["run", mode, "yes.rep"]);
        let closed = std::io::pipe().unwrap().1;
        let ended = run.stdout(closed).output().unwrap();
        let status = ended.status.code().or(ended.status.signal().map(|signal| 128 + signal));
        assert_eq!((status, ended.stderr), (Some(128 + libc::SIGPIPE), Vec::new()), "{mode}");
    }
}
