(** A [float ref] that holds its number itself, so that an assignment allocates
    nothing. *)

type t = { mutable float : float }

val make : float -> t

val get : t -> float

val set : t -> float -> unit
