exception Own of int

let raised f = match f () with _ -> assert false | exception error -> error

let () =
  assert (raised (fun () -> Parser.parse "") = Parser.Stop);
  assert (raised (fun () -> Parser.parse "?") = Parser.Inner.Outer ({ line = 3 }, "query"));
  assert (raised (fun () -> Parser.Inner.stop 1) = Parser.Inner.Stop 1);
  assert (Printexc.to_string (raised (fun () -> Parser.parse ".")) = "Parser.Private");
  assert (Parser.Missing = Not_found && Parser.Inner.Empty = Queue.Empty);
  assert (Parser.Inner.pair (Parser.Inner.Stop 2) = (Own, "Parser.Inner.Stop(2)"));
  assert (Parser.first_error [ Parser.Boxed (1, 2); Parser.Refill_2 3 ] = Parser.Boxed (1, 2))

(* A library that declares or catches exceptions raises OCaml's plain ones. *)
let () =
  assert (raised (fun () -> Parser.divide 1 0) = Division_by_zero);
  assert (raised (fun () -> Parser.nth [||] 0) = Invalid_argument "index out of bounds");
  assert (raised (fun () -> Parser.check false) = Assert_failure ("parser.rep", 31, 18));
  assert (raised (fun () -> Parser.give_up "no") = Failure "no")

let () =
  assert (Parser.describe (fun () -> raise (Parser.Syntax ({ line = 7 }, ""))) = "line 7");
  assert (Parser.describe (fun () -> List.assoc 1 []) = "missing");
  assert (Parser.describe (fun () -> raise (Own 1)) = Printexc.to_string (Own 1))

(* Any other puts the position in a message. *)
let () =
  let tidy = ref false in
  assert (raised (fun () -> Plain.divide 1 0) = Failure "plain.rep:1:20: division by zero");
  assert (raised (fun () -> Plain.check false) = Failure "plain.rep:2:19: assertion failed");
  assert (raised (fun () -> Plain.refuse "no") = Failure "plain.rep:3:26: no");
  assert (raised (fun () -> Plain.tidily tidy 1 0) = Failure "plain.rep:4:82: division by zero");
  assert !tidy;
  assert (raised (fun () -> Plain.lookup 1 []) = Failure "Not_found");
  assert (raised Plain.twice = Failure "plain.rep:8:57: a [@@once] operation is resumed twice");
  print_string "ok"
