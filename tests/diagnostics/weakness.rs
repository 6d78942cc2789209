//! Errors that weak variables cause point at the mutable state.

use crate::project::says;

#[test]
fn a_cell_at_two_types() {
    let source = r#"let cell = ref []
let () = cell := [1]
let () = cell := ["one"]"#;
    says(&["type-mismatch"], source);
}

#[test]
fn a_cell_behind_functions() {
    let source = r#"let new_stack () = ref []
let stack = new_stack ()
let push x = stack := x :: !stack
let () = push 1; push "one""#;
    says(&["type-mismatch"], source);
}

#[test]
fn a_partial_application() {
    let source = "let remember default =
  let last = ref default in
  fun x -> last := Some x; x
let id = remember None
let pair = (id 1, id true)";
    says(&["type-mismatch"], source);
}

#[test]
fn a_local_table_and_an_array() {
    let source = r#"let f () =
  let table = Hashtbl.create 8 in
  Hashtbl.add table 1 (); Hashtbl.add table "two" ()
let slots = [| None |]
let () = slots.(0) <- Some 1; slots.(0) <- Some 'c'"#;
    says(&["type-mismatch", "type-mismatch"], source);
}

#[test]
fn a_cell_that_is_not_to_blame() {
    let source = r#"let count = ref 0
let () = count := "one"
let items = ref []
let () = items := [1]; print_string 2"#;
    says(&["type-mismatch", "type-mismatch"], source);
}

#[test]
fn a_cell_in_a_resume() {
    let source = "effect cell : forall 'a. unit ~> 'a list ref
let fresh () = ref []
let run f =
  handle f () with cell () -> resume (fresh ())";
    says(&["weak-not-allowed"], source);
}

#[test]
fn a_local_exception_is_not_called_mutable_state() {
    let source = r#"effect id : forall 'a. 'a ~> 'a
let n = handle #id 1 with id x -> resume (let exception E of 'b in ignore (E x); x)
let make () = let exception E of 'c in fun (x : 'c) -> E x
let wrap = make ()
let pair = (wrap 1, wrap "one")"#;
    says(&["weak-not-allowed", "type-mismatch"], source);
}
