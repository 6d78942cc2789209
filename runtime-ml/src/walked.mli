(** Snapshots of tables that take constant time, so that a walk which stops early pays only for
    what it has seen.

    A table that has a snapshot is {e watched}: a change first saves the bucket that it alters. The
    watch ends with a copy of the table, once other work has paid for one. So every change to a
    table must go through this module, and only one thread may use it. *)

val snapshot : ('a, 'b) Hashtbl.t -> ('a * 'b) Seq.t
(** As {!Snapshot.table}. *)

(** {1 As in [Hashtbl]} *)

val add : ('a, 'b) Hashtbl.t -> 'a -> 'b -> unit
val replace : ('a, 'b) Hashtbl.t -> 'a -> 'b -> unit
val remove : ('a, 'b) Hashtbl.t -> 'a -> unit
val clear : ('a, 'b) Hashtbl.t -> unit
val reset : ('a, 'b) Hashtbl.t -> unit
