open Shapes

type Inner.event += Mine

let () =
  let box = Inner.Box { radius = 2; side = 3 } in
  grow box;
  (match box with Shapes.Box { side; _ } -> Printf.printf "%d\n" side | Circle _ -> ());
  (try grow (Circle { radius = 1 }) with Too_large { limit } -> Printf.printf "%d\n" limit);
  print_endline (String.concat " " (List.map describe [ Drawn box; Inner.Closed; Mine ]));
  Option.iter print_endline (held (Held { contents = "held" }));
  List.iter print_int (mapper.map succ (lengths { map = List.rev_map }));
  print_endline (if two = Cons (1, Cons (2, Nil)) then "" else "?")
