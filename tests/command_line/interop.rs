//! Working with OCaml: externals, libraries, projects, and older compilers.

use crate::sandbox::{BUILDS, REAL, Sandbox, Streams};
use assert_cmd::Command;
use assert_cmd::assert::Assert;
use std::fs;
use std::path::{Path, PathBuf};

const UNIX: &str = "external getpid : unit -> int = \"Unix.getpid\"\n;; getpid () > 0\n";

fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn copy(sandbox: &Sandbox, from: &Path, to: &Path) {
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let (path, name) = (entry.path(), entry.file_name());
        if path.is_file() {
            sandbox.write(to.join(name), fs::read(path).unwrap());
        } else if name != "_build" {
            copy(sandbox, &path, &to.join(name));
        }
    }
}

pub fn with_files_of(directory: &str) -> Sandbox {
    let sandbox = Sandbox::with_real_toolchain();
    copy(&sandbox, &in_repository(directory), Path::new(""));
    sandbox
}

/// Runs dune as a user would, with `reprise` on PATH only if asked.
pub fn dune(project: &Path, finds_reprise: bool, arguments: &[&str]) -> Assert {
    let own = Path::new(env!("CARGO_BIN_EXE_reprise")).parent().unwrap().display();
    let path = if finds_reprise {
        format!("{own}:{}", REAL.search_path)
    } else {
        REAL.search_path.clone()
    };
    let mut dune = Command::new("dune");
    dune.args(arguments).args(["--root", "."]).env("PATH", path).env_remove("DUNE_BUILD_DIR");
    dune.current_dir(project).assert()
}

#[test]
fn externals_call_ocaml_and_its_exceptions_are_failures() {
    let sandbox = with_files_of("tests/interop/externals");
    for style in ["--native", "--no-opt"] {
        let run = sandbox.reprise(&["run", style, "--library", "unix", "main.rep"]);
        run.stdout(sandbox.read("main.out")).stderr("failure: Stdlib.Stack.Empty\n").code(2);
    }
    sandbox.reprise(&["core", "main.rep"]).success();
    sandbox.reprise(&["emit", "--library", "unix", "main.rep", "-o", "out"]).success();
    dune(&sandbox.path("out"), false, &["build"]).success().stderr("");
}

#[test]
fn exceptions_cross_an_external_as_themselves() {
    let sandbox = with_files_of("tests/interop/exceptions");
    for style in ["--native", "--no-opt"] {
        let run = sandbox.reprise(&["run", style, "main.rep"]).code(2);
        run.stdout(sandbox.read("main.out")).stderr(sandbox.read("main.stderr"));
    }
}

#[test]
fn a_library_exports_raises_and_catches_exceptions() {
    let sandbox = with_files_of("tests/interop/exceptions");
    sandbox.write("dune-project", "(lang dune 3.0)");
    sandbox.write("dune", "(executable (name client))");
    for flags in [&[][..], &["-O"]] {
        let emit = |file| sandbox.reprise(&[&["emit", "--lib", file], flags].concat()).success();
        let parser = emit("parser.rep").says("`Forks` is left out of the library: its type needs");
        assert_eq!(parser.errors().matches("warning[not-exported]").count(), 1);
        sandbox.write("parser.ml", parser.printed());
        sandbox.write("plain.ml", emit("plain.rep").printed());
        dune(&sandbox.path(""), false, &["exec", "./client.exe"]).success().stdout("ok");
    }
}

/// Builds `client.ml` against the library, with and without the optimiser. It must print "ok".
fn expect_client_to_pass(directory: &str, library: &str) {
    let sandbox = with_files_of(directory);
    sandbox.write("dune-project", "(lang dune 3.0)");
    sandbox.write("dune", "(executable (name client) (libraries threads.posix))");
    for flags in [&[][..], &["-O"]] {
        let file = format!("{library}.rep");
        let emitted = sandbox.reprise(&[&["emit", "--lib", &file], flags].concat()).success();
        sandbox.write(format!("{library}.ml"), emitted.printed());
        dune(&sandbox.path(""), false, &["exec", "./client.exe"]).success().stdout("ok");
    }
}

