(* Random runs of operations on Stack, Queue, Dynarray, Atomic and Hashtbl. *)
let seed = ref 11
let draw n = seed := (!seed * 1103515245 + 12345) land 0x3fffffff; (!seed lsr 8) mod n
let numbers () = let n = draw 6 in List.init n (fun _ -> draw 20)

let int n = Printf.printf " %d" n
let bool b = Printf.printf " %B" b
let option = function None -> print_string " none" | Some x -> int x
let pair (x, y) = Printf.printf " %d:%d" x y
let seq s = print_string " <"; Seq.iter int s; print_string ">"
let attempt f = try f () with error -> print_string (" " ^ Printexc.to_string error)
let even x = int x; x mod 2 = 0
let half x = if even x then Some (x / 2) else None
let mix a b = (a * 3 + b) mod 1000

(* Runs each step in turn, several times over, with a random one after each. *)
let exercise name rounds steps =
  let steps = Array.of_list steps in
  for i = 0 to 2 * rounds * Array.length steps - 1 do
    let chosen = if i mod 2 = 0 then i / 2 mod Array.length steps else draw (Array.length steps) in
    Printf.printf "%s %d:" name chosen;
    let x = draw 9 - 1 in
    attempt (fun () -> steps.(chosen) x);
    print_newline ()
  done

let () =
  let s = Stack.create () in
  exercise "Stack" 4
    [ (fun x -> Stack.push x s); (fun _ -> int (Stack.pop s)); (fun _ -> option (Stack.pop_opt s));
      (fun _ -> Stack.drop s); (fun _ -> int (Stack.top s)); (fun _ -> option (Stack.top_opt s));
      (fun _ -> Stack.add_seq s (List.to_seq (numbers ())));
      (fun _ -> let c = Stack.copy s in Stack.clear s; Stack.iter int c; int (Stack.length c));
      (fun _ -> bool (Stack.is_empty s); int (Stack.length s); int (Stack.fold mix 0 s));
      (fun x -> let before = Stack.to_seq s in Stack.push x s; seq before);
      (fun _ -> let c = Stack.of_seq (Stack.to_seq s) in Stack.iter int c; int (Stack.length c)) ]

let () =
  let q = Queue.create () in
  exercise "Queue" 4
    [ (fun _ -> Queue.drop q; Queue.drop q; Queue.drop q); (fun _ -> seq (Queue.to_seq q));
      (fun _ -> Queue.add_seq q (List.to_seq (numbers ())));
      (fun _ -> Queue.iter int (Queue.of_seq (List.to_seq (numbers ())))) ]

let () =
  let a = Atomic.make 0 and b = Atomic.make_contended 1 in
  exercise "Atomic" 3
    [ Atomic.set a; (fun x -> int (Atomic.exchange a x)); (fun x -> int (Atomic.fetch_and_add a x));
      (fun x -> bool (Atomic.compare_and_set a (x mod 2 * Atomic.get a) x));
      (fun _ -> Atomic.incr a; Atomic.decr b; int (Atomic.get a); int (Atomic.get b)) ]

