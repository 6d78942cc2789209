let counter ?(start = 10) step =
  print_string "made ";
  let total = ref start in
  fun () -> total := !total + step; !total

let tagged tag =
  print_string (tag ^ " ");
  fun x -> x
