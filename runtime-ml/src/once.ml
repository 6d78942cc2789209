exception Dropped

exception Abandoned

(* An OCaml 5.3 that keeps frame pointers crashes if a fiber's very first frame outgrows the fiber.
   So that frame is this small one, which makes no tail call. *)
let[@inline never] start body = Sys.opaque_identity (body ())

(* Frees the stack of a continuation that will not be resumed, unless it has been abandoned. *)
let drop k =
  try ignore (Effect.Deep.discontinue k Dropped)
  with Dropped | Effect.Continuation_already_resumed -> ()

let abandon k = try ignore (Effect.Deep.discontinue k Abandoned) with Abandoned -> ()

(* The collector puts off a block with two fields, where it would follow one with one at once. *)
let[@inline] box k = Sys.opaque_identity (k, ())

let[@inline] unbox boxed = fst (Sys.opaque_identity boxed)

let[@inline] resume boxed value = Effect.Deep.continue (unbox boxed) value

(* Drops [k] if [step] abandons the clause that holds it. *)
let guard k step =
  let boxed = box k in
  try step () with
  | Invalid_argument _ as failure -> raise_notrace failure
  | error ->
    drop (unbox boxed);
    raise_notrace error
