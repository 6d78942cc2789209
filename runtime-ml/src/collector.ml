let figures is_full =
  let (s : Gc.stat) = if is_full then Gc.stat () else Gc.quick_stat () in
  Array.append [| s.minor_words; s.promoted_words; s.major_words |]
    (Array.map float_of_int
       [| s.minor_collections; s.major_collections; s.heap_words; s.heap_chunks; s.live_words;
          s.live_blocks; s.free_words; s.free_blocks; s.largest_free; s.fragments; s.compactions;
          s.top_heap_words; s.stack_size; s.forced_major_collections |])

let settings () =
  let (c : Gc.control) = Gc.get () in
  [| c.minor_heap_size; c.space_overhead; c.verbose; c.stack_limit; c.custom_major_ratio;
     c.custom_minor_ratio; c.custom_minor_max_size |]

let change_settings all =
  Gc.set
    { (Gc.get ()) with
      Gc.minor_heap_size = all.(0); space_overhead = all.(1); verbose = all.(2); stack_limit = all.(3);
      custom_major_ratio = all.(4); custom_minor_ratio = all.(5); custom_minor_max_size = all.(6) }
