//! The warning that an `.ml` file can depend on the order of operands.

use crate::project::{Project, text};
use serde_json::Value;

/// Each of the expressions below comes after these.
const DEFINITIONS: &str = r#"
let count = ref 0
let next () = incr count; !count
let fresh () = let id = !count in count := id + 1; id
let counter = let make () = let n = ref 0 in fun () -> n := !n + 1; !n in make
let first = counter () and second = counter ()
let stack : int Stack.t = Stack.create () and other : int Stack.t = Stack.create ()
let queue : int Queue.t = Queue.create ()
let buffer = Buffer.create 1
let cells = [| 0; 1 |]
let rest = ref [ 1; 2 ]
let pop () = match !rest with [] -> None | x :: more -> rest := more; Some x
type lexer = { text : string; mutable at : int }
let lexer = { text = "ab"; at = 0 }
let take l = if l.at < 2 then (l.at <- l.at + 1; l.text.[l.at - 1]) else ' '
let say n = Printf.printf "%d\n" n; n
let between ~low ~high = high - low
let twice f = f (); f ()
let table = Hashtbl.create 1
let rec memo n =
  match Hashtbl.find_opt table n with
  | Some known -> known
  | None -> let v = if n < 2 then n else memo (n - 1) + memo (n - 2) in Hashtbl.add table n v; v
let total = ref 0
let rec counted n = total := !total + n; if n < 2 then n else counted (n - 1) + counted (n - 2)
let best = ref 0
let record n = if n > !best then best := n; n
let parent = [| 0; 0 |]
let rec find i = if parent.(i) = i then i else (parent.(i) <- find parent.(i); parent.(i))
let checked n = if n < 0 then (print_endline "negative"; exit 1) else n
let sum list = let s = ref 0 in List.iter (fun x -> s := !s + x) list; !s
let rec quiet_map f = function [] -> [] | x :: rest -> f x :: quiet_map f rest
type _ Effect.t += Next : int Effect.t
let ask () = Effect.perform Next
let answered n = try ask () with effect Next, k -> Effect.Deep.continue k n
let is_verbose = false
let logged n = if is_verbose then print_int n; n
"#;

const DEPENDENT: &[&str] = &[
    "(read_int (), read_int ())",
    "read_int () - read_int ()",
    "let rec loop () = next () :: loop () in loop ()",
    "Stack.pop stack - Stack.pop stack",
    "fun s -> Stack.pop s - Stack.pop s",
    "Queue.pop queue + Queue.length queue",
    "max (Random.int 5) (Random.int 6)",
    "[ next (); next () ]",
    "[| fresh (); fresh () |]",
    "Some (first (), first ())",
    "!count + next ()",
    "total := !total + counted 2",
    "let rec map f = function [] -> [] | x :: r -> f x :: map f r in ignore (map say [ 1 ])",
    "let both f a b = (f 0 a, f 1 b) in ignore (both (fun i x -> i + x + next ()) 1 2)",
    "{ text = String.make 1 (take lexer); at = lexer.at }",
    "(take lexer, take lexer)",
    "(pop (), pop ())",
    "say 1 + say 2",
    "Effect.perform Next - Effect.perform Next",
    "(ask (), Effect.perform Next)",
    r#"Printf.printf "%d %d" (next ()) !count"#,
    "between ~low:(next ()) ~high:(next ())",
    "(twice next, List.map (fun _ -> next ()) [ 1 ])",
    "fun channel -> input_line channel ^ input_line channel",
    "(Buffer.add_char buffer 'a', Buffer.contents buffer)",
    "(cells.(0) <- 2; 0) + cells.(0)",
    "match (next (), next ()) with a, b -> a - b | exception Exit -> 0",
    "string_of_int (next ()) ^ string_of_int (next ()) ^ string_of_int (next ())",
];

const INDEPENDENT: &[&str] = &[
    "read_int () + read_int () + read_int ()",
    "let a = read_int () and b = read_int () in a - b",
    "match (next (), next ()) with a, b -> a - b",
    "next () > 0 && next () > 1",
    "Format.printf \"%a %a@.\" Format.pp_print_int 1 Format.pp_print_int 2",
    "next () |> min (next ())",
    "say (say (next ()))",
    "for i = next () to next () do print_int i done",
    "(first (), second ())",
    "Stack.pop stack - Stack.pop other",
    "(!count, !count)",
    "count := !count * succ 1",
    "lexer.at <- lexer.at * 2",
    "cells.(0) <- cells.(0) + cells.(1)",
    "(cells.(0) <- 2; 0) + cells.(1)",
    "(memo 3, memo 3)",
    "total := !total + !total",
    "(quiet_map memo [ 1 ], quiet_map counted [ 1 ], quiet_map sum [ [ 1 ] ])",
    "let both f = (f 0, f 1) in ignore (both (fun n -> let c = ref n in incr c; !c))",
    "let rec each f = function [] -> () | x :: r -> f x; each f r in ignore (each print_int [ 1 ])",
    "let apart f g = (f 0, g 1) in ignore (apart say succ)",
    "counted 3 - counted 4",
    "record 1 - record 2",
    "find 0 = find 1",
    "checked 1 - checked 2",
    "sum [ 1 ] - sum [ 2 ]",
    "logged 1 - logged 2",
    "answered 1 - answered (ask ())",
    "((fun () -> next ()), fun () -> next ())",
    r#"(Printf.printf "%d", Printf.printf "%s")"#,
    r#"Printf.sprintf "%d" 1 ^ Printf.sprintf "%d" 2"#,
    "(say 1, next ())",
];

/// The line of each warning about `source`, which is the file `name`.
fn warned_lines(name: &str, source: &str) -> Vec<usize> {
    let project = Project::new(&format!("\n--- {name}\n{source}"));
    let said = project.reprise(&["check", "--message-format", "json", name]);
    assert!(said.status.success(), "{}", text(&said.stdout));
    let all = text(&said.stdout).lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let own = all.filter(|one| one["code"] == "evaluation-order");
    own.map(|one| one["labels"][0]["start"]["line"].as_u64().unwrap() as usize).collect()
}

fn warned_of<'e>(expressions: &[&'e str]) -> Vec<&'e str> {
    let items: String = expressions.iter().map(|it| format!("let _ = fun () -> {it}\n")).collect();
    let lines = warned_lines("main.ml", &(DEFINITIONS.to_owned() + &items)).into_iter();
    let expression = |line: usize| line.checked_sub(DEFINITIONS.lines().count() + 1);
    lines.map(|line| expression(line).map_or("a definition", |index| expressions[index])).collect()
}

#[test]
fn operands_that_clash_get_one_warning() {
    assert_eq!(warned_of(DEPENDENT), DEPENDENT);
}

#[test]
fn ordinary_code_gets_none() {
    assert_eq!(warned_of(INDEPENDENT), [""; 0]);
    assert_eq!(
        warned_lines("main.ml", "Random.self_init ();; (Random.int 5, Random.int 6)"),
        [0; 0]
    );
}

#[test]
fn only_an_ml_file_gets_it() {
    let source = "(read_int (), read_int ())";
    assert_eq!(warned_lines("main.ml", source), [1]);
    assert_eq!(warned_lines("main.rep", source), [0; 0]);
    let project = Project::new(&format!("Util.pair\n--- util.ml\nlet pair = {source}"));
    assert_eq!(project.codes(), ["evaluation-order"]);
}
