(** Failures: the exceptions that end a program. No handler catches one. *)

exception At of string * string
(** A source position and a message. *)

val message : exn -> string
(** What went wrong, without the position. *)

val located : string -> string -> exn
(** The failure for a position and a message. In a library the compiler makes it
    a [Failure], which the library's callers can name. *)

val at : string -> exn -> 'a
(** [at position error] raises [error] again, as a failure at [position]. *)

val describe : exn -> string
(** The line that reports a failure. *)

val report_uncaught : unit -> unit
(** Starts a program. An uncaught exception then flushes the output, prints its
    line, and exits with status 2. Output that cannot be written at the end is
    such a failure, and so is a stack that {!Depth} finds too heavy. *)

val report_with : (exn -> Printexc.raw_backtrace -> exn) -> unit
(** As {!report_uncaught}, with a function that gives the exception its position. *)
