exception Dropped

(* Frees the stack of a continuation that will not be resumed. *)
let drop k = try ignore (Effect.Deep.discontinue k Dropped) with Dropped -> ()

(* Drops [k] if [step] abandons the clause that holds it. *)
let guard k step =
  try step () with
  | Invalid_argument _ as failure -> raise_notrace failure
  | error ->
    drop k;
    raise_notrace error
