open Effect
open Effect.Deep

type _ Effect.t += Emit : int -> unit t | Alarm : int -> unit t

exception Enough

let emit value = perform (Emit value)

let readings count =
  let seed = ref 7 in
  for tick = 1 to count do
    seed := (!seed * 1103515245 + 12345) land 0x7fffffff;
    emit ((!seed lsr 12) land 1023 + tick land 63)
  done

let map change source () =
  try source () with
  | effect Emit value, k -> emit (change value); continue k ()

let filter keep source () =
  try source () with
  | effect Emit value, k -> if keep value then emit value; continue k ()

let without_repeats source () =
  let last = ref (-1) in
  try source () with
  | effect Emit value, k ->
    if value <> !last then (last := value; emit value);
    continue k ()

let moving_average width source () =
  let window = Array.make width 0 and next = ref 0 and sum = ref 0 in
  try source () with
  | effect Emit value, k ->
    sum := !sum + value - window.(!next);
    window.(!next) <- value;
    next := if !next + 1 = width then 0 else !next + 1;
    emit (!sum / width);
    continue k ()

let watch limit source () =
  try source () with
  | effect Emit value, k ->
    if value > limit then perform (Alarm (value - limit));
    emit value;
    continue k ()

let batch_peaks size source () =
  let peak = ref 0 and seen = ref 0 in
  match source () with
  | () -> if !seen > 0 then emit !peak
  | effect Emit value, k ->
    peak := Int.max !peak value;
    incr seen;
    if !seen = size then (emit !peak; peak := 0; seen := 0);
    continue k ()

let take count source () =
  let left = ref count in
  try source () with
  | Enough -> ()
  | effect Emit value, k ->
    emit value;
    decr left;
    if !left > 0 then continue k () else discontinue k Enough

let summarise source =
  let digest = ref 0 and excess = ref 0 in
  match source () with
  | () -> !digest + !excess
  | effect Emit value, k -> digest := (!digest * 31 + value) land 0xfffffff; continue k ()
  | effect Alarm amount, k -> excess := !excess + amount; continue k ()

let run n =
  (fun () -> readings n)
  |> filter (fun value -> value >= 32)
  |> map (fun value -> value * 9 / 5 + 32)
  |> moving_average 8
  |> without_repeats
  |> watch 1300
  |> batch_peaks 5
  |> take (n / 6)
  |> summarise

let () = Printf.printf "%d\n" (run (int_of_string Sys.argv.(1)))
