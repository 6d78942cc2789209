(** Positions for OCaml's own bounds checks, which cost less than any written
    out by hand.

    Each checked access starts a line of the generated file, and a table gives
    the source position for that line. The backtrace of a failure then tells the
    line. Code that is compiled without [-g] fails without a position. *)

external mark : string -> unit = "%ignore"
(** Stands before an access, with its position. It compiles to nothing, but
    stops OCaml from merging two branches that differ only in their place. *)

val locate : file:string -> origin:int -> (int * string) list -> exn -> Printexc.raw_backtrace -> exn
(** Gives a position to a failed bounds check in [file]. The table counts lines
    from the line [origin]. *)

val locate_in_program : (exn -> Printexc.raw_backtrace -> exn) ref
(** Gives a failed bounds check its position, once {!report_uncaught} has run. *)

val pin : exn -> exn
(** Gives the exception that was raised last its position now, since a guard or
    a clean-up that is about to run may replace the backtrace. *)

val report_uncaught : (int * string) list -> file:string -> origin:int -> unit
(** As {!Fail.report_uncaught}, with {!locate} first. *)

(** {1 As OCaml's own, but with no backtrace to record} *)

val find : ('a, 'b) Hashtbl.t -> 'a -> 'b
val take : 'a Queue.t -> 'a
val peek : 'a Queue.t -> 'a