#[test]
fn a_library_gives_a_position_to_its_own_indexes_only() {
    expect_client_to_pass("tests/interop/positions", "grid");
}

#[test]
fn calls_of_a_library_that_overlap_keep_their_own_handlers() {
    expect_client_to_pass("tests/interop/slots", "rules");
}

#[test]
fn a_false_claim_rejects_the_program_at_its_external() {
    let sandbox = Sandbox::with_real_toolchain();
    sandbox.write("main.rep", "let x = Claims.fine\n");
    for (claim, code) in [
        ("external f : int -> int = \"String.length\"", "type-mismatch"),
        ("external f : 'a -> 'b = \"Fun.id\"", "type-mismatch"),
        ("external type t = \"Stack.t\"", "type-mismatch"),
        ("external f : int = \"Sys.nothing\"", "unbound"),
        ("external f : int = \"Nowhere.f\"", "unbound"),
        ("external f : int = \"Fail.f\"", "unbound"),
        ("external type t = \"Sys.nothing\"", "unbound"),
    ] {
        sandbox.write("claims.rep", format!("external fine : int = \"max_int\"\n\n{claim}\n"));
        let run = sandbox.reprise(&["run", "main.rep"]).code(1);
        run.says(&format!("error[{code}]")).says("claims.rep:3:");
        assert!(sandbox.list("tmp").is_empty());
    }
}

#[test]
fn an_external_can_resume_an_operation_of_any_type() {
    let sandbox = with_files_of("tests/interop/any_type");
    for style in ["--native", "--no-opt"] {
        sandbox.reprise(&["run", style, "main.rep"]).success().stdout(sandbox.read("main.out"));
    }
}

#[test]
fn an_index_keeps_its_position_after_an_external() {
    let sandbox = Sandbox::with_real_toolchain();
    let text =
        "external size : int = \"Sys.word_size\"\n;; for i = 0 to size do [| () |].(i) done\n";
    sandbox.write("a \"b\".rep", text);
    sandbox.reprise(&["run", "a \"b\".rep"]).code(2).says("a \"b\".rep:2:").says("out of bounds");
}

#[test]
fn a_library_is_linked_only_when_it_is_named() {
    let sandbox = Sandbox::with_real_toolchain();
    sandbox.write("pid.rep", UNIX);
    sandbox.reprise(&["run", "--library", "unix", "pid.rep"]).success().stdout("true\n");
    // The cache must not serve the last build.
    sandbox.reprise(&["run", "pid.rep"]).code(1).says("pid.rep:1:").says("--library");
    sandbox
        .reprise(&["run", "--library", "nowhere", "pid.rep"])
        .code(2)
        .says("no library `nowhere`");
    sandbox.reprise(&["run", "--library", "a) (b", "pid.rep"]).code(2).says("a library's name");
}

#[test]
fn only_native_code_runs_an_external() {
    let sandbox = Sandbox::bare();
    sandbox.write("pid.rep", format!("let () = print_string \"early\"\n{UNIX}"));
    for command in [&["run", "--interpret", "pid.rep"][..], &["trace", "pid.rep"]] {
        let run = sandbox.reprise(command).code(1).stdout("");
        run.says("the interpreter cannot run an `external`").says("pid.rep:2:");
    }
    let repl = sandbox.command(&["repl"]).write_stdin(format!("{UNIX};;\n1 + 1;;\n")).assert();
    repl.stdout("- : int = 2\n").says("the interpreter cannot run an `external`");
    sandbox.reprise(&["run", "pid.rep"]).code(3).stdout("").says("native code needs OCaml");
}

