type t =
  | Word of string
  | Applied of string * t
  | Labelled of string * t
  | Enclosed of string * string * string * t list
  | Cell : 'a * (unit -> t) -> t

type storage = Storage : 'a -> storage

(* What is still to write. Values nest without bound, so a list of these replaces recursion. *)
type task =
  | Text of string
  | Part of t
  | Argument of t
  | Leave of int

external same : 'a -> 'b -> bool = "%eq"

(* A key for a block that has left the minor heap. Equal contents do not make keys collide. *)
let address block = (Obj.magic block : int) lsr 1

(* [entered] holds, by address, the mutable storage that is being written. *)
let expand entered ~argument shown later =
  match shown with
  | Word text -> Text (if argument && text.[0] = '-' then "(" ^ text ^ ")" else text) :: later
  | Applied _ when argument -> Text "(" :: Part shown :: Text ")" :: later
  | Applied (name, inner) -> Text (name ^ " ") :: Argument inner :: later
  | Labelled (name, inner) -> Text (name ^ " = ") :: Part inner :: later
  | Enclosed (opening, separator, closing, items) -> (
    let ending = Text closing :: later in
    let before later item = Part item :: Text separator :: later in
    match List.rev items with
    | [] -> Text opening :: ending
    | last :: earlier -> Text opening :: List.fold_left before (Part last :: ending) earlier)
  | Cell (storage, contents) ->
    let key = address storage in
    if List.exists (fun (Storage other) -> same storage other) (Hashtbl.find_all entered key) then
      Text "..." :: later
    else (
      Hashtbl.add entered key (Storage storage);
      (if argument then Argument (contents ()) else Part (contents ())) :: Leave key :: later)

let to_string shown =
  let out = Buffer.create 80 and entered = Hashtbl.create 16 in
  let rec write = function
    | [] -> Buffer.contents out
    | Text text :: later -> Buffer.add_string out text; write later
    | Part shown :: later -> write (expand entered ~argument:false shown later)
    | Argument shown :: later -> write (expand entered ~argument:true shown later)
    | Leave key :: later -> Hashtbl.remove entered key; write later
  in
  Gc.minor ();
  write [ Part shown ]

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

let int32 n = Word (Int32.to_string n ^ "l")

let int64 n = Word (Int64.to_string n ^ "L")

let nativeint n = Word (Nativeint.to_string n ^ "n")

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

let bytes contents = Applied ("Bytes.of_string", string (Bytes.to_string contents))

let list show items = Enclosed ("[", "; ", "]", List.map show items)

let cyclic_list show items =
  let seen = Hashtbl.create 16 in
  let rec from shown = function
    | [] -> shown
    | cell when List.memq cell (Hashtbl.find_all seen (address cell)) -> Word "..." :: shown
    | item :: rest as cell -> Hashtbl.add seen (address cell) cell; from (show item :: shown) rest
  in
  Gc.minor ();
  Enclosed ("[", "; ", "]", List.rev (from [] items))

let array show items =
  cell items (fun () -> Enclosed ("[|", "; ", "|]", List.map show (Array.to_list items)))

let option show = function None -> Word "None" | Some inner -> Applied ("Some", show inner)

let result show_ok show_error = function
  | Ok inner -> Applied ("Ok", show_ok inner)
  | Error inner -> Applied ("Error", show_error inner)

let ref show storage = cell storage (fun () -> record [ ("contents", show !storage) ])

(* A string that is the same as no other, so that it can tell one [let exception] from another. *)
let unique_name name = Bytes.to_string (Sys.opaque_identity (Bytes.of_string name))

let is_named name (error : exn) =
  same name (Obj.Extension_constructor.name (Obj.Extension_constructor.of_val error))

let argument (error : exn) =
  let block = Obj.repr error in
  if Obj.size block = 2 then Obj.obj (Obj.field block 1)
  else
    let parts = Obj.new_block 0 (Obj.size block - 1) in
    for index = 1 to Obj.size parts do
      Obj.set_field parts (index - 1) (Obj.field block index)
    done;
    Obj.obj parts

let foreign error = Word (Printexc.to_string error)

let closure (_ : _ -> _) = Word "<fun>"

let suspension _ = Word "<lazy>"

let opaque _ = Word "<abstr>"
