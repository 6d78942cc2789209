exception Odd of int

let rec halve steps n =
  if steps = 0 then n
  else if n land 1 = 1 then raise_notrace (Odd n)
  else if n = 0 then raise_notrace Not_found
  else 1 + halve (steps - 1) (n / 2)

let run rounds =
  let total = ref 0 in
  for round = 1 to rounds do
    let value = try halve 3 (round land 1023) with Odd n -> n land 15 | Not_found -> 100 in
    total := !total + value
  done;
  !total

let () = Printf.printf "%d\n" (run (int_of_string Sys.argv.(1)))
