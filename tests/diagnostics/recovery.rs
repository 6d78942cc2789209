//! One run gives every error that stands by itself, and none that only follows from another.

use crate::project::{Project, says};

#[test]
fn several_in_one_function() {
    let source = r#"let report items =
  let count = List.length items + "1" in
  print_endline (title ^ string_of_int count);
  (match items with first :: _ -> print_int first);
  print_int 2.5"#;
    says(&["type-mismatch", "unbound", "non-exhaustive", "type-mismatch"], source);
}

#[test]
fn a_wrong_definition_fits_every_use() {
    let source = r#"let area r = 3.14 * r * r
let a = area 2. +. 1.
let b = area "x" ^ "y"
let c () = let n = 1 + 2. in (n +. 1., n ^ "!")"#;
    says(&["type-mismatch", "type-mismatch"], source);
}

#[test]
fn a_wrong_declaration_is_reported_once() {
    let source = r#"type shape = Circle of real | Square of int
effect draw : shape ~> unit
effect say : text ~> unit
type size = { side : int; side : int }
let area = function Circle r -> r *. r | Square n -> float_of_int n
let show (s : shape) = handle #draw s; #say "done" with say _ -> resume ()
let unit_size = { side = 1 }
let unrelated = not 1"#;
    says(&["unbound", "unbound", "duplicate-definition", "type-mismatch"], source);
}

#[test]
fn a_missing_module_is_reported_once() {
    let source = "module G = Geometry
let a = G.area (G.Circle 1.)
module Inner = struct open Graphics let b = draw origin end
let c = not 1";
    says(&["unbound", "unbound", "type-mismatch"], source);
}

#[test]
fn a_wrong_pattern_does_not_hide_its_case() {
    let source = "let f = function
  | Nothing x -> String.length x + 'c'
  | _ -> 0
let g (n : int) = match n with Some a -> a | None -> 0";
    says(&["unbound", "type-mismatch", "type-mismatch"], source);
}

#[test]
fn no_operation_is_blamed_for_a_wrong_handler() {
    let source = "effect ask : unit ~> int
let a = handle #ask () with question () -> resume 1";
    says(&["unbound"], source);
}

#[test]
fn errors_in_every_file() {
    let source = "let a = Util.double 1 + true
--- util.rep
let double x = x * 2.";
    says(&["type-mismatch", "type-mismatch"], source);
}

#[test]
fn checking_stops_after_fifty_errors() {
    for separator in ["\n;;", ";"] {
        let diagnostics = Project::new(&["not 1"; 500].join(separator)).diagnostics();
        assert_eq!(diagnostics.len(), 50);
        assert!(diagnostics[49]["notes"].to_string().contains("stopped here"));
    }
}

#[test]
fn operands_out_of_order_are_one_error() {
    let source = r#"let pair : int * string = ("one", 1)
let () = Printf.printf "%d %s" "one" 1
let short = String.sub 0 2 "three""#;
    says(&["type-mismatch"; 3], source);
}

#[test]
fn a_match_that_swallows_the_cases_of_another() {
    let source = "let f = function
  | Some n -> match n with 0 -> 1 | _ -> 2
  | None -> 0
let g a b = match a with
  | [] -> match b with [] -> 0 | _ -> 1
  | _ :: _ -> 2";
    says(&["type-mismatch", "non-exhaustive"], source);
}

#[test]
fn a_clause_has_one_error_however_many_resumes_interfere() {
    let source = format!(
        "effect id : forall 'a. 'a ~> 'a\nhandle #id 1 with id x -> let y = x in {} 0",
        "resume y + ".repeat(80)
    );
    assert_eq!(Project::new(&source).codes(), ["resume-interference"]);
}
