type frame = Obj.t -> Obj.t

(* An operation on its way to a handler, inside the frames that it has passed. *)
type capture =
  | Performed : 'a Effect.t -> capture
  | Pushed : frame * capture -> capture
  | Shared : frame list * capture -> capture

exception Capture of capture

type 'r request = Request : 'a Effect.t * ('a -> 'r) -> 'r request

let[@inline] perform (operation : 'a Effect.t) : 'a =
  raise_notrace (Capture (Performed operation))

let[@inline] push capture (rest : _ -> 'b) : 'b =
  raise_notrace (Capture (Pushed (Obj.magic rest, capture)))

let[@inline] suspend (operation : 'a Effect.t) (rest : 'a -> _) = push (Performed operation) rest

let[@inline never] bind step rest =
  match step () with
  | value -> rest value
  | exception Capture capture -> push capture rest

(* A later capture shares the frames that have not run, whatever their number. *)
let rec run frames value =
  match frames with
  | [] -> value
  | [ last ] -> last value
  | frame :: later -> (
    match frame value with
    | value -> run later value
    | exception Capture capture -> raise_notrace (Capture (Shared (later, capture)))
    | exception other -> raise_notrace other)

(* Only a handler calls [run], so shared frames are always the outermost. *)
let rec gather frames capture handler =
  match capture with
  | Shared (later, inner) -> gather later inner handler
  | Pushed (frame, inner) -> gather (frame :: frames) inner handler
  | Performed operation ->
    Request (operation, fun value -> handler (fun () -> Obj.obj (run frames (Obj.repr value))))

let request capture handler = gather [] capture handler

let forward (Request (operation, resume)) = suspend operation resume
