# 1 "generated.mll"
external ( +! ) : float -> float -> float = "%addfloat"
external root : float -> float = "caml_sqrt_float" "sqrt" [@@unboxed] [@@noalloc]
external at : 'a array -> int -> 'a = "%array_unsafe_get"
external code : char -> int = "%identity"
external letter : int -> char = "%identity"
external ( |>> ) : 'a -> ('a -> 'b) -> 'b = "%revapply"

(* A module of the program does not stand in for the library's. *)
module Bytes = struct
  external fresh : int -> bytes = "caml_create_bytes"
  external length : bytes -> int = "%bytes_length"
end

module Age : sig
  type t = private int
  val of_int : int -> t
  external power : float -> float -> float = "caml_power_float" "pow" [@@unboxed] [@@noalloc]
end = struct
  type t = int
  external of_int : int -> t = "%identity"
  external power : float -> float -> float = "caml_power_float" "pow" [@@unboxed] [@@noalloc]
end

let () =
# 40 "generated.mll"
  Printf.printf "%g %g %g\n" (1.5 +! 2.) (root 16.) (Age.power 2. 5.);
  Printf.printf "%d %s %c\n" (at [| 1; 2 |] 1) (at [| "a" |] 0) (code 'a' |>> succ |>> letter);
  Printf.printf "%d %d\n" (Bytes.length (Bytes.fresh 3)) (Age.of_int 7 :> int);
  print_endline "a directive in a string stays:
# 2 \"x\""

let less x = x - 7;
[@@inline never]

let step : ? by : int -> int -> int = fun ?(by = 1) x -> less x + by
let () = Printf.printf "%d %d\n" (step 10) (step ~by:5 10)

module Loud (X : sig end) = struct
  type level = Loud of int
  let () = print_endline "applied"
end

module type NAMES = sig
  open Set.Make (String)
  open Loud (String)
  val first : elt
end

module Names : NAMES = struct let first = "ada" end

module Pairs : sig
  type 'a pair := 'a * 'a
  module L := List
  val swap : 'a pair -> 'a pair
  val both : 'a pair -> 'a L.t
end = struct
  let swap (a, b) = (b, a)
  let both (a, b) = [ a; b ]
end

let () = List.iter print_endline (Pairs.both (Pairs.swap ("left", "right")))

module Short (D : Digest.S) = struct
  let of_string text = String.sub (D.to_hex (D.string text)) 0 (D.hash_length / 2)
end

module Md5 = Short (Digest.MD5)
module Blake = Short (Digest.BLAKE256)

let () = print_endline (Md5.of_string Names.first ^ " " ^ Blake.of_string Names.first)

type ' a pair = 'a * ' a

let second ((_, x) : ' a pair) : '  a = x
let spaces x' y = String.make x' ' ' ^ y
let () = Printf.printf "%d%s\n" (second (1, 2)) (spaces 2 (second ("a", "b")))
