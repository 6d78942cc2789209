//! `build --explain`.

use crate::sandbox::{ANSWER, BUILDS, Sandbox, Streams, each};
use serde_json::{Value, json};

/// Line 1 of most programs here. No pass can tell which function a table holds.
const START: &str = "effect ask : unit ~> int effect tell : int ~> unit effect stop : unit ~> int \
    let tasks = Hashtbl.create 1 let () = Hashtbl.add tasks 0 (fun () -> #ask ()) ";

/// The rest of that line. A task is also called with no handler, so tasks cannot take continuations.
const OUTSIDE: &str = "let zero () = 0 let others = Hashtbl.create 1 \
    let () = Hashtbl.add tasks 1 zero; Hashtbl.add others 0 zero; print_int (Hashtbl.find others 0 ())";

fn machine() -> Sandbox {
    let sandbox = Sandbox::bare();
    sandbox.mock("bin/ocamlopt", "echo 5.3.0");
    let dune = "[ \"$1\" = --version ] && echo 3.17.2 && exit\necho built >> \"$HOME/log\"";
    sandbox.mock("bin/dune", &format!("{dune}\n{BUILDS}"));
    sandbox
}

fn explain_file(name: &str, text: &str, options: &[&str]) -> String {
    let sandbox = machine();
    sandbox.write(name, text);
    sandbox.reprise(&[&["build", "--explain", name], options].concat()).success().printed()
}

/// The program's own text starts on line 2.
fn explain(text: &str) -> String {
    explain_file("a.rep", &format!("{START}{OUTSIDE}\n{text}"), &[])
}

