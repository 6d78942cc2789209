(* Lays out generated documents, and records every call of the output functions. *)
open Format

let seed = ref 7
let draw bound = seed := ((!seed * 1103515245) + 12345) land 0x3fffffff; (!seed lsr 8) mod bound
let word () = let length = draw 9 in String.make length (Char.chr (97 + draw 26))

let step ppf =
  let n = draw 4 in
  let m = draw 5 - 2 in
  let text = word () in
  match draw 46 with
  | 0 -> pp_open_box ppf n
  | 1 -> pp_open_hbox ppf ()
  | 2 -> pp_open_vbox ppf n
  | 3 -> pp_open_hvbox ppf n
  | 4 -> pp_open_hovbox ppf n
  | 5 -> fprintf ppf "@[<hv %d>%s" m text
  | 6 -> fprintf ppf "@[%s@[<2>" text
  | 7 | 8 | 9 | 10 -> pp_close_box ppf ()
  | 11 | 12 -> fprintf ppf "@]%d" n
  | 13 | 14 | 15 -> pp_print_space ppf ()
  | 16 -> pp_print_cut ppf ()
  | 17 | 18 -> pp_print_break ppf n m
  | 19 -> pp_print_custom_break ppf ~fits:("(", n, ")") ~breaks:(text, m, "|")
  | 20 -> if n = 0 then pp_force_newline ppf ()
  | 21 -> pp_print_if_newline ppf (); pp_print_string ppf text
  | 22 -> pp_open_tbox ppf ()
  | 23 -> pp_close_tbox ppf ()
  | 24 | 25 -> pp_set_tab ppf ()
  | 26 -> pp_print_tab ppf ()
  | 27 -> pp_print_tbreak ppf n m
  | 28 -> fprintf ppf "@{<%s>" text
  | 29 -> fprintf ppf "@}"
  | 30 -> pp_print_as ppf n text
  | 31 -> fprintf ppf "@<1>%s@;<2 -1>@<9>x@@@%%%%@z" text
  | 32 -> pp_print_text ppf (text ^ " a  b" ^ if n = 0 then "\n" else "")
  | 33 -> if n = 0 then fprintf ppf "@." else if n = 1 then fprintf ppf "%!"
  | 34 -> pp_print_list ~pp_sep:pp_print_space pp_print_int ppf (List.init n succ)
  | 35 -> kfprintf (fun ppf -> pp_print_char ppf '.') ppf "%t@ " (dprintf "@[<hov>%s@,%b@]" text (n = 1))
  | 36 -> pp_print_substring ~pos:1 ~len:n ppf "abcdef"
  | _ -> pp_print_string ppf text

let show_item = function
  | Output_flush -> "F"
  | Output_newline -> "\n"
  | Output_string text -> text ^ "'"
  | Output_spaces n -> "s" ^ string_of_int n
  | Output_indent n -> "i" ^ string_of_int n

let document () =
  let record = make_symbolic_output_buffer () in
  let ppf = formatter_of_symbolic_output_buffer record in
  pp_set_margin ppf (2 + draw 40);
  if draw 2 = 0 then pp_set_max_indent ppf (draw 30);
  if draw 5 = 0 then (pp_set_max_boxes ppf (draw 6); pp_set_ellipsis_text ppf "...");
  pp_set_mark_tags ppf (draw 2 = 0);
  pp_set_print_tags ppf (draw 2 = 0);
  pp_set_formatter_stag_functions ppf
    { (pp_get_formatter_stag_functions ppf ()) with
      print_open_stag = (fun _ -> pp_print_char ppf '{');
      print_close_stag = (fun _ -> pp_print_char ppf '}') };
  for _ = 1 to 50 do step ppf done;
  let is_over = pp_over_max_boxes ppf () in
  pp_print_flush ppf ();
  let { margin; max_indent } = pp_get_geometry ppf () in
  Printf.printf "%d %d %b %s\n" margin max_indent is_over
    (String.concat "" (List.map show_item (flush_symbolic_output_buffer record)))

