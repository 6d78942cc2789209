(* Constructors and fields of one name, where OCaml learns the type from what is written later. *)

type tree = Empty | Node of tree * int * tree
type queue = Empty | Item of int
type cell = { x : int; y : int }
type point = { x : float; y : float }
type count = Amount of int
type weight = Amount of float

let rec add n : tree -> tree = function
  | Empty -> Node (Empty, n, Empty)
  | Node (l, m, r) -> if n < m then Node (add n l, m, r) else Node (l, m, add n r)

let rec items : tree -> int list = function
  | Empty -> []
  | Node (l, n, r) -> items l @ (n :: items r)

let area (c : cell) = c.x * c.y
let scaled ~by (c : cell) = by * c.x
let split () : count * string = (Amount 3, "apples")

let () =
  Empty |> add 2 |> add 1 |> add 3 |> items |> List.iter print_int;
  { x = 2; y = 5 } |> area |> Printf.printf " %d";
  [ { x = 4; y = 1 } ] |> List.map area |> List.iter (Printf.printf " %d");
  { x = 7; y = 0 } |> scaled ~by:2 |> Printf.printf " %d\n";
  (* The value is still evaluated before the function. *)
  (print_string "value "; Empty) |> add (print_string "function\n"; 1) |> ignore;
  let Amount n, name = split () in
  Printf.printf "%d %s\n" n name
