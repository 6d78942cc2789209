//! Programs that ask for more stack, memory or disk than there is, in every mode.

use crate::running::MODES;
use crate::sandbox::Sandbox;
use assert_cmd::assert::OutputAssertExt;
use std::fs::File;
use std::process::Command;

const OVERFLOW: &str = "failure: stack overflow\n";

/// A sandbox whose program runs one of the expressions `cases`, chosen by its argument.
fn with_cases(definitions: &str, cases: &[&str]) -> Sandbox {
    let sandbox = Sandbox::with_real_toolchain();
    let arm = |(index, case)| format!("| \"{index}\" -> ignore ({case})\n");
    let arms: String = cases.iter().enumerate().map(arm).collect();
    sandbox
        .write("main.rep", format!("{definitions}\n;; match Sys.argv.(1) with\n{arms}| _ -> ()"));
    sandbox
}

fn run_case(sandbox: &Sandbox, mode: &[&str], case: usize) -> Command {
    sandbox.process(&[mode, &["main.rep", &case.to_string()]].concat())
}

const RECURSIONS: &str = "
effect flip : unit ~> bool
effect yield : int ~> unit
effect ask : unit ~> int
type stream = Done | Next of (unit -> stream)
type chain = End | Link of chain ref
let rec choose n = if #flip () then 1 + choose (n + 1) else 0
let rec produce n = #yield n; 1 + produce (n + 1)
let rec follow = function End -> 0 | Link next -> #yield 0; 1 + follow !next
let ring () = let next = ref End in next := Link next; !next
let stream body = handle body () with return _ -> Done | yield _ -> Next (fun () -> resume ())
let rec drain = function Done -> () | Next rest -> drain (rest ())
let rec nest n = handle (if n < 0 then #ask () else nest (n + 1)) with ask () -> 1 + resume (#ask ())
let rec in_clause () = handle #ask () with ask () -> 1 + resume (in_clause ())";

const RUNAWAYS: [&str; 6] = [
    "handle choose 0 with flip () -> resume true + resume false",
    "drain (stream (fun () -> produce 0))",
    "drain (stream (fun () -> follow (ring ())))",
    "handle nest 0 with ask () -> 1 + resume 0",
    "in_clause ()",
    "handle (while true do ignore (#ask ()) done; 0) with ask () -> 1 + resume 0",
];

#[test]
fn native_recursion_that_runs_away_under_handlers_overflows_the_stack() {
    let sandbox = with_cases(RECURSIONS, &RUNAWAYS);
    for mode in &MODES[1..] {
        for case in 0..RUNAWAYS.len() {
            // A smaller limit than the default gigabyte, to spare the machine.
            let mut run = run_case(&sandbox, mode, case);
            run.env("OCAMLRUNPARAM", "l=4M").assert().code(2).stderr(OVERFLOW);
        }
    }
}

#[test]
fn interpreted_recursion_that_runs_away_under_a_choice_overflows_the_stack() {
    let sandbox = with_cases(RECURSIONS, &RUNAWAYS);
    run_case(&sandbox, MODES[0], 0).assert().code(2).stderr(OVERFLOW);
}

#[test]
fn a_long_chain_of_equal_mutable_records_is_printed() {
    const LENGTH: usize = 100_000;
    let sandbox = Sandbox::with_real_toolchain();
    let build = "let rec build n rest = if n = 0 then rest else build (n - 1) { next = Some rest }";
    let node = "type node = { mutable next : node option }";
    sandbox.write("main.rep", format!("{node}\n{build}\n;; build {LENGTH} {{ next = None }}"));
    let printed = "{next = Some ".repeat(LENGTH) + "{next = None}" + &"}".repeat(LENGTH) + "\n";
    for mode in MODES {
        sandbox.reprise(&[mode, &["main.rep"]].concat()).success().stdout(printed.clone());
    }
}

/// Other systems may promise memory that they lack.
#[cfg(target_os = "linux")]
#[test]
fn a_request_for_more_than_the_machine_holds_fails_at_once() {
    let (cases, messages): (Vec<_>, Vec<_>) = [
        ("Array.make huge 0", "out of memory"),
        ("Array.init huge Fun.id", "out of memory"),
        ("String.make huge 'a'", "out of memory"),
        ("String.init huge (fun _ -> 'a')", "out of memory"),
        ("Buffer.create huge", "out of memory"),
        ("Hashtbl.create max_int", "out of memory"),
        ("really_input_string stdin huge", "out of memory"),
        ("Printf.printf \"%*d\" huge 1", "out of memory"),
        ("Array.make max_int 0", "Array.make"),
        ("really_input_string stdin max_int", "Bytes.create"),
        ("Printf.printf \"%*s\" max_int \"\"", "Bytes.create"),
    ]
    .into_iter()
    .unzip();
    let sandbox = with_cases("let huge = 1 lsl 48", &cases);
    for mode in MODES {
        for (case, message) in messages.iter().enumerate() {
            run_case(&sandbox, mode, case).assert().code(2).stderr(format!("failure: {message}\n"));
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn output_that_cannot_be_written_is_a_failure() {
    let full = || File::create("/dev/full").unwrap();
    let (cases, messages): (Vec<_>, Vec<_>) = [
        ("print_string \"lost\"", "No space left on device"),
        ("print_endline \"lost\"", "No space left on device"),
        ("print_string \"lost\"; exit 3", "No space left on device"),
        ("output_string (open_out \"/dev/full\") \"lost\"", "No space left on device"),
        ("print_string \"lost\"; List.hd []", "hd"),
    ]
    .into_iter()
    .unzip();
    let sandbox = with_cases("", &[&cases[..], &["prerr_string \"lost\""]].concat());
    for mode in MODES {
        for (case, message) in messages.iter().enumerate() {
            let run = run_case(&sandbox, mode, case).stdout(full()).assert();
            run.code(2).stderr(format!("failure: {message}\n"));
        }
        run_case(&sandbox, mode, cases.len()).stderr(full()).assert().code(2);
    }
}

/// The clean-up installs a handler, and so needs stack of its own.
#[test]
fn an_interpreted_stack_overflow_runs_every_clean_up_and_can_be_caught() {
    let definitions = "
        effect ask : unit ~> int
        let opened = ref 0
        let close () = handle opened := !opened - #ask () with ask () -> resume 1
        let rec down n =
          if n land 63 = 0 then (incr opened; Fun.protect ~finally:close (fun () -> down (n + 1)))
          else
            let (a, b, c, d, e, f, g, h) as all = (n, n, n, n, n, n, n, n) in
            let a, b, c, d, e, f, g, h = all in
            let a, b, c, d, e, f, g, h = all in
            1 + down (n + 1)";
    let sandbox =
        with_cases(definitions, &["try down 0 with Stack_overflow -> exit (7 + !opened)"]);
    run_case(&sandbox, MODES[0], 0).assert().code(7);
}

#[test]
fn the_interpreter_closes_the_files_that_it_cannot_reach_and_no_other() {
    let program = r#"
        effect quit : unit ~> unit
        effect park : (unit -> unit) ref ~> unit
        let reading f = In_channel.with_open_text "main.rep" f
        let rec under_clauses n =
          if n = 0 then 0
          else handle reading (fun _ -> #quit (); 0) with quit () -> 1 + under_clauses (n - 1)
        let parked f =
          let cell = ref ignore in
          (handle reading (fun channel -> #park cell; f channel; cell := ignore) with
           | park cell -> cell := (fun () -> resume ()));
          cell
        let kept = parked (fun channel -> ignore (input_line channel); print_string "kept ")
        let () =
          let log = open_out "log" in
          for _ = 1 to 300 do ignore (parked ignore); output_string (open_out "/dev/null") "x" done;
          !kept ();
          output_string log "still open";
          print_int (under_clauses 300)"#;
    let sandbox = Sandbox::bare();
    sandbox.write("main.rep", program);
    let script = "ulimit -n 32 && exec \"$0\" run --interpret main.rep";
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_reprise")]).current_dir(sandbox.path(""));
    shell.assert().success().stdout("kept 300");
    assert_eq!(sandbox.read("log"), "still open");
}
