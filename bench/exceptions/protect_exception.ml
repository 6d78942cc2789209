exception Stop

let closed = ref 0

let work n = Fun.protect ~finally:(fun () -> incr closed) (fun () -> 1 + (if n land 3 = 0 then raise_notrace Stop else n land 7))

(* The compiler cannot tell which function this holds. *)
let jobs = Array.make (Array.length Sys.argv) work

let run rounds =
  let total = ref 0 in
  for round = 1 to rounds do
    let value =
      try jobs.(0) round with Stop -> 0
    in
    total := !total + value
  done;
  !total + !closed

let () = Printf.printf "%d\n" (run (int_of_string Sys.argv.(1)))
