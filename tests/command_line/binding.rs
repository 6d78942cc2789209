//! `reprise bind`, and the externals that share OCaml's types, exceptions and labels.

use crate::interop::{dune, with_files_of};
use crate::sandbox::{REAL, Sandbox, Streams};
use assert_cmd::Command;
use assert_cmd::assert::Assert;

/// As the shell's `reprise bind … > file`, which makes the file first. Gives its text.
pub fn bind(sandbox: &Sandbox, arguments: &[&str], file: &str) -> String {
    sandbox.write(file, "");
    let text = beside_zoo(sandbox, &[&["bind"], arguments].concat()).success().stderr("").printed();
    sandbox.write(file, &text);
    text
}

fn beside_zoo(sandbox: &Sandbox, arguments: &[&str]) -> Assert {
    sandbox.command(arguments).env("OCAMLPATH", "zoo/_build/install/default/lib").assert()
}

fn with_zoo() -> Sandbox {
    let sandbox = with_files_of("tests/interop/bound");
    dune(&sandbox.path("zoo"), false, &["build", "@install"]).success();
    bind(&sandbox, &["Unix"], "unix.rep");
    sandbox
}

#[test]
fn an_ocaml_program_runs_on_modules_that_were_bound_apart() {
    let sandbox = with_files_of("tests/interop/bound");
    sandbox.reprise(&["check", "system.ml"]).code(1).says("`reprise bind Unix > unix.rep`");
    for module in ["Unix", "UnixLabels", "Str", "Thread", "Mutex", "Condition"] {
        let file = format!("{}{}.rep", module[..1].to_lowercase(), &module[1..]);
        let text = bind(&sandbox, &[module], &file);
        assert!(!text.contains("(* val "), "{text}");
    }
    assert_eq!(bind(&sandbox, &["Str", "--library", "str"], "again"), sandbox.read("str.rep"));
    sandbox.write("listed/file", "12345");
    sandbox.write("listed/inner/file", "");
    for style in ["--native", "--no-opt"] {
        let run = sandbox.reprise(&["run", style, "system.ml"]).success().stderr("");
        run.stdout("file 5\ngone has no stat\ninner/\n2 true\nrmdir\n");
    }
    sandbox.reprise(&["emit", "system.ml", "-o", "out"]).success();
    dune(&sandbox.path("out"), false, &["build"]).success();
}

#[test]
fn what_is_bound_of_the_standard_library_builds() {
    let sandbox = Sandbox::with_real_toolchain();
    let modules = ["Bigarray", "Domain", "Seq", "Format", "Map", "Hashtbl", "Unix.LargeFile"];
    let mut main = String::new();
    for (index, module) in modules.into_iter().enumerate() {
        bind(&sandbox, &[module], &format!("bound{index}.rep"));
        main += &format!("module M{index} = Bound{index}\n");
    }
    sandbox.write("main.rep", main + ";; M1.join (M1.spawn (fun () -> M2.length (M2.return 1)))");
    sandbox.reprise(&["run", "main.rep"]).success().stdout("1\n");
}

#[test]
fn each_kind_of_item_is_bound_or_left_out_with_a_reason() {
    let sandbox = with_zoo();
    let text = bind(&sandbox, &["Zoo"], "zoo.rep");
    assert_eq!(bind(&sandbox, &["Zoo", "--library", "zoo"], "again"), text);
    let comments = Vec::from_iter(text.lines().filter(|line| line.contains(" is left out: ")));
    insta::assert_snapshot!("left_out", comments.join("\n"));
    for style in ["--native", "--no-opt"] {
        beside_zoo(&sandbox, &["run", style, "main.rep"])
            .success()
            .stdout(sandbox.read("main.out"));
    }
    // OCaml keeps this callback, and calls it when no handler is there.
    let text = "effect ask : unit ~> int [@@once]\n\
                ;; handle Zoo.keep (fun () -> #ask ()) with ask () -> resume 1";
    sandbox.write("kept.rep", text);
    sandbox.reprise(&["check", "kept.rep"]).code(1).says("error[effect-not-allowed]");
    sandbox.write("private.rep", "let odd = { Zoo.Even.half = 1 }");
    sandbox.reprise(&["check", "private.rep"]).code(1).says("error[type-mismatch]");
}

