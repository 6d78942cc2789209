(* A library with one of each kind of item, for `reprise bind`. *)

type point = { x : float; y : float }
type shape = Dot | Pair of int * int | Boxed of (int * int) | Box of { w : int; mutable h : int }
type 'a tree = Leaf | Node of 'a tree * 'a * 'a tree
type expr = Num of int | Block of block
and block = stmt list
and stmt = { label : string; value : expr }
type outcome = None | Ok of int | Exit
type second = Ok | Other
type t = int * string
type hooks = { on_open : string -> int; mutable calls : int }
type mapper = { map : 'a. 'a list -> 'a list }
type handler = code:int -> string
type labelled = { run : code:int -> string }
type colour = [ `Red | `Green ]
type _ witness = Int : int witness
type wrapped = Wrapped of int [@@unboxed]
type extra = ..
type extra += Extra

exception Plain
exception Two of int * string
exception Tupled of (int * string)
exception Named of { line : int }
exception Missing = Not_found
exception Invalid = Invalid_argument

module Even : sig
  type t = private { half : int }
  type id = private int
  val make : int -> t
end = struct
  type t = { half : int }
  type id = int
  let make n = { half = n / 2 }
end

module Inner = struct
  type outer = t
  type t = { x : int; pair : outer }
  type 'a list = Nothing
  let origin = { x = 0; pair = (1, "one") }
  let twice n = [ n; n ]
end

module Hiding = struct
  module Stdlib = struct end
  let buffer = Buffer.create 1
end

module Names = Set.Make (String)
module type S = sig end
module Make (X : S) = struct end
class counter = object method get = 1 end

let norm { x; y } = sqrt ((x *. x) +. (y *. y))
let area = function Dot -> 0 | Pair (a, b) | Boxed (a, b) -> a * b | Box { w; h } -> w * h
let grow = function Box box -> box.h <- box.h + 1 | _ -> ()
let shapes = [ Dot; Pair (1, 2); Boxed (3, 4); Box { w = 5; h = 6 } ]
let rec size = function Leaf -> 0 | Node (l, _, r) -> size l + 1 + size r
let rec eval = function
  | Num n -> n
  | Block all -> List.fold_left (fun sum it -> sum + eval it.value) 0 all
let outcome n : outcome = Ok n
let fire hooks = hooks.calls <- hooks.calls + 1; hooks.on_open "door"
let reverser = { map = List.rev }
let pad ?(left = "<") ?(right = ">") ~text () = left ^ text ^ right
let fold ~f ~init items = List.fold_left (fun sum item -> f ~sum item) init items
let status : handler = fun ~code -> string_of_int code
let fail = function
  | 0 -> raise Plain
  | 1 -> raise (Two (1, "a"))
  | 2 -> raise (Tupled (2, "b"))
  | _ -> raise (Named { line = 3 })
let catch f = try f (); 0 with Two (n, _) -> n
let kept = ref (fun () -> 0)
let keep f = kept := f
let call_kept () = !kept ()
let red : colour = `Red
let is_red (colour : colour) = colour = `Red
let open_variant = function `A -> 1 | _ -> 2
let get (it : counter) = it#get
let ( +| ) a b = a + b + 1
let ( * ) a b = a - b
let ( let* ) = Option.bind
let ( .%() ) = List.nth
let handle x = x + 1
let resume = 2
let output : Unix.file_descr = Unix.stdout
let widen (n : Int32.t) : String.t = Int32.to_string n
let old () = () [@@deprecated "for the test"]
