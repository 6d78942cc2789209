open Effect
open Effect.Deep

type operator = Add | Sub | Mul | Div | Less

type expr =
  | Num of int
  | Var of int
  | Binary of operator * expr * expr
  | If of expr * expr * expr
  | Let of expr * expr
  | Call of int * expr
  | Load of int
  | Store of int * expr
  | Seq of expr * expr
  | While of expr * expr
  | Print of expr
  | Throw of expr
  | Try of expr * expr

type _ Effect.t +=
  | Read : int -> int t
  | Write : int * int -> unit t
  | Output : int -> unit t
  | Tick : unit t

exception Thrown of int
exception Out_of_fuel

let load cell = perform (Read cell)
let store (cell, value) = perform (Write (cell, value))
let print value = perform (Output value)
let tick () = perform Tick
let throw value = raise_notrace (Thrown value)

let apply operator a b =
  match operator with
  | Add -> a + b
  | Sub -> a - b
  | Mul -> a * b
  | Div -> if b = 0 then throw a else a / b
  | Less -> if a < b then 1 else 0

let rec variable index = function
  | [] -> throw (-1)
  | value :: outer -> if index = 0 then value else variable (index - 1) outer

let rec eval functions scope = function
  | Num n -> n
  | Var index -> variable index scope
  | Binary (operator, left, right) ->
    let a = eval functions scope left in
    let b = eval functions scope right in
    apply operator a b
  | If (test, yes, no) -> eval functions scope (if eval functions scope test <> 0 then yes else no)
  | Let (bound, body) -> eval functions (eval functions scope bound :: scope) body
  | Call (callee, argument) ->
    tick ();
    eval functions [eval functions scope argument] functions.(callee)
  | Load cell -> load cell
  | Store (cell, source) -> let value = eval functions scope source in store (cell, value); value
  | Seq (first, second) -> ignore (eval functions scope first); eval functions scope second
  | While (test, body) ->
    while eval functions scope test <> 0 do
      tick ();
      ignore (eval functions scope body)
    done;
    0
  | Print source -> let value = eval functions scope source in print value; value
  | Throw source -> throw (eval functions scope source)
  | Try (body, rescue) ->
    (try eval functions scope body with Thrown value -> eval functions (value :: scope) rescue)

let with_memory size action =
  let cells = Array.make size 0 in
  try action () with
  | effect Read cell, k -> continue k cells.(cell)
  | effect Write (cell, value), k -> cells.(cell) <- value; continue k ()

let with_output action =
  let digest = ref 0 in
  match action () with
  | result -> result + !digest
  | effect Output value, k -> digest := (!digest * 31 + value) land 0xfffffff; continue k ()

let with_fuel fuel action =
  let left = ref fuel in
  match action () with
  | result -> result + (fuel - !left)
  | exception Out_of_fuel -> -1
  | effect Tick, k -> if !left = 0 then discontinue k Out_of_fuel else (decr left; continue k ())

let remainder a b = Binary (Sub, a, Binary (Mul, b, Binary (Div, a, b)))

let fibonacci =
  let below n = Call (0, Binary (Sub, Var 0, Num n)) in
  If (Binary (Less, Var 0, Num 2), Var 0, Binary (Add, below 1, below 2))

let descend =
  let deeper = Binary (Add, Num 1, Call (1, Binary (Sub, Var 0, Num 1))) in
  let rescue = If (remainder (Var 0) (Num 3), Throw (Binary (Add, Var 0, Var 1)), Var 0) in
  If (Var 0, Try (deeper, rescue), Throw (Load 0))

let main rounds =
  let share = Try (Binary (Div, Call (0, Var 0), remainder (Load 0) (Num 4)), Var 0) in
  let work = Store (1, Binary (Add, Load 1, Print (Binary (Add, share, Try (Call (1, Var 0), Var 0))))) in
  let round = Let (remainder (Load 0) (Num 7), work) in
  let advance = Store (0, Binary (Add, Load 0, Num 1)) in
  Seq (While (Binary (Less, Load 0, Num rounds), Seq (round, advance)), Load 1)

let run rounds =
  with_output (fun () ->
    with_fuel (100 * rounds) (fun () ->
      with_memory 2 (fun () ->
        try eval [|fibonacci; descend|] [] (main rounds) with Thrown value -> -value)))

let () = Printf.printf "%d\n" (run (int_of_string Sys.argv.(1)))
