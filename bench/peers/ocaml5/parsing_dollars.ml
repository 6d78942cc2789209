open Effect
open Effect.Deep

type _ Effect.t += Read : char t | Emit : int -> unit t

exception Stop

let rec count_line dollars =
  match perform Read with
  | '$' -> count_line (dollars + 1)
  | '\n' -> perform (Emit dollars); count_line 0
  | _ -> raise_notrace Stop

let feed lines reader =
  let line = ref 0 and left = ref 0 in
  try reader () with
  | effect Read, k ->
    if !line > lines then discontinue k Stop
    else if !left = 0 then (incr line; left := !line; continue k '\n')
    else (decr left; continue k '$')

let until_stop action = try action () with Stop -> ()

let sum producer =
  let total = ref 0 in
  match producer () with
  | () -> !total
  | effect Emit n, k -> total := !total + n; continue k ()

let run lines = sum (fun () -> until_stop (fun () -> feed lines (fun () -> count_line 0)))

let () = Printf.printf "%d\n" (run (int_of_string Sys.argv.(1)))
