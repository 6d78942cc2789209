//! What `reprise check --types` says about a program: source text in, text out.

use std::process::Command;

/// The command's output and its status.
fn check_types(source: &str) -> (String, i32) {
    let directory = tempfile::tempdir().unwrap();
    std::fs::write(directory.path().join("main.rep"), source).unwrap();
    let output = Command::new(env!("CARGO_BIN_EXE_reprise"))
        .args(["check", "--types", "main.rep"])
        .current_dir(&directory)
        .output()
        .unwrap();
    let said = String::from_utf8([output.stderr, output.stdout].concat()).unwrap();
    (said, output.status.code().expect("no signal ends the command"))
}

/// Compares the source, the command's output and its status with the snapshot `name`.
/// Gives the output.
fn snapshot(name: &str, source: &str) -> String {
    let (said, status) = check_types(source);
    let lines: Vec<_> = said.lines().map(str::trim_end).collect();
    let text = format!("{source}\n--- status {status}\n{}", lines.join("\n"));
    insta::with_settings!({ omit_expression => true }, { insta::assert_snapshot!(name, text) });
    said
}

/// As `snapshot`, for a program whose first diagnostic must have this code.
fn diagnostic(code: &str, source: &str) {
    let said = snapshot(code, source);
    assert_eq!(said.split(['[', ']']).nth(1), Some(code));
}

