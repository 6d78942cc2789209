open Layout

let () =
  Printf.printf "%s %s %s %d %s %d %d %b %d"
    (pad "ab" ~width:4)
    ((List.hd all) ~width:4 ~fill:'-' "ab")
    (of_x ~width:3)
    (choose ~first:1 ~second:2 ())
    (choose ~first:"b" ())
    (apply ~method_:(fun ~by n -> n + by))
    (Inner.area ~size:(2, 3) ())
    ((starts : string -> string -> bool) "a" "ab")
    ((step.run : int -> int) 4)
