(* Bytes, String, Char, Buffer and Uchar, on drawn texts and on indices in and out of range. *)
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
let quoted text = "\"" ^ String.escaped text ^ "\""
let contents bytes = quoted (Bytes.to_string bytes)
let chars seq = quoted (String.of_seq seq)
let indexed seq = Seq.fold_left (fun text (i, c) -> text ^ string_of_int i ^ Char.escaped c) "" seq
let code u = string_of_int (Uchar.to_int u)

let decoding found =
  Printf.sprintf "%b/%d/%s" (Uchar.utf_decode_is_valid found) (Uchar.utf_decode_length found)
    (code (Uchar.utf_decode_uchar found))

let pieces =
  [| "a"; "B"; " "; "\n"; ","; "a"; "\000"; "\x80"; "\xBF"; "\xC1"; "\xC3\xA9"; "\xE0\x9F"; "\xE2\x82";
     "\xE2\x82\xAC"; "\xED\xA0"; "\xF0\x9F\x90\xAB"; "\xF0\x8F"; "\xF4\x90"; "\xF4\x8F\xBF"; "\xF5";
     "\xD8\x3D"; "\xDC\x2B"; "\xD8\xD8\xDC\xDC"; "\xDC\xDC" |]

let rec text_of pieces count = if count = 0 then "" else
    let first = pick pieces in
    first ^ text_of pieces (count - 1)

let codes = [| 0; 65; 127; 128; 255; 256; 0x7FF; 0x800; 0xD7FF; 0xE000; 0xFFFF; 0x10000; 0x10FFFF |]

let reads s other i n c =
  let b = Bytes.of_string s and prefix = Bytes.of_string other in
  let both show of_string of_bytes =
    List.iter (fun f -> say show (fun () -> f s i)) of_string;
    List.iter (fun f -> say show (fun () -> f b i)) of_bytes
  in
  both string_of_int
    String.([ get_uint8; get_int8; get_uint16_le; get_uint16_be; get_uint16_ne; get_int16_le;
      get_int16_be; get_int16_ne ])
    Bytes.([ get_uint8; get_int8; get_uint16_le; get_uint16_be; get_uint16_ne; get_int16_le;
      get_int16_be; get_int16_ne ]);
  both Int32.to_string
    String.([ get_int32_le; get_int32_be; get_int32_ne ])
    Bytes.([ get_int32_le; get_int32_be; get_int32_ne ]);
  both Int64.to_string
    String.([ get_int64_le; get_int64_be; get_int64_ne ])
    Bytes.([ get_int64_le; get_int64_be; get_int64_ne ]);
  both decoding
    String.([ get_utf_8_uchar; get_utf_16be_uchar; get_utf_16le_uchar ])
    Bytes.([ get_utf_8_uchar; get_utf_16be_uchar; get_utf_16le_uchar ]);
  List.iter (fun f -> say string_of_bool (fun () -> f s))
    String.([ is_valid_utf_8; is_valid_utf_16be; is_valid_utf_16le ]);
  List.iter (fun f -> say string_of_bool (fun () -> f s i c)) String.([ contains_from; rcontains_from ]);
  say string_of_int (fun () -> String.hash s + Char.hash c + Hashtbl.hash (b, 1));
  say string_of_int (fun () -> String.seeded_hash i s + Char.seeded_hash n c);
  say Fun.id (fun () -> chars (String.to_seq s) ^ indexed (String.to_seqi s));
  say Fun.id (fun () -> chars (Bytes.to_seq b) ^ indexed (Bytes.to_seqi b));
  say quoted (fun () -> String.of_bytes (String.to_bytes s) ^ Bytes.sub_string b i n);
  say Char.escaped (fun () -> Bytes.get b i);
  if 0 <= i && i < Bytes.length b then
    say string_of_bool (fun () -> Bytes.unsafe_get b i = String.unsafe_get s i);
  let open Bytes in
  List.iter (fun f -> say contents (fun () -> f b))
    [ copy; trim; escaped; uppercase_ascii; lowercase_ascii; capitalize_ascii; uncapitalize_ascii;
      cat prefix; map Char.uppercase_ascii; mapi (fun i _ -> Char.unsafe_chr (48 + i));
      (fun b -> unsafe_escape (copy b)); (fun b -> sub b i n); (fun b -> of_seq (to_seq b));
      (fun b -> concat prefix (empty :: split_on_char c b)); (fun b -> init i (get b));
      (fun _ -> make i c); (fun b -> extend b (-Stdlib.abs i) (-Stdlib.abs n));
      (fun b -> sub (extend b 2 3) 2 (length b)); (fun b -> extend b max_int 1) ];
  List.iter (fun f -> say string_of_bool (fun () -> f b))
    [ is_valid_utf_8; is_valid_utf_16be; is_valid_utf_16le; equal prefix; exists (( = ) c);
      for_all (( <> ) c); starts_with ~prefix; ends_with ~suffix:prefix; (fun b -> contains b c);
      (fun b -> contains_from b i c); (fun b -> rcontains_from b i c); (fun b -> b < prefix);
      (fun b -> b == b && b != copy b) ];
  List.iter (say string_of_int)
    [ (fun () -> compare b prefix); (fun () -> index b c); (fun () -> rindex b c);
      (fun () -> index_from b i c); (fun () -> rindex_from b i c); (fun () -> length (create i));
      (fun () -> fold_left (fun sum c -> (3 * sum) + Char.code c) 0 b);
      (fun () -> fold_right (fun c sum -> (3 * sum) + Char.code c) b 0) ];
  List.iter (say (optional string_of_int))
    [ (fun () -> index_opt b c); (fun () -> rindex_opt b c); (fun () -> index_from_opt b i c);
      (fun () -> rindex_from_opt b i c) ];
  iter (fun c -> print_int (Char.code c)) b;
  iteri (fun i c -> print_int (i + Char.code c)) b