#[test]
fn ocaml_code_uses_a_library_at_its_natural_types() {
    let sandbox = with_files_of("tests/interop/library");
    sandbox.write("dune-project", "(lang dune 3.0)");
    sandbox.write("dune", "(executable (name client))");
    for flags in [&[][..], &["-O"], &["--ocaml", "5.1"]] {
        let emit = sandbox.reprise(&[&["emit", "--lib", "sample.rep"], flags].concat()).success();
        let emit = emit.says("`needs_ask` is left out of the library: its type needs `ask`");
        let emit = emit.says("`holds_ask` is left out").says("`fetch` is left out");
        assert_eq!(emit.errors().matches("warning[not-exported]").count(), 3);
        assert!(!emit.printed().contains("val needs_ask") && !emit.printed().contains("val coin"));
        sandbox.write("sample.ml", emit.printed());
        // The client ends by raising, and OCaml's own handler reports that.
        let run = dune(&sandbox.path(""), false, &["exec", "./client.exe"]);
        run.says("Fatal error: exception Not_found").stdout("first second third\n");
    }
}

#[test]
fn a_library_keeps_its_labels() {
    let sandbox = with_files_of("tests/interop/labels");
    sandbox.write("dune-project", "(lang dune 3.0)");
    sandbox.write("dune", "(executable (name client) (libraries layout))");
    for flags in [&[][..], &["-O"]] {
        sandbox.reprise(&[&["emit", "--lib", "layout.rep", "-o", "lib"], flags].concat()).success();
        let run = dune(&sandbox.path(""), false, &["exec", "./client.exe"]);
        run.success().stdout("ab.. ab-- x.. 2 b 3 7 true 5");
    }
}

#[test]
fn a_library_keeps_the_forms_of_its_types() {
    let sandbox = with_files_of("tests/interop/declarations");
    sandbox.write("dune-project", "(lang dune 3.0)");
    sandbox.write("dune", "(executable (name client) (libraries shapes))");
    for flags in [&[][..], &["-O"]] {
        sandbox.reprise(&[&["emit", "--lib", "shapes.rep", "-o", "lib"], flags].concat()).success();
        let run = dune(&sandbox.path(""), false, &["exec", "./client.exe"]);
        run.success().stdout("5\n9\ndrawn closed other\nheld\n24\n");
    }
}

#[test]
fn a_library_shows_what_its_signatures_show() {
    let sandbox = with_files_of("tests/interop/signatures");
    sandbox.write("dune-project", "(lang dune 3.0)");
    sandbox.write("dune", "(executable (name client) (libraries shapes tally))");
    for flags in [&[][..], &["-O"]] {
        let emit =
            |file, to| sandbox.reprise(&[&["emit", "--lib", file, "-o", to], flags].concat());
        let shapes = emit("shapes.rep", "shapes").success();
        let shapes = shapes.says("`ORDERED` is left out of the library: it is a module type");
        let shapes = shapes.says("`Best` is left out of the library: it is a functor");
        assert_eq!(shapes.errors().matches("warning[not-exported]").count(), 2);
        emit("tally.rep", "tally").success().says("tally.repi:4:8");
        let both = sandbox.read("shapes/shapes.mli") + &sandbox.read("tally/tally.mli");
        for line in [
            "type id",
            "type metres",
            "type t",
            "type point",
            "type count = private int",
            "type t = Dot | Line of length",
            "type _ Stdlib.Effect.t += Fresh : id -> id Stdlib.Effect.t",
            "exception Below of t",
        ] {
            assert!(both.lines().any(|it| it.trim() == line), "{line}");
        }
        assert!(!both.contains("secret") && !both.contains("Alias"));
        let run = dune(&sandbox.path(""), false, &["exec", "./client.exe"]);
        run.success().stdout("Tally.Below(_) 1");
    }
}

