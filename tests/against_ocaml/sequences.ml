(* Seq and Either, and what List, Array, Option and Result have for them. Sources and callbacks leave a
   trace, so the output also shows what is asked for, and when. *)
let seed = ref 7
let draw n = seed := (!seed * 1103515245 + 12345) land 0x3fffffff; (!seed lsr 8) mod n
let numbers () = let n = draw 7 in List.init n (fun _ -> draw 6)

let note tag x = Printf.printf " %s%d" tag x
let rec traced tag l () =
  match l with
  | [] -> print_string (" " ^ tag ^ "."); Seq.Nil
  | x :: rest -> note tag x; Seq.Cons (x, traced tag rest)

let int = note "="
let bool b = Printf.printf " %B" b
let option show = function None -> print_string " none" | Some x -> show x
let pair (x, y) = Printf.printf " (%d,%d)" x y
let list show l = print_string " ["; List.iter show l; print_string "]"
let seq show s = print_string " <"; Seq.iter show (Seq.take 40 s); print_string ">"
let case name f =
  print_string name;
  (try f () with error -> print_string (" " ^ Printexc.to_string error));
  print_newline ()

let f x = note "f" x; x + 1
let even x = note "p" x; x mod 2 = 0
let half x = if even x then Some (x / 2) else None
let add x y = pair (x, y); x + y
let less x y = add x y < 7
let order x y = pair (x, y); compare x y
let side x = if even x then Either.Left x else Either.Right (-x)

let sequences xs ys n =
  let a = traced "a" xs and b = traced "b" ys in
  let ints name make = case name (fun () -> seq int (make ())) in
  let both name (l, r) = case name (fun () -> seq int l; seq int r) in
  case "is_empty" (fun () -> bool (Seq.is_empty a));
  case "uncons" (fun () -> option (fun (x, rest) -> int x; seq int rest) (Seq.uncons a));
  case "length" (fun () -> int (Seq.length a));
  case "iteri" (fun () -> Seq.iteri (fun i x -> pair (i, x)) a);
  case "fold_left" (fun () -> int (Seq.fold_left add n a));
  case "fold_lefti" (fun () -> int (Seq.fold_lefti (fun s i x -> s + add i x) n a));
  case "for_all" (fun () -> bool (Seq.for_all even a); bool (Seq.exists even a));
  case "find" (fun () -> option int (Seq.find even a); option int (Seq.find_index even a));
  case "find_map" (fun () -> option int (Seq.find_map half a));
  case "find_mapi" (fun () -> option int (Seq.find_mapi (fun i x -> half (i + x)) a));
  case "iter2" (fun () -> Seq.iter2 (fun x y -> pair (x, y)) a b);
  case "fold_left2" (fun () -> int (Seq.fold_left2 (fun s x y -> s + add x y) n a b));
  case "for_all2" (fun () -> bool (Seq.for_all2 less a b); bool (Seq.exists2 less a b));
  case "equal" (fun () -> bool (Seq.equal less a b); bool (Seq.equal ( = ) a a));
  case "compare" (fun () -> int (Seq.compare order a b); int (Seq.compare compare a a));
  ints "cons" (fun () -> Seq.cons n (Seq.return 1));
  ints "init" (fun () -> Seq.init n f);
  ints "unfold" (fun () -> Seq.unfold (fun x -> if x > 3 then None else Some (x, f x)) n);
  ints "repeat" (fun () -> Seq.take 2 (Seq.repeat n));
  ints "forever" (fun () -> Seq.take 3 (Seq.forever (fun () -> f n)));
  ints "cycle" (fun () -> Seq.take 9 (Seq.cycle a));
  ints "iterate" (fun () -> Seq.take 4 (Seq.iterate f n));
  ints "ints" (fun () -> Seq.take 3 (Seq.ints n));
  ints "map" (fun () -> Seq.map f a);
  ints "mapi" (fun () -> Seq.mapi add a);
  ints "filter" (fun () -> Seq.filter even a);
  ints "filter_map" (fun () -> Seq.filter_map half a);
  ints "scan" (fun () -> Seq.scan add n a);
  ints "take" (fun () -> Seq.take n a);
  ints "drop" (fun () -> Seq.drop n a);
  ints "take_while" (fun () -> Seq.take_while even a);
  ints "drop_while" (fun () -> Seq.drop_while even a);
  case "group" (fun () -> seq (seq int) (Seq.group less a));
  (let s = Seq.memoize a in both "memoize" (Seq.take 2 s, s));
  (let s = Seq.memoize (Seq.map (fun x -> 9 / x) a) in ints "memoize" (fun () -> s); both "again" (s, s));
  (let s = Seq.once a in both "once" (s, s));
  case "transpose" (fun () ->
    seq (seq int) (Seq.transpose (List.to_seq (List.map List.to_seq [xs; ys; [n]; xs]))));
  ints "append" (fun () -> Seq.append a b);
  ints "concat" (fun () -> Seq.concat (Seq.map (fun x -> Seq.take x b) a));
  ints "flat_map" (fun () -> Seq.flat_map (fun x -> Seq.take (f x) b) a);
  ints "concat_map" (fun () -> Seq.concat_map (fun x -> Seq.init x f) a);
  case "zip" (fun () -> seq pair (Seq.zip a b));
  ints "map2" (fun () -> Seq.map2 add a b);
  ints "interleave" (fun () -> Seq.interleave a b);
  ints "sorted_merge" (fun () -> Seq.sorted_merge order a b);
  case "product" (fun () -> seq pair (Seq.product (List.to_seq xs) (List.to_seq ys)));
  both "unzip" (Seq.unzip (Seq.zip a b));
  both "split" (Seq.split (Seq.zip b a));
  both "partition" (Seq.partition even a);
  both "partition_map" (Seq.partition_map side a);
  (let s = Seq.of_dispenser (Seq.to_dispenser a) in both "dispenser" (Seq.take 2 s, s))

