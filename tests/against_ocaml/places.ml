(* What knows its place in the text: Match_failure, __LOC__ and its like. *)
let attempt f =
  try ignore (f ()) with Match_failure (file, line, column) -> Printf.printf "%s %d %d\n" file line column

let[@warning "-8"] first (x :: _) = x
let second (_ :: x :: _) = x [@@warning "-4-8"]
let third list = match[@ocaml.warning "-partial-match"] list with [ _; _; x ] -> x
let fourth list = (match list with [ x ] when x > 0 -> x) [@warning "+a-4-5..9"]
let fifth = function[@warning "-a"] Some x -> x
let () = List.iter (fun f -> attempt (fun () -> f [])) [ first; second; third; fourth ]
let () = attempt (fun () -> fifth None)

module Partial = struct
  [@@@warning "-8"]

  let [ one; two ] = [ 1; 2 ]
  let add x (Some y) z = x + y + z
  let () = attempt (fun () -> let [ a ] = [] in a)
  let () = attempt (fun () -> let b = one and [ a ] = [] in a + b)
  let () = attempt (fun () -> let (1, a) = (two, 2) in a)
  let () = attempt (fun () -> let (Some a) : int option = None in a)
  let () = attempt (fun () -> add 1 None)
  let () = attempt (fun () -> add 1 None 2)
  let () = attempt (fun () -> (function Some y -> y) None)
  let () = attempt (fun () -> let ( let* ) x f = f x in let* Some y = None in y)
  let () = attempt (fun () -> begin match None with Some y -> y | exception Exit -> 1 end)
  let () = attempt (fun () -> match lazy 1 with lazy 2 -> 2)
  let name () = __FUNCTION__
  let ( +! ) = fun () -> __FUNCTION__
end

let () = List.iter print_endline [ __LOC__; __FILE__; __MODULE__; __FUNCTION__; Partial.name (); Partial.( +! ) () ]

let outer () =
  let inner () = __FUNCTION__ and value = __FUNCTION__ in
  List.iter (fun () -> print_endline (__FUNCTION__ ^ inner () ^ value)) [ () ]

let () = outer ()
let show (file, line, first, last) = Printf.printf "%s %d %d %d %d\n" file line first last Stdlib.__LINE__
let () = show __POS__; show (fst (__POS_OF__ (1 +
  2)))
let () = print_endline (fst (__LOC_OF__ 1)); print_int (fst (__LINE_OF__ ()))

(* Forms that have more types than they seem to. *)
let forever f : int = while true do f () done
let () = try print_int (forever (fun () -> raise Exit)) with Exit -> print_newline ()
let make = print_endline "making"; if Partial.one > 0 then fun x -> ref x else fun x -> ref (Fun.id x)
let chosen = match Partial.two with 2 -> make | _ -> raise Exit
let () = Printf.printf "%d %s\n" !(chosen 1) !(chosen "one")

module Shape = struct
  type t = { side : int; kind : kind } and kind = Square | Round
  let ( .%() ) shape scale = shape.side * scale
  let ( .%{}<- ) table key shape = Hashtbl.replace table key shape
end

let side Shape.{ side; _ } = side
let is_square = function Shape.(Square) -> true | Shape.(Round) -> false

let () =
  let open Shape in
  let table = Hashtbl.create 1 in
  table.%{"a"} <- { side = 2; kind = Square };
  let shape = Hashtbl.find table "a" in
  Printf.printf "%d %d %b\n" shape.%(3) (side shape) (is_square shape.kind)
