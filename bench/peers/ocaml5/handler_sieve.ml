open Effect
open Effect.Deep

type _ Effect.t += Is_prime : int -> bool t

let rec sieve candidate limit total =
  if candidate >= limit then total
  else if not (perform (Is_prime candidate)) then sieve (candidate + 1) limit total
  else
    try sieve (candidate + 1) limit (total + candidate) with
    | effect (Is_prime n as question), k -> continue k (n mod candidate <> 0 && perform question)

let run limit = try sieve 2 limit 0 with effect Is_prime _, k -> continue k true

let () = Printf.printf "%d\n" (run (int_of_string Sys.argv.(1)))
