//! `core`, `trace` and `--naive`.

use crate::sandbox::{Sandbox, Streams};

/// The second `resume` hands the first one's argument to a function that promised to be generic.
const INTERFERING: &str = "\
effect fresh : forall 'a. unit ~> ('a -> 'a)

handle
  let same = #fresh () in
  if same true then same 5 + 1 else 0
with fresh () -> resume (fun first -> resume (fun _ -> first); first)
";

const PICK: &str = "\
effect pick : forall 'a. 'a * 'a ~> 'a

handle
  let side = #pick (fst, snd) in
  side (1, 2)
with pick (l, _) -> resume l
";

fn sandbox_with(program: &str) -> Sandbox {
    let sandbox = Sandbox::bare();
    sandbox.write("p.rep", program);
    sandbox
}

/// The program, and what the command prints for it.
fn shown(command: &str, program: &str) -> String {
    let arguments: Vec<&str> = command.split(' ').chain(["p.rep"]).collect();
    let printed = sandbox_with(program).reprise(&arguments).success().stderr("").printed();
    format!("{program}\n---\n\n{printed}")
}

#[test]
fn core_shows_abstractions_arguments_and_copies() {
    insta::assert_snapshot!(shown(
        "core",
        "\
effect pick : forall 'a. 'a * 'a ~> 'a
effect ask : unit ~> int
type job = Job of (unit -> int ! {ask})
type 'a box = { mutable item : 'a; label : string }

let both () = let side = #pick (fst, snd) in (side (1, 2), side ('a', 'b'))
let all run = handle [run ()] with pick (l, r) -> resume l @ resume (ignore (resume l); r)
let delay f = Job (fun () -> f () + 1)
let rec even n = n = 0 || odd (n - 1) and odd n = n <> 0 && even (n - 1)
let boxed item = { item; label = \"box\" }
let sum = function
  | ([] | [_]) as short when short <> [] -> -1
  | list -> let b = boxed 0 in for i = 1 to 2 do b.item <- b.item - (i - List.hd list) done; b.item
;; all both
"
    ));
}

#[test]
fn trace_resumes_under_a_lambda() {
    insta::assert_snapshot!(shown("trace --verify", PICK));
}

#[test]
fn trace_carries_an_operation_through_each_kind_of_frame() {
    insta::assert_snapshot!(shown(
        "trace --verify",
        "\
effect ask : unit ~> int
effect tell : int ~> unit

handle (handle #tell (#ask () + 1) with tell _ -> ()) with ask () -> resume 1
"
    ));
}

#[test]
fn trace_erases_the_argument_of_a_clause() {
    insta::assert_snapshot!(shown(
        "trace --verify",
        "\
effect give : forall 'a. 'a ~> 'a

handle let f = #give Fun.id in f 1 with give x -> ignore x; 0
"
    ));
}

#[test]
fn trace_hides_the_library_but_not_what_it_calls() {
    insta::assert_snapshot!(shown(
        "trace --verify",
        "\
effect ask : unit ~> int

let total = ref 0
let () = List.iter (fun n -> total := !total + n) [4]; print_int !total
;; handle List.map (fun n -> #ask ()) [1] with ask () -> resume 7
"
    ));
}

#[test]
fn the_naive_rules_accept_interference_and_get_stuck() {
    let sandbox = sandbox_with(INTERFERING);
    for command in ["check", "core", "trace"] {
        sandbox.reprise(&[command, "p.rep"]).code(1).stdout("").says("error[resume-interference]");
    }
    sandbox.reprise(&["check", "--naive", "p.rep"]).success();
    let trace = sandbox.reprise(&["trace", "--naive", "p.rep"]).code(2).says("stuck").printed();
    assert_eq!(trace.lines().last(), Some("stuck at    true + 1"));
    sandbox.reprise(&["trace", "--naive", "--verify", "p.rep"]).code(2).says("T_Resume");
}

#[test]
fn no_other_command_takes_the_naive_rules() {
    let sandbox = sandbox_with(INTERFERING);
    for command in ["emit", "build", "run", "core"] {
        sandbox.reprise(&[command, "--naive", "p.rep"]).code(2).stdout("").says("--naive");
    }
}

#[test]
fn trace_stops_at_the_limit() {
    let sandbox = sandbox_with("let rec spin n = spin n ;; spin 0");
    for (options, steps) in [(&["--steps", "7"][..], 7), (&[], 1000)] {
        let arguments = [&["trace", "p.rep"], options].concat();
        let trace = sandbox.reprise(&arguments).success().says("stopped at the limit").printed();
        assert_eq!(trace.matches("R_Beta").count(), steps);
    }
    sandbox.write("p.rep", "List.init max_int succ");
    sandbox.reprise(&["trace", "--steps", "3", "p.rep"]).success().says("stopped at the limit");
}

#[test]
fn trace_passes_on_arguments_and_failures() {
    let sandbox = sandbox_with("print_endline Sys.argv.(1); 1 / 0");
    let run = sandbox.reprise(&["trace", "--quiet", "p.rep", "--", "word"]).code(2);
    run.stdout("word\n").says("p.rep:1:31: failure: division by zero");
}

#[test]
fn trace_shows_exceptions_on_their_way_out() {
    insta::assert_snapshot!(shown(
        "trace --verify",
        "\
effect ask : unit ~> int

;; try (try 1 + 1 / 0 with Not_found -> 0) with Division_by_zero -> 1
;; let exception Stop of int in match raise (Stop 1) with n -> n | exception Stop n when n > 0 -> n
;; handle 1 + #ask () with exception Exit -> 2 | ask () -> resume exception Exit
"
    ));
}

#[test]
fn trace_shows_a_clause_that_abandons() {
    insta::assert_snapshot!(shown(
        "trace --verify",
        "\
effect ask : unit ~> int
let body () = Fun.protect ~finally:print_newline (fun () -> #ask ())

;; try handle body () with ask () -> resume (1 / 0) with Division_by_zero -> 0
"
    ));
}
