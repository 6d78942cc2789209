open Reprise_runtime

type _ Effect.t += Never : unit Effect.t [@@warning "-38"]

let limit = 1 lsl 23
let reached = ref 0

let depth_of_overflow recursion =
  match recursion 0 with _ -> assert false | exception Stack_overflow -> !reached

let () =
  Gc.set { (Gc.get ()) with stack_limit = limit };
  Depth.watch ()

(* Data is not held against a deep stack that has stopped growing. *)
let () =
  let rec descend n = if n = 0 then List.length (List.init limit Fun.id) else 1 + descend (n - 1) in
  assert (descend (limit / 50) = limit + (limit / 50))

(* OCaml alone would allow [limit / 4] of these frames. *)
let () =
  let rec hoard n =
    reached := n;
    let held = Array.make 40 n in
    let below = hoard (n + 1) in
    below + held.(0)
  in
  let depth = depth_of_overflow hoard in
  assert (limit / 64 <= depth && depth < limit / 8)

(* And any number of these fibers. *)
let () =
  let rec nest n =
    reached := n;
    assert (n < limit / 16);
    try Depth.fiber (fun () -> nest (n + 1)) with effect Never, _ -> 0
  in
  assert (depth_of_overflow nest >= limit / 128)
