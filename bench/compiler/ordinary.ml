type shape_N =
  | Circle_N of float
  | Rectangle_N of float * float
  | Group_N of shape_N list

type account_N = { owner_N : string; mutable balance_N : int; history_N : int list }

type 'a tree_N = Leaf_N | Node_N of 'a tree_N * 'a * 'a tree_N

(* The area of a shape, counting overlaps twice. *)
let rec area_N shape =
  match shape with
  | Circle_N radius -> 3.14159 *. radius *. radius
  | Rectangle_N (width, height) -> width *. height
  | Group_N parts -> List.fold_left (fun sum part -> sum +. area_N part) 0.0 parts

let rec insert_N item tree =
  match tree with
  | Leaf_N -> Node_N (Leaf_N, item, Leaf_N)
  | Node_N (left, here, right) ->
    if item < here then Node_N (insert_N item left, here, right)
    else if item > here then Node_N (left, here, insert_N item right)
    else tree

let rec fold_N visit state = function
  | Leaf_N -> state
  | Node_N (left, here, right) -> fold_N visit (visit (fold_N visit state left) here) right

let deposit_N account amount =
  if amount <= 0 then None
  else begin
    account.balance_N <- account.balance_N + amount;
    Some { account with history_N = amount :: account.history_N }
  end

let checksum_N text =
  let sum = ref 0 in
  for index = 0 to String.length text - 1 do
    sum := ((!sum * 31) + Char.code text.[index]) mod 65521
  done;
  !sum

let total_N seed =
  let items = List.map (fun n -> (n * seed) mod 17) [ 1; 2; 3; 4; 5 ] in
  let tree = List.fold_left (fun tree n -> insert_N n tree) Leaf_N items in
  let account = { owner_N = "owner " ^ string_of_int seed; balance_N = 0; history_N = [] } in
  match deposit_N account (fold_N ( + ) 0 tree) with
  | Some { owner_N; balance_N; _ } when balance_N > 9 -> checksum_N owner_N + total_P balance_N
  | Some _ | None -> int_of_float (area_N (Group_N [ Circle_N 1.0; Rectangle_N (2.0, 3.0) ]))