let lists_and_arrays xs ys n =
  let array = Array.of_list xs and pairs = List.mapi (fun i x -> (x, i)) xs in
  let print_array a = list int (Array.to_list a) in
  case "List.of_seq" (fun () -> list int (List.of_seq (traced "a" xs)); seq int (List.to_seq ys));
  case "List.partition_map" (fun () -> let l, r = List.partition_map side xs in list int l; list int r);
  case "List.find_mapi" (fun () -> option int (List.find_mapi (fun i x -> half (i + x)) xs));
  case "List.assq" (fun () -> bool (List.mem_assq n pairs); list pair (List.remove_assq n pairs));
  case "Array.of_seq" (fun () -> print_array (Array.of_seq (traced "a" xs)));
  case "Array.to_seq" (fun () ->
    let a = Array.copy array in
    let s = Array.to_seq a and indexed = Array.to_seqi a in
    Array.fill a 0 (Array.length a / 2) 9;
    seq int s; seq pair indexed);
  case "Array.find_mapi" (fun () -> option int (Array.find_mapi (fun i x -> half (i + x)) array));
  case "Array.fold_left_map" (fun () ->
    let sum, sums = Array.fold_left_map (fun s x -> (add s x, s)) n array in
    int sum; print_array sums);
  case "Array.create_float" (fun () -> int (Array.length (Array.create_float n)));
  case "Array.shuffle" (fun () -> Array.shuffle ~rand:(fun k -> note "r" k; draw k) array; print_array array);
  case "Array.shuffle" (fun () -> Array.shuffle ~rand:(fun _ -> n) array; print_array array);
  case "Array.unsafe_get" (fun () ->
    let a = [| 1; 2 |] in Array.unsafe_set a 1 n; int (Array.unsafe_get a 1))

let sums x y =
  let a = side x in
  let b = side y in
  let either = Either.iter ~left:(note "left") ~right:(note "right") in
  let result e = Either.fold ~left:Result.ok ~right:Result.error e in
  case "Either" (fun () ->
    either (Either.left x); either (Either.right y);
    bool (Either.is_left a); bool (Either.is_right a);
    option int (Either.find_left a); option int (Either.find_right a);
    either (Either.map_left f a); either (Either.map_right f a); either (Either.map ~left:f ~right:abs a);
    bool (Either.for_all ~left:even ~right:even a);
    bool (Either.equal ~left:less ~right:( = ) a b); int (Either.compare ~left:order ~right:add a b));
  case "Result" (fun () ->
    bool (Result.equal ~ok:less ~error:( = ) (result a) (result b));
    int (Result.compare ~ok:order ~error:add (result a) (result b));
    seq int (Result.to_seq (result a)); seq int (Option.to_seq (Either.find_left b)));
  case "Bool" (fun () ->
    let p = x mod 2 = 0 and q = y mod 2 = 0 in
    List.iter bool [Bool.not p; Bool.equal p q; Bool.( && ) p q; Bool.( || ) p q; Unit.equal () ()];
    bool Bool.(p && even y); bool Bool.(p || even y);
    List.iter int [Bool.compare p q; Bool.to_int p; Bool.hash p; Bool.seeded_hash y p; Unit.compare () ()];
    Printf.printf " %s %g %s" (Bool.to_string p) (Bool.to_float p) (Unit.to_string ()))

let () =
  for round = 0 to 11 do
    let xs = if round = 3 then [] else numbers () in
    let ys = if round = 4 then [] else numbers () in
    sequences xs ys (round mod 6 - 1);
    lists_and_arrays xs ys (round mod 6 - 1);
    sums round (draw 9)
  done;
  case "endless product" (fun () -> seq int (Seq.map_product ( * ) (Seq.ints 1) (Seq.ints 10)));
  case "endless transpose" (fun () ->
    seq (fun s -> seq int (Seq.take 3 s)) (Seq.take 3 (Seq.transpose (Seq.map Seq.ints (Seq.ints 0)))))

let () =
  let items = List.to_seq [ 1; 2 ] in
  Printf.printf "drop 0 is the same sequence: %b\n" (Seq.drop 0 items == items)
