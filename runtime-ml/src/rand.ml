(* Each domain has a generator of its own. *)
let state = Domain.DLS.new_key Random.State.make_self_init

let float () =
  let steps = Random.State.full_int (Domain.DLS.get state) (1 lsl 53) in
  Float.ldexp (Float.of_int steps) (-52) -. 1.
