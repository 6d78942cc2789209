//! The way that an operation takes to where it is refused.

use crate::project::{is_clean, says};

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
type button = { click : unit -> int ! {} }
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

#[test]
fn past_a_handler_by_way_of_a_parameter() {
    let source = "effect log : string ~> unit
effect ask : unit ~> int
let quiet f = handle f () with log _ -> resume ()
let app run =
  let a = run (fun () -> #log \"a\"; 1) in
  let b = handle run (fun () -> #log \"b\"; #ask ()) with ask () -> resume 2 in
  a + b
let () = print_int (app quiet)";
    says(&["unhandled-operation"], source);
    let two_parameters =
        source.replace("app run", "app run again").replace("handle run", "handle again");
    is_clean(&two_parameters.replace("app quiet", "app quiet quiet"));
    is_clean(
        &source.replace("app run", "app ()").replace("app quiet", "app ()").replace("run", "quiet"),
    );
}

#[test]
fn a_parameter_at_two_types() {
    says(&["type-mismatch"], "let both show = (show 1, show \"a\")");
}

const PRIVATE: &str = "module Names = struct
  open struct effect fresh : unit ~> int end
  let next () = #fresh ()
  let scope f = handle f () with fresh () -> resume 1
end";

#[test]
fn a_private_operation_is_not_advised() {
    let program = |declaration| {
        format!("{PRIVATE}\n{declaration}\nlet n = Names.scope {{ run = Names.next }}.run")
    };
    says(&["effect-not-allowed"], &program("type pass = { run : unit -> int ! {} }"));
    is_clean(&program("type pass = { run : unit -> int }"));
    is_clean(&program("type 'e pass = { run : unit -> int ! 'e }"));
}

#[test]
fn a_private_operation_in_a_set() {
    says(
        &["unbound"],
        &format!("{PRIVATE}\ntype pass = {{ run : unit -> int ! {{Names.fresh}} }}"),
    );
}

#[test]
fn a_private_operation_at_the_top_level() {
    says(&["unhandled-operation"], &format!("{PRIVATE}\nlet n = Names.next ()"));
}

#[test]
fn the_advice_leaves_room_for_arguments() {
    let source = "type job = Job of (unit -> int ! {})\nlet job = Job (fun () -> State.get ())";
    says(&["effect-not-allowed"], source);
    is_clean(&source.replace("{}", "{int State.get}"));
}

#[test]
fn through_a_handler_that_passes_it_on() {
    says(&["unhandled-operation"], "let n = Exn.protect ignore (fun () -> 1 + Exn.raise 0)");
}

#[test]
fn through_a_field_that_shares_its_set() {
    let source = "effect ask : unit ~> int
type button = { label : unit -> string; click : unit -> int }
let buy = { label = (fun () -> \"buy\"); click = fun () -> #ask () }
let show button = print_string (button.label ())
let () = show buy";
    says(&["unhandled-operation"], source);
}

#[test]
fn through_a_signature_to_an_earlier_item() {
    let source = "effect ask : unit ~> int
effect call : (unit -> int) ~> int
let early = handle #call (fun () -> 1) with call f -> resume (f ())
let late () = #call (fun () -> #ask ())";
    says(&["unhandled-operation"], source);
}

#[test]
fn a_signature_holds_an_operation_at_one_type() {
    let source = "effect later : (unit -> unit) ~> unit
let post x = #later (fun () -> Writer.tell x)
let both () = post 1; post \"one\"";
    says(&["type-mismatch"], source);
}

#[test]
fn to_an_arrow_that_another_follows() {
    let source = "effect ask : unit ~> int
type op = Op of (int -> int -> int)
let staged = Op (fun a -> let b = #ask () in fun c -> a + b + c)";
    says(&["effect-not-allowed"], source);
}

#[test]
fn a_mismatch_shows_no_hidden_argument() {
    let source = "type rule = { action : unit -> int }
let run rule = rule.action ()
let n = run 1";
    says(&["type-mismatch"], source);
}

#[test]
fn to_a_clean_up() {
    let source = "effect log : string ~> unit
let work () = Fun.protect ~finally:(fun () -> #log \"closed\") ignore";
    says(&["effect-not-allowed"], source);
}
