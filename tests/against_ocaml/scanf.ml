(* Scans generated text by each conversion. *)
open Scanf

let seed = ref 11
let draw bound = seed := ((!seed * 1103515245) + 12345) land 0x3fffffff; (!seed lsr 8) mod bound

let generate parts =
  let text = Buffer.create 8 in
  for _ = 0 to draw 5 do Buffer.add_string text parts.(draw (Array.length parts)) done;
  Buffer.contents text

let count = match Sys.getenv_opt "INPUTS" with Some count -> int_of_string count | None -> 6

let outcome scan =
  match scan () with
  | text -> text
  | exception Scan_failure message -> message
  | exception error -> Printexc.to_string error

let each parts show formats =
  let try_on format text =
    let input = Scanning.from_string text in
    let result = outcome (fun () -> bscanf input format show) in
    let rest = bscanf input "%n %l %N %[^\000]" (Printf.sprintf "%d %d %d %S") in
    Printf.printf "%S on %S: %s, %s\n" (string_of_format format) text result rest in
  List.iter (fun format -> for _ = 1 to count do try_on format (generate parts) done) formats

let integers = [| "0"; "1"; "79"; "-"; "+"; "_"; "0x"; "0b"; "0o"; "fF"; " "; "4611686018427387904"; "\n" |]
let reals = [| "0"; "12"; "3"; "."; "."; "-"; "e"; "E+"; "0x"; "p"; "a"; "_"; "nan"; "Infinity"; " " |]
let words = [| "ab"; "z"; " "; "\n"; "\r\n"; ";"; "-"; "]"; "%"; "@"; "true"; "false"; "^" |]
let literals = [| "\""; "\""; "'"; "'"; "a"; "\\"; "\\n"; "\\065"; "\\300"; "\\x4"; "\n"; "\r"; " "; "'b'"; "\"c\"" |]

let () =
  each integers string_of_int [ "%d"; " %i"; "%u"; "%x"; "%o"; "%2d"; "%1i"; "%3i"; "%0d"; "%_d %d"; "%d%!"; "%d\n" ];
  each integers Int32.to_string [ "%ld"; "%lx" ];
  each integers Int64.to_string [ "%Li"; "%Lu" ];
  each integers Nativeint.to_string [ "%nd" ];
  each reals (Printf.sprintf "%h") [ "%f"; "%4e"; "%.1g"; "%F"; "%5.1F"; "%h"; "%4H"; "%.1h" ];
  each words String.escaped
    [ "%s"; " %2s"; "%s@;"; "%3s@\n"; "%s@%%"; "%s@@"; "%[a-z]"; "%2[^;\n]"; "%[]a-b-]"; "%[^]%%]@;"; "%[-^%@]";
      "%_s %s"; "%_[a-z]%s"; "ab%s"; "%%%s"; "@@%s"; "%s@ z"; "%s@;<1 2>"; "\n%s" ];
  each words Char.escaped [ "%c"; " %c"; "%0c"; "%_c%c" ];
  each words string_of_bool [ "%B"; " %b" ];
  each literals String.escaped [ "%S"; "%4S" ];
  each literals Char.escaped [ "%C" ]

let show f = print_endline (outcome f)
let number input = bscanf input " %d" (fun n -> n)
let rec numbers input = match bscanf_opt input " %d" Fun.id with Some n -> n :: numbers input | None -> []

let () =
  show (fun () -> sscanf "1 2 3; x" "%r%_r %d; %c" number number (Printf.sprintf "%d %d %c"));
  show (fun () -> sscanf "[4 5 6]" ("[%r" ^^ "]%n") numbers (fun all n -> string_of_int (List.length all + n)));
  show (fun () -> sscanf "ok" "ok" "no values");
  show (fun () -> sscanf "1" "%d" (fun _ -> failwith "from the receiver"));
  show (fun () -> sscanf "1" "%-2d" string_of_int);
  show (fun () -> sscanf "1" "%t" (fun _ -> ""));
  show (fun () -> ksscanf "x" (fun _ error -> "got " ^ Printexc.to_string error) "%f" string_of_float);
  show (fun () -> Option.value ~default:"none" (sscanf_opt "" "%c" Char.escaped));
  show (fun () -> unescaped "a\\tb\\\"\\065");
  show (fun () -> unescaped "a\"b");
  let left = ref 3 in
  let input = Scanning.from_function (fun () -> if !left = 0 then raise End_of_file else (decr left; '7')) in
  let describe input =
    let is_new = Scanning.beginning_of_input input in
    Printf.printf "%s %b %b\n" (Scanning.name_of_input input) is_new (Scanning.end_of_input input) in
  describe input;
  show (fun () -> kscanf input (fun _ _ -> "failed") "%d" string_of_int);
  describe input;
  describe (Scanning.from_string "");
  print_endline (Scanning.name_of_input Scanning.stdin);
  print_endline (Scanning.name_of_input (Scanning.from_channel stdin));
  let name = Filename.temp_file "scanf" ".txt" in
  Out_channel.with_open_text name (fun out -> for n = 1 to 300 do Printf.fprintf out "%d\n" n done);
  let input = Scanning.open_in name in
  Printf.printf "%d %b\n" (List.fold_left ( + ) 0 (numbers input)) (Scanning.name_of_input input = name);
  Scanning.close_in input;
  Sys.remove name

(* Formats that are made as the program runs. *)
let made model print =
  List.iter (fun text -> show (fun () -> print (format_from_string text model)))

let () =
  made "%d" (fun it -> Printf.sprintf it 255 ^ Printf.sprintf it (-7))
    [ "%i"; "[%6d]"; "%-6x|"; "%#08X"; "%+05d"; "% .4d"; "%#o%%%@%,%!"; "%u"; "%s"; "%d%d"; "%ld"; "%y"; "%"; "%[a" ];
  made "%ld%Ld" (fun it -> Printf.sprintf it (-1l) 1234567L) [ "%lx %#Ld" ];
  made "%f" (fun it -> Printf.sprintf it 1.5 ^ Printf.sprintf it (-0.25))
    [ "%.2f"; "%+010.1e"; "%G"; "%F"; "%#F"; "%h"; "%.3H" ];
  made "%s%c%b" (fun it -> Printf.sprintf it "a\n" 'c' true) [ "%5s%c%-6B|"; "%S%C%b" ];
  made "%d%*d" (fun it -> Printf.sprintf it 6 3 9) [ "%*.*d"; "%d %d %d"; "%*d %d" ];
  made "%a%(%d%)%t" (fun it -> Printf.sprintf it (fun () s -> s) "a" "<%x>" 17 (fun () -> "t")) [ "%a, %(%i%), %t" ];
  made "%d%s" (fun it -> Format.asprintf it 3 "b")
    [ "@[<v %d>a@,%s@;<1 2>c@ d@]@."; "@{<t>@<1>%d@}@@@%%@%s@z@" ];
  made "%d%s" (fun it -> sscanf "ff 1 ab;c" it (Printf.sprintf "%d %s")) [ "%x %_d %s@;c%!"; "ff %d %[a]" ];
  show (fun () -> sscanf_format "\"%3d!\" rest" "%d" (fun it -> Printf.sprintf it 1));
  show (fun () -> sscanf_format "%d" "%d" string_of_format)