let () =
  let a = Dynarray.create () in
  let show d = Dynarray.iter int d; Printf.printf " /%d" (Dynarray.capacity d) in
  let other () = Dynarray.of_list (numbers ()) in
  let disturb x = if x mod 2 = 0 then Dynarray.add_last a x else Dynarray.remove_last a in
  exercise "Dynarray" 6
    [ (fun x -> show (Dynarray.make x 3)); (fun x -> show (Dynarray.init x succ));
      Dynarray.add_last a; (fun x -> int (Dynarray.get a x)); (fun x -> Dynarray.set a x 0);
      (fun _ -> int (Dynarray.length a); bool (Dynarray.is_empty a); show (Dynarray.copy a));
      (fun _ -> option (Dynarray.find_last a); int (Dynarray.get_last a));
      (fun _ -> Dynarray.append_array a (Array.of_list (numbers ())); show a);
      (fun _ -> Dynarray.append_list a (numbers ()); show a);
      (fun x -> Dynarray.append a (if x = 0 then a else other ()); show a);
      (fun _ -> Dynarray.append_seq a (List.to_seq (numbers ())); show a);
      (fun _ -> Dynarray.append_iter a List.iter (numbers ()); show a);
      (fun len ->
        let src = if draw 2 = 0 then a else other () in
        let src_pos = draw 4 - 1 in
        let dst_pos = Dynarray.length a + 1 - draw 6 in
        Dynarray.blit ~src ~src_pos ~dst:a ~dst_pos ~len:(len / 2 + len mod 2); show a);
      (fun _ -> option (Dynarray.pop_last_opt a); Dynarray.remove_last a; int (Dynarray.pop_last a));
      (fun x -> Dynarray.truncate a x; show a);
      (fun _ -> Dynarray.iteri (fun i x -> pair (i, x)) a);
      (fun _ -> show (Dynarray.map succ a); show (Dynarray.mapi mix a));
      (fun x -> int (Dynarray.fold_left mix x a); int (Dynarray.fold_right mix a x));
      (fun _ -> show (Dynarray.filter even a); show (Dynarray.filter_map half a));
      (fun _ -> bool (Dynarray.exists even a); bool (Dynarray.for_all even a));
      (fun x -> bool (Dynarray.mem x a); bool (Dynarray.memq x a));
      (fun _ -> option (Dynarray.find_opt even a); option (Dynarray.find_index even a));
      (fun _ -> option (Dynarray.find_map half a); option (Dynarray.find_mapi (fun i x -> half (i + x)) a));
      (fun x ->
        let b = if x < 2 then other () else Dynarray.map (max x) a in
        bool (Dynarray.equal ( = ) a b); int (Dynarray.compare ( - ) a b));
      (fun _ -> show (Dynarray.of_array (Dynarray.to_array a)); List.iter int (Dynarray.to_list a));
      (fun _ -> show (Dynarray.of_seq (Dynarray.to_seq_rev a)); seq (Dynarray.to_seq a));
      (fun x -> Seq.iter (fun y -> int y; disturb x) (Seq.take 4 (Dynarray.to_seq_reentrant a)));
      (fun x -> Seq.iter (fun y -> int y; disturb x; disturb x) (Seq.take 4 (Dynarray.to_seq_rev_reentrant a)));
      (fun x -> Seq.iter (fun _ -> disturb x) (Dynarray.to_seq a));
      (fun x -> Dynarray.iter (fun _ -> disturb x) a);
      (fun x -> Dynarray.ensure_capacity a (3 * x); show a);
      (fun x -> Dynarray.ensure_extra_capacity a x; show a);
      (fun x -> Dynarray.set_capacity a x; show a);
      (fun x -> (if x < 1 then Dynarray.reset a else if x < 3 then Dynarray.clear a else Dynarray.fit_capacity a); show a) ]

let () =
  let t = Hashtbl.create ~random:false 1 in
  let pairs () = List.to_seq (List.map (fun x -> (x * draw 9, x)) (numbers ())) in
  let show t = Hashtbl.iter (fun k v -> pair (k, v)) t in
  exercise "Hashtbl" 8
    [ (fun _ -> Hashtbl.add_seq t (pairs ())); (fun _ -> Hashtbl.replace_seq t (pairs ()));
      (fun _ -> Hashtbl.add_seq t (pairs ()); Seq.iter pair (Hashtbl.to_seq t));
      (fun _ -> seq (Hashtbl.to_seq_keys t); seq (Hashtbl.to_seq_values t));
      (fun _ -> show (Hashtbl.of_seq (Hashtbl.to_seq t)); show (Hashtbl.rebuild t));
      (fun x -> Hashtbl.filter_map_inplace (fun k v -> int k; if v = x then None else Some (v + 1)) t; show t);
      (fun _ ->
        let s = Hashtbl.stats t in
        int s.num_bindings; int s.num_buckets; int s.max_bucket_length; Array.iter int s.bucket_histogram);
      (fun x ->
        let value = (List.init 300 (fun i -> [| float i |]), "text", Some x) in
        int (Hashtbl.seeded_hash (x * 1_000_000_007) value);
        List.iter (fun parts -> int (Hashtbl.hash_param x parts value)) [-1; 0; 1; 3; 9; 1000];
        int (Hashtbl.seeded_hash_param 500 (60 * x) x value)) ];
  bool (Hashtbl.is_randomized ());
  Hashtbl.randomize ();
  bool (Hashtbl.is_randomized ())
