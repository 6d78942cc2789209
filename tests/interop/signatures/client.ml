open Shapes

let () =
  assert (fst (Pile.pop (More.single 1)) = 1);
  (try ignore (Pile.pop Pile.empty) with Pile.Empty ("pop", pile) -> ignore (Pile.pop pile));
  let effc (type a) (performed : a Effect.t) =
    match performed with
    | Tree.Fresh id -> Some (fun (k : (a, _) Effect.Deep.continuation) -> Effect.Deep.continue k id)
    | _ -> None
  in
  let tree = Effect.Deep.try_with Tree.single "a" { effc } in
  (match tree with
  | Node (Leaf, id, label) ->
      label.text <- "b";
      assert (Tree.number id = Tree.number label.owner)
  | _ -> assert false);
  assert ((Tree.size tree :> int) = 1);
  assert (Hidden.run (Hidden.step ~by:2) ~from:3 = 5);
  assert (Highest.best (Again.offer (Highest.start 1) 4) = Again.Right 4);
  assert (Names.(bindings (add "a" 1 (singleton "b" 2))) = [ ("a", 1); ("b", 2) ]);
  assert (Names.fold (fun _ -> ( + )) (Names.singleton "b" 2) 1 = 3);
  assert (Colours.is_empty Colours.empty);
  assert (Lists.length (Lists.twice (Lists.map succ [ 1 ])) = 2);
  assert (Stacks.is_empty (Stacks.create ()));
  assert ((line 1 : same) <> Lines.Dot && Texts.length "ab" = 2);
  let tally = Tally.create () in
  Tally.apply tally Up;
  try Tally.apply tally (Down tally) with
  | Tally.Below other as error -> Printf.printf "%s %d" (Printexc.to_string error) (Tally.count other)
