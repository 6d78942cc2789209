let state = lazy (Random.State.make_self_init ())

let float () =
  let steps = Random.State.full_int (Lazy.force state) (1 lsl 53) in
  Float.ldexp (Float.of_int steps) (-52) -. 1.
