(** What a container holds now. A walk over this can be resumed many times, and
    is not disturbed by later changes to the container. *)

type 'a t = 'a Seq.t

val next : 'a t -> ('a * 'a t) option
(** The first item, and the others. *)

val queue : 'a Queue.t -> 'a t
(** Oldest first. It copies nothing. *)

val table : ('a, 'b) Hashtbl.t -> ('a * 'b) t
(** A copy of the bindings, in the order of [Hashtbl.iter]. {!Walked} needs no copy. *)

val histogram : ('a, 'b) Hashtbl.t -> int array
(** How many buckets there are of each length. *)

val sub : 'a array -> int -> int -> 'a array
(** As [Array.sub], but every empty result is equal to [[||]]. *)
