(** Slots in a library, which OCaml code may call from several threads at once, from a callback, or
    while another call is suspended.

    One call at a time, the {e owner}, uses the slots themselves. Any other is a {e guest}, and has
    copies. While there is a guest, each use of a slot asks its own call by an effect. *)

val enter : (unit -> 'a) -> 'a
(** Runs one call from OCaml. *)

val here : 'a ref -> 'a ref
(** What the current call uses for a slot. *)
