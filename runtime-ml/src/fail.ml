exception At of string * exn

let rec message = function
  | At (_, error) -> message error
  | Failure text | Invalid_argument text | Sys_error text -> text
  | Assert_failure _ -> "assertion failed"
  | Division_by_zero -> "division by zero"
  | End_of_file -> "end of input"
  | Out_of_memory -> "out of memory"
  | Stack_overflow -> "stack overflow"
  | error -> Printexc.to_string error

let latest = ref Exit

let note position error = latest := At (position, error); error

let recall error = match !latest with At (_, noted) as known when noted == error -> known | _ -> error

let forget error = latest := Exit; error

let located position error = At (position, error)

let at position error = raise (located position error)

(* Only [raise] replaces the backtrace, from which a failed bounds check gets its position. *)
let[@inline never] afresh = function
  | Invalid_argument _ as error -> raise error
  | error -> raise_notrace error

exception Fatal of exn

let fatally action = try action () with Fatal error | error -> raise_notrace (Fatal error)

let rename (constructor : extension_constructor) (name : string) =
  Obj.set_field (Sys.opaque_identity (Obj.repr constructor)) 0 (Obj.repr name)

let describe error =
  let place =
    match error with At (position, _) when position <> "" -> position ^ ": " | _ -> ""
  in
  place ^ "failure: " ^ message error

external open_channels : unit -> out_channel list = "caml_ml_out_channels_list"

(* OCaml's own last flush ignores errors. Every channel is tried before one is raised. *)
let flush_or_fail () =
  let error channel = match flush channel with () -> None | exception error -> Some error in
  List.iter raise (List.filter_map error (stdout :: open_channels ()))

let report_with locate =
  at_exit flush_or_fail;
  Depth.watch ();
  Printexc.set_uncaught_exception_handler (fun (Fatal error | error) backtrace ->
    prerr_endline (describe (locate error backtrace)))

let report_uncaught () = report_with (fun error _ -> error)
