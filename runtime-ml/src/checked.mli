(** Partial primitives that fail with the source position [at]. *)

val fail : string -> at:string -> 'a
val invalid : string -> at:string -> 'a
val ensure : bool -> string * int * int -> at:string -> unit
val div : int -> int -> at:string -> int
val rem : int -> int -> at:string -> int
val get : 'a array -> int -> at:string -> 'a
val set : 'a array -> int -> 'a -> at:string -> unit
val char : string -> int -> at:string -> char
val byte : bytes -> int -> at:string -> char
val set_byte : bytes -> int -> char -> at:string -> unit

(** {1 At the types for which OCaml has quicker code} *)

val get_int : int array -> int -> at:string -> int
val set_int : int array -> int -> int -> at:string -> unit
val get_float : float array -> int -> at:string -> float
val set_float : float array -> int -> float -> at:string -> unit

(** {1 For an access that is written out} *)

val within : int -> int -> at:string -> unit
(** [within length index] fails unless [index] is in bounds. *)

val relocated : exn -> at:string -> exn
(** The exception to raise again: at the position if that is not empty and the
    exception is a failed bounds check. *)