/// The names in `names.mli.expected` are a promise to OCaml code.
#[test]
fn a_library_has_the_names_of_its_source() {
    let sandbox = with_files_of("tests/interop/names");
    let promised = sandbox.read("names.mli.expected");
    for flags in [&[][..], &["-O", "--ocaml", "5.1"]] {
        let emit = sandbox.reprise(&[&["emit", "--lib", "names.rep", "-o", "lib"], flags].concat());
        let emit = emit.success().says("`get` is left out of the library: OCaml cannot handle it");
        let emit = emit.says("`next` is left out").says("`get` has a type parameter");
        let emit = emit.says("`hushed` is left out").says("`hush` is private");
        let emit = emit.says("`forks_a_search` is left out").says("names.rep:21:5");
        assert_eq!(emit.errors().matches("warning[not-exported]").count(), 4);
        assert_eq!(sandbox.read("lib/names.mli"), promised);
        dune(&sandbox.path(""), false, &["exec", "./client.exe"]).success().stdout("ok");
    }
}

#[test]
fn a_type_that_a_cycle_needs_too_early_is_abstract() {
    let sandbox = Sandbox::with_real_toolchain();
    let text = "module M = struct type t = A let late = ref None end\n\
                type u = U of M.t\nlet () = M.late := Some (U M.A)\n";
    sandbox.write("cycle.rep", text);
    sandbox.reprise(&["emit", "--lib", "cycle.rep", "-o", "out"]).success();
    assert!(sandbox.read("out/cycle.mli").contains("type u = U of m_t"));
    dune(&sandbox.path("out"), false, &["build"]).success().stderr("");
}

#[test]
fn three_lines_of_dune_make_a_module() {
    let sandbox = Sandbox::with_real_toolchain();
    let rule = "(rule\n (with-stdout-to search.ml\n  (run reprise emit --lib %{dep:search.rep})))";
    sandbox.write("dune-project", "(lang dune 3.0)");
    sandbox.write("dune", format!("(executable (name main))\n{rule}"));
    sandbox.write("main.ml", "let () = print_int Search.answer");
    for answer in ["1", "2"] {
        sandbox.write("search.rep", format!("let unused = 0\nlet answer = {answer}"));
        dune(&sandbox.path(""), true, &["exec", "./main.exe"]).success().stdout(answer);
    }
}

#[test]
fn a_library_is_written_as_a_dune_library() {
    let sandbox = Sandbox::with_real_toolchain();
    sandbox.write("list.rep", "let twice l = Stdlib.List.map (fun x -> 2 * x) l\n");
    sandbox.reprise(&["emit", "--lib", "list.rep", "-o", "alone"]).success();
    assert_eq!(sandbox.list("alone"), ["dune", "dune-project", "list.ml", "list.mli"]);
    assert!(sandbox.read("alone/list.mli").contains("val twice : int list -> int list"));
    dune(&sandbox.path("alone"), false, &["build"]).success().stderr("");

    sandbox.write("My Pid.rep", UNIX.replace(";;", "let is_alive () ="));
    sandbox.write("app/dune-project", "(lang dune 3.0)");
    sandbox.write("app/dune", "(executable (name main) (libraries my_Pid))");
    sandbox.write("app/main.ml", "let () = print_string (string_of_bool (My_Pid.is_alive ()))");
    sandbox
        .reprise(&["emit", "--lib", "--library", "unix", "My Pid.rep", "-o", "app/lib"])
        .success();
    dune(&sandbox.path("app"), false, &["exec", "./main.exe"]).success().stdout("true");

    sandbox.write("stdlib.rep", "let one = 1");
    let mut emit = sandbox.command(&["emit", "--lib", "../stdlib.rep", "-o", "../beside"]);
    emit.current_dir(sandbox.path("app")).assert().success();
    assert_eq!(sandbox.list("beside"), ["dune", "dune-project", "stdlib_lib.ml", "stdlib_lib.mli"]);
    dune(&sandbox.path("beside"), false, &["build"]).success().stderr("");
}

#[test]
fn a_new_project_builds_and_passes_its_test() {
    let sandbox = Sandbox::with_real_toolchain();
    sandbox.reprise(&["new", "my-sums"]).success();
    let project = sandbox.path("my-sums");
    dune(&project, false, &["build"]).success().stderr("");
    dune(&project, false, &["test"]).success().says("ok");
    let run = dune(&project, false, &["exec", "bin/main.exe"]).success();
    run.stdout("1 + 4\n2 + 3\n5\n3 ways to make 5\n");
}

