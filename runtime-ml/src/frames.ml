type frame = Obj.t -> Obj.t

type guard = (unit -> Obj.t) -> Obj.t

(* What follows a list of frames: their handler, or a guard with the frames outside it and their number. *)
type outside = Handler | Guard of guard * frame list * int * outside

(* An operation on its way to a handler, inside the frames that it has passed. *)
type capture =
  | Performed : 'a Effect.t -> capture
  | Pushed : frame * capture -> capture
  | Guarded : guard * capture -> capture
  | Shared : frame list * int * outside * capture -> capture

exception Capture of capture

type 'r request = Request : 'a Effect.t * ('a -> 'r) -> 'r request

let[@inline] perform (operation : 'a Effect.t) : 'a =
  raise_notrace (Capture (Performed operation))

let[@inline] push capture (rest : _ -> 'b) : 'b =
  raise_notrace (Capture (Pushed (Obj.magic rest, capture)))

let[@inline] guard capture (cases : (unit -> _) -> 'b) : 'b =
  raise_notrace (Capture (Guarded (Obj.magic cases, capture)))

let[@inline] suspend (operation : 'a Effect.t) (rest : 'a -> _) = push (Performed operation) rest

let[@inline] perform_before (operation : 'a Effect.t) (rest : _ -> _) : 'a =
  raise_notrace (Capture (Pushed (Obj.magic rest, Performed operation)))

let[@inline never] bind step rest =
  match step () with
  | value -> rest value
  | exception Capture capture -> push capture rest

(* A later capture shares the frames that have not run, whatever their number. *)
let rec run frames count outside value =
  match frames with
  | [] -> if outside == Handler then value else leave outside (fun () -> value)
  | [ last ] when outside == Handler -> last value
  | frame :: later -> (
    match frame value with
    | value -> run later (count - 1) outside value
    | exception Capture capture ->
      raise_notrace (Capture (Shared (later, count - 1, outside, capture)))
    | exception other -> leave outside (fun () -> raise_notrace other))
and leave outside outcome =
  match outside with
  | Handler -> outcome ()
  | Guard (cases, later, count, outside) ->
    run ((fun _ -> cases outcome) :: later) (count + 1) outside (Obj.repr ())

(* It fails at the operation, where the program's own [try]s can see it. *)
let overflow _ = raise_notrace Stack_overflow

(* Only a handler calls [run], so shared frames are always the outermost. *)
let rec gather frames count outside capture handler =
  match capture with
  | Shared (later, count, outside, inner) -> gather later count outside inner handler
  | Pushed (frame, inner) -> gather (frame :: frames) (count + 1) outside inner handler
  | Guarded (cases, inner) ->
    gather [] (count + 1) (Guard (cases, frames, count, outside)) inner handler
  | Performed operation ->
    let frames = if count > Depth.most_frames then overflow :: frames else frames in
    let resume value = handler (fun () -> Obj.obj (run frames count outside (Obj.repr value))) in
    Request (operation, resume)

let[@inline] request capture handler = gather [] 0 Handler capture handler

let[@inline] forward (Request (operation, resume)) = suspend operation resume

let within enter body =
  let restore = enter () in
  match body () with
  | value -> restore (); value
  | exception other -> restore (); raise_notrace other

let rec wind enter body =
  match within enter body with
  | value -> value
  | exception Capture capture -> forward (request capture (fun body -> wind enter body))
  | exception other -> raise_notrace other

let abandon resume = try ignore (resume (Error Once.Abandoned)) with Once.Abandoned -> ()
