//! Programs of any size.

use std::ops::RangeInclusive;

/// Makes a program of the given size.
pub type Generator = fn(usize) -> String;

/// Programs without effects, which are OCaml too. The size is in lines.
pub const PLAIN: [(&str, Generator); 3] =
    [("ordinary", ordinary), ("one-line functions", one_liners), ("higher-order chain", chain)];

/// Programs that tempt the optimiser to copy code, each with its usual size.
pub const PROVOKING: [(&str, usize, Generator); 10] = [
    ("nested: aborting", 20, |n| nested(n, "if x > 99 then #op_N x else x", "x")),
    ("nested: tail-resuming", 20, |n| nested(n, "#op_N x", "resume (x + 1)")),
    ("nested: resuming once", 20, |n| nested(n, "#op_N x", "1 + resume x")),
    ("nested: resuming or not", 20, |n| nested(n, "#op_N x", "if x > 99 then x else resume x")),
    ("nested: many-shot", 20, |n| nested(n, "#op_N x", "resume x + resume (x + 1)")),
    ("nested: forwarding", 20, forwarding),
    ("nested: state-passing", 20, state_passing),
    ("branches, many-shot", 40, branches),
    ("calls twice, tail-resuming", 20, |n| doubling(n, "resume (x + 1)")),
    ("calls twice, many-shot", 20, |n| doubling(n, "resume x + resume (x + 1)")),
];

/// A copy of `template` for each number, which replaces `_N`; the number before it replaces `_P`.
fn copies(numbers: RangeInclusive<usize>, template: &str) -> String {
    let copy = |n| template.replace("_N", &format!("_{n}")).replace("_P", &format!("_{}", n - 1));
    numbers.map(copy).collect()
}

fn fill(lines: usize, first: &str, template: &str) -> (String, usize) {
    let count = lines / template.lines().count();
    (format!("{first}\n{}", copies(1..=count, template)), count)
}

pub fn ordinary(lines: usize) -> String {
    let (text, last) = fill(lines, "let total_0 seed = seed", include_str!("ordinary.ml"));
    format!("{text}let () = print_int (total_{last} (Array.length Sys.argv))\n")
}

fn one_liners(lines: usize) -> String {
    let template = "let f_N x y = if x < y then f_P (x + 1) y else x * 2 - y\n";
    fill(lines, "let f_0 x y = x + y", template).0
}

fn chain(lines: usize) -> String {
    fill(lines, "let f_0 g x = g x", "let f_N g x = f_P g (g x)\n").0
}

/// A loop under `depth` handlers, which performs the operation of each.
fn under_handlers(depth: usize, step: &str, handler: &str) -> String {
    format!(
        "{}let rec work n x =\n  if n = 0 then x else\n{}  work (n - 1) x\n\
         let run_0 () = work (Array.length Sys.argv) 0\n{}let () = print_int (run_{depth} ())\n",
        copies(1..=depth, "effect op_N : int ~> int\n"),
        copies(1..=depth, &format!("  let x = {step} in\n")),
        copies(1..=depth, &format!("let run_N () = {handler}\n")),
    )
}

fn nested(depth: usize, step: &str, clause: &str) -> String {
    under_handlers(depth, step, &format!("handle run_P () with op_N x -> {clause}"))
}

fn state_passing(depth: usize) -> String {
    let handler = "(handle run_P () with return x -> (fun s -> x + s) \
                   | op_N x -> (fun s -> resume s (s + x))) 0";
    under_handlers(depth, "#op_N x", handler)
}

/// Each handler performs, twice, the operation of the next one out.
fn forwarding(depth: usize) -> String {
    format!(
        "effect op_0 : int ~> int\n{}let run_0 () = #op_0 (Array.length Sys.argv)\n{}\
         let () = print_int (handle run_{depth} () with op_{depth} x -> resume (x + 1))\n",
        copies(1..=depth, "effect op_N : int ~> int\n"),
        copies(
            1..=depth,
            "let run_N () = handle run_P () with op_P x -> resume (#op_N (#op_N x))\n"
        ),
    )
}

fn branches(count: usize) -> String {
    format!(
        "effect flip : unit ~> bool\nlet walk x =\n{}  x\n\
         let () = print_int (handle walk (Array.length Sys.argv) with \
         flip () -> resume true + resume false)\n",
        copies(1..=count, "  let x = if x mod 3 = 0 && #flip () then x + 1 else x * 2 in\n"),
    )
}

/// Higher-order functions that each call the one before twice.
fn doubling(length: usize, clause: &str) -> String {
    format!(
        "effect op : int ~> int\nlet f_0 g x = g x\n{}\
         let () = print_int (handle f_{length} (fun x -> #op x) (Array.length Sys.argv) with \
         op x -> {clause})\n",
        copies(1..=length, "let f_N g x = f_P g (f_P (fun y -> g (y + 1)) x)\n"),
    )
}