#[test]
fn a_dune_rule_reports_as_ocaml_does_from_the_root_of_the_workspace() {
    const ERROR: &str = r#"File "lib/x.rep", line 2, characters 15-20:
2 | let y = "é" ^ 12345
                  ^^^^^
Error: [type-mismatch] expected `string`, found `int`
"#;
    const WARNING: &str = r#"File "lib/util.rep", line 1, characters 26-27:
1 | let f = function _ -> 1 | 2 -> 3
                              ^
Warning 11 [unreachable-case]: "#;
    let sandbox = Sandbox::with_real_toolchain();
    sandbox.reprise(&["new", "x"]).success();
    sandbox.write("x/lib/util.rep", "let f = function _ -> 1 | 2 -> 3\n");
    // This one runs in its own directory, and in a sandbox.
    let plain = "(library (name x))\n(rule (deps (sandbox always) (glob_files *.rep))\n\
                 (action (with-stdout-to x.ml (run reprise emit --lib x.rep))))";
    for rule in [&sandbox.read("x/lib/dune"), plain] {
        sandbox.write("x/lib/dune", rule);
        let build = |text: &str| {
            sandbox.write("x/lib/x.rep", text);
            dune(&sandbox.path("x"), true, &["build", "lib/x.cma"])
        };
        build("let x = 1\nlet y = \"é\" ^ 12345\n").failure().says(ERROR);
        build("let x = 1 +\n  (true,\n  2)")
            .failure()
            .says("\"lib/x.rep\", lines 2-3, characters 3-3:");
        let refused =
            build("let x = Util.f\nexternal size : string = \"max_int\"\nlet y n = 1 / n\n");
        refused.failure().says(WARNING).says("File \"lib/x.rep\", line 2, characters");
        let generated = sandbox.read("x/_build/default/lib/x.ml");
        assert!(generated.contains(" \"lib/x.ml\""), "{generated}");
        // A failure at run time still names the file alone.
        assert!(generated.contains("\"x.rep:3:"), "{generated}");
    }
}

#[test]
fn new_overwrites_nothing() {
    let sandbox = Sandbox::bare();
    sandbox.write("taken/notes", "mine");
    sandbox.write("file", "mine");
    for name in ["taken", "file"] {
        sandbox.reprise(&["new", name]).code(2).says("already exists");
    }
    assert_eq!(
        (sandbox.list("taken"), sandbox.read("file")),
        (vec!["notes".into()], "mine".into())
    );
    sandbox.reprise(&["new", "a (b"]).code(2).says("a project's name");
    assert!(!sandbox.path("a (b").exists());
}

#[test]
fn the_mixed_example_builds_and_passes_its_test() {
    let sandbox = with_files_of("examples/chores");
    dune(&sandbox.path(""), true, &["build", "@all", "@runtest"]).success().says("ok");
}

#[test]
fn an_older_toolchain_gets_effect_deep() {
    let sandbox = Sandbox::bare();
    let is_deep = |flags: &[&str]| {
        let emit = sandbox.reprise(&[&["emit", "answer.rep"], flags].concat()).success();
        emit.printed().contains("Effect.Deep.match_with")
    };
    assert!(!is_deep(&[]) && is_deep(&["--ocaml", "5.1"]) && is_deep(&["--ocaml", "5.2.1"]));
    sandbox.reprise(&["emit", "--ocaml", "4.14", "answer.rep"]).code(2).says("5.1 or later");

    sandbox.mock_toolchain("bin", "5.1.1", "3.17.2");
    assert!(is_deep(&[]) && !is_deep(&["--ocaml", "5.3"]));
    sandbox.mock("bin/dune", &format!("[ $1 = --version ] && exit\n/bin/cp main.ml ~\n{BUILDS}"));
    sandbox.reprise(&["build", "--no-opt", "answer.rep"]).success();
    assert!(sandbox.read("main.ml").contains("Effect.Deep.match_with"));
}
