//! Uses that a type's declaration does not allow.

use crate::project::says;

#[test]
fn an_inline_record_stays_with_its_constructor() {
    let source = "type t = A of { x : int; y : int } | B of { x : int; y : int }
let escapes = function A r -> r | B _ -> exit 1
let copy = function A r -> { r with x = 1 } | B _ -> exit 1
let unknown r = A r
let another = function A r -> B r | b -> b
let partial = A { x = 1 }";
    says(&["type-mismatch"; 5], source);
}

#[test]
fn a_private_type_is_not_made_or_changed() {
    let source = "type v = private A | B of { mutable n : int }
type r = private { mutable count : int; name : string }
type id = private int
type e = ..
type e += private Hidden
type closed = private ..
let variant = A
let inline = function B b -> b.n <- 1 | A -> ()
let record = { count = 0; name = \"\" }
let copy r = { r with count = 1 }
let change r = r.count <- 1
let backwards = (1 :> id)
let in_a_cell (cell : id ref) = (cell :> int ref)
let added = Hidden
type closed += More";
    says(&["type-mismatch"; 9], source);
}

#[test]
fn a_repeated_definition_differs() {
    let source = "module M = struct
  type 'a v = A | B of 'a * int
  type r = { mutable x : int }
  type p = private P
end
type 'a order = 'a M.v = B of 'a * int | A
type 'a argument = 'a M.v = A | B of int * 'a
type instance = int M.v = A | B of int * int
type fixed = M.r = { x : int }
type public = M.p = P
type kind = M.r = R";
    says(&["type-mismatch"; 6], source);
}

#[test]
fn an_extension_does_not_fit() {
    let source = "type closed = C
type 'a t = ..
type closed += D
type t += E
type 'a t += F = Not_found";
    says(&["type-mismatch"; 3], source);
}

#[test]
fn a_value_is_less_polymorphic_than_its_field() {
    let source = "type t = { make : 'a. 'a -> 'a list }
type w = { cell : '_a. '_a list ref }
let special = { make = (fun n -> [ n + 1 ]) }
let stores = { make = (fun x -> [ !(ref x) ]) }
let shared = { cell = ref [] }";
    says(&["type-mismatch"; 3], source);
}

#[test]
fn as_and_nonrec_bind_what_they_say() {
    let source = "let differs : (int as 'a) -> 'a = string_of_int
type 'a bound = (int as 'a) list
type nonrec fresh = More of fresh";
    says(&["type-mismatch", "type-mismatch", "unbound"], source);
}
