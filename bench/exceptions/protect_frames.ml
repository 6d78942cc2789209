let closed = ref 0

(* [ask] gets the rest of the computation, and the means to abandon it. *)
let work ask n k =
  let finally () = incr closed in
  ask n (fun x -> k (Fun.protect ~finally (fun () -> 1 + x))) finally

(* The compiler cannot tell which function this holds. *)
let jobs = Array.make (Array.length Sys.argv) work

let ask n resume abandon = if n land 3 = 0 then (abandon (); 0) else resume (n land 7) + resume 1

let run rounds =
  let total = ref 0 in
  for round = 1 to rounds do
    let value =
      jobs.(0) ask round Fun.id
    in
    total := !total + value
  done;
  !total + !closed

let () = Printf.printf "%d\n" (run (int_of_string Sys.argv.(1)))
