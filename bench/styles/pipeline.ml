exception Enough

let run n =
  let digest = ref 0 and excess = ref 0 and left = ref (n / 6) in
  let take value =
    digest := (!digest * 31 + value) land 0xfffffff;
    decr left;
    if !left <= 0 then raise_notrace Enough
  in
  let peak = ref 0 and seen = ref 0 in
  let batch_peaks value =
    peak := Int.max !peak value;
    incr seen;
    if !seen = 5 then (take !peak; peak := 0; seen := 0)
  in
  let watch value =
    if value > 1300 then excess := !excess + (value - 1300);
    batch_peaks value
  in
  let last = ref (-1) in
  let without_repeats value = if value <> !last then (last := value; watch value) in
  let window = Array.make 8 0 and next = ref 0 and sum = ref 0 in
  let moving_average value =
    sum := !sum + value - window.(!next);
    window.(!next) <- value;
    next := if !next + 1 = 8 then 0 else !next + 1;
    without_repeats (!sum / 8)
  in
  (try
     let seed = ref 7 in
     for tick = 1 to n do
       seed := (!seed * 1103515245 + 12345) land 0x7fffffff;
       let value = (!seed lsr 12) land 1023 + tick land 63 in
       if value >= 32 then moving_average (value * 9 / 5 + 32)
     done;
     if !seen > 0 then take !peak
   with Enough -> ());
  !digest + !excess

let () = Printf.printf "%d\n" (run (int_of_string Sys.argv.(1)))
