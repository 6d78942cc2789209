(** Files that a handler has abandoned. Another run of the computation may still use one, so it is
    the collector that closes it. *)

val close_in_when_unreachable : in_channel -> unit

val close_out_when_unreachable : out_channel -> unit

(** {1 As OCaml's own}

    If no descriptor is left, these have the collector close what it can, and try again. *)

val open_in : string -> in_channel

val open_out : string -> out_channel

val readdir : string -> string array

val open_in_gen : int -> int -> string -> in_channel
(** The first number has a bit for each flag, in the order of their declaration, but none for
    [Open_binary] and [Open_text]. *)

val open_out_gen : int -> int -> string -> out_channel
