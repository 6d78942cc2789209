open Effect
open Effect.Deep

type supply = {seed : int; fresh : int}

type _ Effect.t += Get : supply t | Put : supply -> unit t

let get () = perform Get
let put state = perform (Put state)

let run_state start action =
  let step =
    match action () with
    | result -> (fun state -> (result, state))
    | effect Get, k -> (fun (state : supply) -> continue k state state)
    | effect Put state, k -> (fun _ -> continue k () state)
  in
  step start

let modify change = put (change (get ()))

let random bound =
  modify (fun state -> {state with seed = (state.seed * 1103515245 + 12345) land 0x7fffffff});
  let state = get () in
  (state.seed lsr 8) mod bound

let fresh_name () =
  let state = get () in
  put {state with fresh = state.fresh + 1};
  state.fresh

type term = Var of int | Lam of int * term | App of term * term | Let of int * term * term

let rec grow depth =
  if depth = 0 then Var (random 6)
  else
    match random 4 with
    | 0 -> let name = random 6 in Lam (name, grow (depth - 1))
    | 1 ->
      let name = random 6 in
      let bound = grow (depth - 1) in
      Let (name, bound, grow (depth - 1))
    | _ -> let callee = grow (depth - 1) in App (callee, grow (depth - 1))

let rec lookup (name : int) = function
  | [] -> name
  | (old, renamed) :: rest -> if old = name then renamed else lookup name rest

let rec rename scope = function
  | Var name -> Var (lookup name scope)
  | Lam (name, body) ->
    let renamed = fresh_name () in
    Lam (renamed, rename ((name, renamed) :: scope) body)
  | App (callee, argument) ->
    let callee = rename scope callee in
    App (callee, rename scope argument)
  | Let (name, bound, body) ->
    let bound = rename scope bound in
    let renamed = fresh_name () in
    Let (renamed, bound, rename ((name, renamed) :: scope) body)

let rec digest = function
  | Var name -> name
  | Lam (name, body) -> (name + 3 * digest body) land 0xffffff
  | App (callee, argument) -> (5 * digest callee + digest argument) land 0xffffff
  | Let (name, bound, body) -> (name + 7 * digest bound + digest body) land 0xffffff

let rec rounds left total =
  if left = 0 then total else rounds (left - 1) (total + digest (rename [] (grow 8)))

let run n =
  let total, last = run_state {seed = 42; fresh = 6} (fun () -> rounds n 0) in
  total + last.fresh

let () = Printf.printf "%d\n" (run (int_of_string Sys.argv.(1)))
