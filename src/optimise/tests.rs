//! What is left of handlers. `tests/programs` and the random tests check what the code does.

use crate::ocaml::Style;
use crate::pipeline;
use crate::source::{Origin, Sources};
use std::fmt::Write;
use std::path::Path;

/// The optimised OCaml without its runtime.
fn optimised(source: &str) -> String {
    let mut sources = Sources::default();
    let file = sources.add("test.rep".to_owned(), source.to_owned(), Origin::Program);
    let text = pipeline::on_deep_stack(|| {
        let checked = pipeline::check(&mut sources, file).unwrap_or_else(|_| panic!("rejected"));
        checked.emit(&sources, Style::Optimised)
    });
    text.unwrap().split_once("\nopen struct\n").unwrap().1.to_owned()
}

fn mechanisms(source: &str) -> Vec<&'static str> {
    let text = optimised(source);
    let signs = [
        ("\nexception ", "exceptions"),
        ("_slot =", "slots"),
        ("Effect.perform", "native effects"),
        ("Frames.", "frames"),
    ];
    signs.into_iter().filter(|(sign, _)| text.contains(sign)).map(|(_, name)| name).collect()
}

#[test]
fn mechanisms_that_remain() {
    let mut report = String::new();
    for folder in ["bench", "bench/styles", "tests/programs/optimiser", "tests/programs/schedulers"]
    {
        let entries = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder).read_dir().unwrap();
        let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
        paths.retain(|path| path.extension().is_some_and(|extension| extension == "rep"));
        paths.sort();
        for path in paths {
            let left = mechanisms(&std::fs::read_to_string(&path).unwrap()).join(", ");
            let left = if left.is_empty() { "none" } else { &left };
            writeln!(report, "{folder}/{}: {left}", path.file_stem().unwrap().display()).unwrap();
        }
    }
    insta::assert_snapshot!(report);
}

macro_rules! shapes {
    ($($name:ident, $source:literal;)*) => {$(
        #[test]
        fn $name() {
            insta::with_settings!({ omit_expression => true }, {
                insta::assert_snapshot!(format!("{}\n\n-----{}", $source.trim(), optimised($source)));
            });
        }
    )*};
}

shapes! {
    tail_resumptive_clause_is_inlined_in_a_library_loop, "
effect emit : int ~> unit
let print_all producer = handle producer () with emit n -> print_int n; resume ()
let () = print_all (fun () -> List.iter (fun n -> #emit (n * n)) (List.init 9 succ))";

    escaping_resumption_is_a_closure, "
effect yield : int ~> unit
type stream = Done | More of int * (unit -> stream)
let rec count n = #yield n; count (n + 1)
;; handle count 0 with return () -> Done | yield n -> More (n, fun () -> resume ())";

    unknown_call_uses_a_slot, "
effect ask : unit ~> int
let tasks = [(fun () -> #ask ())]
let () = handle print_int (List.hd tasks ()) with ask () -> resume 1
let () = handle print_int (List.hd tasks ()) with ask () -> resume 2";

    only_clause_is_inlined_under_an_unknown_call, "
effect note : int ~> unit
let tasks = [(fun () -> #note 1)]
let total task = let sum = ref 0 in (handle task () with note n -> sum := !sum + n; resume ()); !sum
let () = print_int (total (List.hd tasks))";

    scheduler_is_removed, "
effect pause : unit ~> unit
let ready = Queue.create ()
let start task = handle task () with pause () -> Queue.add (fun () -> resume ()) ready
let rec count n = print_int n; #pause (); if n > 0 then count (n - 1)
let () = List.iter start [(fun () -> count 1); (fun () -> count 2)]";

    only_the_path_that_needs_it_captures, "
effect tick : unit ~> unit
let idle () = ()
let () = at_exit idle
let tasks = [(fun () -> try #tick () with Exit -> ()); idle]
let count = ref 0 and later = ref ignore
let () =
  handle List.hd tasks () with
  | tick () -> incr count; if !count < 100 then resume () else later := fun () -> resume ()";
}

#[test]
fn an_interpreter_of_closures_keeps_frames_if_it_is_seldom_captured() {
    let program = |pause| {
        format!(
            "let rec build n = if n = 0 then fun x -> {pause}; x else let f = build (n - 1) in fun x -> f x + 1
             ;; Threads.run (fun () -> build 9 0)"
        )
    };
    assert_eq!(mechanisms(&program("if x > 5 then Threads.yield ()")), ["frames"]);
    assert!(mechanisms(&program("Threads.yield ()")).is_empty());
}

/// Doubling the provocation must not much more than double the output.
fn assert_near_linear(program: impl Fn(usize) -> String, size: usize) {
    let words = |size| optimised(&program(size)).split_whitespace().count();
    let (small, large) = (words(size), words(2 * size));
    assert!(large <= 3 * small, "{small} words became {large}");
}

#[test]
fn branches_in_a_row_share_their_continuation() {
    let program = |branches| {
        let steps = "let n = if #flip () then n + 1 else n * 2 in\n".repeat(branches);
        format!(
            "effect flip : unit ~> bool\nlet n = 0\nhandle {steps} n with flip () -> resume true + resume false"
        )
    };
    assert_near_linear(program, 40);
}

#[test]
fn nested_handlers_stay_small() {
    for clause in ["resume (x + 1)", "1 + resume x", "resume x + resume 0"] {
        let program = |depth| {
            let effects: String =
                (0..depth).map(|i| format!("effect op{i} : int ~> int\n")).collect();
            let sum: String = (0..depth).map(|i| format!("#op{i} n + ")).collect();
            let wrap = |body, i| format!("(handle {body} with op{i} x -> {clause})");
            let handled = (0..depth).fold("work 3".to_owned(), wrap);
            format!(
                "{effects}let rec work n = if n = 0 then 0 else {sum} work (n - 1)\n;; {handled}"
            )
        };
        assert_near_linear(program, 20);
    }
}
