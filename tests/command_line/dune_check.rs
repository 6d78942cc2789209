//! The rule in `docs/ocaml.md` that checks the `.ml` files of a dune project.

use crate::binding::bind;
use crate::interop::dune;
use crate::sandbox::{Sandbox, Streams};

const CLOCK: &str = "\
type _ Effect.t += Now : float Effect.t

let now () = Effect.perform Now

let run f =
  let open Effect.Deep in
  try_with f ()
    { effc = (fun (type a) (asked : a Effect.t) ->
        match asked with
        | Now -> Some (fun (k : (a, _) continuation) -> continue k (Unix.time ()))
        | _ -> None) }
";

/// The manual's own text.
fn rule() -> &'static str {
    let manual = include_str!("../../docs/ocaml.md");
    let block = manual.split_once("```dune file=checked/dune\n").unwrap().1;
    &block[block.find("(rule").unwrap()..block.find("```").unwrap()]
}

fn project(stanza: &str) -> Sandbox {
    let sandbox = Sandbox::with_real_toolchain();
    sandbox.write("dune-project", "(lang dune 3.0)");
    sandbox.write("src/dune", format!("({stanza} (libraries unix))\n{}", rule()));
    sandbox.write("src/clock.ml", CLOCK);
    sandbox.write("src/clock.mli", "val now : unit -> float\nval run : (unit -> 'a) -> 'a\n");
    sandbox.write("src/age.ml", "let since start = Clock.now () -. start\n");
    sandbox
}

#[test]
fn a_forgotten_handler_in_a_program_fails_the_tests_and_not_the_build() {
    let sandbox = project("executable (name main)");
    let test = || dune(&sandbox.path(""), true, &["test"]);
    sandbox.write("src/main.ml", "let () = assert (Clock.run (fun () -> Age.since 0.) > 0.)\n");
    test().code(1).says("File \"src/clock.ml\", line 10").says("reprise bind Unix > unix.rep");
    bind(&sandbox, &["Unix"], "src/unix.rep");
    test().success().stderr("");

    sandbox.write("src/main.ml", "\nlet () = assert (Age.since 0. > 0.)\n");
    test()
        .code(1)
        .says("File \"src/main.ml\", line 2")
        .says("[unhandled-operation]")
        .says("`Clock.Now`");
    dune(&sandbox.path(""), false, &["exec", "src/main.exe"]).code(2).says("Unhandled");
}

#[test]
fn effects_are_followed_into_a_wrapped_library_of_the_project() {
    let sandbox = project("library (name timing)");
    bind(&sandbox, &["Unix"], "src/unix.rep");
    let rule = rule().replace("(deps", "(deps (glob_files ../src/*.{ml,mli,rep})");
    let rule = rule.replace("reprise check", "reprise check -I src");
    sandbox.write("bin/dune", format!("(executable (name main) (libraries timing))\n{rule}"));
    sandbox.write("bin/timing.rep", "module Age = Age");
    sandbox.write("bin/main.ml", "let () = print_float (Timing.Age.since 0.)\n");
    dune(&sandbox.path(""), true, &["test"]).code(1).says("nothing handles `Clock.Now`");
}

#[test]
fn a_library_may_export_what_performs_but_not_perform_as_it_starts() {
    let sandbox = project("library (name timing)");
    bind(&sandbox, &["Unix"], "src/unix.rep");
    dune(&sandbox.path(""), true, &["build", "@all", "@runtest"]).success().stderr("");
    sandbox.write("src/start.ml", "let time = Clock.now ()\n");
    dune(&sandbox.path(""), true, &["test"]).code(1).says("File \"src/start.ml\", line 1");
}
