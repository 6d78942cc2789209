(** What a container holds now. A walk over this can be resumed many times, and
    is not disturbed by later changes to the container. *)

val queue : 'a Queue.t -> 'a list
(** Oldest first. *)

val table : ('a, 'b) Hashtbl.t -> ('a * 'b) list
(** The bindings, in the order of [Hashtbl.iter]. *)

val keys : ('a, 'b) Hashtbl.t -> 'a array
(** The keys alone, in that order. *)

val values : ('a, 'b) Hashtbl.t -> 'b array
(** The values alone, in that order. *)

val histogram : ('a, 'b) Hashtbl.t -> int array
(** How many buckets there are of each length. *)

val sub : 'a array -> int -> int -> 'a array
(** As [Array.sub], but every empty result is equal to [[||]]. *)
