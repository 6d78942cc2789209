(* Formats as values. *)
let line fmt = Printf.ksprintf print_endline fmt
let say = Printf.printf

let ints : (int -> string, unit, string) format list =
  [ "%d"; "%0d"; "%05d"; "%-5d"; "% 5i"; "%#d"; "%#u"; "%#8X"; "%o"; "%8.3d"; "%0.3d"; "%n"; "%l"; "%N" ]

let floats : (float -> string, unit, string) format list =
  [ "%f"; "%#g"; "% e"; "%-12.2E"; "%.0f"; "%F"; "%+F"; "%#F"; "%.2h"; "%h"; "%H"; "%+.0h"; "%020h"; "%.15h"; "% #.1F" ]

let strings : (string -> string, unit, string) format list =
  [ "%s"; "%0s"; "%5s"; "%-6S"; "%s%%%@%,%!"; "@[<v 2>%s@ @,@;<1 2>@]@.";
    "@{<%s>@}@<3>@@@%%@x@"; "@%s" ]

let each formats values =
  List.iter
    (fun format ->
      line "%s: %s" (string_of_format format) (String.concat "|" (List.map (Printf.sprintf format) values)))
    formats

let () =
  each ints [ 0; 7; -42; 1234567; min_int ];
  each floats [ 0.; -0.; 1.; 1.5; 2.5; -0.1; 1.999; 1e100; 5e-324; infinity; neg_infinity; nan ];
  each strings [ ""; "ab"; "a \"long\" one" ];
  each [ "%ld"; "%+6li"; "%lu"; "%#lx"; "%.12lo"; "%#ld" ] [ 0l; -1l; Int32.min_int; 99l ];
  each [ "%Ld"; "%-22Lu"; "%#LX"; "%024Ld" ] [ 0L; -1L; Int64.min_int; Int64.max_int ];
  each [ "%nd"; "%nx" ] [ 5n; -5n ];
  each [ "%c"; "%0c"; "%C" ] [ 'a'; '\'' ];
  each [ "%b"; "%7B"; "%-6b" ] [ true; false ];
  line "[%*d] [%-*s] [%.*f] [%*.*d] [%.*h]" 4 1 3 "a" 2 0.125 6 3 9 (-1) 0.1;
  say "%d%s\n" 1 "!";
  "piped\n" |> say;
  ("%d\n" |> Printf.fprintf stdout) 1

let pair print_first print_second out (first, second) =
  Printf.fprintf out "(%a, %a)" print_first first print_second second

let number out n = output_string out (string_of_int n)
let tagged tag fmt = Printf.printf ("%s: " ^^ fmt ^^ "\n%!") tag
let choose loud : _ format = if loud then "%s!\n" else match () with () -> "%s.\n"

let () =
  Printf.printf "a%ab%tc\n" (pair number (pair number number)) (1, (2, 3)) (fun out -> output_char out '-');
  tagged "two" "%d %a" 1 number 2;
  tagged "none" "";
  Printf.printf (choose true) "yes";
  Printf.printf (choose false) "no";
  let later = Printf.printf "<%a|%s>\n" number 1 in
  print_string "first ";
  later "x";
  later "y";
  let wrap = Printf.ksprintf (fun text suffix -> text ^ suffix) "%d-%d" 1 in
  print_endline (wrap 2 "!");
  print_endline (Printf.ksprintf ( ^ ) "%d" 1 "?");
  Printf.kfprintf (fun out -> output_string out " done\n") stdout "%s" "work";
  let buffer = Buffer.create 1 in
  line "%d" (Printf.kbprintf Buffer.length buffer "%s%t%!" "ab" (fun b -> Buffer.add_char b 'c'));
  Printf.ifprintf () "%t%d" (fun () -> failwith "called") 1;
  Printf.ibprintf buffer "%s" "dropped";
  line "%s %d" (Printf.ikbprintf Buffer.contents buffer "%d" 1) (Printf.ikfprintf succ 1 "%s" "x");
  line "%a and %t" (fun () n -> string_of_int n) 3 (fun () -> "four");
  line "[%(%d%s%)] %d" "%x is %S" 255 "ff" 7;
  line "%(%) %{%d%*s%a%(%Lx%)%}" "bare" "%i%d%s%a%(%Ld%)";
  line "%s" (string_of_format ("%d" ^^ "%s"));
  try line "a%[b]" "c" with Invalid_argument message -> print_endline message
