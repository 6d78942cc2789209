type _ Effect.t += Wait : unit Effect.t

let expect (wanted : int) found = if wanted <> found then Printf.printf "%d, not %d\n" found wanted

(* A call that is suspended in its callback, as a function that finishes it. *)
let suspended answer =
  let effc (type a) (request : a Effect.t) =
    match request with
    | Wait -> Some (fun (k : (a, _) Effect.Deep.continuation) () -> Effect.Deep.continue k () ())
    | _ -> None
  in
  let call () = Rules.twice answer (fun () -> Effect.perform Wait) in
  Effect.Deep.match_with call () { retc = (fun sum () -> sum); exnc = raise; effc }

let often answer pause () = for _ = 1 to 20_000 do expect (12 * answer) (Rules.twice answer pause) done

let () =
  expect 12 (Rules.twice 1 (fun () -> expect 24 (Rules.twice 2 ignore)));
  expect 12 (Rules.twice 1 (fun () -> try ignore (Rules.twice 2 (fun () -> raise Exit)) with Exit -> ()));
  expect 18 (Rules.sum_of 3 (fun () -> expect 8 (Rules.sum_of 2 ignore)));
  let first = suspended 1 in
  let second = suspended 2 in
  let later = Rules.staged 1 in
  expect 36 (Rules.twice 3 (fun () -> expect 12 (first ())));
  expect 66 (later ~second:10);
  expect 24 (second ());
  List.iter Thread.join (List.init 3 (fun i -> Thread.create (often i Thread.yield) ()));
  List.iter Domain.join (List.init 2 (fun i -> Domain.spawn (often i ignore)));
  print_string "ok"
