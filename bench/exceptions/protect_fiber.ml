type _ Effect.t += Ask : int -> int Effect.t

exception Abort

let closed = ref 0

let work n = Fun.protect ~finally:(fun () -> incr closed) (fun () -> 1 + Effect.perform (Ask n))

(* The compiler cannot tell which function this holds. *)
let jobs = Array.make (Array.length Sys.argv) work

let run rounds =
  let total = ref 0 in
  for round = 1 to rounds do
    let value =
      match jobs.(0) round with
      | result -> result
      | effect Ask n, k ->
        if n land 3 = 0 then (try Effect.Deep.discontinue k Abort with Abort -> 0)
        else 2 * Effect.Deep.continue k (n land 7)
    in
    total := !total + value
  done;
  !total + !closed

let () = Printf.printf "%d\n" (run (int_of_string Sys.argv.(1)))
