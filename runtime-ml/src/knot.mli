(** Cyclic data. A block is allocated first, so that its own parts can point to it. *)

val hole : unit -> 'a
(** A part of a model for {!shell}, which nothing may look at. *)

val shell : 'a -> 'a
(** A new block as large as the model. Nothing may look into it before {!fill}. *)

val fill : 'a -> 'a -> 'a
(** [fill block contents] makes [block] a copy of [contents], and gives it. *)
