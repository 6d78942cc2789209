(* Arg, on command lines of random words. *)
let say = Printf.printf "%s=%s "
let flag = ref false and text = ref "" and count = ref 0 and size = ref 0.
let cursor = ref 0

let options =
  Arg.
    [ ("-u", Unit (fun () -> say "u" (string_of_int !cursor)), " Unit");
      ("-b", Bool (fun b -> say "b" (string_of_bool b)), "BOOL\tA tab and\tanother");
      ("-s", Set flag, ""); ("-c", Clear flag, "Clear");
      ("-t", String (fun s -> if s = "x" then raise (Bad "no x") else say "t" s), "<text>   Spaces");
      ("--text", Set_string text, "T set"); ("-i", Int (fun n -> say "i" (string_of_int n)), "N int");
      ("--count", Set_int count, " count"); ("-f", Float (fun x -> say "f" (string_of_float x)), "X float");
      ("--size", Set_float size, " size"); ("-p", Tuple [ Set_int count; Set flag; String (say "p") ], " pair");
      ("-y", Symbol ([ "x"; "true" ], say "y"), " symbol"); ("-n", Symbol ([], say "n"), "none");
      ("--", Rest (say "rest"), " rest"); ("-a", Rest_all (fun l -> say "all" (String.concat "," l)), " all");
      ("-e", Expand (fun s -> [| "-t"; s; "-u" |]), " expand"); ("-k", Unit (fun () -> incr cursor), " skip");
      ("-h", Unit (fun () -> raise (Help "mine")), "") ]

let keywords = Array.of_list ("-help" :: "--help" :: "-z" :: "-" :: List.map (fun (k, _, _) -> k) options)
let values = [| "x"; "true"; "12"; "3"; "0.5"; ""; "a=b" |]
let pick all = all.(Random.int (Array.length all))

let word _ =
  match Random.int 7 with
  | 0 -> let keyword = pick keywords in keyword ^ "=" ^ pick values
  | 1 | 2 | 3 -> pick keywords
  | _ -> pick values

let report parse =
  let first_line text = List.hd (String.split_on_char '\n' text) ^ string_of_int (String.length text) in
  (try parse () with
   | Arg.Bad text -> say "Bad" (first_line text)
   | Arg.Help text -> say "Help" (first_line text)
   | Invalid_argument text -> say "Invalid" text);
  Printf.printf "| %b %S %d %g %d\n" !flag !text !count !size !cursor

let () =
  List.iter
    (fun options -> print_string (Arg.usage_string options "usage"))
    [ options; Arg.align options; Arg.align ~limit:5 options; [ ("--help", Arg.Unit ignore, " own") ]; Arg.align [] ];
  for round = 0 to 249 do
    let words = ref (Array.append [| "prog" |] (Array.init (round mod 5) word)) in
    say "words" (String.concat " " (Array.to_list !words));
    cursor := 0;
    report (fun () ->
      if round mod 2 = 0 then Arg.parse_argv ~current:cursor !words (Arg.align options) (say "anonymous") "usage"
      else Arg.parse_and_expand_argv_dynamic cursor words (ref options) (say "anonymous") "usage");
    print_endline (String.concat " " (Array.to_list !words))
  done;
  let dynamic = ref [] in
  report (fun () ->
    Arg.parse_argv_dynamic [| "prog"; "more"; "-u"; "-z" |] dynamic (fun _ -> dynamic := options) "usage");
  Printf.printf "%d\n" !Arg.current;
  Arg.current := 0;
  Arg.parse options (say "anonymous") "usage";
  let path = Filename.temp_file "arg" "" in
  let show words = print_endline (String.escaped (String.concat "," (Array.to_list words))) in
  List.iter
    (fun words ->
      List.iter
        (fun write -> write path words; show (Arg.read_arg path); show (Arg.read_arg0 path))
        [ Arg.write_arg; Arg.write_arg0 ])
    [ [||]; [| "" |]; [| "a\r"; ""; "b c\r" |] ];
  Sys.remove path
