(** An external type is abstract to Reprise, so OCaml takes this one apart. *)

val code : Unix.process_status -> int option
(** The status with which a process exited, unless a signal ended it. *)
