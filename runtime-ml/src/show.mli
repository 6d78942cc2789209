(** Values in source syntax, on one line. *)

type t

val to_string : t -> string

val print : ('a -> t) -> 'a -> unit
(** Prints the value and a newline. *)

(** {1 The built-in types} *)

val unit : unit -> t
val bool : bool -> t
val int : int -> t
val int32 : int32 -> t
val int64 : int64 -> t
val nativeint : nativeint -> t
val float : float -> t
val char : char -> t
val string : string -> t
val bytes : bytes -> t
val list : ('a -> t) -> 'a list -> t
val array : ('a -> t) -> 'a array -> t
val option : ('a -> t) -> 'a option -> t
val result : ('a -> t) -> ('b -> t) -> ('a, 'b) result -> t
val ref : ('a -> t) -> 'a ref -> t
val closure : (_ -> _) -> t

val suspension : _ -> t

val cyclic_list : ('a -> t) -> 'a list -> t
(** As {!list}, with [...] where the list comes back to one of its cells. *)

val opaque : _ -> t
(** For a type whose values are hidden, or that has none. *)

(** {1 Parts of other types} *)

val constant : string -> t
val applied : string -> t -> t
val tuple : t list -> t
val record : (string * t) list -> t

val cell : _ -> (unit -> t) -> t
(** [cell storage contents] is [contents ()], or [...] inside itself. *)

(** {1 Exceptions whose constructors are out of scope} *)

val unique_name : string -> string
(** A copy of the name, for one [let exception] to give to all its constructors. *)

val is_named : string -> exn -> bool
(** Whether the exception's constructor has that very copy for its name. *)

val argument : exn -> _
(** The argument of an exception that has one, or the tuple of several. *)

val foreign : exn -> t
(** One that only OCaml code declares. *)
