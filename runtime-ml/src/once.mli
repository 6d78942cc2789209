(** OCaml frees the stack of a continuation only when it is resumed or
    discontinued. These see to that where a clause does not resume. *)

exception Dropped
exception Abandoned

val drop : (_, _) Effect.Deep.continuation -> unit
(** Unwinds the continuation with {!Dropped}, unless it has been used. None of
    the program's own code runs. *)

val abandon : (_, _) Effect.Deep.continuation -> unit
(** Unwinds the continuation with {!Abandoned}, for which its clean-ups run. *)

val guard : (_, _) Effect.Deep.continuation -> (unit -> 'a) -> 'a
(** [guard k step] is [step ()], but drops [k] if [step] raises. It lets
    [Invalid_argument] pass: that ends the program, and {!Sites} needs its
    backtrace, which dropping would overwrite. *)

(** {1 Keeping a continuation while another is captured}

    When a continuation's stack points straight at another continuation, OCaml's
    collector scans that one by recursion on the C stack, and a long chain of
    them crashes it. So a clause that can be captured keeps its own in a box. *)

val box : 'k -> 'k * unit
val unbox : 'k * unit -> 'k

val resume : ('a, 'b) Effect.Deep.continuation * unit -> 'a -> 'b
(** Opens the box only when the value is ready. *)

val start : (unit -> 'a) -> 'a
(** Runs the body of a handler, as the first thing on its fiber. *)
