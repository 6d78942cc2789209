let count total items =
  let effc (type a) (operation : a Effect.t) =
    match operation with
    | MODULE.Found _ -> Some (fun (k : (a, _) Effect.Deep.continuation) -> Effect.Deep.continue k ())
    | _ -> None
  in
  Effect.Deep.try_with (MODULE.subsets_with_sum total) items { effc }

let () =
  assert (count 5 [ 1; 2; 3; 4; 5 ] = 3);
  assert (count 1 [ 2; 4 ] = 0);
  print_endline "ok"
