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

/// A program whose `body` makes choices. The one that is numbered 7 is resumed twice.
fn choosing(definitions: &str, body: &str) -> String {
    format!(
        "effect pick : int ~> int\n{definitions}\nlet run () = {body}\n\
         ;; handle [run ()] with pick n -> if n = 7 then resume 0 @ resume n else resume n\n"
    )
}

/// `count` choices, with `separator` between them.
fn picks(count: usize, separator: &str) -> String {
    Vec::from_iter((0..count).map(|n| format!("(#pick {n})"))).join(separator)
}

#[test]
fn a_long_list_of_choices() {
    let items = each(1000, |n| format!("(if #flip () then {n} else 0);"));
    let source = format!(
        "effect flip : unit ~> bool\nlet f () = [{items}]\n\
         ;; handle List.length (f ()) with flip () ->\n\
         (if Array.length Sys.argv > 3 then resume false else 0) + resume true"
    );
    prints(&source, "1000\n");
}

#[test]
fn every_long_term_keeps_the_results_of_its_choices() {
    const COUNT: usize = 150;
    let definitions = format!(
        "type wide = {{ {} }}\nlet pass {} = (x7, x149)",
        each(COUNT, |n| format!("f{n} : int;")),
        each(COUNT, |n| format!("x{n} "))
    );
    let terms = [
        format!("let a = [|{}|] in (a.(7), a.(149))", picks(COUNT, ";")),
        format!("let l = {} :: [] in (List.nth l 7, List.nth l 149)", picks(COUNT, "::")),
        format!(
            "let {}x7, {}x149 = {} in (x7, x149)",
            "_,".repeat(7),
            "_,".repeat(141),
            picks(COUNT, ",")
        ),
        format!(
            "let r = {{ {} }} in (r.f7, r.f149)",
            each(COUNT, |n| format!("f{n} = #pick {n};"))
        ),
        format!("pass {}", picks(COUNT, " ")),
        format!("({} - 11168, 149)", picks(COUNT, "+")),
    ];
    let source = each(terms.len(), |n| {
        format!("module M{n} = struct\n{}end\n", choosing(&definitions, &terms[n]))
    });
    prints(&source, &"[(0, 149); (7, 149)]\n".repeat(terms.len()));
}

#[test]
fn polymorphic_values_and_cells_outlive_a_long_run_of_choices() {
    let steps = each(120, |n| format!("let x{n} = #pick {n} in let p{n} = (x{n}, []) in\n"));
    let body = format!(
        "let runs = ref 0 in\nlet rec last = function [x] -> x | l -> last (List.tl l) in\n\
         {steps}let alias = last in\nincr runs;\n\
         (!runs, alias [0; fst p7], alias (true :: snd p7), let l = snd p9 and q = p9 in (x9 :: l, 'c' :: snd q))"
    );
    prints(&choosing("", &body), "[(1, 0, true, ([9], ['c'])); (2, 7, true, ([9], ['c']))]\n");
}

/// What takes OCaml's compiler its time shows in the size of the code that it makes.
#[test]
fn choices_whose_results_stay_in_use_make_machine_code_of_linear_size() {
    let sandbox = Sandbox::with_real_toolchain();
    for style in [&[][..], &["--no-opt"]] {
        let [small, medium, large] = [110, 220, 440].map(|count| {
            let steps = each(count, |n| format!("let x{n} = #pick (one * {n}) in\n"));
            let sum = each(count, |n| format!("x{n} + "));
            sandbox.write(
                "large.rep",
                choosing("let one = Array.length Sys.argv", &format!("{steps}{sum}0")),
            );
            sandbox.reprise(&[&["build", "large.rep", "-o", "large"], style].concat()).success();
            std::fs::metadata(sandbox.path("large")).unwrap().len()
        });
        // The second step is twice the first if the growth is linear, and four times if quadratic.
        assert!(large - medium < 3 * (medium - small), "{style:?}: {small}, {medium}, {large}");
    }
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
