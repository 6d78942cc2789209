open Effect
open Effect.Deep

type _ Effect.t += Get : int t | Put : int -> unit t

let with_state (start : int) action =
  let state = ref start in
  try action () with
  | effect Get, k -> continue k !state
  | effect Put next, k -> state := next; continue k ()

let rec drain () =
  let left = perform Get in
  if left = 0 then left else (perform (Put (left - 1)); drain ())

let run n = with_state n drain

let () = Printf.printf "%d\n" (run (int_of_string Sys.argv.(1)))
