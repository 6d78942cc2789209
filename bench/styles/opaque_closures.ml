exception Veto

type rule = {mutable fired : int; action : int -> int}

let registers = 8
let bank = Array.make registers 1
let points = ref 0

let primitive code =
  let register = (code lsr 3) land (registers - 1) in
  match code mod 6 with
  | 0 -> (fun event -> event + bank.(register))
  | 1 -> (fun event -> bank.(register) <- event land 0xffff; event)
  | 2 -> (fun event -> points := !points + event land 15; event lxor code)
  | 3 -> (fun event -> if event land 31 = register then raise_notrace Veto else event + 1)
  | 4 -> (fun event -> (event * 5 + code) land 0xfffff)
  | _ -> (fun event -> bank.(register) <- (bank.(register) + event) land 0xffff; event lsr 1)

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
  try rule.action event with Veto -> decr points; event / 3

let run events =
  let rules = Array.init 16 (fun slot -> make_rule (slot * 101 + events mod 7)) in
  let rec feed count event =
    if count = events then event else feed (count + 1) ((dispatch rules event + count) land 0xfffff)
  in
  let last = feed 0 1 in
  last + !points

let () = Printf.printf "%d\n" (run (int_of_string Sys.argv.(1)))
