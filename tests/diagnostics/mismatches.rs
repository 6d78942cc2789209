//! Two types differ: why one was expected, and the likely slip.

use crate::project::says;

#[test]
fn the_wrong_operator() {
    let source = r#"let area r = 3.14 * r * r
let greeting = "a" + "b"
let both = [1] + [2]
let half x = x /. 2
let () = print_string "n = " ^ "1""#;
    says(&["type-mismatch"; 5], source);
}

#[test]
fn arguments() {
    let source = "let add a b = a + b
let tupled = add (1, 2) + 1
let too_few = add 1 * 2
let too_many = add 1 2 3
let negative = abs -1
let swapped = List.map [1] (fun x -> x + 1)
let () = print_newline";
    says(&["type-mismatch"; 6], source);
}

#[test]
fn cells() {
    let source = "let count = ref 0
let next () = count + 1
let total = 0
let () = total := 1";
    says(&["type-mismatch", "type-mismatch"], source);
}

#[test]
fn branches() {
    let source = r#"let sign x = if x > 0 then 1 else "negative"
let name = function 0 -> "zero" | n -> print_int n; false
let items = ["one"; 2; 3]
let positive x = if x > 0 then x"#;
    says(&["type-mismatch"; 4], source);
}

#[test]
fn annotations() {
    let source = "let items : int list = [1, 2]
let name () : string = 'a'
let ((a, b) : int) = 1";
    says(&["type-mismatch"; 3], source);
}

#[test]
fn operations() {
    let source = r#"effect ask : unit ~> int
effect fail : forall 'a. string ~> 'a
let a = handle #ask 1 with ask () -> resume 1
let b = handle #ask () with ask () -> resume "one"
let c = handle string_of_int (#ask ()) with ask () -> 1
let d = handle #fail "no" with fail _ -> resume 0"#;
    says(&["type-mismatch"; 4], source);
}

#[test]
fn records() {
    let source = "type point = { x : int; y : int; z : int }
type size = { width : int }
let a = { x = 1 }
let b = { x = 1; y = 2; width = 3 }
let c = { x = 1; y = 2; w = 3 }
let d (p : point) = p.height";
    says(&["type-mismatch", "type-mismatch", "unbound", "unbound"], source);
}

#[test]
fn a_resumed_exception_lacks_its_parentheses() {
    let source = r#"effect ask : unit ~> int
let slip = handle #ask () with ask () -> resume exception Failure "no"
let with_state =
  (handle #ask () with return n -> (fun _ -> n) | ask () -> fun s -> resume exception Exit s) 0"#;
    says(&["type-mismatch"], source);
}
