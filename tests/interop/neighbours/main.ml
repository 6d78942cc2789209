let () =
  let effc (type a) (operation : a Stdlib.Effect.t) =
    match operation with
    | Search.Log line ->
      Some (fun (k : (a, _) Stdlib.Effect.Deep.continuation) ->
        print_endline line;
        Stdlib.Effect.Deep.continue k ())
    | _ -> None
  in
  Stdlib.Effect.Deep.try_with Search.run () { effc };
  Stdlib.Queue.clear Search.waiting;
  assert (Search.secret = String.Secret && Search.reason = Fail.Reason);
  print_endline (List.contents ())
