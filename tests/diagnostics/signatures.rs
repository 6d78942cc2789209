//! Modules that do not fit their signatures, and functors that are misused.

use crate::project::{is_clean, says};

#[test]
fn a_mismatch_shows_both_sides() {
    let source = "module M : sig
  type shape = Circle of int | Box of { side : int }
  type 'a pair
  val area : shape -> float
  val lenght : 'a list -> int
  val first : 'a * 'b -> 'b
  exception Bad of string
  effect pick : forall 'a. 'a list ~> 'a
end = struct
  type shape = Circle of int | Box of { mutable side : int }
  type pair = int * int
  let area (_ : shape) = 0
  let length = List.length
  let first = fst
  exception Bad of int
  effect pick : forall +'a. 'a list ~> 'a
end
let later = M.lenght [] + M.first (1, 2)";
    says(&["signature-mismatch"; 7], source);
}

#[test]
fn a_functor_is_no_structure() {
    let source = "module Words = Set.Make (struct type t = string end)
module Wrong = List (String)
open Map.Make
module Fresh = State.Make (String)
module type S = Set.S with type key = int
let empty = Map.Make.empty
let no_more_errors = Words.empty, Wrong.x, Fresh.get";
    let codes = ["signature-mismatch"; 4];
    says(&[&codes[..], &["unbound"; 2]].concat(), source);
}

#[test]
fn an_error_that_an_argument_causes_points_at_the_application() {
    let source = "effect ask : unit ~> int
module First (X : sig val next : unit -> int end) = struct let it = X.next () end
module Pure = First (struct let next () = 1 end)
module Asking = First (struct let next () = #ask () end)";
    says(&["unhandled-operation"], source);
}

#[test]
fn an_error_in_a_body_is_shown_once() {
    let source = "module F (X : sig type t val x : t end) = struct let y = X.x + 1 end
module A = F (struct type t = int let x = 1 end)
module B = F (struct type t = string let x = \"\" end)
let z = A.y + B.y";
    says(&["type-mismatch"], source);
}

#[test]
fn a_clause_in_a_body_may_be_for_the_argument() {
    is_clean(
        "effect ask : unit ~> int
module Answered (X : sig val f : unit -> int end) = struct
  let run () = handle X.f () with ask () -> resume 1
end
module Pure = Answered (struct let f () = 1 end)",
    );
}

#[test]
fn what_is_out_of_place() {
    let source = "module type S = sig let x = 1 end
val y : int
module M : struct end = struct end
module N = sig end";
    says(&["syntax"; 4], source);
}

#[test]
fn a_name_that_is_there_as_something_else() {
    let source = "module type S = sig val x : int end
module M : sig val count : (unit -> unit) -> int val tick : unit -> unit end = struct
  module Count = State.Make ()
  effect note : unit ~> unit
  let helper = 1
  let tick () = Count.modify succ
  let count f = Count.exec 0 f
end
let a = M.helper
let b = S.x
module N : M = M
let c = Map.empty
let d = Map.Make(String).empty
let e = handle () with M.note () -> resume ()
let f = M.tick ()";
    says(&[&["unbound"; 6][..], &["unhandled-operation"; 2]].concat(), source);
}

#[test]
fn an_argument_that_is_no_module() {
    says(&["syntax"; 2], "module A = Map.Make (int)\nmodule B = Map.Make String");
}
