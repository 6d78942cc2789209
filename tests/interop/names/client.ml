(* A name means what it does in the source, with no annotation to choose between namesakes. *)
let () =
  assert (Names.Leaf = Names.Inner.origin);
  assert (Names.Inner.sizes Names.Same.Leaf = [ 0 ]);
  assert (Names.Point (1., 2.) <> Names.Sealed (Names.seal 1));
  assert (Names.after 1 = 2 && Names.new_ = 2 && Names.length "abc" = 3);
  assert (Stack.is_empty (Names.Inner.create ()) && Names.formatter == Format.std_formatter);
  print_string "ok"
