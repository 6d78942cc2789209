//! OCaml's own handlers, in OCaml's words.

use crate::project::says;

const HEAD: &str =
    "open Effect\nopen Effect.Deep\ntype _ Effect.t += Ask : int -> int t | Stop : 'a t\n";

#[test]
fn an_effect_is_not_handled() {
    let source = "let ask n = perform (Ask n)
let bare = ask 1
let partly = try ask 1 with effect Ask 0, k -> continue k 0
let in_its_case = try ask 1 with effect Ask n, k -> continue k (ask n)";
    says(&["unhandled-operation"; 3], &format!("{HEAD}{source}"));
}

#[test]
fn an_effect_is_written_wrongly() {
    let source = "let a () = perform Ask
let b () = perform (Stop 1)
let c () = perform (Some 1)
let d f = try f () + 1 with effect Ask _, _ -> \"none\"
let e f = match_with f () { effc = fun _ -> None }
type _ Effect.t += Put : string -> int -> unit t";
    says(&["type-mismatch"; 6], &format!("{HEAD}{source}"));
}

#[test]
fn an_effect_is_not_followed() {
    let source = "let question = Ask 1
let send effect_ = perform effect_
let all f = try f () with effect _, k -> continue k ()
let named f effc = try_with f () { effc }
let elsewhere f handler = try_with f () handler
let start f = Shallow.fiber f";
    says(&["unsupported"; 6], &format!("{HEAD}{source}"));
}