#[test]
fn a_library_exports_what_it_shares_with_ocaml() {
    let sandbox = with_zoo();
    bind(&sandbox, &["Zoo"], "whole.rep");
    sandbox.write("user/dune-project", "(lang dune 3.0)");
    sandbox.write("user/dune", "(executable (name client) (libraries zoo))");
    sandbox.write("user/client.ml", sandbox.read("client.ml"));
    for name in ["shared", "whole"] {
        sandbox.reprise(&["emit", "--lib", &format!("{name}.rep"), "-o", name]).success();
        assert!(sandbox.read(format!("{name}/dune")).contains("(libraries zoo"));
        for file in [format!("{name}.ml"), format!("{name}.mli")] {
            sandbox.write(format!("user/{file}"), sandbox.read(format!("{name}/{file}")));
        }
    }
    let mut dune = Command::new("dune");
    dune.args(["exec", "--root", ".", "./client.exe"]).current_dir(sandbox.path("user"));
    dune.env("PATH", &REAL.search_path).env_remove("DUNE_BUILD_DIR");
    dune.env("OCAMLPATH", sandbox.path("zoo/_build/install/default/lib"));
    dune.assert().success().stdout("ok");
}

#[test]
fn what_cannot_be_bound_gets_a_short_error() {
    let sandbox = Sandbox::with_real_toolchain();
    for (arguments, said) in [
        (&["Nowhere"][..], "OCaml has no module `Nowhere`"),
        (&["Unix.Nowhere"], "no module `Unix.Nowhere` in the library `unix`"),
        (&["Nowhere", "--library", "nowhere"], "OCaml has no library `nowhere`"),
        (&["Map.Make"], "`Map.Make` is a functor"),
    ] {
        let run = sandbox.reprise(&[&["bind"], arguments].concat()).code(2).stdout("").says(said);
        assert_eq!(run.errors().lines().count(), 1);
    }
    sandbox.reprise(&["bind", "List let x = 1"]).code(2).says("expected the name of a module");
    assert!(sandbox.list("tmp").is_empty());
    Sandbox::bare().reprise(&["bind", "Unix"]).code(3).stdout("");
}

#[test]
fn a_false_claim_about_members_or_labels_is_reported_at_its_external() {
    let sandbox = Sandbox::with_real_toolchain();
    for (claim, code) in [
        ("external type t = \"Complex.t\" = { re : float; im : int }", "type-mismatch"),
        ("external type t = \"Complex.t\" = { im : float; re : float }", "type-mismatch"),
        ("external type ('a, 'b) t = \"Either.t\" = Left of 'a", "type-mismatch"),
        ("external exception E of own = \"Parsing.Parse_error\"", "type-mismatch"),
        ("external exception E = \"Stack.Nothing\"", "unbound"),
        ("external f : text:string -> int = \"String.length\"", "type-mismatch"),
    ] {
        sandbox.write("main.rep", format!("type own = Own\n\n{claim}\n"));
        let run = sandbox.reprise(&["run", "main.rep"]).code(1);
        run.says(&format!("error[{code}]")).says("main.rep:3:");
    }
}

#[test]
fn the_checker_refuses_what_ocaml_could_not_notice() {
    let sandbox = Sandbox::bare();
    for (text, code) in [
        ("external type t = \"M.t\" = A external type u = \"M.t\" = B", "type-mismatch"),
        ("external type t = \"M.t\" = { f : unit -> int ! {ask} }", "effect-not-allowed"),
        ("type f = unit -> int ! {ask} external exception E of f = \"M.E\"", "effect-not-allowed"),
        (
            "external type t = \"M.t\" = F of (unit -> int) ;; F (fun () -> #ask ())",
            "effect-not-allowed",
        ),
        ("external exception E = \"M.e\"", "syntax"),
        ("[@@@library \"a) (b\"]", "syntax"),
        ("[@@@library unix]", "syntax"),
    ] {
        sandbox.write("main.rep", format!("effect ask : unit ~> int\n{text}"));
        sandbox.reprise(&["check", "main.rep"]).code(1).says(&format!("error[{code}]"));
    }
    sandbox.write("main.rep", "external exception Empty = \"Stack.Empty\"");
    sandbox.reprise(&["run", "--interpret", "main.rep"]).code(1).says("the interpreter cannot run");
}

#[test]
fn a_library_that_a_file_names_is_linked_anew_unless_it_comes_with_ocaml() {
    let sandbox = with_files_of("tests/interop/bound");
    sandbox.write("main.rep", ";; Version.number");
    sandbox.write("version.rep", "[@@@library \"zoo\"] external number : int = \"Zoo.number\"");
    for number in [1, 2] {
        sandbox.write("zoo/zoo.ml", format!("let number = {number}"));
        dune(&sandbox.path("zoo"), false, &["build", "@install"]).success();
        beside_zoo(&sandbox, &["run", "main.rep"]).success().stdout(format!("{number}\n"));
    }
}
