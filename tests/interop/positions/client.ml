let fails expected action =
  match action () with
  | _ -> print_endline ("no " ^ Printexc.to_string expected)
  | exception error -> if error <> expected then print_endline (Printexc.to_string error)

let at place = Failure ("grid.rep:" ^ place ^ ": index out of bounds")
let plain = Invalid_argument "index out of bounds"

let () =
  fails (at "3:40") (fun () -> Grid.sum [| [| 1.; 2. |] |] 1);
  fails (at "3:40") (fun () -> Grid.sum [| [| 1. |] |] 0);
  fails (at "6:44") (fun () -> Grid.visit ignore [| 1 |] 1);
  fails plain (fun () -> Grid.visit (fun i -> ignore [| 0 |].(i)) [| 1 |] 0);
  fails (at "7:26") (fun () -> Grid.find "abc" 0);
  fails (at "7:26") (fun () -> Grid.find "abc" (-1));
  fails plain (fun () -> Grid.words Bytes.empty [| 3 |]);
  print_string "ok"
