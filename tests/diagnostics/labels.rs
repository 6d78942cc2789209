//! Labelled and optional arguments that do not fit.

use crate::project::says;

#[test]
fn an_argument_has_no_parameter() {
    let source = r#"let pad ?(fill = ' ') ~width text = text ^ String.make width fill
let misspelt = pad ~widht:2 "a"
let twice = pad ~width:1 ~width:2 "a"
let extra = pad ~width:1 "a" "b"
let plain = succ ~by:1
let no_function = 1 ~by:1
let format = Printf.sprintf "%d" ~n:1"#;
    says(&["type-mismatch"; 6], source);
}

#[test]
fn a_label_is_given_to_a_function_with_any_result() {
    let source = r#"let sum = List.fold_left ~f:(+) ~init:0 [1]
let again = List.fold_left (fun a b -> a + b) ~init:0 [1]
let double ~x = 2 * x
let fine = Fun.id double ~x:1
let wrong_value = Fun.id double ~x:"one""#;
    says(&["type-mismatch"; 3], source);
}

#[test]
fn a_function_has_the_wrong_labels() {
    let source = r#"let pad ?(fill = ' ') ~width text = text ^ String.make width fill
let missing = print_string (pad "a")
let last ~n ?(by = 1) = n + by
let never_erased = last ~n:1 + 1
let not_plain = List.map (fun ~n -> n + 1) [1]
let order : a:int -> b:int -> int = fun ~b ~a -> a - b
let option = pad ?fill:'x' ~width:1 "a"
let default ?(n : int = "one") () = n"#;
    says(&["type-mismatch"; 6], source);
}

#[test]
fn an_operation_is_traced_to_a_default_or_a_skipped_stage() {
    let source = "effect ask : unit ~> int
let add ?(by = #ask ()) n = n + by
let staged ~a = let n = #ask () in fun ~b -> a + b + n
let later = staged ~b:1
let one = List.map add [1]
let two = later ~a:1";
    says(&["unhandled-operation"; 2], source);
}

#[test]
fn a_fix_keeps_the_label() {
    let source = "let apply ~rev = rev [1; 2];;
apply ~rev";
    says(&["unbound"], source);
}

#[test]
fn an_unused_label_cannot_be_renamed() {
    says(&["unused-variable"; 2], "let f ~a ?(b = 1) ~c:_ () = 0");
}

#[test]
fn a_field_of_an_external_type_has_none() {
    let source = r#"external type hooks = "Hooks.t" = { starts : prefix:string -> bool }"#;
    says(&["unsupported"], source);
}
