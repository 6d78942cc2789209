(* Float, Complex, Int and Random. *)
let inputs = Random.State.make [| 7 |]

(* The sign of a [nan] is the processor's choice. *)
let show x = if x <> x then "nan" else Int64.to_string (Int64.bits_of_float x)
let pair (x, y) = show x ^ "," ^ show y
let row name texts = print_endline (name ^ " " ^ String.concat " " texts)
let attempt f = try f () with error -> Printexc.to_string error

let floats =
  [ 0.; -0.; 1.; -1.; 0.5; -2.5; 1e-310; min_float; max_float; infinity; neg_infinity; nan ]
  @ List.init 8 (fun i -> ldexp (Random.State.float inputs 2. -. 1.) ((3 * i) - 9))

let kind = function
  | Float.FP_normal -> "normal"
  | FP_subnormal -> "subnormal"
  | FP_zero -> "zero"
  | FP_infinite -> "infinite"
  | FP_nan -> "nan"

let each name f = row name (List.map f floats)
let each_two name f = List.iter (fun x -> each name (f x)) floats

let () =
  List.iter
    (fun (name, f) -> each name (fun x -> show (f x)))
    [ ("acosh", acosh); ("asinh", asinh); ("atanh", atanh); ("Float.acosh", Float.acosh);
      ("Float.asinh", Float.asinh); ("Float.atanh", Float.atanh); ("cbrt", Float.cbrt);
      ("exp2", Float.exp2); ("erf", Float.erf); ("erfc", Float.erfc); ("succ", Float.succ);
      ("pred", Float.pred); ("ldexp", fun x -> ldexp x (-1030)); ("fma", fun x -> Float.fma x x (-1.)) ];
  each "classify" (fun x -> kind (classify_float x) ^ kind (Float.classify_float x));
  each "frexp" (fun x -> let fraction, power = frexp x in show fraction ^ string_of_int power);
  each "modf" (fun x -> pair (Float.modf x));
  each "tests" (fun x -> Printf.sprintf "%b%b" (Float.is_infinite x) (x = x && Float.sign_bit x));
  each "hash" (fun x -> Printf.sprintf "%d,%d" (Float.hash x) (Float.seeded_hash 5 x));
  row "hash" (List.map (fun n -> Printf.sprintf "%d,%d" (Int.hash n) (Int.seeded_hash 5 n)) [ 0; -1; max_int ]);
  row "nans" (List.map show [ Float.quiet_nan; Float.signaling_nan ]);
  each_two "next_after" (fun x y -> show (Float.next_after x y));
  each_two "min_max" (fun x y -> pair (Float.min_max x y));
  each_two "min_max_num" (fun x y -> pair (Float.min_max_num x y))

let () =
  let complex (z : Complex.t) = pair (z.re, z.im) in
  let other = { Complex.re = 1.5; im = -0.25 } in
  row "constants" (List.map complex Complex.[ zero; one; i ]);
  List.iter
    (fun (name, f) -> each_two name (fun re im -> complex (f { Complex.re; im })))
    Complex.
      [ ("neg", fun z -> neg (conj z)); ("sum", fun z -> sub (add z other) i); ("mul", mul other);
        ("inv", inv); ("div", div other); ("sqrt", sqrt); ("exp", exp); ("log", log);
        ("pow", pow other); ("polar", fun z -> polar (norm z) (arg z +. norm2 other)) ]

let () =
  let ints = [ min_int; -(1 lsl 31) - 1; -(1 lsl 31); -(1 lsl 30); -3; 0; 9; (1 lsl 30) - 1; 1 lsl 30; (1 lsl 31) - 1; 1 lsl 31; max_int ] in
  let wide = Int64.min_int :: Int64.max_int :: List.map Int64.of_int ints in
  let narrow = List.map Int32.of_int ints and native = List.map Int64.to_nativeint wide in
  let own = Random.State.make [| 1; 2; 3 |] in
  let below name text bounds ours theirs =
    List.iter (fun draw -> row name (List.map (fun n -> attempt (fun () -> text (draw n))) bounds)) [ ours own; theirs ]
  in
  let between name text bounds ours theirs =
    List.iter (fun min -> below name text bounds (fun state max -> ours state ~min ~max) (fun max -> theirs ~min ~max)) bounds
  in
  Random.init 11;
  below "int" string_of_int ints Random.State.int Random.int;
  below "full_int" string_of_int ints Random.State.full_int Random.full_int;
  below "int32" Int32.to_string narrow Random.State.int32 Random.int32;
  below "int64" Int64.to_string wide Random.State.int64 Random.int64;
  below "nativeint" Nativeint.to_string native Random.State.nativeint Random.nativeint;
  below "float" show floats Random.State.float Random.float;
  between "int_in_range" string_of_int ints Random.State.int_in_range Random.int_in_range;
  between "int32_in_range" Int32.to_string narrow Random.State.int32_in_range Random.int32_in_range;
  between "int64_in_range" Int64.to_string wide Random.State.int64_in_range Random.int64_in_range;
  between "nativeint_in_range" Nativeint.to_string native Random.State.nativeint_in_range Random.nativeint_in_range;
  let plain name text ours = below name text [ (); (); () ] (fun state () -> ours state) in
  plain "bits" string_of_int Random.State.bits Random.bits;
  plain "bool" string_of_bool Random.State.bool Random.bool;
  plain "bits32" Int32.to_string Random.State.bits32 Random.bits32;
  plain "bits64" Int64.to_string Random.State.bits64 Random.bits64;
  plain "nativebits" Nativeint.to_string Random.State.nativebits Random.nativebits;
  let saved state = String.escaped (Random.State.to_binary_string state) in
  plain "split" saved Random.State.split Random.split;
  plain "copy" saved Random.State.copy Random.get_state;
  Random.set_state own;
  let again = Random.State.of_binary_string (Random.State.to_binary_string own) in
  row "same" (List.map (fun draw -> string_of_int (draw ())) [ Random.bits; (fun () -> Random.State.bits own); fun () -> Random.State.bits again ]);
  row "zeros" [ saved (Random.State.of_binary_string ("lxm1:" ^ String.make 32 '\000')) ];
  row "refused" (List.map (fun text -> try saved (Random.State.of_binary_string text) with Failure _ -> "no") [ ""; "lxm1:"; String.make 37 'x' ]);
  row "unpredictable" [ string_of_bool (saved (Random.State.make_self_init ()) = saved (Random.State.make_self_init ())) ]

let () =
  let listed name f = row name [ attempt (fun () -> String.concat " " (List.map show (f ()))) ] in
  let open Float.Array in
  let sample () = of_list floats and finite () = init 9 (fun _ -> Random.State.float inputs 9.) in
  let made name f = listed name (fun () -> to_list (f ())) in
  let changed name f = made name (fun () -> let a = finite () in f a; a) in
  let rows matrix = concat (Array.to_list matrix) in
  List.iter
    (fun (m, n) ->
      made "make" (fun () -> append (make m 1.) (make 0 2.));
      made "create" (fun () -> make (length (create m)) 0.);
      made "init" (fun () -> init m float);
      made "make_matrix" (fun () -> rows (make_matrix m n 1.));
      made "init_matrix" (fun () -> rows (init_matrix m n (fun i j -> float (i - j))));
      made "sub" (fun () -> sub (copy (sample ())) m n);
      changed "fill" (fun a -> fill a m n 0.);
      changed "blit" (fun a -> blit a m a n 3);
      changed "set" (fun a -> set a m (get a 0));
      made "map2" (fun () -> map2 ( -. ) (make 2 1.) (make (abs n) 3.));
      changed "iter2" (fun a -> iter2 (fun x y -> unsafe_set a 0 (x +. y)) (make 2 1.) (make (abs n) 3.)))
    [ (0, 0); (1, 2); (-1, 2); (2, -1); (7, 30); (9, 0) ];
  List.iter (fun sorted -> changed "sort" (sorted Float.compare)) [ sort; stable_sort; fast_sort ];
  changed "shuffle" (shuffle ~rand:(Random.State.int inputs));
  changed "in place" (fun a -> map_inplace sqrt a; mapi_inplace (fun i x -> x *. float i) a);
  changed "iter" (fun a -> iter (set a 0) a; iteri (fun i x -> set a 1 (unsafe_get a 1 +. x +. float i)) a);
  made "maps" (fun () -> mapi (fun i x -> x +. float i) (map sin (map_from_array float (map_to_array truncate (finite ())))));
  made "sequences" (fun () -> of_seq (Seq.append (to_seq (sample ())) (Seq.map (fun (i, _) -> float i) (to_seqi (sample ())))));
  let a = sample () and found = Option.value ~default:0. in
  listed "searches" (fun () ->
    [ fold_left ( -. ) 1. (sub a 0 6); fold_right ( -. ) (sub a 0 6) 1.; found (find_opt (fun x -> x > 1.) a);
      found (Option.map float (find_index Float.is_nan a)); found (find_map (fun x -> if x < 0. then Some x else None) a);
      found (find_mapi (fun i x -> if i = 4 then Some x else None) a) ]);
  row "tests" (List.map string_of_bool [ mem nan a; mem_ieee nan a; for_all Float.is_finite a; exists Float.is_nan a ])
