//! Deep data and deep continuations, on a Rust stack too small to recurse over them.

use crate::pipeline::{Host, check};
use crate::source::{Origin, Sources};

const STACK_BYTES: usize = 2 << 20;
const DEPTH: usize = 100_000;

/// What the program prints. It may use `depth`, and `build wrap x` to wrap `x` that often.
fn output_of(program: &str) -> String {
    let text = format!(
        "let depth = {DEPTH}
         let build wrap x =
           let rec from n made = if n = 0 then made else from (n - 1) (wrap made) in from depth x
         {program}"
    );
    let run = move || {
        let mut sources = Sources::default();
        let file = sources.add("deep.rep".to_owned(), text, Origin::Program);
        let checked = check(&mut sources, file).unwrap();
        let (mut output, mut errors) = (Vec::new(), Vec::new());
        let input = &mut std::io::empty();
        let host = Host { arguments: Vec::new(), input, output: &mut output, errors: &mut errors };
        let status = checked.interpret(&sources, host);
        assert_eq!((status, String::from_utf8_lossy(&errors).as_ref()), (0, ""));
        String::from_utf8(output).unwrap()
    };
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(run).unwrap().join().unwrap()
}

#[test]
fn deep_values_are_dropped() {
    let program = "
        type twin = Tip | Twin of twin * twin
        ;; ignore (build (fun rest -> Twin (rest, rest)) Tip); 1
        ;; ignore (build (fun inner () -> inner ()) ignore); 2
        ;; ignore (build (Fun.compose succ) succ); 3";
    assert_eq!(output_of(program), "1\n2\n3\n");
}

#[test]
fn deep_continuations_are_dropped() {
    let program = "
        effect pause : unit ~> unit
        type chain = End | Link of (unit -> chain)
        let rec descend n = if n = 0 then (#pause (); 0) else 1 + descend (n - 1)
        let hold rest = handle #pause (); rest with pause () -> Link (fun () -> resume ())
        ;; handle descend depth with pause () -> 1
        ;; ignore (build hold End); 2";
    assert_eq!(output_of(program), "1\n2\n");
}

#[test]
fn deep_values_are_compared() {
    let program = "
        type left = Tip of int | Left of left * int
        let deep n = build (fun inner -> Left (inner, 0)) (Tip n)
        ;; (deep 1 = deep 1, compare (deep 2) (deep 1))
        ;; build (List.cons 0) [1] < build (List.cons 0) [2]";
    assert_eq!(output_of(program), "(true, 1)\ntrue\n");
}

#[test]
fn deep_values_are_printed() {
    let program = "
        type nat = Z | S of nat
        ;; build (fun n -> S n) (S Z)
        ;; build (List.cons 0) [1]";
    let nat = format!("{}S Z{}", "S (".repeat(DEPTH), ")".repeat(DEPTH));
    assert!(output_of(program) == format!("{nat}\n[{}1]\n", "0; ".repeat(DEPTH)));
}
