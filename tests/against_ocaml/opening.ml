(* In an .ml file, [open] hides whatever it hides in OCaml. *)
type shape = Empty | Full

let protect text = "[" ^ text ^ "]"
let () = print_endline (protect (if Empty = Full then "same" else "mine"))

open Fun
open Queue

let () = protect ~finally:print_newline (fun () -> print_string "theirs")
let () = try take (create ()) with Empty -> print_endline "empty"
