type tree = Leaf | Node of tree * int * tree
type stream = Done | More of int * (unit -> stream)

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

let rec in_order tree k =
  match tree with
  | Leaf -> k ()
  | Node (left, key, right) -> in_order left (fun () -> More (key, fun () -> in_order right k))

let rec triangles total step = More (total + step, fun () -> triangles (total + step) (step + 1))

let rec union a b =
  match a, b with
  | Done, rest | rest, Done -> rest
  | More (x, after_x), More (y, after_y) ->
    if x < y then More (x, fun () -> union (after_x ()) b)
    else if y < x then More (y, fun () -> union a (after_y ()))
    else More (x, fun () -> let a = after_x () in union a (after_y ()))

let rec fold_pairs combine total a b =
  match a, b with
  | More (x, after_x), More (y, after_y) ->
    let a = after_x () in
    fold_pairs combine (combine total x y) a (after_y ())
  | _ -> total

let run rounds =
  let trees = Array.init 8 (fun i -> random_tree (min rounds 1000) (i + 1)) and digest = ref 0 in
  for round = 1 to rounds do
    let keys index = in_order trees.(index land 7) (fun () -> Done) in
    let merged = union (keys round) (keys (round / 8)) in
    digest := fold_pairs (fun total x y -> (total * 3 + x * y) land 0xfffffff) !digest merged (triangles 0 1)
  done;
  !digest

let () = Printf.printf "%d\n" (run (int_of_string Sys.argv.(1)))
