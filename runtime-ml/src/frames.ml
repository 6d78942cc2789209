type frame = Obj.t -> Obj.t

(* An operation on its way to a handler, inside the frames that it has passed. *)
type capture =
  | Performed : 'a Effect.t -> capture
  | Pushed : frame * capture -> capture
  | Shared : frame list * int * capture -> capture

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
let rec run frames count value =
  match frames with
  | [] -> value
  | [ last ] -> last value
  | frame :: later -> (
    match frame value with
    | value -> run later (count - 1) value
    | exception Capture capture -> raise_notrace (Capture (Shared (later, count - 1, capture)))
    | exception other -> raise_notrace other)

(* Only a handler calls [run], so shared frames are always the outermost. *)
let rec gather frames count capture handler =
  match capture with
  | Shared (later, count, inner) -> gather later count inner handler
  | Pushed (frame, inner) -> gather (frame :: frames) (Depth.deeper count) inner handler
  | Performed operation ->
    let resume value = handler (fun () -> Obj.obj (run frames count (Obj.repr value))) in
    Request (operation, resume)

let request capture handler = gather [] 0 capture handler

let forward (Request (operation, resume)) = suspend operation resume

let abandon resume = try ignore (resume (Error Once.Abandoned)) with Once.Abandoned -> ()
