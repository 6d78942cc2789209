open Effect
open Effect.Deep

type _ Effect.t += Emit : int -> unit t

let rec count_up first last =
  if first <= last then (perform (Emit first); count_up (first + 1) last)

let sum producer =
  let total = ref 0 in
  match producer () with
  | () -> !total
  | effect Emit n, k -> total := !total + n; continue k ()

let run n = sum (fun () -> count_up 0 n)

let () = Printf.printf "%d\n" (run (int_of_string Sys.argv.(1)))
