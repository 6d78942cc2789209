(* Forms of type declaration, and what hashing, comparison and exceptions show of their layout. *)

let say format = Printf.printf format
let sign n = compare n 0

(* Inline records *)

type 'a tree = Leaf | Node of { left : 'a tree; key : 'a; mutable count : int; right : 'a tree }

let rec add key = function
  | Leaf -> Node { left = Leaf; key; count = 1; right = Leaf }
  | Node n when key < n.key -> Node { n with left = add key n.left }
  | Node ({ key = own; _ } as n) when key > own -> Node { n with right = add key n.right }
  | Node n ->
    n.count <- n.count + 1;
    Node n

let rec items = function
  | Leaf -> []
  | Node { left; key; count; right } -> items left @ ((key, count) :: items right)

type ('a, 'b) either = First of { first : 'a } | Second of { second : 'b; key : float }
type lone = Lone of { x : float; y : float }
type point = { x : int; key : string }

let map_second f = function First r -> First r | Second r -> Second { r with second = f r.second }
let norm (Lone r) = (r.x *. r.x) +. (r.y *. r.y)
let counter = function Node n -> fun () -> n.count <- n.count + 10; n.count | Leaf -> fun () -> 0

exception Located of { line : int; mutable file : string }

let () =
  let tree = List.fold_left (fun tree n -> add n tree) Leaf [ 5; 2; 8; 2; 5; 5; 9 ] in
  List.iter (fun (key, count) -> say "%d*%d " key count) (items tree);
  say "%b %b\n" (add 5 tree == tree) (add 1 tree == tree);
  say "%d\n" (counter tree ());
  say "%d %d\n" (Hashtbl.hash tree) (Hashtbl.hash (Lone { x = 1.5; y = 2. }));
  let all = [ Second { second = 2; key = 0.5 }; First { first = "a" }; Second { second = 1; key = 3. } ] in
  let all = List.sort compare (List.map (map_second string_of_int) all) in
  List.iter (fun it -> say "%d " (Hashtbl.hash it)) all;
  say "%g %s\n" (norm (Lone { y = 3.; x = 4. })) { x = 1; key = "point" }.key;
  (try raise (Located { line = 3; file = "a" }) with
   | Located r as error ->
     r.file <- r.file ^ ".txt";
     let text = Printexc.to_string error in
     let start = String.index text '(' in
     say "%s\n" (String.sub text start (String.length text - start)));
  say "%d\n" (sign (compare (Located { line = 2; file = "z" }) (Located { line = 3; file = "a" })))

let find (wanted : 'a -> bool) (all : 'a list) =
  let exception Found of { at : int; mutable seen : int } in
  try
    List.iteri (fun at item -> if wanted item then raise (Found { at; seen = 0 })) all;
    -1
  with Found r ->
    r.seen <- 100;
    r.at + r.seen

let () = say "%d\n" (find (fun s -> s = "b") [ "a"; "b" ])

(* Re-exports, nonrec, private and as *)

module Shapes = struct
  type 'a t = Dot | Line of 'a * 'a | Path of { points : 'a list; draw : 'a -> string }
  type 'a box = { mutable inside : 'a; label : string }
  type id = private int
  type level = private Low | High of int
end

