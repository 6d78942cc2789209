(* A parser takes what to do with its result, and gives None if that fails for every result. *)

let text = ref ""
let position = ref 0

let satisfy wanted k =
  if !position = String.length !text then None
  else (let c = !text.[!position] in incr position; if wanted c then k c else None)

let symbol (c : char) k =
  if !position = String.length !text then None
  else (let found = !text.[!position] in incr position; if found = c then k () else None)

let either first second k =
  let saved = !position in
  match first k with
  | None -> position := saved; second k
  | found -> found

let keyword word k =
  let rec from i = if i = String.length word then k () else symbol word.[i] (fun () -> from (i + 1)) in
  from 0

let rec many item k =
  let saved = !position in
  match some item k with
  | None -> position := saved; k []
  | found -> found

and some item k = item (fun first -> many item (fun rest -> k (first :: rest)))

let between left right inside k =
  symbol left (fun () -> inside (fun result -> symbol right (fun () -> k result)))

let separated separator item k =
  item (fun first -> many (fun k -> symbol separator (fun () -> item k)) (fun rest -> k (first :: rest)))

let chain operand operator k =
  let rec rest left =
    let saved = !position in
    match operator (fun combine -> operand (fun right -> rest (combine left right))) with
    | None -> position := saved; k left
    | found -> found
  in
  operand rest

let digit k = satisfy (fun c -> c >= '0' && c <= '9') k

let number k =
  some digit (fun digits -> k (List.fold_left (fun value digit -> 10 * value + Char.code digit - 48) 0 digits))

let operator c meaning k = symbol c (fun () -> k meaning)
let additive k = either (fun k -> operator '+' ( + ) k) (fun k -> operator '-' ( - ) k) k
let multiplicative k = operator '*' (fun a b -> (a * b) land 0xffff) k

let rec expression k = chain term additive k
and term k = chain factor multiplicative k
and factor k = either unless_min (fun k -> call "min" Int.min k) k
and unless_min k = either simple (fun k -> call "max" Int.max k) k
and simple k = either number (fun k -> between '(' ')' expression k) k

and call name combine k =
  keyword name (fun () ->
    between '[' ']' (fun k -> separated ',' expression k) (function
      | [] -> None
      | first :: rest -> k (List.fold_left combine first rest)))

let statement k = expression (fun value -> symbol ';' (fun () -> k value))

let parse parser input =
  text := input;
  position := 0;
  parser (fun (result : int) -> Some result)

let rec sample depth seed =
  let part i = sample (depth - 1) (seed * 7 + i) in
  if depth = 0 then string_of_int (seed mod 1000)
  else
    match seed mod 5 with
    | 0 -> part 1 ^ "+" ^ part 2
    | 1 -> part 1 ^ "*" ^ part 2
    | 2 -> "(" ^ part 1 ^ "-" ^ part 2 ^ ")"
    | 3 -> "min[" ^ part 1 ^ "," ^ part 2 ^ "," ^ part 3 ^ "]"
    | _ -> "max[" ^ part 1 ^ "," ^ part 2 ^ "]"

let run rounds =
  (* One text in eight has no end, so that every choice in it is tried. *)
  let texts = Array.init 16 (fun i -> sample 4 i ^ if i land 7 = 3 then "?" else ";") in
  let total = ref 0 in
  for round = 1 to rounds do
    match parse statement texts.(round land 15) with
    | Some value -> total := !total + value
    | None -> incr total
  done;
  !total

let () = Printf.printf "%d\n" (run (int_of_string Sys.argv.(1)))
