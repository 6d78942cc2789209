exception Abort

let ask n = if n land 3 = 0 then raise_notrace Abort else n land 7

let closed = ref 0

let work n = Fun.protect ~finally:(fun () -> incr closed) (fun () -> 1 + ask n)

let run rounds =
  let total = ref 0 in
  for round = 1 to rounds do
    let value =
      try work round with Abort -> 0
    in
    total := !total + value
  done;
  !total + !closed

let () = Printf.printf "%d\n" (run (int_of_string Sys.argv.(1)))
