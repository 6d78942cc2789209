(* Lazy values and patterns, and recursive data. Each line shows what was computed, and when. *)
let noisy name x = lazy (print_string (name ^ " "); x)
let line n = Printf.printf "= %d\n" n

let () =
  let once = noisy "once" 1 in
  let before = Lazy.is_val once in
  let first = Lazy.force once in
  line (first + Lazy.force_val once);
  let x = 3 in
  List.iter (Printf.printf "%b ")
    [ before; Lazy.is_val once; Lazy.is_val (lazy 1); Lazy.is_val (lazy x); Lazy.is_val (lazy None);
      Lazy.is_val (lazy (Some x)); Lazy.is_val (lazy (fun () -> x)); Lazy.is_val (Lazy.from_val x);
      Lazy.is_val (Lazy.from_fun (fun () -> x)); Lazy.is_val (Lazy.map succ once);
      Lazy.is_val (Lazy.map_val succ once); once = lazy 1 ];
  line (Lazy.force (Lazy.map_val succ (noisy "mapped" 4)))

let () =
  let failing : int lazy_t = lazy (print_string "ran "; failwith "no") in
  for _ = 1 to 2 do
    try line (Lazy.force failing) with Failure why -> print_endline why
  done;
  let rec circular = lazy (1 + Lazy.force circular) in
  try line (Lazy.force circular) with error -> print_endline (Printexc.to_string error)

type pair = { left : int Lazy.t; right : int Lazy.t }

exception Carrying of int Lazy.t

let () =
  let rows = function lazy 1, true -> 1 | _, false -> 2 | lazy n, true -> n in
  line (rows (noisy "a" 5, false));
  let skips = function _, true -> 1 | lazy n, false -> n in
  line (skips (noisy "b" 5, true));
  let both = function lazy 0, lazy n -> n | _ -> -1 in
  line (both (noisy "c" 1, noisy "d" 2));
  line (both (noisy "e" 0, noisy "f" 2));
  let nested = function lazy (Some (lazy n)) when n > 1 -> n | lazy (Some _) -> 1 | lazy None -> 0 in
  List.iter (fun x -> line (nested x)) [ noisy "g" (Some (noisy "h" 7)); noisy "i" None ];
  let either = function Ok (lazy n) | Error (_, lazy n) -> n in
  line (either (Error (noisy "j" 1, noisy "k" 2)));
  (match { left = noisy "l" 1; right = noisy "m" 2 } with { right = lazy b; _ } -> line b);
  let (lazy (p, q)) = noisy "n" (1, 2) in
  line (p + q);
  let curried (lazy a) b = a + b in
  let waiting = curried (noisy "o" 1) in
  print_string "applied ";
  line (waiting 2);
  (match noisy "p" () with lazy _ -> line 0);
  try try raise (Carrying (noisy "q" 2)) with Carrying (lazy 1) -> line 1 with Carrying (lazy n) -> line n

(* One suspension of a value serves at two types. *)
type 'a node = Nil | Cons of 'a * 'a node Lazy.t

let empty = lazy Nil
let rec take n s = match s with _ when n = 0 -> [] | lazy Nil -> [] | lazy (Cons (x, rest)) -> x :: take (n - 1) rest
let () = line (List.length (1 :: take 1 empty) + List.length ("" :: take 1 empty))

let rec ones = lazy (Cons (1, ones))
let rec odd = Cons (1, after_odd) and after_odd = lazy (Cons (2, lazy odd))
let () = line (List.fold_left ( + ) 0 (take 5 ones @ take 5 after_odd))

let rec fib =
  let table = Hashtbl.create 16 in
  fun n ->
    match Hashtbl.find_opt table n with
    | Some known -> known
    | None ->
      let found = if n < 2 then n else fib (n - 1) + fib (n - 2) in
      Hashtbl.add table n found;
      found

let () = line (fib 60)

type machine = { name : string; step : int -> machine; weight : float }

let rec idle = { name = "idle"; step = wake; weight = 0.5 }
and busy = { name = "busy"; step = (fun n -> if n > limit then idle else busy); weight = 1.5 }
and wake = let count = ref 0 in fun n -> incr count; if n > !count then busy else idle
and limit = 2 + 3
and run state = function [] -> state.name | n :: rest -> run (state.step n) rest

let () = print_endline (run idle [ 0; 4; 1 ] ^ run idle [ 4; 9 ] ^ string_of_float busy.weight)

type ring = { mutable before : ring; mutable after : ring; label : int }
type tree = Leaf | Fork of tree * tree | Boxed of (tree * int) | Maybe of (tree * int) option | Many of tree array | Cell of tree ref

let ring label = let rec own = { before = own; after = own; label } in own

let () =
  let a = ring 1 and b = ring 2 in
  a.after <- b;
  line (a.after.after.label + a.before.before.label);
  let rec fork = Fork (boxed, many) and boxed = Boxed (Maybe (Some pair), 0) and pair = (fork, 7)
  and many = Many items and items = [| Leaf; Cell cell |] and cell = ref fork in
  (match fork with
   | Fork (Boxed (Maybe (Some (again, n)), _), Many [| _; Cell { contents } |]) ->
     Printf.printf "%b %b %d\n" (again == fork) (contents == fork) n
   | _ -> ());
  let rec days = let rest = 2 :: 3 :: days in 1 :: rest in
  let rec empties = [] :: empties in
  line (List.nth days 100 + List.length (1 :: List.nth empties 3) + List.length ("" :: List.hd empties));
  line (Hashtbl.hash days + compare days days);
  let rec plain = List.length [ 1; 2 ] in
  line plain
