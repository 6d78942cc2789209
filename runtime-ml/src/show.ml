type t =
  | Word of string
  | Applied of string * t
  | Labelled of string * t
  | Enclosed of string * string * string * t list
  | Cell : 'a * (unit -> t) -> t

type storage = Storage : 'a -> storage

external same : 'a -> 'b -> bool = "%eq"

(* [entered] holds, by hash, the mutable storage that is being written. *)
let rec write out entered ~argument shown =
  let add = Buffer.add_string out and part = write out entered in
  match shown with
  | Word text -> add (if argument && text.[0] = '-' then "(" ^ text ^ ")" else text)
  | Applied _ when argument -> part ~argument:false (Enclosed ("(", "", ")", [ shown ]))
  | Applied (name, inner) ->
    add (name ^ " ");
    part ~argument:true inner
  | Labelled (name, inner) ->
    add (name ^ " = ");
    part ~argument:false inner
  | Enclosed (opening, separator, closing, items) ->
    add opening;
    List.iteri
      (fun index item ->
        if index > 0 then add separator;
        part ~argument:false item)
      items;
    add closing
  | Cell (storage, contents) ->
    let key = Hashtbl.hash storage in
    let others = Option.value (Hashtbl.find_opt entered key) ~default:[] in
    if List.exists (fun (Storage other) -> same storage other) others then add "..."
    else (
      Hashtbl.replace entered key (Storage storage :: others);
      part ~argument (contents ());
      Hashtbl.replace entered key others)

let to_string shown =
  let out = Buffer.create 80 in
  write out (Hashtbl.create 16) ~argument:false shown;
  Buffer.contents out

let print show value = print_endline (to_string (show value))

let constant name = Word name

let applied name inner = Applied (name, inner)

let tuple parts = Enclosed ("(", ", ", ")", parts)

let record fields =
  Enclosed ("{", "; ", "}", List.map (fun (name, inner) -> Labelled (name, inner)) fields)

let cell storage contents = Cell (storage, contents)

let unit () = Word "()"

let bool b = Word (string_of_bool b)

let int n = Word (string_of_int n)

let float x = Word (string_of_float x)

let char c = Word ("'" ^ Char.escaped c ^ "'")

(* Valid UTF-8 stays as it is. *)
let string text =
  let out = Buffer.create (String.length text + 2) in
  let rec from index =
    if index < String.length text then (
      let decoded = String.get_utf_8_uchar text index in
      let is_valid = Uchar.utf_decode_is_valid decoded in
      let length = if is_valid then Uchar.utf_decode_length decoded else 1 in
      let bytes = String.sub text index length in
      Buffer.add_string out (if length = 1 then String.escaped bytes else bytes);
      from (index + length))
  in
  from 0;
  Word ("\"" ^ Buffer.contents out ^ "\"")

let list show items = Enclosed ("[", "; ", "]", List.map show items)

let array show items =
  cell items (fun () -> Enclosed ("[|", "; ", "|]", List.map show (Array.to_list items)))

let option show = function None -> Word "None" | Some inner -> Applied ("Some", show inner)

let result show_ok show_error = function
  | Ok inner -> Applied ("Ok", show_ok inner)
  | Error inner -> Applied ("Error", show_error inner)

let ref show storage = cell storage (fun () -> record [ ("contents", show !storage) ])

let closure (_ : _ -> _) = Word "<fun>"

let opaque _ = Word "<abstr>"
