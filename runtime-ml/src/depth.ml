let most_frames = 12_000_000

let[@inline] deeper depth = if depth < most_frames then depth + 1 else raise_notrace Stack_overflow

let fibers = ref 0

(* The most frames seen since the stack was last shallow. *)
let deepest = ref 0

(* The words that the heap and the fibers have gained while the stack grew. *)
let gained = ref 0

let last_in_use = ref 0

let limit () = (Gc.get ()).stack_limit

(* Each minor collection scans the whole stack, so a deep stack needs them to be rarer. OCaml
   reserves addresses for 128 minor heaps, which is why this one grows no further. *)
let enlarge_minor_heap () =
  let settings = Gc.get () and words = 1 lsl 20 in
  if settings.minor_heap_size < words then Gc.set { settings with minor_heap_size = words }

(* A frame counts as 8 words and a fiber as 64. Only a deep stack that still grows is at fault, and
   not for the latest gain, which may have come after its last call. *)
let weigh callstack =
  let frames = Printexc.raw_backtrace_length callstack in
  let in_use = (Gc.quick_stat ()).heap_words + (64 * !fibers) in
  let gain = in_use - !last_in_use in
  last_in_use := in_use;
  if frames < limit () / 4096 then (deepest := 0; gained := 0)
  else if frames > !deepest + 1024 then (
    deepest := frames;
    if frames > limit () / 64 && (8 * frames) + !gained > limit () then raise Stack_overflow;
    gained := !gained + gain;
    if frames > 1 lsl 15 then enlarge_minor_heap ())

(* Unlike an alarm, a sample sees the stacks of the outer fibers. OCaml has samples since 5.3. *)
let watch () =
  let sample (taken : Gc.Memprof.allocation) = weigh taken.callstack; None in
  let tracker = { Gc.Memprof.null_tracker with alloc_minor = sample; alloc_major = sample } in
  try ignore (Gc.Memprof.start ~sampling_rate:2.5e-7 ~callstack_size:(limit () / 4) tracker)
  with Failure _ -> ()

let fibers_to_weigh_at = ref 16

(* Like [Once.start], it gives the fiber a small first frame. *)
let[@inline never] fiber body =
  incr fibers;
  if !fibers > !fibers_to_weigh_at then (
    fibers_to_weigh_at := !fibers + min (!fibers / 2) 250_000;
    weigh (Printexc.get_callstack (limit () / 4)));
  match body () with
  | result -> decr fibers; result
  | exception error -> decr fibers; raise_notrace error
