(** The records of [Gc] as arrays, since the stdlib declares records of its own. *)

val figures : bool -> float array
(** The fields of [Gc.stat ()] if the flag is set, and otherwise of [Gc.quick_stat ()], in order. *)

val settings : unit -> int array
(** The fields of [Gc.get ()] that OCaml 5 uses, in order. *)

val change_settings : int array -> unit