/// Each program's listing has these parts.
#[track_caller]
fn check(cases: &[(&str, &[&str])]) {
    let mut wrong = String::new();
    for (text, parts) in cases {
        let listing = explain(text);
        for part in parts.iter().filter(|part| !listing.contains(**part)) {
            wrong += &format!("\n{text}\ngives\n{listing}and not\n{part}\n");
        }
    }
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn each_mechanism_has_its_words() {
    for (clause, mechanism) in [
        ("resume 1", "no handler is left, only plain calls"),
        ("resume 1 + resume 2", "no handler is left, only continuation-passing code"),
    ] {
        let listing = explain(&format!(";; handle #ask () with ask () -> {clause}"));
        assert_eq!(listing, format!("a.rep:2:4: handler of `ask`: {mechanism}\n"));
    }
    check(&[
        (
            ";; handle #ask () with ask () -> resume 1 | stop () -> 2",
            &["`ask` and `stop`: no handler is left, only plain calls for `ask`\n"],
        ),
        (";; handle Hashtbl.find tasks 0 () with ask () -> resume 1", &["`ask`: a slot\n"]),
        (
            ";; handle Hashtbl.find tasks 0 () with ask () -> 1",
            &["`ask`: an exception\n", "`ask` is an exception because no clause resumes it\n"],
        ),
        (
            ";; handle Hashtbl.find tasks 0 () with ask () -> 1 + resume 1",
            &[
                "`ask`: an OCaml effect\n",
                "`ask` has no slot because its clause needs the rest of the computation as a value\n",
            ],
        ),
        (
            ";; handle Hashtbl.find tasks 0 () with ask () -> resume 1 + resume 2",
            &[
                "`ask`: reusable frames\n",
                "`ask` needs frames because its clause resumes it twice, or keeps `resume` in a function\n",
            ],
        ),
        (
            ";; handle Hashtbl.find tasks 0 () + #stop () with ask () -> resume 1 | stop () -> 2 \
             | tell _ -> resume ()",
            &["a slot for `ask`, an exception for `stop`, nothing for `tell`\n"],
        ),
    ]);
}

#[test]
fn a_handler_that_stays_names_the_call_to_blame() {
    let performs = "can perform its operations";
    let steps = "#ask (); ".repeat(101);
    check(&[
        (
            "let rec go n = if n = 0 then 0 else\nHashtbl.find tasks 0 () + go (n - 1);; handle\n\
             go 9 with ask () -> resume 1",
            &[&format!(
                "  it stays because the call at a.rep:3:1, reached from a.rep:4:1, {performs} in a \
                 function that is not known at compile time\n"
            )],
        ),
        (
            "let rec go n = if n = 0 then #ask () else handle\n\
             go (n - 1) with ask () -> resume (#ask ());; handle\ngo 9 with ask () -> resume 1",
            &[
                "because the call at a.rep:3:1 installs it again, inside itself\n",
                &format!("a.rep:4:1 {performs} under the handler at a.rep:2:43, which stays\n"),
            ],
        ),
        (
            "let rec go n = if n = 0 then #ask () else try go (n - 1) with Exit -> 0;; handle\n\
             go 9 with ask () -> resume 1 + resume 2",
            &[&format!("because the call at a.rep:3:1 {performs} under a `try`\n")],
        ),
        (
            ";; handle Fun.protect ~finally:print_newline (fun () -> #ask ()) with ask () -> 1 + resume 1",
            &["under a clean-up\n"],
        ),
        (
            ";; handle 1 / #ask () with ask () -> 1 + resume 0 | exception _ -> 0",
            &["because it has exception cases, and a clause that does not resume last\n"],
        ),
        (
            "let rec go n = if n = 0 then #stop () else 1 + go (n - 1);; handle go 9 with stop () -> 0",
            &["because an exception leaves the calls under it fastest\n"],
        ),
        (
            &format!(";; handle List.length [{steps}] with ask () -> 1 + resume 1"),
            &["it stays because it would take too many continuations in a row\n"],
        ),
        (
            "let rec go a b c d e f g h i j k l m n = \
             if a = 0 then #ask () + b else go (a - 1) c d e f g h i j k l m n b;; handle\n\
             go 1 2 3 4 5 6 7 8 9 10 11 12 13 14 with ask () -> 1 + resume 1",
            &[&format!("a.rep:3:1 {performs} in a function that would take too many parameters\n")],
        ),
        (
            "let rec go n = if n = 0 then (fun x -> x + #ask ()) else (print_int n; go (n - 1));; \
             handle\ngo 3 4 with ask () -> resume 1",
            &["in a function that does not take all its arguments at once\n"],
        ),
        (
            "effect read : unit ~> int [@@once];; handle #read () with read () -> resume 1",
            &["`read`: an OCaml effect\n  it stays because `read` is `[@@once]`, so OCaml code"],
        ),
        (
            "effect read : unit ~> int [@@once];; handle (handle #read () + #ask () with \
             read () -> resume exception Exit) with ask () -> resume 1",
            &["after an inner handler has resumed with an exception\n"],
        ),
    ]);
}

#[test]
fn a_dearer_mechanism_has_its_reason() {
    let task = "handle Hashtbl.find tasks 0 ()";
    check(&[
        (
            &format!(
                "external at_exit : (unit -> unit) -> unit = \"Stdlib.at_exit\";; at_exit ignore;; \
                 {task} with ask () -> resume 1"
            ),
            &["`ask` has no slot because OCaml code can call the program's functions\n"],
        ),
        (
            &format!(
                "effect read : unit ~> int [@@once];; handle ({task} + #read () with \
                 ask () -> resume 1) with read () -> 1 + resume 1"
            ),
            &["`ask` has no slot because a continuation of `read` can hold its handler\n"],
        ),
        (
            &format!(
                ";; {task} with ask () -> 1 + resume 1;; {task} with\nask () -> resume 1 + resume 2"
            ),
            &[
                "`ask` needs frames because the clause at a.rep:3:1 resumes it twice, or keeps `resume` in a function\n",
            ],
        ),
        (
            &format!(
                ";; {task} + #stop () with stop () -> 1 + resume 1 | ask () -> resume 1 + resume 2"
            ),
            &["`stop` needs frames because it shares a handler with an operation that does\n"],
        ),
        (
            &format!(
                ";; handle ({task} with ask () -> 1 + resume (#stop ())) with stop () -> resume 1 + resume 2"
            ),
            &["`ask` needs frames because its clause first performs `stop`, which needs them\n"],
        ),
    ]);
}

#[test]
fn slots_are_chosen_for_each_handler_and_each_path() {
    let task = "handle Hashtbl.find tasks 0 ()";
    let twice = "resume 1 + resume 2";
    check(&[
        (
            &format!(";; {task} with ask () -> resume 1;;\n{task} with ask () -> {twice}"),
            &[
                "a.rep:2:4: handler of `ask`: a slot\n",
                "a.rep:3:1: handler of `ask`: reusable frames\n",
            ],
        ),
        (
            &format!(";; {task} with ask () -> if Random.bool () then resume 1 else {twice}"),
            &["`ask`: a slot (reusable frames where it does not resume last)\n"],
        ),
        (
            &format!(
                ";; {task} with ask () -> resume 2;; \
                 handle ({task} + #stop () with ask () -> resume 1) with stop () -> 1 + resume 1"
            ),
            &["`stop` needs frames because it can suspend a handler that has slots\n"],
        ),
        (
            &format!(
                "effect later : (unit -> unit) ~> unit;; handle #later ignore; Hashtbl.find tasks 0 () \
                 with later f -> resume (f ()) | ask () -> {twice}"
            ),
            &[
                "`later` has no slot because that does not pay for an operation that hands a function",
            ],
        ),
        (
            &format!(
                "let never : (int, unit -> int ! {{stop}}) Hashtbl.t = Hashtbl.create 1;; \
                 {task} + Hashtbl.find never 0 () with stop () -> resume 1 | ask () -> {twice}"
            ),
            &["`stop` has no slot because nothing performs it\n"],
        ),
        (
            &format!(
                "let () = Hashtbl.add tasks 2 (fun () -> #stop ());; \
                 handle (handle ({task} with stop () -> {twice}) \
                 with ask () -> resume (#stop ())) with stop () -> {twice}"
            ),
            &["because its clause performs `stop`, which an inner handler would then take\n"],
        ),
        (
            &format!(
                "let loud = Hashtbl.create 1 let () = Hashtbl.add loud 0 (fun () -> #tell 1; 1);; \
                 handle ({task} with ask () -> let n = Hashtbl.find loud 0 () in \
                 if n > 0 then resume n else {twice}) with tell _ -> resume ()"
            ),
            &["`ask` has no slot because its clause can be suspended, and resumed under other"],
        ),
        (
            "type _ Effect.t += Quit : int Effect.t;; try (handle Fun.protect ~finally:print_newline \
             (fun () -> Hashtbl.find tasks 0 () + Effect.perform Quit) with \
             ask () -> resume (Effect.perform Quit)) with effect Quit, _ -> 0",
            &["`ask` has no slot because its clause performs an operation that skips clean-ups\n"],
        ),
    ]);
}

#[test]
fn unknown_functions_take_continuations_or_have_a_reason_not_to() {
    let handler = ";; handle Hashtbl.find tasks 0 () with ask () -> resume 1 + resume 2";
    let refused = "  the functions under it take no continuation because";
    for (before, expected) in [
        ("", "`ask`: no handler is left, only continuation-passing code\n".to_owned()),
        (
            &OUTSIDE.replace("(Hashtbl.find", "(\nHashtbl.find"),
            format!("{refused} the call at a.rep:2:1 may run one of them outside it\n"),
        ),
        (
            ";;\nhandle Hashtbl.find tasks 0 () with ask () -> resume 1",
            format!(
                "{refused} they also run under the handler at a.rep:2:1, which is faster as it is\n"
            ),
        ),
        (
            "let rec go n = if n = 0 then #ask () else try go (n - 1) with Exit -> 0 \
             let () = Hashtbl.add tasks 1 (fun () -> go 9)",
            format!("{refused} they recurse through a `try` or a clean-up\n"),
        ),
        (
            "let rec build n = if n = 0 then fun () -> if Random.bool () then ignore (#ask ()); 0 \
             else let f = build (n - 1) in fun () -> f () + 1 let () = Hashtbl.add tasks 1 (fun () -> build 9 () + 1)",
            format!("{refused} they call each other recursively, and seem to be captured seldom\n"),
        ),
        (
            "let bye () = () let ends = [| bye; fun () -> ignore (#ask ()) |] let () = at_exit bye \
             let () = Hashtbl.add tasks 1 (fun () -> ends.(Random.int 2) (); 1)",
            format!("{refused} OCaml code may make or call one of them\n"),
        ),
    ] {
        let listing = explain_file("a.rep", &format!("{START}{before}{handler}"), &[]);
        assert!(listing.contains(&expected), "{before}\n{listing}");
    }
}

#[test]
fn copies_of_a_handler_can_fare_differently() {
    let listing = explain(
        "let run f = handle f () with ask () -> resume 1;;\n\
         run (fun () -> #ask ());;\nrun (fun () -> Hashtbl.find tasks 0 ())",
    );
    let expected = "a.rep:2:13: handler of `ask`: when called at a.rep:3:1, no handler is left, \
                    only plain calls; when called at a.rep:4:1, a slot\n  it stays because the call at a.rep:4:16 ";
    assert!(listing.starts_with(expected), "{listing}");
}

#[test]
fn a_handler_that_never_works_is_listed() {
    let unreached = "handler of `ask`: no handler is left, since no operation reaches it\n";
    for text in [
        "let unused f = handle f () with ask () -> resume 1",
        ";; handle 1 with ask () -> resume 1",
        "module F () = struct let n = handle #ask () with ask () -> resume 1 end",
    ] {
        let listing = explain(text);
        assert!(listing.ends_with(unreached) && listing.lines().count() == 1, "{listing}");
    }
    assert_eq!(explain(";; try 1 with Exit -> 2"), "the program has no handlers\n");
}

#[test]
fn a_call_of_the_library_is_listed_with_the_handler_that_it_installs() {
    check(&[(
        ";;\nState.run 0 (fun () -> State.put 1);;\n(fun () -> Exn.raise 1) |> Exn.to_option;;\n\
         Reader.run 1 (fun () -> handle Hashtbl.find tasks 0 () with ask () -> resume 1)",
        &[
            "a.rep:3:1: handler of `get` and `put` in `State.run`: no handler is left",
            "a.rep:4:25: handler of `raise` in `Exn.to_option`: no handler is left",
            "a.rep:5:25: handler of `ask`: a slot",
        ],
    )]);
}

#[test]
fn ocamls_own_handlers_are_listed() {
    let text = "open Effect open Effect.Deep type _ t += Ask : int t | Wait : unit t\n\
        let a = match perform Ask with n -> n | effect Ask, k -> continue k 1\n\
        let b = try_with perform Ask { effc = fun (type a) (e : a t) -> match e with\n\
        | Ask -> Some (fun (k : (a, _) continuation) -> continue k 2) | _ -> None }\n\
        let waiting = Hashtbl.create 1\n\
        let () = try perform Wait with effect Wait, k -> Hashtbl.add waiting 0 (k : (unit, unit) continuation)\n\
        let () = continue (Hashtbl.find waiting 0) (); print_int (a + b)";
    assert_eq!(
        explain_file("a.ml", text, &[]),
        "a.ml:2:9: handler of `Ask`: no handler is left, only plain calls\n\
         a.ml:3:9: handler of `Ask`: no handler is left, only plain calls\n\
         a.ml:6:10: handler of `Wait`: an OCaml effect\n  \
         it stays because a case for `Wait` keeps its continuation, or may use it twice\n  \
         it is an OCaml effect because every clause resumes `Wait` at most once\n"
    );
}

#[test]
fn an_effect_that_ocaml_code_can_see_stays() {
    let text = "type _ Effect.t += Ask : unit Effect.t\n\
        external iter : ('a -> unit ! {Ask}) -> 'a list -> unit ! {Ask} = \"Stdlib.List.iter\";;\n\
        try iter (fun () -> Effect.perform Ask) [] with effect Ask, k -> Effect.Deep.continue k ()";
    let listing = explain_file("a.rep", text, &[]);
    assert!(listing.contains("because OCaml code may perform or handle `Ask`\n"), "{listing}");
}

#[test]
fn the_optimiser_stops_before_the_program_grows_too_large() {
    // Each handler needs a twin of the whole of `work`.
    let steps = each(60, |n| format!("if x > {n} then print_int (x * {n} + #ask ());\n"));
    let handlers = each(40, |n| format!("let _ = handle work {n} with ask () -> resume {n}\n"));
    let listing =
        explain(&format!("let rec work x = {steps} if x > 0 then work (x - 1)\n{handlers}"));
    assert!(listing.contains("no handler is left, only plain calls\n"), "{listing}");
    assert!(listing.contains("because removing it would copy too much code\n"), "{listing}");
}

#[test]
fn without_the_optimiser_every_handler_stays() {
    assert_eq!(
        explain_file("a.rep", ANSWER, &["--no-opt"]),
        "a.rep:2:1: handler of `ask`: an OCaml effect\n  it stays because the optimiser is off\n  \
         it is an OCaml effect because every clause resumes `ask` at most once\n"
    );
}

#[test]
fn a_build_from_the_cache_is_explained_too() {
    let sandbox = machine();
    sandbox.write("a.rep", "Util.run ()");
    sandbox.write(
        "util.rep",
        "effect e : unit ~> int\nlet run () = handle #e () with e () -> resume 1",
    );
    sandbox.reprise(&["build", "a.rep"]).success().stdout("");
    let listing = "util.rep:2:14: handler of `e`: no handler is left, only plain calls\n";
    sandbox.reprise(&["build", "--explain", "a.rep", "-o", "again"]).success().stdout(listing);
    assert_eq!(sandbox.read("log"), "built\n");
    assert!(sandbox.path("again").exists());
}

#[test]
fn json_has_the_fields_of_a_diagnostic() {
    let text = format!("{START}\nlet _ = handle\nHashtbl.find tasks 0 () with ask () -> resume 1");
    let line = explain_file("a.rep", &text, &["--message-format", "json"]);
    let object: Value = serde_json::from_str(&line).unwrap();
    assert_eq!([&object["severity"], &object["code"]], ["note", "handler"]);
    assert_eq!(object["message"], "handler of `ask`: a slot");
    assert_eq!(object["rendered"], explain_file("a.rep", &text, &[]));
    let [handler, call] = &object["labels"].as_array().unwrap()[..] else { panic!("{line}") };
    assert_eq!([&handler["start"]["line"], &call["start"]["line"]], [2, 3]);
    assert_eq!(object["notes"], json!([call["message"]]));
}
