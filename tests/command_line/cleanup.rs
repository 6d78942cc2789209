//! Clean-up happens at the same moment under every mechanism, in every mode, and loses no file.

use crate::sandbox::{Sandbox, Streams};

const MODES: [&[&str]; 3] = [&["--interpret"], &["--native"], &["--native", "--no-opt"]];

const PRELUDE: &str = r#"effect step : int ~> int
effect quit : forall 'a. unit ~> 'a
let say text = print_string (text ^ " ")
let scope name f = Fun.protect ~finally:(fun () -> say name) f
let work way =
  scope "outer" (fun () ->
    try scope "inner" (fun () -> if #step way = 0 then raise Not_found else (say "on"; 1))
    with Exit -> say "caught"; 2)
let after result = say "after"; result
"#;

/// A way for the computation to end: what the clause does, and what that prints. `«…»` is around
/// whatever resumes.
struct Ending {
    clause: &'static str,
    printed: &'static str,
}

const ENDINGS: [Ending; 9] = [
    Ending { clause: r#"say "asked"; 3"#, printed: "inner outer asked = 3" },
    Ending { clause: "raise Exit", printed: "inner outer Stdlib.Exit" },
    Ending { clause: "#quit ()", printed: "inner outer quit" },
    Ending { clause: "«resume 1»", printed: "on inner outer AFTER= 1" },
    Ending { clause: "«resume 0»", printed: "inner outer Not_found" },
    Ending { clause: "«resume exception Exit»", printed: "inner caught outer AFTER= 2" },
    Ending {
        clause: r#"say "asked"; if way < 0 then «resume 1» else (say "no"; 3)"#,
        printed: "asked inner outer no = 3",
    },
    Ending {
        clause: r#"say "asked"; «resume (if way > 0 then raise Exit else 1)»"#,
        printed: "asked inner outer Stdlib.Exit",
    },
    Ending {
        clause: r#"say "asked"; «resume (if way > 0 then #quit () else 1)»"#,
        printed: "asked inner outer quit",
    },
];

#[derive(Clone, Copy, PartialEq)]
enum Mechanism {
    Removed,
    Exception,
    Slot,
    Fiber,
    Frames,
    /// Removed, with its unknown body in continuation-passing style.
    InPlace,
}

/// A program that gets `mechanism` when it is optimised, and what it prints: a line for each ending.
fn program(mechanism: Mechanism) -> (String, String) {
    let is_last = !matches!(mechanism, Mechanism::Fiber | Mechanism::Frames | Mechanism::InPlace);
    let (open, after) = if is_last { ("(", "") } else { ("after (", "after ") };
    let fits = |ending: &&Ending| mechanism != Mechanism::Exception || !ending.clause.contains('«');
    let endings: Vec<_> = ENDINGS.iter().filter(fits).collect();
    let (mut cases, mut printed) = (String::new(), String::new());
    for (way, ending) in endings.iter().enumerate() {
        cases +=
            &format!("    | {way} -> {}\n", ending.clause.replace('«', open).replace('»', ")"));
        printed += &(ending.printed.replace("AFTER", after) + "\n");
    }
    let unknown = "(Array.make (Array.length Sys.argv) work).(0)";
    let body = match mechanism {
        Mechanism::Removed => "work",
        // No function of a class is converted if one of them is also called under no handler.
        Mechanism::Frames => "List.hd [work; idle]",
        _ => unknown,
    };
    let is_many_shot = matches!(mechanism, Mechanism::Frames | Mechanism::InPlace);
    let otherwise = if is_many_shot { "resume 1 + resume 1" } else { "0" };
    let last = endings.len() - 1;
    let source = format!(
        r#"{PRELUDE}
let idle way = way
let _ = List.hd [idle] 0
let attempt way =
  handle {body} way with step way ->
    (match way with
{cases}    | _ -> {otherwise})
let () =
  for way = 0 to {last} do
    handle attempt way with
    | return n -> Printf.printf "= %d\n" n
    | exception error -> print_endline (Printexc.to_string error)
    | quit () -> print_endline "quit"
  done"#
    );
    (source, printed)
}

fn cleans_up_alike(mechanism: Mechanism) {
    let sandbox = Sandbox::with_real_toolchain();
    let (source, printed) = program(mechanism);
    sandbox.write("main.rep", source);
    let emitted = sandbox.reprise(&["emit", "-O", "main.rep"]).success();
    // Each mark is in the optimised code of its mechanism, and of no other.
    let marks = [
        (Mechanism::Exception, "exception Step"),
        (Mechanism::Slot, "step_slot"),
        (Mechanism::Fiber, "Effect.perform (Step"),
        (Mechanism::Frames, "Frames.Request (Step"),
    ];
    for (owner, mark) in marks {
        assert_eq!(emitted.printed().contains(mark), owner == mechanism, "{mark}");
    }
    for mode in MODES {
        sandbox
            .reprise(&[&["run"], mode, &["main.rep"]].concat())
            .success()
            .stdout(printed.clone());
    }
}

#[test]
fn under_a_handler_that_is_removed() {
    cleans_up_alike(Mechanism::Removed);
}

#[test]
fn under_an_exception() {
    cleans_up_alike(Mechanism::Exception);
}

#[test]
fn under_a_slot() {
    cleans_up_alike(Mechanism::Slot);
}

#[test]
fn under_a_fiber() {
    cleans_up_alike(Mechanism::Fiber);
}

#[test]
fn under_a_handler_that_is_converted_in_place() {
    cleans_up_alike(Mechanism::InPlace);
}

#[test]
fn under_frames() {
    cleans_up_alike(Mechanism::Frames);
}

#[test]
fn early_exits_do_not_use_up_the_descriptors() {
    let sandbox = Sandbox::with_real_toolchain();
    let source = r#"effect quit : forall 'a. unit ~> 'a
let () =
  let total = ref 0 in
  for round = 1 to 50_000 do
    let path = if round mod 1000 = 0 then "data" else "/dev/null" in
    (handle Out_channel.with_open_text path (fun out -> output_string out "ab"; #quit ())
     with quit () -> ());
    handle In_channel.with_open_text path (fun file ->
      total := !total + String.length (In_channel.input_all file); #quit ())
    with quit () -> ()
  done;
  let others = List.init 40 (fun _ -> open_in "data") in
  Printf.printf "%d %d" !total (List.length others)"#;
    sandbox.write("main.rep", source);
    sandbox.reprise(&["build", "main.rep", "-o", "optimised"]).success();
    sandbox.reprise(&["build", "--no-opt", "main.rep", "-o", "direct"]).success();
    let interpreted = format!("'{}' run --interpret main.rep", env!("CARGO_BIN_EXE_reprise"));
    for command in [&interpreted, "./optimised", "./direct"] {
        let mut shell = assert_cmd::Command::new("sh");
        shell.args(["-c", &format!("ulimit -n 64 && {command}")]).current_dir(sandbox.path(""));
        shell.assert().success().stdout("100 40");
    }
}
