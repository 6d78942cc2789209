open Effect
open Effect.Deep

type _ Effect.t += Yield : int -> unit t

type tree = Tip | Fork of tree * int * tree
type stream = Finished | Next of int * (unit, stream) continuation

let rec full height = if height = 0 then Tip else let half = full (height - 1) in Fork (half, height, half)

let rec walk = function
  | Tip -> ()
  | Fork (left, label, right) -> walk left; perform (Yield label); walk right

let stream producer =
  match producer () with
  | () -> Finished
  | effect Yield label, k -> Next (label, k)

let rec total so_far = function
  | Finished -> so_far
  | Next (label, k) -> total (so_far + label) (continue k ())

let run height = total 0 (stream (fun () -> walk (full height)))

let () = Printf.printf "%d\n" (run (int_of_string Sys.argv.(1)))
