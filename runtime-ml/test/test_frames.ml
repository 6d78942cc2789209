open Reprise_runtime

type _ Effect.t += Flip : bool Effect.t | Ask : int Effect.t

let ( let* ) = Frames.bind

let rec all : 'a. (unit -> 'a) -> 'a list =
 fun body ->
  match body () with
  | x -> [ x ]
  | exception Frames.Capture capture -> (
    match Frames.request capture all with
    | Request (Flip, resume) -> List.concat_map resume [ true; false ]
    | other -> Frames.forward other)

let rec answering (n : int) body =
  match body () with
  | x -> x
  | exception Frames.Capture capture -> (
    match Frames.request capture (answering n) with
    | Request (Ask, resume) -> resume n
    | other -> Frames.forward other)

let digit () = Frames.suspend Flip Bool.to_int

(* Each run starts again from the operation, innermost frame first. *)
let () =
  let number () =
    let* tens = digit in
    let* ones = digit in
    (10 * tens) + ones
  in
  assert (all number = [ 11; 10; 1; 0 ])

(* A handler that is passed is put back for every run. *)
let () =
  let product () =
    let* chosen = digit in
    Frames.suspend Ask (fun n -> n * chosen)
  in
  assert (all (fun () -> answering 7 product) = [ 7; 0 ])

(* The frames below an operation are shared, so allocation is linear in depth. *)
let () =
  let rec sum depth =
    if depth = 0 then 0
    else
      let* n = fun () -> Frames.perform Ask in
      let* below = fun () -> sum (depth - 1) in
      n + below
  in
  let before = Gc.minor_words () in
  assert (answering 2 (fun () -> sum 10_000) = 20_000);
  assert (Gc.minor_words () -. before < 10_000. *. 100.)

type _ Effect.t += Wait : (int, exn) result Effect.t

(* Frames that have been abandoned can still be resumed. *)
let () =
  let abandoned = ref 0 in
  let reply = function Ok n -> n | Error error -> incr abandoned; raise error in
  let rec handler body : int =
    try body ()
    with Frames.Capture capture -> (
      match Frames.request capture handler with
      | Request (Wait, resume) -> Frames.abandon resume; resume (Ok 3)
      | other -> Frames.forward other)
  in
  assert (handler (fun () -> Frames.suspend Wait reply) = 3 && !abandoned = 1)

(* A [try] waits among the frames, so a capture under many of them does not pay for each again. *)
let () =
  let rec sum depth =
    if depth = 0 then raise Exit
    else
      let cases outcome = try outcome () with Exit when depth = 5 -> 0 in
      match
        let* n = fun () -> Frames.perform Ask in
        let* below = fun () -> sum (depth - 1) in
        n + below
      with
      | x -> x
      | exception Frames.Capture capture -> Frames.guard capture cases
  in
  let before = Gc.minor_words () in
  assert (answering 2 (fun () -> sum 10_000) = 2 * 9_995);
  assert (Gc.minor_words () -. before < 10_000. *. 200.)

(* Each run of the frames enters and leaves again, and the handler is outside. *)
let () =
  let trace = Buffer.create 16 in
  let enter () = Buffer.add_char trace '('; fun () -> Buffer.add_char trace ')' in
  let body () = Frames.suspend Flip (fun b -> Buffer.add_string trace (string_of_bool b)) in
  ignore (all (fun () -> Frames.wind enter body));
  assert (Buffer.contents trace = "()(true)(false)")