module Again = struct
  type 'b t = 'b Shapes.t = Dot | Line of 'b * 'b | Path of { points : 'b list; draw : 'b -> string }
  type 'a box = 'a Shapes.box = { mutable inside : 'a; label : string }
  type 'a maybe = 'a option = None | Some of 'a
  type level = Shapes.level = private Low | High of int

  module Many = struct
    type nonrec 'a t = 'a t list
  end
end

let draw : int Again.Many.t -> string list =
  List.map (function
    | Shapes.Dot -> "."
    | Again.Line (a, b) -> string_of_int (b - a)
    | Again.Path p -> String.concat "" (List.map p.draw p.points))

let sum (ids : Shapes.id list) = List.fold_left ( + ) 0 (ids :> int list)
let for_ids (f : int -> int) = (f :> Shapes.id -> int)
let height = function Again.Low -> 0 | Again.High n -> n
let twice : (int list as 'l) -> 'l * 'l = fun l -> (l, l)

type pair = (string as 's) * 's

let () =
  let path = Shapes.Path { points = [ 1; 2 ]; draw = string_of_int } in
  say "%s\n" (String.concat " " (draw [ Again.Dot; Shapes.Line (2, 7); path ]));
  let box = { Again.inside = Again.Some 1; label = "l" } in
  box.Shapes.inside <- None;
  let (both : pair) = ("a", "b") and (cell : int Stdlib.ref) = ref 4 in
  say "%b %d %d %s %d\n" (box.inside = None) (sum []) (List.length (fst (twice [ 1 ]))) (snd both) (!cell :> int)

(* Extensible variants *)

type 'a message = ..
type 'a message += Quit | Data of 'a | Pair of 'a * int

module More = struct
  type 'b message += Ask of { question : string; answer : 'b -> string } | Stop = Quit
end

type exn += Late of int | Missing = Not_found
type 'a note = 'a message = ..
type _ note += Text of string

let describe show = function
  | More.Stop -> "stop"
  | Data x | Pair (x, 0) -> show x
  | More.Ask { question; _ } -> question
  | Text text -> text
  | _ -> "other"

let () =
  let ask = More.Ask { question = "why"; answer = string_of_int } in
  let all = [ Quit; Data 1; Pair (2, 0); Pair (2, 1); ask; Text "t" ] in
  say "%s\n" (String.concat " " (List.map (describe string_of_int) all));
  say "%b %b %b\n" (Quit = More.Stop) (Data "a" = Data "a") (Data 1 = Pair (1, 0));
  say "%d %d\n" (sign (compare (Data 1) (Data 2))) (sign (compare Quit (Data 2)));
  say "%d\n" (try List.assoc 1 [] with Missing -> ( try raise (Late 7) with Late n -> n))

(* Polymorphic fields *)

type 'r folder = { fold : 'a. ('r -> 'a -> 'r) -> 'a list -> 'r; mutable pick : 'a 'b. 'a -> 'b -> 'a }
type church = Numeral of { times : 'a. ('a -> 'a) -> 'a -> 'a }
type nothing = { empty : 'a. 'a list; name : string }

let successor (Numeral { times }) = Numeral { times = (fun f x -> f (times f x)) }
let count { fold; _ } = fold (fun n _ -> n + 1) [ "a"; "b" ] + fold ( + ) [ 10; 20 ]

let () =
  let folder = { fold = (fun f all -> List.fold_left f 0 all); pick = (fun x _ -> x) } in
  folder.pick <- (fun x _ -> say "picked "; x);
  let other = { folder with fold = (fun f all -> List.fold_left f 100 all) } in
  let number = other.pick 1 "a" in
  let text = other.pick "b" 2. in
  say "%d %d %d %s\n" (count folder) (count other) number text;
  let (Numeral two) = successor (successor (Numeral { times = (fun _ x -> x) })) in
  say "%d %s\n" (two.times succ 0) (two.times (fun s -> s ^ "!") "");
  let { empty; name } = { empty = []; name = "n" } in
  say "%d %s\n" (List.length (1 :: empty) + List.length ("a" :: empty)) name

(* A list of one's own *)

module Own = struct
  type 'a t = [] | ( :: ) of 'a * 'a t

  let rec length = function [] -> 0 | [ _ ] -> 1 | _ :: rest -> 1 + length rest
  let three = [ 1; 2; 3 ]
  let plain : int list = [ 4; 5 ]
end

type alternating = [] | ( :: ) of int * string list

let () =
  let mixed = [ 1; "a"; "b" ] in
  say "%d %d %d\n" (Own.length Own.three) (Own.length [ "a"; "b" ]) (List.length Own.plain);
  match mixed with [ n; a; b ] -> say "%d%s%s\n" n a b | _ -> ()
