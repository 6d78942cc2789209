exception At of string * string

let message = function
  | At (_, text) | Failure text | Invalid_argument text | Sys_error text -> text
  | Assert_failure _ -> "assertion failed"
  | Division_by_zero -> "division by zero"
  | End_of_file -> "end of input"
  | Out_of_memory -> "out of memory"
  | Stack_overflow -> "stack overflow"
  | error -> Printexc.to_string error

let located position text = At (position, text)

let at position error = raise (located position (message error))

let describe error =
  let place = match error with At (position, _) -> position ^ ": " | _ -> "" in
  place ^ "failure: " ^ message error

external open_channels : unit -> out_channel list = "caml_ml_out_channels_list"

(* OCaml's own last flush ignores errors. Every channel is tried before one is raised. *)
let flush_or_fail () =
  let error channel = match flush channel with () -> None | exception error -> Some error in
  List.iter raise (List.filter_map error (stdout :: open_channels ()))

let report_with locate =
  at_exit flush_or_fail;
  Depth.watch ();
  Printexc.set_uncaught_exception_handler (fun error backtrace ->
    prerr_endline (describe (locate error backtrace)))

let report_uncaught () = report_with (fun error _ -> error)
