(** OCaml frees the stack of a continuation only when it is resumed or
    discontinued. These see to that where a clause does not resume. *)

val drop : (_, _) Effect.Deep.continuation -> unit
(** Unwinds the continuation. None of the program's own code runs. *)

val guard : (_, _) Effect.Deep.continuation -> (unit -> 'a) -> 'a
(** [guard k step] is [step ()], but drops [k] if [step] raises. It lets
    [Invalid_argument] pass: that ends the program, and {!Sites} needs its
    backtrace, which dropping would overwrite. *)
