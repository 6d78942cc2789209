open Effect
open Effect.Deep

type _ Effect.t += Yield : int -> unit t

exception Cancelled

let yield value = perform (Yield value)

type tree = Leaf | Node of tree * int * tree
type stream = Done | More of int * (unit, stream) continuation

let rec insert (key : int) = function
  | Leaf -> Node (Leaf, key, Leaf)
  | Node (left, here, right) as tree ->
    if key < here then Node (insert key left, here, right)
    else if key > here then Node (left, here, insert key right)
    else tree

let random_tree size seed =
  let rec fill left seed tree =
    if left = 0 then tree
    else fill (left - 1) ((seed * 1103515245 + 12345) land 0x7fffffff) (insert ((seed lsr 8) mod 5000) tree)
  in
  fill size seed Leaf

let rec in_order = function
  | Leaf -> ()
  | Node (left, key, right) -> in_order left; yield key; in_order right

let triangles () =
  let total = ref 0 and step = ref 0 in
  while true do
    incr step;
    total := !total + !step;
    yield !total
  done

let start generator =
  match generator () with
  | () | (exception Cancelled) -> Done
  | effect Yield value, k -> More (value, k)

(* A continuation that is dropped keeps its stack. *)
let cancel = function Done -> () | More (_, k) -> ignore (discontinue k Cancelled)

let rec drain = function
  | Done -> ()
  | More (value, k) -> yield value; drain (continue k ())

let rec union a b =
  match a, b with
  | Done, rest | rest, Done -> drain rest
  | More (x, after_x), More (y, after_y) ->
    if x < y then (yield x; union (continue after_x ()) b)
    else if y < x then (yield y; union a (continue after_y ()))
    else (yield x; let a = continue after_x () in union a (continue after_y ()))

let rec fold_pairs combine total a b =
  match a, b with
  | More (x, after_x), More (y, after_y) ->
    let a = continue after_x () in
    fold_pairs combine (combine total x y) a (continue after_y ())
  | _ -> cancel a; cancel b; total

let run rounds =
  let trees = Array.init 8 (fun i -> random_tree (min rounds 1000) (i + 1)) and digest = ref 0 in
  for round = 1 to rounds do
    let keys index = start (fun () -> in_order trees.(index land 7)) in
    let merged = start (fun () -> union (keys round) (keys (round / 8))) in
    digest := fold_pairs (fun total x y -> (total * 3 + x * y) land 0xfffffff) !digest merged (start triangles)
  done;
  !digest

let () = Printf.printf "%d\n" (run (int_of_string Sys.argv.(1)))