let count = match Sys.getenv_opt "DOCUMENTS" with Some count -> int_of_string count | None -> 40
let () = for _ = 1 to count do document () done

type stag += Colour of int

let () =
  let mark = function Colour n -> Printf.sprintf "[%d]" n | String_tag name -> name | _ -> "?" in
  let coloured ppf text = pp_open_stag ppf (Colour 31); fprintf ppf "@{<b>%s@}" text; pp_close_stag ppf () in
  let ppf = formatter_of_out_channel stdout in
  pp_set_mark_tags ppf true;
  fprintf ppf "%a@." coloured "plain";
  pp_set_formatter_stag_functions ppf { (pp_get_formatter_stag_functions ppf ()) with mark_open_stag = mark };
  fprintf ppf "%a@." coloured "red"

let attempt f = try f () with Failure message | Invalid_argument message -> print_endline message
let comma ppf () = fprintf ppf ",@ "

let () =
  List.iter
    (fun box -> attempt (fun () -> print_endline (asprintf "@[<%s>a@ b@]" box)))
    [ ""; "v"; " v  3 "; "v-1"; "4"; "b 1"; "hv"; "x"; "v 1 2"; "v -" ];
  List.iter
    (fun (max_indent, margin) ->
      Printf.printf "%b " (check_geometry { max_indent; margin });
      attempt (fun () -> pp_set_geometry str_formatter ~max_indent ~margin);
      pp_safe_set_geometry str_formatter ~max_indent ~margin;
      Printf.printf "%d\n" (pp_get_margin str_formatter ()))
    [ (1, 9); (9, 9); (5, pp_infinity); (95, 100) ];
  fprintf str_formatter "%s@[<v>a@,b@]" (String.make 90 '-');
  print_endline (flush_str_formatter ());
  print_endline (sprintf "@[<v 1>%a@,%t@]" (fun () -> string_of_int) 1 (fun () -> "two"));
  ksprintf print_endline "%5.1f@ %S" 2.25 "q";
  kasprintf print_endline "%a" (pp_print_array ~pp_sep:comma pp_print_float) [| 1.; 2.5 |];
  kdprintf (fun print -> printf "%t%t@." print print) "%c" 'x';
  ifprintf std_formatter "%t" (fun _ -> failwith "called");
  ikfprintf (fun ppf -> pp_print_bool ppf true) std_formatter "%d" 1;
  set_geometry ~max_indent:10 ~margin:14;
  update_geometry (fun it -> { it with margin = it.margin + 2 });
  printf "@[%a@ %a@ %a@]@."
    (pp_print_seq ~pp_sep:comma pp_print_int) (List.to_seq [ 10; 20; 30; 40; 50 ])
    (pp_print_iter Array.iter pp_print_bytes) [| Bytes.make 9 'a'; Bytes.make 9 'b' |]
    (pp_print_list (pp_print_option ~none:(fun ppf () -> pp_print_char ppf '?') pp_print_int)) [ None; Some 1 ];
  printf "%a %a %a@."
    (pp_print_result ~ok:pp_print_int ~error:pp_print_string) (Error "e")
    (pp_print_either ~left:pp_print_int ~right:pp_print_nothing) (Either.Left 1)
    (pp_print_option pp_print_int) None;
  let write, flush = get_formatter_output_functions () in
  set_formatter_output_functions (fun text -> write (String.uppercase_ascii text)) flush;
  set_tags true;
  open_vbox 1; open_stag (String_tag "em"); print_string "loud"; close_stag (); print_cut (); print_int 1;
  close_box (); print_newline ();
  set_formatter_out_functions { (get_formatter_out_functions ()) with out_spaces = (fun _ -> write "_" 0 1) };
  printf "a@ b@.";
  set_formatter_out_channel stdout;
  printf "@[<v>left for@ the end";
  Stdlib.print_string "comes first "
