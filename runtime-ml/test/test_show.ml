open Reprise_runtime

let is text shown = assert (Show.to_string shown = text)

let () =
  is "Some (-1)" Show.(option int (Some (-1)));
  is "Ok (Some 1.)" Show.(result (option float) unit (Ok (Some 1.)));
  is "[-1; 2]" Show.(list int [ -1; 2 ]);
  is "('\\n', true, <fun>)" Show.(tuple [ char '\n'; bool true; closure succ ]);
  is "\"é\\\"\\n\\255'\"" (Show.string "é\"\n\255'")

type node = { mutable next : node option }

let rec node this = Show.(cell this (fun () -> record [ ("next", option node this.next) ]))

(* A cycle is cut, and storage that is only shared is not. *)
let () =
  let knot = { next = None } and shared = ref 0 in
  knot.next <- Some knot;
  is "{next = Some ...}" (node knot);
  is "[|{contents = 0}; {contents = 0}|]" Show.(array (ref int) [| shared; shared |])
