//! Reading programs, and reporting on them.

use crate::sandbox::{ILL_TYPED, Sandbox, Streams};
use std::fs::File;

#[test]
fn check_is_silent_on_success() {
    Sandbox::bare().reprise(&["check", "answer.rep"]).success().stdout("").stderr("");
}

#[test]
fn check_prints_types_when_asked() {
    let sandbox = Sandbox::bare();
    sandbox.write("f.rep", "effect ask : unit ~> int\nlet next () = #ask () + 1\n");
    let types = sandbox.reprise(&["check", "--types", "f.rep"]).success().printed();
    assert!(types.contains("next : unit -> int ! {ask}"), "{types}");
}

#[test]
fn an_error_has_its_code_and_an_excerpt_and_no_colour_in_a_pipe() {
    let sandbox = Sandbox::bare();
    sandbox.write("bad.rep", ILL_TYPED);
    let run = sandbox.reprise(&["check", "bad.rep"]).code(1).stdout("");
    let run = run.says("error[type-mismatch]: ").says("bad.rep:2:").says("x + \"two\"").says("^^^");
    assert!(!run.errors().contains('\x1b'));
}

#[test]
fn a_warning_does_not_reject() {
    let sandbox = Sandbox::bare();
    sandbox.write("w.rep", "let () = (fun x -> x); ()\n");
    sandbox.reprise(&["check", "w.rep"]).success().says("warning[discarded-function]: ");
}

#[test]
fn a_long_line_or_a_control_character_is_not_quoted() {
    let sandbox = Sandbox::bare();
    for comment in ["a".repeat(100_000), "\x1b[2J".to_owned()] {
        sandbox.write("f.rep", format!("let x = nowhere (* {comment} *)"));
        let run = sandbox.reprise(&["check", "f.rep"]).code(1).says("error[unbound]");
        assert!(!run.says("f.rep:1:9").errors().contains(&comment));
    }
}

#[test]
fn text_that_is_not_utf8_is_rejected_with_its_place() {
    let sandbox = Sandbox::bare();
    sandbox.write("latin.rep", b"let x = 1\nlet de\xe9 = 2\n");
    let run = sandbox.reprise(&["check", "latin.rep"]).code(1);
    run.says("error[syntax]: latin.rep is not UTF-8").says("latin.rep:2:7").says("`é` in Latin-1");
}

#[test]
fn a_huge_or_endless_input_is_rejected() {
    let sandbox = Sandbox::bare();
    File::create(sandbox.path("huge.rep")).unwrap().set_len(100 << 20).unwrap();
    for file in ["huge.rep", "/dev/zero"] {
        sandbox.reprise(&["check", file]).code(1).says("error[too-large]");
    }
}

#[test]
fn a_file_that_cannot_be_read_has_status_2() {
    let sandbox = Sandbox::bare();
    for command in ["check", "emit", "build", "run"] {
        sandbox.reprise(&[command, "absent.rep"]).code(2).says("cannot read absent.rep");
        sandbox.reprise(&[command, "bin"]).code(2).says("cannot read bin");
    }
}

#[test]
fn a_usage_error_has_status_2() {
    let sandbox = Sandbox::bare();
    let conflict = ["run", "--native", "--interpret", "answer.rep"];
    for arguments in [&[][..], &["frobnicate"], &["run"], &["run", "--nativ", "x"], &conflict] {
        sandbox.reprise(arguments).code(2).stdout("").says("Usage:");
    }
}

#[test]
fn a_closed_pipe_is_no_crash() {
    let sandbox = Sandbox::bare();
    sandbox.write("bad.rep", ILL_TYPED);
    let closed = || std::io::pipe().unwrap().1;
    let emit = sandbox.process(&["emit", "answer.rep"]).stdout(closed()).output().unwrap();
    assert_eq!((emit.status.code(), emit.stderr), (Some(0), Vec::new()));
    let check = sandbox.process(&["check", "bad.rep"]).stderr(closed()).status().unwrap();
    assert_eq!(check.code(), Some(1));
}

#[test]
fn check_goes_through_every_file_and_gives_the_highest_status() {
    let sandbox = Sandbox::bare();
    sandbox.write("bad.rep", ILL_TYPED);
    sandbox.write("one.rep", "let one = 1");
    sandbox.write("two.rep", "let two = \"2\"");
    let types = "(* one.rep *)\none : int\n(* two.rep *)\ntwo : string\n";
    sandbox.reprise(&["check", "--types", "one.rep", "two.rep"]).success().stdout(types);
    let run = sandbox.reprise(&["check", "--types", "one.rep", "bad.rep", "two.rep"]);
    run.code(1).stdout(types).says("bad.rep:2:");
    sandbox.reprise(&["check", "absent.rep", "bad.rep"]).code(2).says("absent").says("bad.rep:2:");
}

#[test]
fn a_dash_is_standard_input_with_modules_in_the_current_directory() {
    let sandbox = Sandbox::bare();
    sandbox.write("util.rep", "let one = 1");
    let check = |text: &str| sandbox.command(&["check", "--types", "-"]).write_stdin(text).assert();
    check("let x = [Util.one]").success().stdout("x : int list\n");
    check(ILL_TYPED).code(1).says("<stdin>:2:");
}

#[test]
fn completions_know_the_commands_and_their_options() {
    let sandbox = Sandbox::bare();
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let script = sandbox.reprise(&["completions", shell]).success().stderr("").printed();
        assert!(["repl", "check", "no-opt"].iter().all(|word| script.contains(word)), "{shell}");
        assert!(script.contains("--explain") || script.contains("-l explain"), "{shell}");
    }
    sandbox.reprise(&["completions", "csh"]).code(2).says("bash");
}
