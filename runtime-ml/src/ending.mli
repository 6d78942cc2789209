(** Functions of the program that run when it ends. *)

val at_exit : (unit -> unit) -> unit
(** As OCaml's own, but what the function raises ends the program, whatever [try] stands around an
    [exit]. The other functions still run. *)

val on_uncaught : (exn -> unit) -> unit
(** Replaces the report of an uncaught exception. The function gets it without its position. *)
