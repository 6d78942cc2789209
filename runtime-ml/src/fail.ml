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

let report_uncaught () =
  Printexc.set_uncaught_exception_handler (fun error _ -> prerr_endline (describe error))
