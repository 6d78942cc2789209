(* The library must not even seem to need this module, or dune would find a cycle. *)
let contents () = Stdlib.Buffer.contents Search.text
