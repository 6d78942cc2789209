open Effect.Deep
module S = Sample

let failure work = match work () with _ -> "" | exception Failure message -> message

let () =
  assert (S.make (1, "a") = S.Pair (1, "a"));
  assert (List.map S.contents [ Pair (1, "a"); Other (2, "b"); Boxed [ (3, "c") ]; Pair (0, "d") ]
          = [ Some (1, "a"); Some (2, "b"); Some (3, "c"); None ]);
  let (S.Never (x, y)) = S.Never (1., 2.) in
  assert (x +. y = 3.);
  let person : S.person = { name = "Ada"; age = 1 } in
  assert ((S.older person).name = "Ada's dog" && person.age = 2);
  assert (S.judge 0 = Error "no" && S.first [ 1 ] 0 = Some 1);
  assert (S.map succ [ 1 ] = List.map snd ([ (1, 2) ] : int S.pairs));
  assert (S.identity 1 = 1 && S.identity "a" = "a");
  assert (fst S.polymorphic 1.5 = [ 1.5 ] && fst S.polymorphic 'a' = 'a' :: snd S.polymorphic);
  assert (!S.counter = 0 && S.("a" +++ "b") = "ab" && S.version = 2 && S.method_ 1 = 2);
  assert (S.shout "a" = "A");
  let stack = Stack.create () in
  S.push 1 stack;
  S.remember "a";
  assert (Stack.pop stack = 1 && Queue.pop S.names = "a");
  assert (S.Util.size S.tree = 2 && S.Util.size (S.Util.Node (Leaf, S.tree)) = 3);
  assert (S.Shapes.of_outer (Pair (4, "")) = S.Shapes.Square 4 && S.Shapes.version = "shapes");
  assert (failure (fun () -> S.index [| 1 |] 1) = "sample.rep:38:50: index out of bounds")

let () =
  let seen = ref [] in
  (match S.greet "you"; S.Util.trace 7; assert (S.step (2, 3)) with
   | () -> ()
   | effect S.Log line, k -> seen := line :: !seen; continue k ()
   | effect S.Util.Log n, k -> seen := string_of_int n :: !seen; continue k ()
   | effect S.Yield, k -> continue k ()
   | effect S.Move (x, y), k -> continue k (x < y)
   | effect S.Idle items, k -> continue k (List.hd items));
  assert (!seen = [ "7"; "hello you" ]);
  assert (S.collect (fun () -> Effect.perform (S.Log "a"); Effect.perform (S.Log "b")) = [ "a"; "b" ]);
  assert (S.area (fun () -> Effect.perform (S.Move (2, 3))));
  assert (S.collect (fun () -> S.force (Thunk (fun () -> Effect.perform (S.Log "c"); 1))) = [ "c" ]);
  assert (S.collect (fun () -> S.outside (fun () -> Effect.perform (S.Log "d"))) = [ "d" ]);
  assert (failure (fun () -> S.again (fun () -> Effect.perform S.Yield))
          = "sample.rep:47:61: a [@@once] operation is resumed twice");
  assert (S.safely (fun () -> true) = None && S.safely (fun () -> false) = Some 1)

type _ Effect.t += Pause : unit Effect.t

let () =
  assert (S.asking 1 (fun () -> try ignore (S.asking 2 (fun () -> raise Exit)) with Exit -> ()) = 1);
  let later = ref (fun () -> 0) in
  let suspended () =
    match S.asking 2 (fun () -> Effect.perform Pause) with
    | n -> n
    | effect Pause, k -> later := continue k; 0
  in
  assert (S.asking 1 (fun () -> ignore (suspended ())) = 1 && !later () = 2);
  S.in_order (fun _ -> print_string "first "; fun _ -> print_endline "third");
  raise Not_found