#[test]
fn types_of_plain_code() {
    snapshot(
        "plain_types",
        "type 'a pair = 'a * 'a
let swap ((a, b) : 'a pair) = (b, a)
let nested = ([Some (1, 'c')], ((1.5, ()), [succ]))
let map_ok f = function Ok x -> Ok (f x) | Error _ as e -> e
let ( +! ) a b = a + b
let ( mod ) a _ = a
let first (x : 'a) = x and second (n : 'a) = n + 1",
    );
}

#[test]
fn types_of_higher_order_functions() {
    snapshot(
        "higher_order_types",
        "let map = List.map
let fold_left = List.fold_left
let fold_left2 = List.fold_left2
let compose = Fun.compose
let delay f = fun () -> f ()
let now_and_later f g = (f (), fun () -> g ())
let in_stages f = let rest = f 1 in fun () -> rest 2",
    );
}

#[test]
fn types_with_operations() {
    snapshot(
        "effect_types",
        "effect ask : unit ~> int
effect fail : forall 'a. string ~> 'a
type 'e thunk = Thunk of (unit -> int ! 'e)
let positive () = let n = #ask () in if n > 0 then n else #fail \"negative\"
let attempt f = handle Some (f ()) with fail _ -> None
let attempt_curried f = handle Some (f 1 2) with fail _ -> None
let staged x = let n = #ask () in fun y -> x + y + n + #ask ()
let stages = [staged]
let declared (f : int -> (int -> int ! {ask}) ! {ask}) = f 1 2
let force (Thunk f) = f ()
let asking = Thunk (fun () -> #ask ())",
    );
}

#[test]
fn a_printed_type_prints_the_same_as_an_annotation() {
    let operations = "effect ask : unit ~> int\neffect log : string ~> unit
effect spawn : (unit -> unit) ~> unit\ntype job = { run : unit -> int }
type 'a stream = Cons of 'a * (unit -> 'a stream)\n";
    let values = [
        "fun source f -> handle f () with ask () -> resume (source ())",
        "fun source f -> handle f () with ask () -> resume (handle source () with log _ -> resume ())",
        "fun f -> handle f () with ask () -> resume (#ask ())",
        "fun f -> (handle f () with ask () -> resume 1); f",
        "fun f g -> handle f () + (handle g () with log _ -> resume ()) with ask () -> resume 1",
        "let rec loop f = handle f () with ask () -> loop (fun () -> resume 1) in loop",
        "let rec map f (Cons (x, k)) = Cons (f x, fun () -> map f (k ())) in map",
        "Exn.catch",
        "Exn.protect",
        "Reader.local",
        "State.run",
        "Generator.fold",
        "Threads.run",
        "Threads.fork",
        "fun job -> job.run ()",
        "fun job -> { run = fun () -> handle job.run () with ask () -> resume 1 }",
        "[ { run = fun () -> #ask () } ]",
        "fun f -> #spawn (fun () -> #log \"start\"; f ())",
        "let rec go f = handle f () with spawn g -> go g; resume () in go",
        "fun f -> (Reader.run 1 f, Reader.run \"a\" f)",
        "fun f g -> let cell = ref (fun () -> f ()) in !cell () + g ()",
        "let rec again () = Generator.yield again in again",
    ];
    let types_of = |items: String| {
        let (said, status) = check_types(&format!("{operations}{items}"));
        assert_eq!(status, 0, "{items}\n{said}");
        said
    };
    let inferred = types_of(values.map(|value| format!("let it = {value}\n")).concat());
    let pasted = inferred.lines().zip(values).map(|(it, value)| format!("let {it} = {value}\n"));
    assert_eq!(types_of(pasted.collect()), inferred);
    let provide = "it : (unit -> int ! 'e) -> (unit -> 'a ! {ask | 'e}) -> 'a ! 'e";
    assert_eq!(inferred.lines().next(), Some(provide));
}

#[test]
fn a_hidden_argument_is_printed_where_it_matters() {
    snapshot(
        "hidden_arguments",
        "effect ask : unit ~> int
effect spawn : (unit -> unit) ~> unit
type 'a rule = { name : string; action : unit -> 'a }
let name rule = rule.name
let rename rule = { rule with name = \"other\" }
let pure = { name = \"pure\"; action = fun () -> 1 }
let latest = ref pure
let asking = { name = \"asking\"; action = fun () -> #ask () }
let run rule = rule.action ()
let answer rule = { rule with action = fun () -> handle run rule with ask () -> resume 1 }
let fork f = #spawn f
let main () = fork (fun () -> ignore (#ask ()))",
    );
}

#[test]
fn weak_types() {
    snapshot(
        "weak_types",
        "let make x = ref x
let open_cell = ref []
let fixed_cell = ref []
let () = fixed_cell := [1]
let callback = ref succ
let map = Array.map
let reverse x = let cell = ref [] in cell := [x]; List.rev !cell",
    );
}

#[test]
fn each_wrong_item_gets_one_error() {
    snapshot("several_errors", "let a = 1 + true\nlet b = a ^ a\nlet c = missing b");
}

#[test]
fn syntax() {
    diagnostic("syntax", "let total = (1 + 2");
}

#[test]
fn unsupported() {
    diagnostic("unsupported", "let colour = `Red");
}

#[test]
fn too_large() {
    let doublings = "let f x = f (f x)\n".repeat(5);
    diagnostic("too-large", &format!("let f x = (x, x)\n{doublings}"));
}

#[test]
fn unbound() {
    diagnostic("unbound", "effect ask : unit ~> int\nlet n () = ask ()");
}

#[test]
fn duplicate_definition() {
    diagnostic("duplicate-definition", "let add (x, x) = x + x");
}

#[test]
fn non_exhaustive() {
    diagnostic("non-exhaustive", "let head = function [] -> 0 | Some n :: _ -> n");
}

#[test]
fn type_mismatch() {
    diagnostic("type-mismatch", "let numbers = [1; \"two\"]");
}

#[test]
fn resume_interference() {
    diagnostic(
        "resume-interference",
        "effect choose : forall 'a. 'a * 'a ~> 'a
let left f =
  handle f () with
  | choose pair ->
    let x = fst pair in
    resume x",
    );
}

#[test]
fn weak_not_allowed() {
    diagnostic(
        "weak-not-allowed",
        "effect cell : forall 'a. unit ~> 'a list ref
let run f = handle f () with cell () -> resume (ref [])",
    );
}

#[test]
fn escaping_type() {
    diagnostic(
        "escaping-type",
        "effect leak : forall 'a. 'a ~> unit\nlet run f = handle f () with leak x -> x",
    );
}

#[test]
fn resume_outside_clause() {
    diagnostic("resume-outside-clause", "handle 1 with return x -> resume x");
}

#[test]
fn duplicate_clause() {
    diagnostic(
        "duplicate-clause",
        "effect ask : bool ~> int
let run f =
  handle f () with
  | ask _ -> resume 1
  | ask false -> resume 0",
    );
}

#[test]
fn unhandled_operation() {
    diagnostic(
        "unhandled-operation",
        "effect ask : unit ~> int
let inner () = #ask ()
let outer () = inner () + 1
let answer = outer ()",
    );
}

#[test]
fn effect_not_allowed() {
    diagnostic(
        "effect-not-allowed",
        "effect ask : unit ~> int
type thunk = Thunk of (unit -> int ! {})
let asking = Thunk (fun () -> #ask ())",
    );
}

#[test]
fn discarded_function() {
    diagnostic("discarded-function", "let () = List.iter print_int; print_newline ()");
}
