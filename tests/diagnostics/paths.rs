//! The way that an operation takes to where it is refused.

use crate::project::says;

#[test]
fn performed_by_the_item() {
    let source = "effect ask : unit ~> int
let answer = #ask () + 1";
    says(&["unhandled-operation"], source);
}

#[test]
fn through_calls_and_the_library() {
    let source = "effect ask : unit ~> int
let scale x = x * #ask ()
let scale_all items =
  List.map scale items
let answer =
  scale_all [1; 2]";
    says(&["unhandled-operation"], source);
}

#[test]
fn a_long_path_keeps_its_ends() {
    let source = "effect ask : unit ~> int
let f0 () = #ask ()
let f1 () = f0 ()
let f2 () = f1 ()
let f3 () = f2 ()
let f4 () = f3 ()
let f5 () = f4 ()
let f6 () = f5 ()
let f7 () = f6 ()
let f8 () = f7 ()
let f9 () = f8 ()
let answer = f9 ()";
    says(&["unhandled-operation"], source);
}

#[test]
fn through_another_file() {
    let source = "let answer = Input.twice ()
--- input.rep
effect ask : unit ~> int
let once () = #ask ()
let twice () = once () * 2";
    says(&["unhandled-operation"], source);
}

#[test]
fn out_of_its_own_clause() {
    let source = "effect ask : unit ~> int
let answer =
  handle #ask () with
  | ask () -> resume (#ask ())";
    says(&["unhandled-operation"], source);
}

#[test]
fn each_operation_once() {
    let source = "effect ask : unit ~> int
effect say : int ~> unit
let () =
  #say (#ask ());
  #say (#ask ())";
    says(&["unhandled-operation", "unhandled-operation"], source);
}

#[test]
fn to_a_declared_arrow() {
    let source = "effect ask : unit ~> int
type button = { click : unit -> int }
let price () = #ask ()
let total () = price () * 2
let buy = { click = fun () -> total () }";
    says(&["effect-not-allowed"], source);
}

#[test]
fn to_an_annotation() {
    let source = "effect ask : unit ~> int
let twice (f : unit -> int ! {}) = f () + f ()
let price () = #ask ()
let answer =
  twice (fun () -> price ())";
    says(&["effect-not-allowed"], source);
}
