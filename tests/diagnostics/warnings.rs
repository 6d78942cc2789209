//! Warnings, and the programs that must get none.

use crate::project::{Project, is_clean, says, text};
use std::path::Path;

#[test]
fn unused_variables() {
    let source = "type point = { x : int; y : int }
let area width height = let margin = 1 in width * width
let size = function (Ok n | Error n) as whole -> 1
let across { x; y } = x
let () = for i = 1 to 2 do print_char '.' done
let shadowed x = let _x = 1 in _x";
    says(&["unused-variable"; 7], source);
}

#[test]
fn unreachable_cases() {
    let source = "let limit = 3
let a = function limit -> limit | 0 -> 1
let b = function Some _ -> 1 | None -> 2 | _ -> 3
let c = function 'a' .. 'z' -> 1 | 'q' -> 2 | _ -> 3
let d = function (true, _) | (_, true) -> 1 | (true, true) -> 2 | _ -> 3";
    says(&["unreachable-case"; 4], source);
}

#[test]
fn needless_clauses() {
    let source = "effect ask : unit ~> int
let next () = #ask () + 1
let a = handle List.length (List.map succ [1]) with ask () -> resume 1
let b () = handle next with ask () -> resume 1
let c f = handle (handle f () with ask () -> resume 1) with ask () -> resume 2";
    says(&["needless-clause"; 3], source);
}

#[test]
fn a_variable_is_used_wherever_its_name_reaches() {
    is_clean(
        "effect pick : forall 'a. 'a * 'a ~> 'a
let run f = handle f () with pick (l, r) -> resume (ignore (resume r); l)
let either = function Ok x | Error x -> x
let guarded = function n when n > 0 -> 1 | _ignored -> 0
let row n = Printf.printf \"%d\" n
module Inner = struct let exported = 1 end",
    );
}

#[test]
fn a_clause_is_needed_if_anyone_could_supply_the_operation() {
    is_clean(
        "effect ask : unit ~> int
effect other : unit ~> unit
type thunk = Thunk of (unit -> int ! {ask})
let parameter f = handle f () with ask () -> resume 1
let outer f = let inner () = handle List.map f [1] with ask () -> resume 1 in inner ()
let declared (Thunk f) = handle f () with ask () -> resume 1
let hook = ref (fun () -> 0)
let later () = handle !hook () with ask () -> resume 1
let nested f = handle (handle f () with other () -> resume (ignore (#ask ()))) with ask () -> resume 1
let rec again n = if n = 0 then #ask () else handle again (n - 1) with ask () -> resume n",
    );
}

#[test]
fn an_error_silences_the_warnings() {
    assert_eq!(Project::new("let f x = 1\nlet g y = nowhere").codes(), ["unbound"]);
}

#[test]
fn warnings_stop_at_fifty() {
    let source = format!("let f () = {} ()", "let x = 1 in ".repeat(500));
    assert_eq!(Project::new(&source).codes(), ["unused-variable"; 50]);
}

#[test]
fn running_a_program_says_nothing_of_idle_code() {
    let project = Project::new("effect ask : unit ~> int\nhandle 1 with ask x -> resume 2");
    assert_eq!(project.codes(), ["unused-variable", "needless-clause"]);
    let run = project.reprise(&["run", "--interpret", "main.rep"]);
    assert_eq!((text(&run.stdout), text(&run.stderr)), ("1\n", ""));
}

#[test]
fn the_examples_and_benchmarks_have_no_warning() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let (mut pending, mut programs) = (vec![root.join("examples"), root.join("bench")], Vec::new());
    while let Some(path) = pending.pop() {
        if let Ok(entries) = path.read_dir() {
            pending.extend(entries.map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "rep") {
            programs.push(path);
        }
    }
    assert!(programs.len() > 20);
    let output = Project::new("").command(&["check"]).args(programs).output().unwrap();
    assert!(!text(&output.stderr).contains("warning["), "{}", text(&output.stderr));
}

#[test]
fn a_newer_name_of_the_library_hides_none() {
    let source = "type shape = Empty | Full
open Exn
let protect n = n + 1
open Fun
open Stdlib
let shape = Queue.(if is_empty (create ()) then Empty else Full)
let n = catch (fun () -> protect (raise 1)) id";
    says(&["not-opened"; 3], source);
}

#[test]
fn a_name_that_is_left_out_and_never_used_gets_no_warning() {
    let project = Project::new("let protect = 1\nlet n = Fun.(id 2) + protect");
    assert_eq!(project.codes(), [""; 0]);
}
