(* Int32, Int64 and Nativeint, on numbers near each edge and on drawn ones. *)
let seed = ref 20240229

let draw bound =
  seed := ((!seed * 1103515245) + 12345) land 0x3FFF_FFFF_FFFF;
  (!seed lsr 12) mod bound

let pick items = items.(draw (Array.length items))

(* Prints a result, or the exception that stands in its place. *)
let say show compute =
  print_string (try show (compute ()) with error -> Printexc.to_string error);
  print_char ' '

let optional show = function None -> "None" | Some it -> show it

let draw_bits () =
  let high = Int64.of_int (draw 0x1_0000_0000) in
  let bits = Int64.logor (Int64.shift_left high 32) (Int64.of_int (draw 0x1_0000_0000)) in
  Int64.shift_right bits (pick [| 0; 0; 20; 32; 45; 60 |])

let texts =
  [ ""; "-"; "+7"; "1_0"; "_1"; "0x"; "0b101"; "-0o17"; "12l"; " 1"; "2147483647"; "2147483648";
    "-2147483648"; "-2147483649"; "0xFFFFFFFF"; "-0xFFFFFFFF"; "0x100000000"; "0u4294967295";
    "9223372036854775807"; "9223372036854775808"; "-9223372036854775808"; "-9223372036854775809";
    "0xFFFFFFFFFFFFFFFF"; "0x10000000000000000"; "0u18446744073709551615" ]

let () =
  let open Int32 in
  let edges = [| zero; one; minus_one; min_int; max_int; 2l; -2l; 0x7FFF_FFFEl |] in
  let number () = if draw 2 = 0 then pick edges else Int64.to_int32 (draw_bits ()) in
  for _ = 1 to 60 do
    let a = number () in
    let b = number () in
    let count = draw 32 in
    List.iter (fun f -> say to_string (fun () -> f a)) [ neg; succ; pred; abs; lognot ];
    List.iter
      (fun f -> say to_string (fun () -> f a b))
      [ add; sub; mul; div; rem; unsigned_div; unsigned_rem; logand; logor; logxor; min; max ];
    List.iter
      (fun f -> say to_string (fun () -> f a count))
      [ shift_left; shift_right; shift_right_logical ];
    List.iter
      (say string_of_int)
      [ (fun () -> compare a b); (fun () -> unsigned_compare a b); (fun () -> to_int a);
        (fun () -> hash a); (fun () -> Hashtbl.hash (a, [ b ]));
        (fun () -> seeded_hash count a); (fun () -> Stdlib.compare (Some a) (Some b)) ];
    say string_of_bool (fun () -> equal a b || a < b);
    say (optional string_of_int) (fun () -> unsigned_to_int a);
    say to_string (fun () -> of_int (to_int a * 3));
    say to_string (fun () -> of_float (to_float a /. 3.));
    say to_string (fun () -> bits_of_float (to_float a /. 7.));
    say string_of_float (fun () -> float_of_bits (shift_right_logical a 2));
    print_endline (match a with 0l | 1l -> "small" | -1l -> "minus one" | _ -> "other")
  done;
  List.iter (fun text -> say to_string (fun () -> of_string text)) texts;
  List.iter (fun text -> say (optional to_string) (fun () -> of_string_opt text)) texts;
  print_newline ()

let () =
  let open Int64 in
  let edges = [| zero; one; minus_one; min_int; max_int; 2L; -2L; 0x7FFF_FFFEL |] in
  let number () = if draw 2 = 0 then pick edges else draw_bits () in
  for _ = 1 to 60 do
    let a = number () in
    let b = number () in
    let count = draw 64 in
    List.iter (fun f -> say to_string (fun () -> f a)) [ neg; succ; pred; abs; lognot ];
    List.iter
      (fun f -> say to_string (fun () -> f a b))
      [ add; sub; mul; div; rem; unsigned_div; unsigned_rem; logand; logor; logxor; min; max ];
    List.iter
      (fun f -> say to_string (fun () -> f a count))
      [ shift_left; shift_right; shift_right_logical ];
    List.iter
      (say string_of_int)
      [ (fun () -> compare a b); (fun () -> unsigned_compare a b); (fun () -> to_int a);
        (fun () -> hash a); (fun () -> Hashtbl.hash (a, [ b ]));
        (fun () -> seeded_hash count a); (fun () -> Stdlib.compare (Some a) (Some b)) ];
    say string_of_bool (fun () -> equal a b || a < b);
    say (optional string_of_int) (fun () -> unsigned_to_int a);
    say to_string (fun () -> of_int (to_int a * 3));
    say to_string (fun () -> of_float (to_float a /. 3.));
    say to_string (fun () -> bits_of_float (to_float a /. 7.));
    say string_of_float (fun () -> float_of_bits (shift_right_logical a 2));
    say to_string (fun () -> of_int32 (to_int32 a));
    say to_string (fun () -> of_nativeint (to_nativeint a));
    print_endline (match a with 0L | 1L -> "small" | -1L -> "minus one" | _ -> "other")
  done;
  List.iter (fun text -> say to_string (fun () -> of_string text)) texts;
  List.iter (fun text -> say (optional to_string) (fun () -> of_string_opt text)) texts;
  print_newline ()

let () =
  let open Nativeint in
  let edges = [| zero; one; minus_one; min_int; max_int; 2n; -2n; 0x7FFF_FFFEn |] in
  let number () = if draw 2 = 0 then pick edges else Int64.to_nativeint (draw_bits ()) in
  for _ = 1 to 60 do
    let a = number () in
    let b = number () in
    let count = draw 64 in
    List.iter (fun f -> say to_string (fun () -> f a)) [ neg; succ; pred; abs; lognot ];
    List.iter
      (fun f -> say to_string (fun () -> f a b))
      [ add; sub; mul; div; rem; unsigned_div; unsigned_rem; logand; logor; logxor; min; max ];
    List.iter
      (fun f -> say to_string (fun () -> f a count))
      [ shift_left; shift_right; shift_right_logical ];
    List.iter
      (say string_of_int)
      [ (fun () -> compare a b); (fun () -> unsigned_compare a b); (fun () -> to_int a);
        (fun () -> hash a); (fun () -> Hashtbl.hash (a, [ b ]));
        (fun () -> seeded_hash count a); (fun () -> Stdlib.compare (Some a) (Some b)) ];
    say string_of_bool (fun () -> equal a b || a < b);
    say (optional string_of_int) (fun () -> unsigned_to_int a);
    say to_string (fun () -> of_int (to_int a * 3));
    say to_string (fun () -> of_float (to_float a /. 3.));
    say to_string (fun () -> of_int32 (to_int32 a));
    say string_of_int (fun () -> size);
    print_endline (match a with 0n | 1n -> "small" | -1n -> "minus one" | _ -> "other")
  done;
  List.iter (fun text -> say to_string (fun () -> of_string text)) texts;
  List.iter (fun text -> say (optional to_string) (fun () -> of_string_opt text)) texts;
  print_newline ()
