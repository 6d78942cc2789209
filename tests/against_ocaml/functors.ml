(* Map.Make, Set.Make and Hashtbl.Make on random contents. [trace] takes in every call of a callback or
   a comparison, in order, and [shape] tells trees apart that hold the same items. *)
let seed = ref 3
let draw n = seed := (!seed * 1103515245 + 12345) land 0x3fffffff; (!seed lsr 8) mod n
let numbers () = let n = draw (if draw 4 = 0 then 6 else 40) in List.init n (fun _ -> draw 60)

let trace = ref 0
let note x = trace := (!trace * 31 + x + 1) land 0xffffff
let int n = Printf.printf " %d" n
let bool b = Printf.printf " %B" b
let pair (k, v) = Printf.printf " %d:%d" k v
let option show = function None -> print_string " none" | Some x -> show x
let shape tree = int (Hashtbl.hash_param 256 256 tree)
let case name f =
  print_string name;
  trace := 0;
  (try f () with Not_found -> print_string " Not_found");
  Printf.printf " #%d\n" !trace

(* For the functions that may compare keys in another order. *)
let untraced f = let result = f () in trace := 0; result

module Key = struct
  type t = int
  let compare a b = note a; note b; a - b
end

module M = Map.Make (Key)
module S = Set.Make (Key)

let even k = note k; k mod 2 = 0
let add a b = note a; note b; a + b
let third k = note k; if k mod 3 = 0 then None else Some (k / 3)

let maps xs ys key =
  let of_keys keys = M.of_list (List.mapi (fun i k -> (k, i)) keys) in
  let a = of_keys xs and b = of_keys ys in
  let show m = int (M.cardinal m); shape m; bool (m == a) in
  let test k v = even (add k v) in
  let value = Option.value ~default:(-1) in
  case "of_list" (fun () -> show (of_keys xs); List.iter pair (M.bindings a); bool (M.to_list a = M.bindings a));
  case "add" (fun () -> show (M.add key 0 a); show (M.singleton key 1); show (M.add key (M.find key a) a));
  case "add_to_list" (fun () -> shape (List.fold_left (fun m k -> M.add_to_list (k mod 5) k m) M.empty xs));
  case "remove" (fun () -> ignore (List.fold_left (fun m k -> let m = M.remove k m in shape m; m) a ys));
  case "remove" (fun () -> show (M.remove key a));
  case "update" (fun () ->
    List.iter (fun f -> show (M.update key f a)) [Fun.id; Fun.const None; fun v -> Some (add 2 (value v))]);
  case "merge" (fun () -> show (M.merge (fun k x y -> third (k + add (value x) (value y))) a b));
  case "union" (fun () -> show (M.union (fun k x y -> third (k + add x y)) a b));
  case "find" (fun () -> bool (M.is_empty a); bool (M.mem key a); option int (M.find_opt key a); int (M.find key a));
  case "ends" (fun () ->
    List.iter (fun f -> option pair (f a)) [M.min_binding_opt; M.max_binding_opt; M.choose_opt];
    List.iter (fun f -> pair (f a)) [M.min_binding; M.max_binding; M.choose]);
  case "find_first" (fun () ->
    let test k = Key.compare k key > 0 in
    option pair (M.find_first_opt test a); pair (M.find_first test a));
  case "find_last" (fun () ->
    let test k = Key.compare k key < 0 in
    option pair (M.find_last_opt test a); pair (M.find_last test a));
  case "iter" (fun () -> M.iter (fun k v -> note (add k v)) a; int (M.fold (fun k v sum -> add k v + sum) a 0));
  case "map" (fun () -> show (M.map (add 1) a); show (M.mapi add a));
  case "filter" (fun () -> show (M.filter test a); show (M.filter (fun _ _ -> true) a));
  case "filter_map" (fun () -> show (M.filter_map (fun k v -> third (add k v)) a));
  case "partition" (fun () -> let x, y = M.partition test a in show x; show y);
  case "for_all" (fun () ->
    bool (M.for_all (fun k v -> add k v < 70) a); bool (M.exists (fun k v -> add k v > 70) a));
  case "split" (fun () -> let x, v, y = M.split key a in show x; option int v; show y);
  case "compare" (fun () ->
    List.iter
      (fun b -> bool (M.equal (fun x y -> Key.compare x y = 0) a b); int (M.compare Key.compare a b))
      (let changed = M.add key 0 a in [a; b; changed; M.filter (fun k _ -> k < key) a; M.add 99 0 a]));
  case "to_seq" (fun () ->
    List.iter (fun f -> Seq.iter pair (Seq.take 4 (f a))) [M.to_seq; M.to_rev_seq; M.to_seq_from key]);
  case "of_seq" (fun () -> show (M.of_seq (M.to_rev_seq a)); show (M.add_seq (M.to_seq b) a))

