type _ Effect.t += Cell_for : 'a ref -> 'a ref Effect.t

let has_owner = Atomic.make false

let guests = Atomic.make 0

(* Nothing answers a function that runs when the program ends. *)
let[@inline never] ask slot = try Effect.perform (Cell_for slot) with Effect.Unhandled _ -> slot

let[@inline] here slot = if Atomic.get guests = 0 then slot else ask slot

type finder = { find : 'a. 'a ref -> 'a ref }

let new_copies () =
  let copies = ref [] in
  let find slot =
    match List.assq_opt (Obj.repr slot) !copies with
    | Some copy -> Obj.obj copy
    | None ->
      let copy = ref !slot in
      copies := (Obj.repr slot, Obj.repr copy) :: !copies;
      copy
  in
  { find }

let answering finder ~leave body =
  let effc (type a) (request : a Effect.t) : ((a, _) Effect.Deep.continuation -> _) option =
    match request with
    | Cell_for slot -> Some (fun k -> Effect.Deep.continue k (finder.find slot))
    | _ -> None
  in
  let retc result = leave (); result and exnc error = leave (); raise error in
  Effect.Deep.match_with Once.start body { Effect.Deep.retc; exnc; effc }

let enter body =
  if Atomic.compare_and_set has_owner false true then
    answering { find = Fun.id } ~leave:(fun () -> Atomic.set has_owner false) body
  else (
    Atomic.incr guests;
    answering (new_copies ()) ~leave:(fun () -> Atomic.decr guests) body)
