open Effect
open Effect.Deep

type _ Effect.t += Apply : int -> unit t

let rec announce n seed = if n = 0 then seed else (perform (Apply n); announce (n - 1) seed)

let fold n seed =
  try announce n seed with
  | effect Apply x, k -> abs (x - 503 * continue k () + 37) mod 1009

let run n =
  let seed = ref 0 in
  for _round = 1 to 1000 do seed := fold n !seed done;
  !seed

let () = Printf.printf "%d\n" (run (int_of_string Sys.argv.(1)))