let sets xs ys key =
  let a = S.of_list xs and b = S.of_seq (List.to_seq ys) in
  let show s = int (S.cardinal s); shape s; bool (s == a) in
  case "of_list" (fun () ->
    show (untraced (fun () -> S.of_list ys)); List.iter int (S.elements a); bool (S.to_list a = S.elements a));
  case "add" (fun () -> show (S.add key a); show (S.singleton key); show S.empty);
  case "remove" (fun () -> ignore (List.fold_left (fun s k -> let s = S.remove k s in shape s; s) a ys));
  case "remove" (fun () -> show (S.remove key a));
  List.iter
    (fun b ->
      case "union" (fun () -> show (S.union a b); show (S.union b a));
      case "inter" (fun () -> show (S.inter a b); show (S.diff a b));
      case "disjoint" (fun () -> bool (untraced (fun () -> S.disjoint a b)));
      case "subset" (fun () -> bool (S.subset a b); bool (S.subset b a));
      case "compare" (fun () -> bool (S.equal a b); int (S.compare a b); bool (a = b); int (compare a b)))
    [a; b; S.diff b a; S.filter even a; S.singleton key];
  case "find" (fun () -> bool (S.is_empty a); bool (S.mem key a); option int (S.find_opt key a); int (S.find key a));
  case "ends" (fun () ->
    List.iter (fun f -> option int (f a)) [S.min_elt_opt; S.max_elt_opt; S.choose_opt];
    List.iter (fun f -> int (f a)) [S.min_elt; S.max_elt; S.choose]);
  case "find_first" (fun () ->
    let test k = Key.compare k key > 0 in
    option int (S.find_first_opt test a); int (S.find_first test a));
  case "find_last" (fun () ->
    let test k = Key.compare k key < 0 in
    option int (S.find_last_opt test a); int (S.find_last test a));
  case "iter" (fun () -> S.iter note a; int (S.fold add a 0));
  case "map" (fun () -> List.iter (fun f -> show (S.map f a)) [Fun.id; add 1; fun k -> add k k * 7 mod 23]);
  case "filter" (fun () -> show (S.filter even a); show (S.filter (fun _ -> true) a));
  case "filter_map" (fun () ->
    List.iter (fun f -> show (S.filter_map f a)) [Option.some; third; fun k -> third (k * 7 mod 53)]);
  case "partition" (fun () -> let x, y = S.partition even a in show x; show y);
  case "for_all" (fun () -> bool (S.for_all (fun k -> add k 0 < 50) a); bool (S.exists (fun k -> add k 0 > 50) a));
  case "split" (fun () -> let x, is_there, y = S.split key a in show x; bool is_there; show y);
  case "to_seq" (fun () ->
    List.iter (fun f -> Seq.iter int (Seq.take 4 (f a))) [S.to_seq; S.to_rev_seq; S.to_seq_from key]);
  case "add_seq" (fun () -> show (S.add_seq (S.to_seq b) a))

(* Keys are equal if they are the same but for their sign. *)
module T = Hashtbl.Make (struct
  type t = int
  let equal a b = note a; note b; abs a = abs b
  let hash k = 40 - abs k * 7
end)

module Seeded = Hashtbl.MakeSeeded (struct
  type t = string
  let equal = String.equal
  let seeded_hash = Hashtbl.seeded_hash
end)

let table = T.create 1

let tables xs ys key =
  let pairs keys = List.to_seq (List.mapi (fun i k -> (k - 30, i)) keys) in
  let show t = int (T.length t); T.iter (fun k v -> note (add k v)) t in
  let key = key - 30 in
  case "add" (fun () -> T.add table key 1; T.add_seq table (pairs xs); show table);
  case "replace" (fun () -> T.replace table (-key) 2; T.replace_seq table (pairs ys); show table);
  case "remove" (fun () -> List.iter (T.remove table) ys; show table);
  case "find" (fun () ->
    bool (T.mem table key); option int (T.find_opt table key); List.iter int (T.find_all table key);
    int (T.find table key));
  case "fold" (fun () -> int (T.fold (fun k v sum -> add k v + sum) table 0));
  case "to_seq" (fun () ->
    Seq.iter pair (Seq.take 9 (T.to_seq table));
    Seq.iter note (T.to_seq_keys table); Seq.iter note (T.to_seq_values table));
  case "of_seq" (fun () -> show (T.of_seq (pairs xs)));
  case "copy" (fun () ->
    let copy = T.copy table in
    T.filter_map_inplace (fun k v -> third (add k v)) copy; show copy; show table;
    (if key mod 2 = 0 then T.clear copy else T.reset copy); T.add_seq copy (pairs ys); show copy);
  case "stats" (fun () ->
    let s = T.stats table in
    int s.num_bindings; int s.num_buckets; int s.max_bucket_length; Array.iter int s.bucket_histogram);
  case "seeded" (fun () ->
    let t = Seeded.create ~random:false 4 in
    List.iter (fun k -> Seeded.replace t (string_of_int k) k) (xs @ ys);
    Seeded.iter (fun _ v -> note v) t)

let () =
  for round = 0 to 9 do
    let xs = if round = 1 then [] else numbers () in
    let ys = if round = 2 then [] else numbers () in
    let key = draw 60 in
    maps xs ys key; sets xs ys key; tables xs ys key
  done
