open Effect
open Effect.Deep

type _ Effect.t += Read : int -> int t | Write : int * int -> unit t | Score : int -> unit t

exception Veto

let read register = perform (Read register)
let write (register, value) = perform (Write (register, value))
let score change = perform (Score change)
let veto () = raise_notrace Veto

type rule = {mutable fired : int; action : int -> int}

let registers = 8

let primitive code =
  let register = (code lsr 3) land (registers - 1) in
  match code mod 6 with
  | 0 -> (fun event -> event + read register)
  | 1 -> (fun event -> write (register, event land 0xffff); event)
  | 2 -> (fun event -> score (event land 15); event lxor code)
  | 3 -> (fun event -> if event land 31 = register then veto () else event + 1)
  | 4 -> (fun event -> (event * 5 + code) land 0xfffff)
  | _ -> (fun event -> write (register, (read register + event) land 0xffff); event lsr 1)

let sequence first second = let both event = second (first event) in both
let branch bit yes no = let either event = if event land bit = 0 then yes event else no event in either
let twice action = sequence action action

let rec assemble depth code =
  let part i = assemble (depth - 1) ((code * 73 + i * 41) mod 10007) in
  if depth = 0 then primitive code
  else
    match code land 3 with
    | 0 -> branch (1 lsl (code mod 5)) (part 1) (part 2)
    | 1 -> twice (part 1)
    | _ -> sequence (part 1) (part 2)

let make_rule code = {fired = 0; action = assemble 4 code}

let dispatch rules event =
  let slot = event land (Array.length rules - 1) in
  let rule = rules.(slot) in
  rule.fired <- rule.fired + 1;
  if rule.fired = 1000 then rules.(slot) <- make_rule (event mod 10007);
  try rule.action event with Veto -> score (-1); event / 3

let with_registers action =
  let bank = Array.make registers 1 in
  try action () with
  | effect Read register, k -> continue k bank.(register)
  | effect Write (register, value), k -> bank.(register) <- value; continue k ()

let with_score action =
  let points = ref 0 in
  match action () with
  | result -> result + !points
  | effect Score change, k -> points := !points + change; continue k ()

let run events =
  let rules = Array.init 16 (fun slot -> make_rule (slot * 101 + events mod 7)) in
  let rec feed count event =
    if count = events then event else feed (count + 1) ((dispatch rules event + count) land 0xfffff)
  in
  with_score (fun () -> with_registers (fun () -> feed 0 1))

let () = Printf.printf "%d\n" (run (int_of_string Sys.argv.(1)))
