open Reprise_runtime

type _ Effect.t += Pause : unit Effect.t

let unwound = ref 0

let body () =
  Fun.protect ~finally:(fun () -> incr unwound) (fun () -> Effect.perform Pause);
  "finished"

let () =
  let outcome =
    try body ()
    with effect Pause, k ->
      Once.drop k;
      "dropped"
  in
  assert (outcome = "dropped" && !unwound = 1)

let guarded (step : unit -> unit) =
  try body () with effect Pause, k -> Effect.Deep.continue k (Once.guard k step)

let () =
  assert (guarded ignore = "finished" && !unwound = 2);
  assert ((try guarded (fun () -> raise Exit) with Exit -> "abandoned") = "abandoned");
  assert (!unwound = 3)

(* The computation can tell an abandonment from a drop, and a drop after one does nothing. *)
let () =
  let seen = ref [] in
  let watched () = try Effect.perform Pause with error -> seen := error :: !seen; raise error in
  (try watched () with effect Pause, k -> Once.abandon k; Once.drop k);
  (try watched () with effect Pause, k -> Once.drop k);
  assert (!seen = [ Once.Dropped; Once.Abandoned ])
