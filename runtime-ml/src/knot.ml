external allocate : int -> 'a = "caml_alloc_dummy"

external overwrite : 'a -> 'a -> unit = "caml_update_dummy"

(* A boxed float, since a record or an array of floats looks inside what it is given. *)
let hole () = Sys.opaque_identity (Obj.magic 0.)

let shell (model : 'a) : 'a = allocate (Obj.size (Obj.repr model))

let fill block contents =
  overwrite block contents;
  Sys.opaque_identity block
