(* Has the name of a module of the runtime. *)
let shout = String.uppercase_ascii