let writes s other i n c u number =
  let after write =
    let b = Bytes.of_string s in
    say (fun () -> "") (fun () -> write b);
    print_string (contents b)
  in
  let open Bytes in
  List.iter after
    [ (fun b -> set b i c); (fun b -> fill b i n c); (fun b -> blit b i b 1 n);
      (fun b -> blit_string other 0 b i n); (fun b -> String.blit other n b i 1) ];
  if i >= 0 && n >= 0 && i + n < String.length s then
    List.iter after
      [ (fun b -> unsafe_set b i c); (fun b -> unsafe_fill b i n c); (fun b -> unsafe_blit b 0 b i n);
        (fun b -> unsafe_blit_string s i b 0 n); (fun b -> String.unsafe_blit s 0 b i n) ];
  let each value = List.iter (fun f -> after (fun b -> f b i value)) in
  each number
    [ set_uint8; set_int8; set_uint16_le; set_uint16_be; set_uint16_ne; set_int16_le; set_int16_be;
      set_int16_ne ];
  each (Int32.of_int number) [ set_int32_le; set_int32_be; set_int32_ne ];
  each (Int64.of_int number) [ set_int64_le; set_int64_be; set_int64_ne ];
  List.iter (fun f -> after (fun b -> print_int (f b i u)))
    [ set_utf_8_uchar; set_utf_16be_uchar; set_utf_16le_uchar ]

let buffers s i n u number =
  let open Buffer in
  let b = of_seq (String.to_seq s) and bytes = Bytes.of_string s in
  let each value = List.iter (fun f -> f b value) in
  say (fun () -> "") (fun () -> blit b n bytes i 2);
  say (fun () -> "") (fun () -> add_subbytes b bytes i n);
  say Fun.id (fun () -> chars (to_seq b) ^ indexed (to_seqi b));
  add_bytes b bytes;
  add_seq b (Bytes.to_seq bytes);
  each u [ add_utf_8_uchar; add_utf_16be_uchar; add_utf_16le_uchar ];
  each number
    [ add_uint8; add_int8; add_uint16_le; add_uint16_be; add_uint16_ne; add_int16_le; add_int16_be;
      add_int16_ne ];
  each (Int32.of_int number) [ add_int32_le; add_int32_be; add_int32_ne ];
  each (Int64.of_int number) [ add_int64_le; add_int64_be; add_int64_ne ];
  say quoted (fun () -> Bytes.unsafe_to_string (to_bytes b))

let () =
  for _ = 1 to 60 do
    let s = text_of pieces (draw 8) in
    let other = text_of pieces (draw 2) in
    let i = draw (String.length s + 3) - 1 in
    let n = draw 5 - 1 in
    let c = pick [| 'a'; ','; '\x80' |] in
    let u = Uchar.of_int (pick codes) in
    let number = (draw 0x4000_0000 * 0x1234_5677) - 0x1234_5678_9ABC_DEF in
    reads s other i n c;
    writes s other i n c u number;
    buffers s i n u number;
    print_newline ()
  done

let () =
  for _ = 1 to 150 do
    let s = text_of pieces 2 in
    List.iter (fun f -> say decoding (fun () -> f s 0))
      String.([ get_utf_8_uchar; get_utf_16be_uchar; get_utf_16le_uchar ]);
    let b = Buffer.create 1 in
    let template = text_of [| "$"; "$"; "\\"; "a"; "_1"; " "; "("; ")"; "{"; "}"; "$("; "${" |] 6 in
    say (fun () -> "") (fun () -> Buffer.add_substitute b (fun name -> "<" ^ name ^ ">") template);
    print_endline (template ^ " gives " ^ Buffer.contents b)
  done

let () =
  let open Uchar in
  List.iter (fun n -> say code (fun () -> of_int n)) [ -1; 0xD800; 0xDFFF; 0x110000 ];
  List.iter (fun u -> say code (fun () -> u)) [ min; max; bom; rep; of_char '\xE9'; unsafe_of_int 9 ];
  codes |> Array.iter (fun n ->
    let u = of_int n in
    List.iter (fun f -> say code (fun () -> f u)) [ succ; pred ];
    List.iter (fun f -> say string_of_int (fun () -> f u))
      [ utf_8_byte_length; utf_16_byte_length; hash; seeded_hash 7; compare rep; Stdlib.compare rep ];
    List.iter (fun f -> say string_of_bool (fun () -> f u)) [ is_char; equal max; ( == ) max ];
    say string_of_bool (fun () -> is_valid (n + 1));
    say Char.escaped (fun () -> if to_char u = 'A' then unsafe_to_char u else to_char u);
    say decoding (fun () -> if n < 256 then utf_decode_invalid 3 else utf_decode 4 u);
    print_newline ())

let () =
  Out_channel.with_open_bin "letters" (fun target -> output_string target "abcde");
  let source = open_in_bin "letters" and b = Buffer.create 1 in
  [ -1; 0; 2; 9; 1 ]
  |> List.iter (fun count ->
       say (fun () -> "") (fun () -> Buffer.add_channel b source count);
       print_endline (Buffer.contents b));
  close_in source;
  Sys.remove "letters"

exception Holds of bytes * int32 * Uchar.t

let () = say Fun.id (fun () -> raise (Holds (Bytes.make 2 '\n', 1l, Uchar.bom)))
