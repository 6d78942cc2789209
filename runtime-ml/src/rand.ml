let state = lazy (Random.State.make_self_init ())

let float () = Float.ldexp (Float.of_int (Random.State.full_int (Lazy.force state) (1 lsl 53))) (-52) -. 1.
