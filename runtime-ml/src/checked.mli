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
