(** The positions of exceptions, and the report of one that nothing catches. *)

exception At of string * exn
(** An exception on its way out from a source position. A case that matches the
    exception matches this too, and binds only what is inside. An empty position
    is none. *)

val message : exn -> string
(** What went wrong, without the position. *)

val located : string -> exn -> exn
(** What to raise for an exception at a position. OCaml code cannot name {!At},
    so wherever it could catch one, the compiler gives this another definition. *)

val at : string -> exn -> 'a
(** [at position error] raises [error] at [position]. *)

val afresh : exn -> 'a
(** Raises an exception that may have been raised before, with no position. *)

exception Fatal of exn
(** A failure that ends the program. It runs clean-ups, but no case takes it. *)

val fatally : (unit -> 'a) -> 'a
(** Runs the function, and makes whatever it raises {!Fatal}. *)

(** {1 In a program whose functions OCaml code calls} *)

val note : string -> exn -> exn
(** Gives the exception as it is, and keeps its position until the next one. *)

val recall : exn -> exn
(** The exception with its position, if it is the one that was last noted. *)

val forget : exn -> exn
(** Gives the exception as it is, and drops what was noted. *)

(** {1 Reports} *)

val rename : extension_constructor -> string -> unit
(** Sets the name that [Printexc.to_string] prints. OCaml's own choice would
    depend on what the generated file is called. *)

val describe : exn -> string
(** The line that reports a failure. *)

val report_uncaught : unit -> unit
(** Starts a program. An uncaught exception then flushes the output, prints its
    line, and exits with status 2. Output that cannot be written at the end is
    such a failure, and so is a stack that {!Depth} finds too heavy. *)

val report_with : (exn -> Printexc.raw_backtrace -> exn) -> unit
(** As {!report_uncaught}, with a function that gives the exception its position. *)
