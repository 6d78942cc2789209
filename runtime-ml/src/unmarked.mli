(** Walks over a table that leave no trace in it. [Hashtbl.iter] and [Hashtbl.fold]
    mark the table while they run, which a copy, a comparison or a hash can see.
    The table must not change during the walk. *)

val iter : ('a -> 'b -> unit) -> ('a, 'b) Hashtbl.t -> unit
(** As [Hashtbl.iter], and in its order. *)

val fold : ('a -> 'b -> 'acc -> 'acc) -> ('a, 'b) Hashtbl.t -> 'acc -> 'acc
(** As [Hashtbl.fold], and in its order. *)
