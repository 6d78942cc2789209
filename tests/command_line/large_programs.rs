//! Programs far longer than people write keep their meaning, in the interpreter and through OCaml.

use crate::sandbox::{Sandbox, each};

fn prints(source: &str, expected: &str) {
    let sandbox = Sandbox::with_real_toolchain();
    sandbox.write("large.rep", source);
    for flags in [&["--interpret"][..], &["--native"], &["--native", "--no-opt"]] {
        let arguments = [&["run"], flags, &["large.rep"]].concat();
        sandbox.reprise(&arguments).success().stdout(expected.to_owned());
    }
}

#[test]
fn long_collections_are_evaluated_in_order() {
    let ticks = "tick ();".repeat(4000);
    let source = format!(
        "let clock = ref (-1)\nlet tick () = incr clock; !clock\n\
         ;; [{ticks}] = List.init 4000 (fun i -> i)\n\
         ;; [|{ticks}|] = Array.init 4000 (fun i -> 4000 + i)\n\
         ;; List.length [{}]\n\
         let id x = x\nlet ids = [{}]\n;; (List.hd ids 1, List.hd ids true)",
        each(50_000, |n| format!("{n};")),
        "id;".repeat(200)
    );
    prints(&source, "true\ntrue\n50000\n(1, true)\n");
}

#[test]
fn a_long_run_of_captures_is_resumed_twice() {
    let steps = each(1500, |n| format!("let x{} = x{n} + step {n} in\n", n + 1));
    let source = format!(
        "effect step : int ~> int\nlet step n = #step n\n\
         let run x0 =\nlet id x = x in\n{steps}(id x1500, id (x700 - x1), id true)\n\
         ;; handle [run 0] with step n -> if n = 600 then resume 1 @ resume 2 else resume 1"
    );
    prints(&source, "[(1500, 699, true); (1501, 700, true)]\n");
}

#[test]
fn many_lets_and_cases() {
    let source = format!(
        "let name = function\n{}| _ -> \"\"\nlet count x0 =\n{}x5000\n;; name (count (-3001))",
        each(2000, |n| format!("| {n} -> \"n{n}\"\n")),
        each(5000, |n| format!("let x{} = x{n} + 1 in\n", n + 1))
    );
    prints(&source, "\"n1999\"\n");
}

#[test]
fn many_items_and_statements() {
    let source = format!(
        "let x0 = 0\n{}let total = ref 0\nlet () =\n{}print_int (x5000 + !total)",
        each(5000, |n| format!("let x{} = x{n} + 1\n", n + 1)),
        each(5000, |n| format!("total := !total + {n};\n"))
    );
    prints(&source, "12502500");
}

#[test]
fn a_long_chain_of_small_functions() {
    let chain = each(5000, |n| format!("let f{} x = f{n} (x + Reader.ask ())\n", n + 1));
    prints(&format!("let f0 x = x\n{chain};; Reader.run 1 (fun () -> f5000 0)"), "5000\n");
}
