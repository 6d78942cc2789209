(* What the libraries made from shared.rep and zoo.rep give are Zoo's own types and exceptions. *)

let () =
  assert (Zoo.area (Shared.boxed (2, 3)) = 6);
  assert (Zoo.norm { Shared.origin with Shared.x = 2. } = 2.);
  assert (Zoo.size (Shared.Node (Leaf, (), Leaf)) = 1);
  assert ((Zoo.Even.make 4).Shared.half = 2);
  assert (Shared.pad ~text:"a" ~right:"]" () = "<a]");
  assert (Shared.kind "." = Unix.S_DIR && Shared.Unix.S_DIR = Unix.S_DIR);
  assert (Shared.Sealed.o = Shared.Sealed.Other);
  assert (try Shared.fail () with Zoo.Tupled (n, _) -> n = 1);
  assert (try Zoo.fail 1 with Shared.Sealed.Two (n, _) -> n = 1);
  assert (try Zoo.fail 3 with Shared.Sealed.Named { line } -> line = 3);
  assert (try raise (Shared.Sealed.Own { line = 1 }) with Shared.Sealed.Own { line } -> line = 1);
  assert (Zoo.eval (Whole.Block [ { Whole.label = "a"; value = Num 3 } ]) = 3);
  print_string "ok"
